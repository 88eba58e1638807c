//! Reads a polynomial with open coefficients as rows of a linear program.

use std::collections::BTreeMap;

use crate::algebra::polynomial::{Monomial, Point, Polynomial, Symbol};
use crate::base::number::Rational;
use crate::engine::cegis::linear_program::{Program, Row};

/// A polynomial in the variables, whose factors are affine in the open coefficients.
pub(super) struct Form(BTreeMap<Monomial, Row>);

impl Form {
    /// Products of coefficients are replaced by their tangents at `around`.
    pub fn new(polynomial: &Polynomial, around: &[Rational]) -> Self {
        let mut form: BTreeMap<Monomial, Row> = BTreeMap::new();
        for (monomial, factor) in polynomial.terms() {
            let open = open_coefficients(monomial);
            let row = form.entry(without_coefficients(monomial)).or_default();
            let product_without = |skipped: Option<usize>| {
                let others = (0..open.len()).filter(|&position| Some(position) != skipped);
                others.fold(factor.clone(), |product, position| product * &around[open[position]])
            };
            for (position, &coefficient) in open.iter().enumerate() {
                row.add_term(coefficient, product_without(Some(position)));
            }
            if open.len() != 1 {
                row.constant += product_without(None) * Rational::from(1 - open.len() as isize);
            }
        }
        Self(form)
    }

    /// Without either, examples say all that a certificate would.
    pub fn has_coefficients_and_variables(&self) -> bool {
        self.0.values().any(|row| row.as_constant().is_none())
            && self.0.keys().any(|monomial| !monomial.is_one())
    }

    pub fn at(&self, point: &Point) -> Option<Row> {
        let mut sum = Row::default();
        for (monomial, row) in &self.0 {
            sum.add_scaled(row, &monomial.value_at(point)?);
        }
        Some(sum)
    }

    /// Requires it to be a sum of the products, each with a multiplier of its own.
    pub fn require_sum_of(&self, products: &[Polynomial], program: &mut Program) {
        let mut rows = self.0.clone();
        for product in products {
            let multiplier = program.new_multiplier();
            for (monomial, factor) in product.terms() {
                rows.entry(monomial.clone()).or_default().add_term(multiplier, -factor);
            }
        }
        for row in rows.into_values() {
            program.require_zero(row);
        }
    }
}

/// They sort before the other symbols.
pub(super) fn open_coefficients(monomial: &Monomial) -> Vec<usize> {
    let index = |symbol: &Symbol| match symbol {
        Symbol::Coefficient(index) => Some(*index),
        _ => None,
    };
    monomial.symbols.iter().map_while(index).collect()
}

pub(super) fn without_coefficients(monomial: &Monomial) -> Monomial {
    let symbols = monomial.symbols[open_coefficients(monomial).len()..].to_vec();
    Monomial { symbols, exponentials: monomial.exponentials.clone() }
}
