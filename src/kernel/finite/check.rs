//! Decides whether a guess bounds the least solution `m` of `x = F(x)`. Nothing else may.
//!
//! `F` has no negative coefficient, so it is monotone, and convex in every increasing direction.

use super::Polynomials;
use super::arithmetic::{Arithmetic, Round};
use crate::base::components::components;

/// `F(u) <= u` gives `m <= u`, as `m` is the least such point.
pub(crate) fn is_upper_bound<A: Arithmetic>(
    math: &A,
    system: &Polynomials<A::Number>,
    upper: &[A::Number],
) -> bool {
    (0..system.len()).all(|row| system.value(math, row, upper, Round::Up) <= upper[row])
}

/// `l <= F(l)` and `F'(l) v < v` give `l <= m`.
///
/// The excess `d` of `l` over `m` has `d <= F'(l) d` by convexity, and `v` shows that `F'(l)`
/// shrinks every vector in the long run. So `d` is 0.
pub(crate) fn is_lower_bound<A: Arithmetic>(
    math: &A,
    system: &Polynomials<A::Number>,
    lower: &[A::Number],
    direction: &[A::Number],
) -> bool {
    is_below_its_image(math, system, lower)
        && is_positive_and_finite::<A>(direction)
        && (0..system.len()).all(|row| slope(math, system, row, lower, direction) < direction[row])
}

/// `F(q) = q` and `F'(q) v <= v` give `q = m`, if `F` is not linear and `F'(q)` is irreducible.
///
/// Then `d = q - m` with `d <= F'(q) d` has to be a multiple of `v` that meets it with equality,
/// which a product of two unknowns allows only if `d` is 0. This covers double roots.
pub(crate) fn is_least_solution<A: Arithmetic>(
    math: &A,
    system: &Polynomials<A::Number>,
    point: &[A::Number],
    direction: &[A::Number],
) -> bool {
    is_upper_bound(math, system, point)
        && is_below_its_image(math, system, point)
        && is_positive_and_finite::<A>(point)
        && is_positive_and_finite::<A>(direction)
        && (0..system.len()).all(|row| slope(math, system, row, point, direction) <= direction[row])
        && system.quadratic.items().iter().any(|term| term.coefficient > A::ZERO)
        && is_irreducible(math, system, point)
}

fn is_below_its_image<A: Arithmetic>(
    math: &A,
    system: &Polynomials<A::Number>,
    point: &[A::Number],
) -> bool {
    (0..system.len()).all(|row| {
        point[row] < A::INFINITY && point[row] <= system.value(math, row, point, Round::Down)
    })
}

fn is_positive_and_finite<A: Arithmetic>(vector: &[A::Number]) -> bool {
    vector.iter().all(|entry| A::ZERO < *entry && *entry < A::INFINITY)
}

/// One row of `F'(point) direction`, rounded up.
pub(super) fn slope<A: Arithmetic>(
    math: &A,
    system: &Polynomials<A::Number>,
    row: usize,
    point: &[A::Number],
    direction: &[A::Number],
) -> A::Number {
    let times = |factor: &A::Number, vector: &[A::Number], index: u32| {
        math.multiply(factor, &vector[index as usize], Round::Up)
    };
    let mut sum = A::ZERO;
    for (column, entry) in system.linear.row(row as u32) {
        sum = math.add(&sum, &times(entry, direction, *column), Round::Up);
    }
    for term in system.quadratic.row(row as u32) {
        for (fixed, moved) in [(term.first, term.second), (term.second, term.first)] {
            let entry = times(&term.coefficient, point, fixed);
            sum = math.add(&sum, &times(&entry, direction, moved), Round::Up);
        }
    }
    sum
}

fn is_irreducible<A: Arithmetic>(
    math: &A,
    system: &Polynomials<A::Number>,
    point: &[A::Number],
) -> bool {
    let matrix = system.derivative(math, point, Round::Down);
    let successors = |row| {
        matrix.row(row).iter().filter(|(_, entry)| *entry > A::ZERO).map(|(column, _)| *column)
    };
    components(system.len(), 0..system.len() as u32, successors).len() == 1
}
