//! Approaches the least solution from below: by Newton's method for a guess, or by plain iteration.

use super::Polynomials;
use super::method::{Linear, Method, Workspace};
use crate::engine::explore::solve::arithmetic::{Arithmetic, Halt, Round};

/// The relative error that the solution of a linear system may keep, and that of one step.
const LINEAR_TOLERANCE: f64 = 1e-13;
const STEP_TOLERANCE: f64 = 1e-3;

/// A guess at the least solution. At a double root each step gains one bit.
pub(super) fn newton<A: Method>(
    math: &A,
    system: &Polynomials<A::Number>,
    workspace: &mut Workspace<A::Number>,
) -> Result<Vec<A::Number>, Halt> {
    let start = workspace.point.take();
    if system.is_linear() {
        let (matrix, constants) = (&system.linear, &system.constants[..]);
        let linear =
            Linear { matrix, constants, start: start.as_deref(), tolerance: LINEAR_TOLERANCE };
        return math.guess(linear, workspace);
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
        let linear =
            Linear { matrix: &matrix, constants: &gaps, start: None, tolerance: STEP_TOLERANCE };
        let steps = math.guess(linear, workspace)?;
        if steps.contains(&A::INFINITY) {
            break;
        }
        for (value, step) in point.iter_mut().zip(&steps) {
            *value = math.add(value, step, Round::Down);
        }
    }
    Ok(point)
}

/// Iterates from 0, which stays below the least solution. Above it there is only infinity.
pub(super) fn without_guess<A: Arithmetic>(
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

/// Replaces each unknown in turn by its image, rounded down.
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
pub(super) fn relative_magnitude<A: Arithmetic>(
    math: &A,
    errors: &[A::Number],
    values: &[A::Number],
) -> i64 {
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
