//! Bounds the least solution of one cyclic component, from one side at a time.
//!
//! A bound comes from elimination with directed rounding, or from a guess that `check` accepts.

use super::arithmetic::{Arithmetic, Halt, Round, Semiring};
use super::check;
use super::doubles::Guesser;
use super::eliminate::{Factors, Ordering};
use super::float::{Float, Floats};
use super::polynomial::{Matrix, Polynomials};
use super::precise::Rationals;
use crate::base::number::{Extended, Rational};

/// Up to this many unknowns, floats go through elimination with directed rounding.
const SMALL: usize = 40;

/// How many times a margin is widened before the guess is dropped.
const MARGINS: i64 = 4;

/// What is kept between the systems of one component, which differ little.
pub(crate) struct Workspace<N> {
    ordering: Option<Ordering>,
    guesser: Guesser,
    /// The last solution that was guessed, and the direction of its margin.
    point: Option<Vec<N>>,
    direction: Option<Vec<N>>,
}

impl<N: Clone> Workspace<N> {
    pub fn new() -> Self {
        Self { ordering: None, guesser: Guesser::default(), point: None, direction: None }
    }

    /// The next system has another solution, although it has the same shape.
    pub fn forget_solution(&mut self) {
        (self.point, self.direction) = (None, None);
    }

    fn eliminate<A: Semiring<Number = N>>(
        &mut self,
        math: &A,
        matrix: &Matrix<N>,
        constants: &[N],
        round: Round,
    ) -> Result<Vec<N>, Halt> {
        let ordering = self.ordering.get_or_insert_with(|| Ordering::of(matrix));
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

    fn guess(
        &self,
        system: Linear<'_, Self::Number>,
        workspace: &mut Workspace<Self::Number>,
    ) -> Result<Vec<Self::Number>, Halt> {
        workspace.eliminate(self, system.matrix, system.constants, Round::Down)
    }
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
            workspace.guesser.solve(
                self.meter(),
                matrix,
                &doubles(system.constants),
                &mut point,
                system.tolerance,
            )?;
            // Doubles span fewer orders of magnitude than the solution may.
            if !point.iter().any(|&value| 0.0 < value && value < 1e-290) {
                return Ok(point.into_iter().map(|value| Float::of_double(value, scale)).collect());
            }
        }
        workspace.eliminate(self, system.matrix, system.constants, Round::Down)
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
}

/// Approaches the least solution from below. At a double root each step gains one bit.
fn newton<A: Method>(
    math: &A,
    system: &Polynomials<A::Number>,
    workspace: &mut Workspace<A::Number>,
) -> Result<Vec<A::Number>, Halt> {
    let start = workspace.point.take();
    if system.is_linear() {
        let (matrix, constants) = (&system.linear, &system.constants[..]);
        return math.guess(
            Linear { matrix, constants, start: start.as_deref(), tolerance: 1e-13 },
            workspace,
        );
    }
    let mut point = start.unwrap_or_else(|| vec![A::ZERO; system.len()]);
    for _ in 0..2 * math.bits() {
        sweep(math, system, &mut point)?;
        let gap = |row| {
            math.subtract(&system.value(math, row, &point, Round::Down), &point[row], Round::Down)
        };
        let gaps: Vec<_> = (0..system.len()).map(gap).collect();
        if relative_magnitude(math, &gaps, &point) <= 4 - math.bits() {
            break;
        }
        let matrix = system.derivative(math, &point, Round::Down);
        let steps = math.guess(
            Linear { matrix: &matrix, constants: &gaps, start: None, tolerance: 1e-3 },
            workspace,
        )?;
        if steps.contains(&A::INFINITY) {
            break;
        }
        point
            .iter_mut()
            .zip(&steps)
            .for_each(|(value, step)| *value = math.add(value, step, Round::Down));
    }
    Ok(point)
}

/// Moves a guess to one side, in the direction in which every equation gains slack, and checks it.
fn with_margin<A: Method>(
    math: &A,
    system: &Polynomials<A::Number>,
    point: Vec<A::Number>,
    round: Round,
    workspace: &mut Workspace<A::Number>,
) -> Result<Option<Vec<A::Number>>, Halt> {
    if point.contains(&A::INFINITY) {
        return Ok(None);
    }
    let error = |row| {
        let image = system.value(math, row, &point, round);
        let (high, low) =
            if round == Round::Up { (&image, &point[row]) } else { (&point[row], &image) };
        math.subtract(high, low, Round::Up)
    };
    let errors: Vec<_> = (0..system.len()).map(error).collect();
    let least_margin = relative_magnitude(math, &errors, &point) + 2;
    let derivative = (!system.is_linear()).then(|| system.derivative(math, &point, Round::Down));
    let (matrix, start) =
        (derivative.as_ref().unwrap_or(&system.linear), workspace.direction.take());
    let direction = math.guess(
        Linear { matrix, constants: &point, start: start.as_deref(), tolerance: 1e-4 },
        workspace,
    )?;
    if direction.contains(&A::INFINITY) {
        return Ok(None);
    }
    for widening in 0..MARGINS {
        math.meter().spend(2 * system.size())?;
        let bound = moved(math, &point, &direction, least_margin + 3 * widening, round);
        let is_proved = match round {
            Round::Up => check::is_upper_bound(math, system, &bound),
            Round::Down => check::is_lower_bound(math, system, &bound, &direction),
        };
        if is_proved {
            (workspace.point, workspace.direction) = (Some(point), Some(direction));
            return Ok(Some(bound));
        }
    }
    Ok(None)
}

/// The point, moved up or down by 2 to the power `margin` times the direction.
pub(super) fn moved<A: Arithmetic>(
    math: &A,
    point: &[A::Number],
    direction: &[A::Number],
    margin: i64,
    round: Round,
) -> Vec<A::Number> {
    let margin = math.power_of_two(margin);
    let shifted = |(value, towards)| match (round, math.multiply(&margin, towards, Round::Up)) {
        (Round::Up, shift) => math.add(value, &shift, round),
        (Round::Down, shift) => math.subtract(value, &shift, round),
    };
    point.iter().zip(direction).map(shifted).collect()
}

/// The least solution, if it consists of the simplest fractions near a guess.
fn nearby_solution(
    math: &Rationals,
    system: &Polynomials<Extended>,
    point: &[Extended],
    trusted_bits: i64,
) -> Result<Option<Vec<Extended>>, Halt> {
    let slack = Rational::ONE / Rational::from(2).pow(trusted_bits as isize);
    let simplest = |value: &Extended| {
        math.meter().count(20 * math.bits() as u64);
        let (value, distance) = (value.finite()?, value.finite()? * &slack);
        Some(Extended::Finite(Rational::simplest_in(value - &distance, value + distance)))
    };
    let Some(solution) = point.iter().map(simplest).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    if !check::is_upper_bound(math, system, &solution) {
        return Ok(None);
    }
    // The direction is 1 at the first unknown, and meets the other rows with equality.
    let mut matrix = Matrix::default();
    for (row, entries) in system.derivative(math, &solution, Round::Up).iter().enumerate() {
        entries.iter().filter(|_| row > 0).for_each(|entry| matrix.push(entry.clone()));
        matrix.end_row();
    }
    let mut constants = vec![Extended::ZERO; system.len()];
    constants[0] = Extended::ONE;
    let direction = Workspace::new().eliminate(math, &matrix, &constants, Round::Up)?;
    Ok(check::is_least_solution(math, system, &solution, &direction).then_some(solution))
}

/// Iterates from 0, which stays below the least solution. Above it there is only infinity.
fn without_guess<A: Arithmetic>(
    math: &A,
    system: &Polynomials<A::Number>,
    round: Round,
) -> Result<Vec<A::Number>, Halt> {
    if round == Round::Up {
        return Ok(vec![A::INFINITY; system.len()]);
    }
    let mut point = vec![A::ZERO; system.len()];
    (0..math.bits()).try_for_each(|_| sweep(math, system, &mut point))?;
    Ok(point)
}

fn sweep<A: Arithmetic>(
    math: &A,
    system: &Polynomials<A::Number>,
    point: &mut [A::Number],
) -> Result<(), Halt> {
    for row in 0..system.len() {
        math.meter().spend(4)?;
        point[row] = system.value(math, row, point, Round::Down);
    }
    Ok(())
}

/// About the binary logarithm of the greatest ratio of an error to its value, and at least that
/// of the arithmetic's own rounding.
fn relative_magnitude<A: Arithmetic>(math: &A, errors: &[A::Number], values: &[A::Number]) -> i64 {
    let ratio = |(error, value): (&A::Number, &A::Number)| {
        if *value == A::ZERO { 0 } else { (math.magnitude(error) - math.magnitude(value)).min(0) }
    };
    errors
        .iter()
        .zip(values)
        .filter(|(error, _)| **error > A::ZERO)
        .map(ratio)
        .fold(-math.bits(), i64::max)
}
