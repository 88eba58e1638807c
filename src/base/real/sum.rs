//! Finite numbers as linear combinations, in one normal form. So equal terms cancel, and a sum
//! does not depend on the order in which it was added up.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::expression::{Expression, Operation};
use super::interval::Interval;
use super::{Real, limited};
use crate::base::number::Rational;
use crate::base::undecided::Undecided;

/// A sum of more terms stays in parts, so that an addition takes constant time.
const TERMS: usize = 16;

pub(super) struct Sum {
    constant: Rational,
    /// Each is a factor, and an inexact number that no other term has.
    terms: Vec<(Rational, Real)>,
}

impl Sum {
    /// Of a finite number.
    pub fn of(number: &Real) -> Self {
        if let Some(value) = number.exact() {
            return Self { constant: value.clone(), terms: Vec::new() };
        }
        let Some([constant, terms @ ..]) = number.operands_of(Operation::Sum) else {
            return Self { constant: Rational::ZERO, terms: vec![(Rational::ONE, number.clone())] };
        };
        let exact = |number: &Real| number.exact().expect("a sum has exact factors").clone();
        let terms = terms.iter().tuples().map(|(factor, part)| (exact(factor), part.clone()));
        Self { constant: exact(constant), terms: terms.collect() }
    }

    /// A finite number as an exact factor and the rest.
    pub fn split_factor(number: &Real) -> (Rational, Real) {
        let Self { constant, mut terms } = Self::of(number);
        match terms.len() {
            0 => (constant, Real::ONE),
            1 if constant.is_zero() => terms.remove(0),
            _ => (Rational::ONE, number.clone()),
        }
    }

    /// Of finite numbers.
    pub fn add(left: &Real, right: &Real) -> Result<Real, Undecided> {
        let (mut sum, other) = (Self::of(left), Self::of(right));
        sum.constant += other.constant;
        for (factor, part) in other.terms {
            match sum.terms.iter_mut().find(|term| term.1 == part) {
                Some(term) => term.0 += factor,
                None => sum.terms.push((factor, part)),
            }
        }
        sum.terms.retain(|term| !term.0.is_zero());
        if sum.terms.len() > TERMS {
            let terms = vec![(Rational::ONE, left.clone()), (Rational::ONE, right.clone())];
            sum = Self { constant: Rational::ZERO, terms };
        }
        sum.number()
    }

    /// Of a finite number.
    pub fn scale(number: &Real, factor: &Rational) -> Result<Real, Undecided> {
        if factor.is_zero() {
            return Ok(Real::ZERO);
        }
        if factor.is_one() {
            return Ok(number.clone());
        }
        let mut sum = Self::of(number);
        sum.constant *= factor;
        sum.terms.iter_mut().for_each(|term| term.0 *= factor);
        sum.number()
    }

    fn number(mut self) -> Result<Real, Undecided> {
        match &self.terms[..] {
            [] => return limited(self.constant),
            [(factor, part)] if factor.is_one() && self.constant.is_zero() => {
                return Ok(part.clone());
            }
            _ => {}
        }
        self.terms.sort_by_key(|term| FxBuildHasher.hash_one(&term.1));
        let mut enclosure = Interval::point(self.constant.clone());
        let mut operands = vec![limited(self.constant)?];
        for (factor, part) in self.terms {
            enclosure = enclosure.add(&part.interval().scale(&factor));
            operands.extend([limited(factor)?, part]);
        }
        Expression::number(Operation::Sum, operands, enclosure)
    }
}
