//! Conversions to polynomials, and their ring operations.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use super::{Monomial, Polynomial, Symbol, Variable};
use crate::base::number::{Integer, Rational};

impl From<Monomial> for Polynomial {
    fn from(monomial: Monomial) -> Self {
        Self::term(Monomial::ONE.times(&monomial), Rational::ONE)
    }
}

impl From<Symbol> for Polynomial {
    fn from(symbol: Symbol) -> Self {
        Self::term(Monomial { symbols: vec![symbol], exponentials: Vec::new() }, Rational::ONE)
    }
}

impl From<Variable> for Polynomial {
    fn from(variable: Variable) -> Self {
        Symbol::Variable(variable).into()
    }
}

impl From<&Integer> for Polynomial {
    fn from(value: &Integer) -> Self {
        Self::constant(value.clone())
    }
}

impl AddAssign for Polynomial {
    fn add_assign(&mut self, other: Self) {
        other.0.into_iter().for_each(|(monomial, factor)| self.add_term(monomial, factor));
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let mut sum = self.clone();
        sum += other.clone();
        sum
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        self.scaled(&Rational::NEG_ONE)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        let mut difference = self.clone();
        difference += -other;
        difference
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let mut product = Polynomial::ZERO;
        for (left, left_factor) in self.terms() {
            for (right, right_factor) in other.terms() {
                product.add_term(left.times(right), left_factor * right_factor);
            }
        }
        product
    }
}

impl std::iter::Sum for Polynomial {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        let mut sum = Self::ZERO;
        terms.for_each(|term| sum += term);
        sum
    }
}
