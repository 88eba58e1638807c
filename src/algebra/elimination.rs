//! Fourier–Motzkin elimination, with each monomial taken for a variable of its own.
//!
//! It may lose constraints but never invents one, so a contradiction or a bound that it finds is
//! real.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::inequality::{Inequality, tightened};
use super::polynomial::{Monomial, Point, Polynomial, Variable};
use crate::base::number::{Rational, primitive_scale};

/// Rows beyond this many are dropped.
const ROWS: usize = 300;

/// `factors · columns + constant` is at least 0. Of equal constants, the strict limit sorts first.
type Rows = BTreeMap<Vec<Rational>, Limit>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Limit {
    constant: Rational,
    reached: bool,
}

pub(super) struct Contradiction;

pub(super) struct Elimination {
    columns: IndexSet<Monomial>,
    rows: Rows,
    /// Each eliminated column, with the rows that mentioned it at the time.
    stages: Vec<(usize, Rows)>,
}

impl Elimination {
    /// `extra` holds monomials that get a column whether or not an inequality has them.
    fn new(inequalities: &[&Inequality], extra: &Polynomial) -> Result<Self, Contradiction> {
        let sides = inequalities.iter().map(|inequality| inequality.side()).chain([extra]);
        let monomials = sides.flat_map(Polynomial::terms).map(|(monomial, _)| monomial.clone());
        let columns = monomials.filter(|monomial| !monomial.is_one()).collect();
        let mut system = Self { columns, rows: Rows::new(), stages: Vec::new() };
        for inequality in inequalities {
            system.add_polynomial(inequality.side(), inequality.is_strict(), Rational::ZERO)?;
        }
        if system.columns.iter().any(|monomial| monomial.as_variable().is_none()) {
            system.add_non_linear_facts(inequalities)?;
        }
        Ok(system)
    }

    /// Squares, exponentials and the products of two inequalities are not negative.
    fn add_non_linear_facts(&mut self, inequalities: &[&Inequality]) -> Result<(), Contradiction> {
        for monomial in self.columns.clone() {
            if monomial.symbols.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1]) {
                let strict = monomial.symbols.is_empty();
                self.add_polynomial(&monomial.into(), strict, Rational::ZERO)?;
            }
        }
        let affine: Vec<_> =
            inequalities.iter().filter(|inequality| inequality.side().is_affine()).collect();
        for (position, first) in affine.iter().enumerate() {
            for second in &affine[position..] {
                let product = first.side() * second.side();
                if product.terms().all(|(it, _)| it.is_one() || self.columns.contains(it)) {
                    let strict = first.is_strict() && second.is_strict();
                    self.add_polynomial(&product, strict, Rational::ZERO)?;
                }
            }
        }
        Ok(())
    }

    /// One more column, past the monomials, stands for the quantity whose bound is sought.
    fn add_polynomial(
        &mut self,
        side: &Polynomial,
        strict: bool,
        sought: Rational,
    ) -> Result<(), Contradiction> {
        let factors = self.columns.iter().map(|it| side.factor_of(it)).chain([sought]).collect();
        self.add(factors, Limit { constant: side.constant_term(), reached: !strict })
    }

    fn add(&mut self, mut factors: Vec<Rational>, mut limit: Limit) -> Result<(), Contradiction> {
        if factors.iter().all(Rational::is_zero) {
            let holds = limit >= Limit { constant: Rational::ZERO, reached: true };
            return if holds { Ok(()) } else { Err(Contradiction) };
        }
        let scale = primitive_scale(factors.iter());
        if !scale.is_one() {
            factors.iter_mut().for_each(|factor| *factor *= &scale);
            limit.constant *= scale;
        }
        let is_integer = |column| self.columns.get_index(column).is_some_and(Monomial::is_integer);
        if factors.iter().enumerate().all(|(column, it)| it.is_zero() || is_integer(column)) {
            limit = Limit { constant: tightened(&limit.constant, !limit.reached), reached: true };
        }
        if self.rows.get(&factors).map_or(self.rows.len() < ROWS, |known| limit < *known) {
            self.rows.insert(factors, limit);
        }
        Ok(())
    }

    fn eliminate_all(&mut self) -> Result<(), Contradiction> {
        let mut left: Vec<usize> = (0..self.columns.len()).collect();
        while let Some(next) = (0..left.len()).min_by_key(|&it| self.pairs(left[it])) {
            self.eliminate(left.swap_remove(next))?;
        }
        Ok(())
    }

    fn pairs(&self, column: usize) -> usize {
        let count =
            |order| self.rows.keys().filter(|it| it[column].cmp(&Rational::ZERO) == order).count();
        count(std::cmp::Ordering::Less) * count(std::cmp::Ordering::Greater)
    }

    fn eliminate(&mut self, column: usize) -> Result<(), Contradiction> {
        let stage: Rows = self.rows.extract_if(.., |row, _| !row[column].is_zero()).collect();
        for (lower, first) in stage.iter().filter(|(row, _)| row[column] > Rational::ZERO) {
            for (upper, second) in stage.iter().filter(|(row, _)| row[column] < Rational::ZERO) {
                let mix = |a: &Rational, b: &Rational| b * &lower[column] - a * &upper[column];
                let factors = lower.iter().zip(upper).map(|(a, b)| mix(a, b)).collect();
                let constant = mix(&first.constant, &second.constant);
                self.add(factors, Limit { constant, reached: first.reached && second.reached })?;
            }
        }
        self.stages.push((column, stage));
        Ok(())
    }

    /// Eliminates every column.
    pub fn of(inequalities: &[&Inequality]) -> Result<Self, Contradiction> {
        let mut system = Self::new(inequalities, &Polynomial::ZERO)?;
        system.eliminate_all()?;
        Ok(system)
    }

    /// A number that `quantity` is at least, and whether it is always above it.
    pub fn lower_bound(
        inequalities: &[&Inequality],
        quantity: &Polynomial,
    ) -> Result<Option<(Rational, bool)>, Contradiction> {
        let mut system = Self::new(inequalities, quantity)?;
        system.add_polynomial(&-quantity, false, Rational::ONE)?;
        system.eliminate_all()?;
        Ok(system.rows.into_values().next().map(|limit| (-limit.constant, !limit.reached)))
    }

    /// Gives the columns, which must be variables, values in turn. `pick` gets the bounds on each.
    pub fn point(&self, pick: &mut impl FnMut(Variable, Interval) -> Rational) -> Point {
        let mut values = vec![Rational::ZERO; self.columns.len()];
        for (column, rows) in self.stages.iter().rev() {
            let (mut lowest, mut highest) = (None, None::<Rational>);
            for (row, limit) in rows {
                let rest =
                    row.iter().zip(&values).fold(limit.constant.clone(), |sum, (a, b)| sum + a * b);
                let bound = -rest / &row[*column];
                if row[*column] > Rational::ZERO {
                    lowest = lowest.max(Some(bound));
                } else if highest.as_ref().is_none_or(|known| bound < *known) {
                    highest = Some(bound);
                }
            }
            let variable =
                self.columns[*column].as_variable().expect("the inequalities are affine");
            values[*column] = pick(variable, (lowest, highest));
        }
        self.columns.iter().filter_map(Monomial::as_variable).zip(values).collect()
    }
}

/// A lower and an upper end, either of which may be missing.
pub(super) type Interval = (Option<Rational>, Option<Rational>);
