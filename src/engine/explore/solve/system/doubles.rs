//! Guesses the solutions of large linear systems in plain doubles: by iteration where that is
//! quick, and else by elimination. Nothing here is proved.

use super::Matrix;
use super::eliminate::{Factors, PivotOrder};
use crate::engine::explore::solve::arithmetic::{Halt, Meter, Round, Semiring};

/// Iteration is tried first, for as long as it promises to need no more sweeps than this.
const QUICK_SWEEPS: f64 = 300.0;

/// How many sweeps lie between two estimates of the rate of convergence.
const SWEEPS_PER_ESTIMATE: usize = 4;

/// The mean share that leaves a component in a step, below which leaving is rare.
const RARE: f64 = 0.01;

/// The least tolerance that the rounding of doubles lets iteration meet.
pub(crate) const FINEST: f64 = 2e-15;

/// The bytes that elimination takes for each entry, with room to grow.
const ENTRY_BYTES: f64 = 32.0;

struct Doubles<'a>(&'a Meter);

impl Semiring for Doubles<'_> {
    type Number = f64;
    const ZERO: f64 = 0.0;

    #[inline(always)]
    fn add(&self, left: &f64, right: &f64, _: Round) -> f64 {
        left + right
    }

    #[inline(always)]
    fn multiply(&self, left: &f64, right: &f64, _: Round) -> f64 {
        left * right
    }

    fn star(&self, value: &f64, _: Round) -> f64 {
        1.0 / (1.0 - value).max(0.0)
    }

    fn meter(&self) -> &Meter {
        self.0
    }
}

/// Keeps what it has learnt about a component between the systems that share its shape.
#[derive(Default)]
pub(super) struct Guesser {
    ordering: Option<PivotOrder>,
    factored: Option<(Matrix<f64>, Factors<f64>)>,
}

impl Guesser {
    /// Improves `point` until `x = matrix x + constants` holds to a relative `tolerance`.
    pub fn solve(
        &mut self,
        meter: &Meter,
        matrix: Matrix<f64>,
        constants: &[f64],
        point: &mut Vec<f64>,
        tolerance: f64,
    ) -> Result<(), Halt> {
        let iterate_for = |sweeps, point: &mut [f64]| {
            iterate(meter, &matrix, constants, point, tolerance, sweeps)
        };
        if self.factored.is_none() && iterate_for(QUICK_SWEEPS, point)? {
            return Ok(());
        }
        let ordering = self.ordering.get_or_insert_with(|| PivotOrder::of(&matrix));
        if self.factored.is_none() {
            // Iteration gets as much work as elimination would take.
            let fits = ordering.entries * ENTRY_BYTES < meter.memory as f64;
            let sweeps = if fits {
                ordering.operations / matrix.items().len() as f64
            } else {
                f64::INFINITY
            };
            if sweeps > QUICK_SWEEPS && iterate_for(sweeps, point)? {
                return Ok(());
            }
        }
        let doubles = Doubles(meter);
        let (_, factors) = match self.factored.take() {
            Some(earlier) if is_close(&earlier.0, &matrix) => self.factored.insert(earlier),
            _ => {
                let factors = Factors::new(&doubles, &matrix, ordering, Round::Down)?;
                self.factored.insert((matrix, factors))
            }
        };
        *point = factors.solve(&doubles, ordering, constants)?;
        Ok(())
    }
}

/// Whether the factors of the first matrix will do for the second.
fn is_close(first: &Matrix<f64>, second: &Matrix<f64>) -> bool {
    let is_near =
        |(a, b): (&(u32, f64), &(u32, f64))| a.0 == b.0 && (a.1 - b.1).abs() <= 1e-14 * a.1;
    first.iter().zip(second.iter()).all(|(a, b)| a.len() == b.len() && a.iter().zip(b).all(is_near))
}

/// Gauss-Seidel iteration. It is false as soon as it seems to need more than `most` sweeps.
fn iterate(
    meter: &Meter,
    matrix: &Matrix<f64>,
    constants: &[f64],
    point: &mut [f64],
    tolerance: f64,
    most: f64,
) -> Result<bool, Halt> {
    let leaks = leaks_if_rare(matrix);
    // A rare exit magnifies what error is left in each equation.
    let tolerance = if leaks.is_some() { (tolerance * RARE).max(FINEST) } else { tolerance };
    converges(tolerance, most, || {
        meter.spend(matrix.items().len())?;
        let change = sweep(matrix, constants, point);
        if change > tolerance && change.is_finite() {
            leaks.iter().for_each(|leaks| rebalance(leaks, constants, point));
        }
        Ok(change)
    })
}

/// Repeats a sweep until the relative change that it gives is within the tolerance, or infinite.
/// It is false as soon as that seems to need more than `most` sweeps.
pub(crate) fn converges(
    tolerance: f64,
    most: f64,
    mut sweep: impl FnMut() -> Result<f64, Halt>,
) -> Result<bool, Halt> {
    let mut earlier_change = f64::INFINITY;
    for sweeps in 1.. {
        let change = sweep()?;
        if change <= tolerance || !change.is_finite() {
            break;
        }
        if sweeps % SWEEPS_PER_ESTIMATE == 0 {
            let gain = (earlier_change / change).ln().max(0.0) / SWEEPS_PER_ESTIMATE as f64;
            // The first sweeps say little about the rate that iteration settles to.
            let is_settled = sweeps as f64 >= most / 10.0;
            if is_settled && sweeps as f64 + (change / tolerance).ln() / gain > most {
                return Ok(false);
            }
            earlier_change = change;
        }
    }
    Ok(true)
}

/// For each unknown, the share of its value that leaves the component, if that is nearly nothing.
fn leaks_if_rare(matrix: &Matrix<f64>) -> Option<Vec<f64>> {
    let mut leaks = vec![1.0; matrix.len()];
    matrix.items().iter().for_each(|&(column, entry)| leaks[column as usize] -= entry);
    let is_rare = leaks.iter().sum::<f64>() < RARE * leaks.len() as f64;
    (is_rare && leaks.iter().all(|&leak| leak > -1e-12)).then_some(leaks)
}

/// Scales the point so that as much leaves the component as enters it. Where runs mix quickly but
/// leave rarely, that is the one thing that sweeps are slow to find.
fn rebalance(leaks: &[f64], constants: &[f64], point: &mut [f64]) {
    let leaving: f64 = leaks.iter().zip(&*point).map(|(leak, value)| leak * value).sum();
    let scale = constants.iter().sum::<f64>() / leaving;
    if scale.is_normal() && scale > 0.0 {
        point.iter_mut().for_each(|value| *value *= scale);
    }
}

/// Updates each unknown in turn, and gives the greatest relative change.
fn sweep(matrix: &Matrix<f64>, constants: &[f64], point: &mut [f64]) -> f64 {
    let mut change = 0.0_f64;
    for (row, entries) in matrix.iter().enumerate() {
        let (mut sum, mut own) = (constants[row], 0.0);
        for &(column, entry) in entries {
            if column as usize == row {
                own += entry;
            } else {
                sum += entry * point[column as usize];
            }
        }
        let value = if own == 0.0 { sum } else { sum / (1.0 - own).max(0.0) };
        let step = (value - std::mem::replace(&mut point[row], value)).abs();
        if value == f64::INFINITY {
            return value;
        } else if step > change * value {
            change = step / value;
        }
    }
    change
}
