//! Linear programs: solved in floating point, then made exact from the rows that bind.

use std::collections::BTreeMap;
use std::time::Duration;

use dashu::base::Abs;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::algebra::affine::Affine;
use crate::base::budget::Budget;
use crate::base::number::{Rational, bits};

/// A row with less slack than this binds.
const TOLERANCE: f64 = 1e-9;

/// A multiplier up to this is taken for 0.
const NEGLIGIBLE: f64 = TOLERANCE / 1e3;

/// A fraction is simple if its denominator is below this.
const SIMPLE_DENOMINATOR: u32 = 10_000;

/// The most bits that the elimination gives a number.
const EXACT_BITS: usize = 4_096;

/// How long the solver runs between two looks at the budget.
const STRETCH: Duration = Duration::from_millis(50);

/// An affine form in the columns.
pub(super) type Row = Affine<usize>;

/// The first columns are the coefficients, which are free. The others are multipliers, which are
/// not negative.
#[derive(Default)]
pub(super) struct Program {
    coefficients: usize,
    columns: usize,
    zero: Vec<Row>,
    non_negative: Vec<Row>,
}

pub(super) enum Outcome {
    Optimal(Vec<f64>),
    Infeasible,
    /// It is unbounded, or the solver gave up.
    Failed,
}

impl Program {
    pub fn new(coefficients: usize) -> Self {
        Self { coefficients, columns: coefficients, ..Self::default() }
    }

    pub fn new_multiplier(&mut self) -> usize {
        self.columns += 1;
        self.columns - 1
    }

    /// A measure of the work that it takes.
    pub fn size(&self) -> usize {
        self.zero.iter().chain(&self.non_negative).map(|row| row.terms().len() + 1).sum()
    }

    pub fn require_zero(&mut self, row: Row) {
        self.zero.push(row);
    }

    pub fn require_non_negative(&mut self, row: Row) {
        self.non_negative.push(row);
    }

    pub fn minimise(&self, objective: &Row, budget: &Budget) -> Outcome {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let costs: BTreeMap<usize, f64> = FloatRow::of(objective).terms.into_iter().collect();
        let columns: Vec<_> = (0..self.columns)
            .map(|column| {
                let least = if column < self.coefficients { f64::NEG_INFINITY } else { 0.0 };
                problem.add_var(costs.get(&column).copied().unwrap_or(0.0), (least, f64::INFINITY))
            })
            .collect();
        for (rows, is_equation) in [(&self.zero, true), (&self.non_negative, false)] {
            let comparison = if is_equation { ComparisonOp::Eq } else { ComparisonOp::Ge };
            for row in rows {
                if let Some(constant) = row.as_constant() {
                    if *constant < Rational::ZERO || is_equation && !constant.is_zero() {
                        return Outcome::Infeasible;
                    }
                    continue;
                }
                let FloatRow { terms, constant } = FloatRow::of(row);
                let terms: Vec<_> =
                    terms.into_iter().map(|(column, factor)| (columns[column], factor)).collect();
                problem.add_constraint(terms, comparison, -constant);
            }
        }
        match solve_within(&mut problem, budget) {
            Ok(Some(solution)) => {
                Outcome::Optimal(columns.iter().map(|&it| solution.var_value(it)).collect())
            }
            Err(microlp::Error::Infeasible) => Outcome::Infeasible,
            _ => Outcome::Failed,
        }
    }

    /// Exact coefficients near a solution: simple fractions if there are any, and the exact vertex.
    pub fn exact_candidates(&self, solution: &[f64]) -> impl Iterator<Item = Vec<Rational>> {
        let snapped: Vec<Rational> =
            solution[..self.coefficients].iter().map(|&it| snap(it, TOLERANCE)).collect();
        let is_simple = snapped.iter().all(|it| *it.denominator() < SIMPLE_DENOMINATOR.into());
        let vertex = std::iter::once_with(|| self.vertex(solution));
        is_simple.then_some(snapped).into_iter().chain(vertex)
    }

    /// Solves the binding rows exactly. What they leave open stays near the solution.
    pub fn vertex(&self, solution: &[f64]) -> Vec<Rational> {
        let pivots = echelon(self.binding_rows(solution).map(|row| {
            let mut row = row.clone();
            row.retain(|&column| column < self.coefficients || solution[column] > NEGLIGIBLE);
            row
        }));
        let mut values = vec![Rational::ZERO; self.coefficients];
        for column in 0..self.coefficients {
            values[column] = match pivots.get(&column) {
                Some(row) => -row.at(&values) / last_factor(row),
                None => snap(solution[column], TOLERANCE),
            };
        }
        values
    }

    /// The equations, and then the inequalities without slack, the tightest first.
    fn binding_rows(&self, solution: &[f64]) -> impl Iterator<Item = &Row> {
        let slacks = self.non_negative.iter().map(|row| (FloatRow::of(row).slack(solution), row));
        let mut binding: Vec<_> = slacks.filter(|(slack, _)| *slack < TOLERANCE).collect();
        binding.sort_by(|(first, _), (second, _)| first.total_cmp(second));
        self.zero.iter().chain(binding.into_iter().map(|(_, row)| row))
    }
}

/// Combinations of the rows, by their last columns, which differ. A row is dropped if the earlier
/// ones cancel it, or if its numbers grow too long.
fn echelon(rows: impl Iterator<Item = Row>) -> BTreeMap<usize, Row> {
    let mut pivots: BTreeMap<usize, Row> = BTreeMap::new();
    for mut row in rows {
        while let Some((column, factor)) = row.terms().last()
            && bits(factor) < EXACT_BITS
        {
            let Some(pivot) = pivots.get(column) else {
                pivots.insert(*column, row);
                break;
            };
            row.add_scaled(pivot, &(-factor / last_factor(pivot)));
        }
    }
    pivots
}

fn last_factor(pivot: &Row) -> &Rational {
    &pivot.terms().last().expect("a pivot has a column").1
}

/// A row in floating point, scaled so that its largest factor is 1.
struct FloatRow {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

impl FloatRow {
    fn of(row: &Row) -> Self {
        let sizes = row.terms().iter().map(|(_, factor)| factor.clone().abs());
        let scale = sizes.max().unwrap_or(Rational::ONE);
        let terms = row.terms().iter().map(|(column, factor)| (*column, float(&(factor / &scale))));
        Self { terms: terms.collect(), constant: float(&(&row.constant / &scale)) }
    }

    /// Its value, relative to its largest term if that is above 1.
    fn slack(&self, solution: &[f64]) -> f64 {
        let terms = self.terms.iter().map(|&(column, factor)| factor * solution[column]);
        let largest = terms.clone().map(f64::abs).fold(1.0, f64::max);
        (terms.sum::<f64>() + self.constant) / largest
    }
}

pub(super) fn float(number: &Rational) -> f64 {
    number.to_f64().value()
}

/// The simplest fraction within `tolerance` of the number, relative to its size if that is above 1.
pub(super) fn snap(number: f64, tolerance: f64) -> Rational {
    let radius = tolerance * number.abs().max(1.0);
    match (Rational::try_from(number - radius), Rational::try_from(number + radius)) {
        (Ok(low), Ok(high)) if number.abs() > radius => Rational::simplest_in(low, high),
        _ => Rational::ZERO,
    }
}

fn solve_within(
    problem: &mut Problem,
    budget: &Budget,
) -> Result<Option<microlp::Solution>, microlp::Error> {
    problem.set_time_limit(STRETCH);
    let mut outcome = problem.solve()?;
    while outcome.solution().is_none() && budget.check().is_ok() {
        outcome = outcome.resume()?;
    }
    Ok(outcome.into_solution().ok())
}
