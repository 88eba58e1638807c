//! Finds in floating point the bases `b` for which one step of a walk leaves `b^x` as it is.

use crate::base::number::Rational;
use crate::engine::cegis::linear_program::snap;

/// Roots are sought in so many cells on each side of 1. The logarithms of their ends start at
/// `NEAREST`, and each is `WIDENING` times the one before.
const CELLS: i32 = 120;
const NEAREST: f64 = 1e-6;
const WIDENING: f64 = 1.15;

/// Enough for the precision of a float.
const BISECTIONS: usize = 60;

/// A root is taken for rational if a fraction so close to it has a denominator below this.
const CLOSE: f64 = 1e-12;
const DENOMINATOR: u32 = 100_000;

/// Any other root is moved toward 1 by this part of its distance.
const SHIFT: f64 = 1e-5;

/// A call from one member of a component to another.
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub weight: f64,
    /// Of the exponent.
    pub change: f64,
}

/// The positive roots but 1 of the characteristic equation of a component of this size.
pub(super) fn roots(edges: &[Edge], size: usize) -> Vec<Rational> {
    let value = |base: f64| characteristic(edges, size, base);
    let mut found = Vec::new();
    for side in [-1.0, 1.0] {
        let end = |cell: i32| (side * NEAREST * WIDENING.powi(cell)).exp();
        for (near, far) in (0..CELLS).map(|cell| (end(cell), end(cell + 1))) {
            if value(near) * value(far) < 0.0 {
                found.push(rational(bisect(value, near, far)));
            }
        }
    }
    found.retain(|base| *base > Rational::ZERO && !base.is_one());
    found
}

/// A root between two places at which the signs differ.
fn bisect(value: impl Fn(f64) -> f64, mut near: f64, mut far: f64) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = near.midpoint(far);
        if value(middle) * value(near) > 0.0 {
            near = middle;
        } else {
            far = middle;
        }
    }
    near
}

/// An irrational root is moved toward 1, where a step makes the exponential smaller.
fn rational(root: f64) -> Rational {
    let exact = snap(root, CLOSE);
    if *exact.denominator() < DENOMINATOR.into() {
        return exact;
    }
    let shift = SHIFT * (1.0 - root).clamp(-1.0, 1.0);
    snap(root + shift, shift.abs() / 2.0 / root.max(1.0))
}

/// The determinant of `1 - M(base)`.
fn characteristic(edges: &[Edge], size: usize, base: f64) -> f64 {
    let identity = |row| (0..size).map(|column| f64::from(row == column)).collect();
    let mut matrix: Vec<Vec<f64>> = (0..size).map(identity).collect();
    for edge in edges {
        matrix[edge.from][edge.to] -= edge.weight * base.powf(edge.change);
    }
    let mut determinant = 1.0;
    while let Some(pivot_row) = matrix.pop() {
        let last = matrix.len();
        determinant *= pivot_row[last];
        for row in &mut matrix {
            let scale = row[last] / pivot_row[last];
            for (entry, above) in row.iter_mut().zip(&pivot_row) {
                *entry -= scale * above;
            }
        }
    }
    determinant
}
