//! Builds sums, products and divisions, folding what is constant.
//!
//! Folding never changes a term's meaning: a division by zero, whose value SMT-LIB leaves open,
//! and a product past the limit on numbers stay as they are.

use std::ops::{Add, Mul, Neg, Sub};

use dashu::base::{DivEuclid, RemEuclid};

use super::build::{merged, node, node_or_only};
use super::term::{Operator, Sort, Term};
use crate::base::limits::NUMBER_BITS;
use crate::base::number::{Rational, bits};

impl Term {
    /// The sum of no terms is the int 0.
    pub fn sum(terms: impl IntoIterator<Item = Term>) -> Self {
        let (sort, terms) = unify_all(terms.into_iter().collect());
        let mut constant = Rational::ZERO;
        let mut rest = Vec::new();
        for term in merged(&Operator::Add, terms) {
            match term.as_number() {
                Some(value) => constant += value,
                None => rest.push(term),
            }
        }
        if !constant.is_zero() || rest.is_empty() {
            rest.push(Self::number(constant, &sort));
        }
        node_or_only(Operator::Add, rest)
    }

    /// The division of reals, which never truncates.
    pub fn divide(self, divisor: Term) -> Self {
        match divisor.as_number() {
            Some(value) if !value.is_zero() => Self::Real(Rational::ONE / value) * self,
            _ => node(Operator::Divide, [self.promoted(), divisor.promoted()]),
        }
    }

    /// OCaml's `/` on ints, which truncates toward zero.
    pub fn quotient(self, divisor: Term) -> Self {
        self.by_magnitude(|magnitude| euclidean(Operator::Div, magnitude, divisor.clone()))
    }

    /// OCaml's `mod`, which has the sign of the dividend.
    pub fn remainder(self, divisor: Term) -> Self {
        self.by_magnitude(|magnitude| euclidean(Operator::Mod, magnitude, divisor.clone()))
    }

    /// OCaml's `int_of_float`.
    pub fn truncated(self) -> Self {
        self.by_magnitude(Self::floor)
    }

    pub fn abs(self) -> Self {
        Self::ite(self.clone().at_least(Self::int(0)), self.clone(), -self)
    }

    /// Extends a function of non-negative numbers to an odd one.
    fn by_magnitude(self, function: impl Fn(Term) -> Term) -> Self {
        Self::ite(self.clone().at_least(Self::int(0)), function(self.clone()), -function(-self))
    }

    pub fn minimum(self, other: Term) -> Self {
        Self::ite(self.clone().at_most(other.clone()), self, other)
    }

    pub fn maximum(self, other: Term) -> Self {
        Self::ite(self.clone().at_least(other.clone()), self, other)
    }

    pub fn power(self, exponent: u32) -> Self {
        let one = Self::number(Rational::ONE, &self.sort());
        product(std::iter::repeat_n(self, exponent as usize).chain([one]).collect())
    }

    /// This number as a real.
    pub fn promoted(self) -> Self {
        match self {
            Self::Int(value) => Self::real(value),
            _ if self.sort() == Sort::Int => node(Operator::ToReal, [self]),
            _ => self,
        }
    }

    pub fn floor(self) -> Self {
        match &self {
            Self::Real(value) => Self::Int(value.floor()),
            Self::Apply(Operator::ToReal, operands) => operands[0].clone(),
            _ if self.sort() == Sort::Int => self,
            _ => node(Operator::Floor, [self]),
        }
    }
}

impl Neg for Term {
    type Output = Term;

    fn neg(self) -> Term {
        match &self {
            Self::Int(value) => Self::Int(-value),
            Self::Real(value) => Self::Real(-value),
            Self::Apply(Operator::Negate, operands) => operands[0].clone(),
            Self::Apply(Operator::Multiply, factors) if factors[0].is_constant() => {
                product(vec![Self::int(-1), self])
            }
            _ => node(Operator::Negate, [self]),
        }
    }
}

impl Add for Term {
    type Output = Term;

    fn add(self, other: Term) -> Term {
        Term::sum([self, other])
    }
}

impl Sub for Term {
    type Output = Term;

    fn sub(self, other: Term) -> Term {
        Term::sum([self, -other])
    }
}

impl Mul for Term {
    type Output = Term;

    fn mul(self, other: Term) -> Term {
        product(vec![self, other])
    }
}

fn unify_all(numbers: Vec<Term>) -> (Sort, Vec<Term>) {
    if numbers.iter().any(|number| number.sort() == Sort::Real) {
        (Sort::Real, numbers.into_iter().map(Term::promoted).collect())
    } else {
        (Sort::Int, numbers)
    }
}

pub(super) fn product(factors: Vec<Term>) -> Term {
    let (sort, factors) = unify_all(factors);
    let mut constant = Rational::ONE;
    let mut rest = Vec::new();
    for factor in merged(&Operator::Multiply, factors) {
        match factor.as_number() {
            Some(value) if value.is_zero() => return factor,
            Some(value) if bits(&value) + bits(&constant) <= NUMBER_BITS => constant *= value,
            _ => rest.push(factor),
        }
    }
    if !constant.is_one() || rest.is_empty() {
        rest.insert(0, Term::number(constant, &sort));
    }
    node_or_only(Operator::Multiply, rest)
}

/// `operator` is `Div` or `Mod`.
pub(super) fn euclidean(operator: Operator, dividend: Term, divisor: Term) -> Term {
    match (&operator, &dividend, &divisor) {
        (Operator::Div, _, Term::Int(one)) if one.is_one() => dividend,
        (Operator::Mod, _, Term::Int(one)) if one.is_one() => Term::int(0),
        (Operator::Div, Term::Int(a), Term::Int(b)) if !b.is_zero() => Term::int(a.div_euclid(b)),
        (Operator::Mod, Term::Int(a), Term::Int(b)) if !b.is_zero() => Term::int(a.rem_euclid(b)),
        _ => node(operator, [dividend, divisor]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::term::Variable;

    #[test]
    fn division_truncates_as_in_ocaml() {
        let [x, y] = ["x", "y"].map(|name| Variable::new(name, Sort::Int));
        let (quotient, remainder) = (x.term().quotient(y.term()), x.term().remainder(y.term()));
        for (a, b) in (-9..=9).flat_map(|a| [-4, -1, 1, 2, 7].map(|b| (a, b))) {
            let at =
                |term: &Term| term.instantiate(&[x.clone(), y.clone()], &[a, b].map(Term::int));
            assert_eq!((at(&quotient), at(&remainder)), (Term::int(a / b), Term::int(a % b)));
        }
        assert_eq!(Term::int(-7).divide(Term::int(2)).truncated(), Term::int(-3));
    }

    #[test]
    fn division_by_zero_has_no_value() {
        assert!(!Term::int(1).quotient(Term::int(0)).is_constant());
        assert!(!Term::real(1).divide(Term::real(0)).is_constant());
    }

    #[test]
    fn ints_are_promoted_and_constants_gathered() {
        let n = Term::variable("n", Sort::Int);
        let sum = n.clone() + Term::int(1) + Term::int(2);
        assert_eq!(sum, node(Operator::Add, [n, Term::int(3)]));
        assert_eq!((sum * Term::real(0)), Term::real(0));
    }

    #[test]
    fn repeated_squaring_stops_folding_at_the_limit() {
        let huge = (0..22).fold(Term::int(3), |term, _| term.clone() * term);
        assert!(!huge.is_constant());
    }
}
