//! Linear programs: solved in floating point, then made exact from the rows that bind.

use std::collections::BTreeMap;

use dashu::base::Abs;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::algebra::polynomial::{Monomial, Point, Polynomial, Symbol};
use crate::base::budget::Budget;
use crate::base::number::{Rational, bits};

/// A row with less slack than this binds, and a multiplier below it is 0.
const TOLERANCE: f64 = 1e-9;

/// The most bits that the elimination gives a number.
const EXACT_BITS: usize = 4_096;

/// A constant, and a factor for each of some columns.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    pub constant: Rational,
    pub factors: BTreeMap<usize, Rational>,
}

/// A polynomial in the variables, whose factors are linear in the open coefficients.
pub(super) struct Form(pub BTreeMap<Monomial, Linear>);

impl Linear {
    pub fn add_factor(&mut self, column: usize, factor: Rational) {
        let sum = self.factors.remove(&column).unwrap_or_default() + factor;
        if !sum.is_zero() {
            self.factors.insert(column, sum);
        }
    }

    pub fn add_scaled(&mut self, other: &Self, scale: &Rational) {
        self.constant += &other.constant * scale;
        other.factors.iter().for_each(|(&column, factor)| self.add_factor(column, factor * scale));
    }

    pub fn value(&self, columns: &[Rational]) -> Rational {
        self.factors
            .iter()
            .fold(self.constant.clone(), |sum, (&column, factor)| sum + factor * &columns[column])
    }

    /// Scaled so that the largest factor is 1.
    fn floats(&self) -> (Vec<(usize, f64)>, f64) {
        let scale = self.factors.values().map(|it| it.clone().abs()).max().unwrap_or(Rational::ONE);
        (
            self.factors.iter().map(|(&column, it)| (column, float(&(it / &scale)))).collect(),
            float(&(&self.constant / &scale)),
        )
    }
}

impl Form {
    /// Products of coefficients are replaced by their tangents at `around`.
    pub fn new(polynomial: &Polynomial, around: &[Rational]) -> Self {
        let mut form: BTreeMap<Monomial, Linear> = BTreeMap::new();
        for (monomial, factor) in polynomial.terms() {
            let open = open_coefficients(monomial);
            let linear = form.entry(without_coefficients(monomial)).or_default();
            let without = |skipped| {
                let others = open.iter().enumerate().filter(|(position, _)| *position != skipped);
                others.fold(factor.clone(), |product, (_, &it)| product * &around[it])
            };
            open.iter()
                .enumerate()
                .for_each(|(position, &it)| linear.add_factor(it, without(position)));
            if open.len() != 1 {
                linear.constant += without(usize::MAX) * Rational::from(1 - open.len() as isize);
            }
        }
        Self(form)
    }

    pub fn at(&self, point: &Point) -> Option<Linear> {
        let mut sum = Linear::default();
        for (monomial, linear) in &self.0 {
            sum.add_scaled(linear, &monomial.value_at(point)?);
        }
        Some(sum)
    }
}

/// They sort before the other symbols.
pub(super) fn open_coefficients(monomial: &Monomial) -> Vec<usize> {
    let index =
        |symbol: &Symbol| if let Symbol::Coefficient(index) = symbol { Some(*index) } else { None };
    monomial.symbols.iter().map_while(index).collect()
}

pub(super) fn without_coefficients(monomial: &Monomial) -> Monomial {
    let symbols = monomial.symbols[open_coefficients(monomial).len()..].to_vec();
    Monomial { symbols, exponentials: monomial.exponentials.clone() }
}

pub(super) fn float(number: &Rational) -> f64 {
    number.to_f64().value()
}

/// The simplest fraction within `tolerance` of the number, relative to its size if that is above 1.
pub(crate) fn snap(number: f64, tolerance: f64) -> Rational {
    let radius = tolerance * number.abs().max(1.0);
    match (Rational::try_from(number - radius), Rational::try_from(number + radius)) {
        (Ok(low), Ok(high)) if number.abs() > radius => Rational::simplest_in(low, high),
        _ => Rational::ZERO,
    }
}

/// The first columns are the coefficients, which are free. The others are not negative.
#[derive(Default)]
pub(crate) struct Program {
    coefficients: usize,
    columns: usize,
    zero: Vec<Linear>,
    non_negative: Vec<Linear>,
}

pub(crate) enum Outcome {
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
        self.zero.iter().chain(&self.non_negative).map(|row| row.factors.len() + 1).sum()
    }

    pub fn require_zero(&mut self, row: Linear) {
        self.zero.push(row);
    }

    pub fn require_non_negative(&mut self, row: Linear) {
        self.non_negative.push(row);
    }

    pub fn minimise(&self, objective: &Linear, budget: &Budget) -> Outcome {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let costs: BTreeMap<usize, f64> = objective.floats().0.into_iter().collect();
        let columns: Vec<_> = (0..self.columns)
            .map(|column| {
                let least = if column < self.coefficients { f64::NEG_INFINITY } else { 0.0 };
                problem.add_var(costs.get(&column).copied().unwrap_or(0.0), (least, f64::INFINITY))
            })
            .collect();
        for (rows, is_equation) in [(&self.zero, true), (&self.non_negative, false)] {
            for row in rows {
                if row.factors.is_empty() {
                    if row.constant < Rational::ZERO || is_equation && !row.constant.is_zero() {
                        return Outcome::Infeasible;
                    }
                    continue;
                }
                let (factors, constant) = row.floats();
                let factors: Vec<_> =
                    factors.into_iter().map(|(column, it)| (columns[column], it)).collect();
                problem.add_constraint(
                    factors,
                    if is_equation { ComparisonOp::Eq } else { ComparisonOp::Ge },
                    -constant,
                );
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
        let is_simple = snapped.iter().all(|it| *it.denominator() < 10_000u32.into());
        is_simple
            .then_some(snapped)
            .into_iter()
            .chain(std::iter::once_with(|| self.vertex(solution)))
    }

    /// Solves the binding rows exactly. What they leave open stays near the solution.
    pub fn vertex(&self, solution: &[f64]) -> Vec<Rational> {
        let slack = |row: &Linear| {
            let (factors, constant) = row.floats();
            let terms = factors.iter().map(|&(column, it)| it * solution[column]);
            (terms.clone().sum::<f64>() + constant)
                / terms.fold(1.0, |largest, it| it.abs().max(largest))
        };
        let mut binding: Vec<_> = self
            .non_negative
            .iter()
            .map(|row| (slack(row), row))
            .filter(|it| it.0 < TOLERANCE)
            .collect();
        binding.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut pivots: BTreeMap<usize, Linear> = BTreeMap::new();
        for mut row in self.zero.iter().chain(binding.into_iter().map(|it| it.1)).cloned() {
            row.factors.retain(|&column, _| {
                column < self.coefficients || solution[column] > TOLERANCE / 1e3
            });
            while let Some((&column, factor)) =
                row.factors.last_key_value().filter(|it| bits(it.1) < EXACT_BITS)
            {
                match pivots.get(&column) {
                    Some(pivot) => row.add_scaled(pivot, &(-factor / &pivot.factors[&column])),
                    None => {
                        pivots.insert(column, row);
                        break;
                    }
                }
            }
        }
        let mut values = vec![Rational::ZERO; self.coefficients];
        for column in 0..self.coefficients {
            values[column] = match pivots.get(&column) {
                Some(row) => -row.value(&values) / &row.factors[&column],
                None => snap(solution[column], TOLERANCE),
            };
        }
        values
    }
}

/// Solves in short stretches, between which the budget is polled.
fn solve_within(
    problem: &mut Problem,
    budget: &Budget,
) -> Result<Option<microlp::Solution>, microlp::Error> {
    problem.set_time_limit(std::time::Duration::from_millis(50));
    let mut outcome = problem.solve()?;
    while outcome.solution().is_none() && budget.check().is_ok() {
        outcome = outcome.resume()?;
    }
    Ok(outcome.into_solution().ok())
}
