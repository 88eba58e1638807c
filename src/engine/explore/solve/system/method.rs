//! Bounds the least solution of one cyclic component, from one side at a time.
//!
//! A bound comes from elimination with directed rounding, or from a guess that `check` accepts.

use super::doubles::{FINEST, Guesser};
use super::eliminate::{Factors, PivotOrder};
use super::newton::{newton, without_guess};
use super::propose::{nearby_solution, with_margin};
use super::{Matrix, Polynomials};
use crate::base::number::Extended;
use crate::engine::explore::solve::arithmetic::{
    Arithmetic, Float, Floats, Halt, Meter, Rationals, Round, Semiring,
};

/// Up to this many unknowns, floats go through elimination with directed rounding.
const SMALL: usize = 40;

/// A guess in doubles with an entry below this may have lost others to underflow.
pub(crate) const NEAR_UNDERFLOW: f64 = 1e-290;

/// Up to this many bits, floats make the guesses for rationals. At a double root Newton's method
/// gets half of the bits right, and floats can still tell a matrix that near from a singular one.
pub(crate) const GUIDED_BITS: usize = 80;

/// What is kept between the systems of one component, which differ little.
pub(crate) struct Workspace<N> {
    ordering: Option<PivotOrder>,
    guesser: Guesser,
    /// The last solution that was guessed, and the direction of its margin.
    pub(super) point: Option<Vec<N>>,
    pub(super) direction: Option<Vec<N>>,
}

impl<N: Clone> Workspace<N> {
    pub fn new() -> Self {
        Self { ordering: None, guesser: Guesser::default(), point: None, direction: None }
    }

    /// The next system has another solution, although it has the same shape.
    pub fn forget_solution(&mut self) {
        (self.point, self.direction) = (None, None);
    }

    pub(super) fn eliminate<A: Semiring<Number = N>>(
        &mut self,
        math: &A,
        matrix: &Matrix<N>,
        constants: &[N],
        round: Round,
    ) -> Result<Vec<N>, Halt> {
        let ordering = self.ordering.get_or_insert_with(|| PivotOrder::of(matrix));
        Factors::new(math, matrix, ordering, round)?.solve(math, ordering, constants)
    }
}

/// A linear system to guess at.
pub(crate) struct Linear<'a, N> {
    pub matrix: &'a Matrix<N>,
    pub constants: &'a [N],
    pub start: Option<&'a [N]>,
    /// The relative error that each equation may keep.
    pub tolerance: f64,
}

/// The ways of solving that suit an arithmetic.
pub(crate) trait Method: Arithmetic + Sized + 'static {
    /// A bound from the side of `round`. An upper bound may be infinite for want of a better one.
    fn bound(
        &self,
        system: &Polynomials<Self::Number>,
        round: Round,
        workspace: &mut Workspace<Self::Number>,
    ) -> Result<Vec<Self::Number>, Halt>;

    /// About the solution of a linear system. Nothing is proved of it.
    fn guess(
        &self,
        system: Linear<'_, Self::Number>,
        workspace: &mut Workspace<Self::Number>,
    ) -> Result<Vec<Self::Number>, Halt>;

    /// The least solution to about all the bits that there are, or exactly while the arithmetic is.
    fn estimate(
        &self,
        system: &Polynomials<Self::Number>,
        start: &[Self::Number],
    ) -> Result<Vec<Self::Number>, Halt>;

    /// A float near the number, for a guess.
    fn to_float(&self, number: &Self::Number) -> Float;
    fn of_float(&self, float: Float) -> Self::Number;
}

impl Method for Floats {
    fn bound(
        &self,
        system: &Polynomials<Float>,
        round: Round,
        workspace: &mut Workspace<Float>,
    ) -> Result<Vec<Float>, Halt> {
        if system.len() > SMALL || !system.is_linear() {
            let point = newton(self, system, workspace)?;
            if let Some(bound) = with_margin(self, system, point, round, workspace)? {
                return Ok(bound);
            }
        }
        if system.is_linear() {
            workspace.eliminate(self, &system.linear, &system.constants, round)
        } else {
            without_guess(self, system, round)
        }
    }

    fn guess(
        &self,
        system: Linear<'_, Float>,
        workspace: &mut Workspace<Float>,
    ) -> Result<Vec<Float>, Halt> {
        if system.constants.len() > SMALL {
            let scale = system.constants.iter().max().map_or(0, |largest| self.magnitude(largest));
            let doubles = |floats: &[Float]| {
                floats.iter().map(|float| float.to_double(scale)).collect::<Vec<_>>()
            };
            let matrix = system.matrix.map(|(column, entry)| (*column, entry.to_double(0)));
            let mut point = system.start.map_or_else(|| vec![0.0; matrix.len()], doubles);
            let constants = doubles(system.constants);
            workspace.guesser.solve(
                self.meter(),
                matrix,
                &constants,
                &mut point,
                system.tolerance,
            )?;
            // Doubles span fewer orders of magnitude than the solution may.
            if !point.iter().any(|&value| 0.0 < value && value < NEAR_UNDERFLOW) {
                return Ok(point.into_iter().map(|value| Float::of_double(value, scale)).collect());
            }
        }
        workspace.eliminate(self, system.matrix, system.constants, Round::Down)
    }

    fn estimate(&self, system: &Polynomials<Float>, start: &[Float]) -> Result<Vec<Float>, Halt> {
        if !system.is_linear() {
            return newton(self, system, &mut Workspace::new());
        }
        let (matrix, constants) = (&system.linear, &system.constants[..]);
        let linear = Linear { matrix, constants, start: Some(start), tolerance: FINEST };
        self.guess(linear, &mut Workspace::new())
    }

    #[inline]
    fn to_float(&self, number: &Float) -> Float {
        *number
    }

    #[inline]
    fn of_float(&self, float: Float) -> Float {
        float
    }
}

impl Method for Rationals {
    fn bound(
        &self,
        system: &Polynomials<Extended>,
        round: Round,
        workspace: &mut Workspace<Extended>,
    ) -> Result<Vec<Extended>, Halt> {
        if system.is_linear() {
            return workspace.eliminate(self, &system.linear, &system.constants, round);
        }
        let point = self.roughly(|| newton(self, system, workspace))?;
        // At a double root the guess has only half of its bits right, and elsewhere more.
        for trusted_bits in [self.bits() * 2 / 5, self.bits() * 2 / 3] {
            if let Some(solution) = nearby_solution(self, system, &point, trusted_bits)? {
                return Ok(solution);
            }
        }
        self.give_up_exactness();
        match with_margin(self, system, point, round, workspace)? {
            Some(bound) => Ok(bound),
            None => without_guess(self, system, round),
        }
    }

    fn guess(
        &self,
        system: Linear<'_, Extended>,
        workspace: &mut Workspace<Extended>,
    ) -> Result<Vec<Extended>, Halt> {
        if self.bits() <= GUIDED_BITS as i64 {
            guess_in_floats(self.meter(), system)
        } else {
            workspace.eliminate(self, system.matrix, system.constants, Round::Down)
        }
    }

    fn estimate(
        &self,
        system: &Polynomials<Extended>,
        _: &[Extended],
    ) -> Result<Vec<Extended>, Halt> {
        if self.is_exact() || system.is_linear() {
            self.bound(system, Round::Down, &mut Workspace::new())
        } else {
            newton(self, system, &mut Workspace::new())
        }
    }

    fn to_float(&self, number: &Extended) -> Float {
        Floats(self.meter().clone()).extended(number, Round::Down)
    }

    fn of_float(&self, float: Float) -> Extended {
        Floats(self.meter().clone()).exact(&float)
    }
}

/// A rough guess for a system of rationals, at a small part of their cost.
pub(crate) fn guess_in_floats(
    meter: &Meter,
    system: Linear<'_, Extended>,
) -> Result<Vec<Extended>, Halt> {
    let floats = Floats(meter.clone());
    let float = |value: &Extended| floats.extended(value, Round::Down);
    let matrix = system.matrix.map(|(column, entry)| (*column, float(entry)));
    let constants: Vec<_> = system.constants.iter().map(float).collect();
    let system =
        Linear { matrix: &matrix, constants: &constants, start: None, tolerance: system.tolerance };
    let guess = floats.guess(system, &mut Workspace::new())?;
    Ok(guess.iter().map(|entry| floats.exact(entry)).collect())
}
