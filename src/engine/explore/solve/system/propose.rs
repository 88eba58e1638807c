//! Turns a guess into candidates for a bound, and keeps one only if `check` accepts it.

use super::method::{Linear, Method, Workspace};
use super::newton::relative_magnitude;
use super::{Matrix, Polynomials, check};
use crate::base::number::{Extended, Rational};
use crate::engine::explore::solve::arithmetic::{Arithmetic, Halt, Rationals, Round, Semiring};

/// How many times a margin is widened before the guess is dropped.
const MARGINS: i64 = 4;

/// The relative error that the direction of a margin may keep.
const DIRECTION_TOLERANCE: f64 = 1e-4;

/// Moves a guess to one side, in the direction in which every equation gains slack, and checks it.
pub(super) fn with_margin<A: Method>(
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
    let matrix = derivative.as_ref().unwrap_or(&system.linear);
    let start = workspace.direction.take();
    let linear = Linear {
        matrix,
        constants: &point,
        start: start.as_deref(),
        tolerance: DIRECTION_TOLERANCE,
    };
    let direction = math.guess(linear, workspace)?;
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
pub(crate) fn moved<A: Arithmetic>(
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
pub(super) fn nearby_solution(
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
