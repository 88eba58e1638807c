//! Inequalities in a normal form, so that equal ones look equal.

use super::polynomial::{Monomial, Point, Polynomial, Variable};
use crate::base::number::{Rational, primitive_scale};

/// Says that a polynomial is at least 0 or, if strict, above 0.
///
/// The factors of its variables are coprime integers. Over the integers it is never strict.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Inequality {
    side: Polynomial,
    strict: bool,
}

/// The constant that makes `integer + constant >= 0` say what `>= 0` or `> 0` said.
pub(super) fn tightened(constant: &Rational, strict: bool) -> Rational {
    Rational::from(if strict { constant.ceil() - 1 } else { constant.floor() })
}

impl Inequality {
    pub fn new(side: &Polynomial, strict: bool) -> Self {
        let varying = || side.terms().filter(|(monomial, _)| !monomial.is_one());
        let scale = primitive_scale(varying().map(|(_, factor)| factor));
        let mut side = if scale.is_one() { side.clone() } else { side.scaled(&scale) };
        let integer = varying().all(|(monomial, _)| monomial.is_integer());
        if integer {
            let constant = side.constant_term();
            side.add_term(Monomial::ONE, tightened(&constant, strict) - constant);
        }
        Self { side, strict: strict && !integer }
    }

    pub fn at_least(larger: &Polynomial, smaller: &Polynomial) -> Self {
        Self::new(&(larger - smaller), false)
    }

    pub fn non_negative(side: &Polynomial) -> Self {
        Self::new(side, false)
    }

    /// The two inequalities that together say `side = 0`.
    pub fn zero(side: &Polynomial) -> [Self; 2] {
        [Self::non_negative(side), Self::non_negative(&-side)]
    }

    pub fn between(low: &Polynomial, variable: Variable, high: &Polynomial) -> [Self; 2] {
        [Self::at_least(&variable.into(), low), Self::at_least(high, &variable.into())]
    }

    pub fn side(&self) -> &Polynomial {
        &self.side
    }

    pub fn is_strict(&self) -> bool {
        self.strict
    }

    pub fn negated(&self) -> Self {
        Self::new(&-&self.side, !self.strict)
    }

    /// The one of itself and its negation that stands for both.
    pub fn unsigned(&self) -> Self {
        let leading = self.side.terms().next_back().map(|(_, factor)| factor);
        if leading.is_some_and(|it| *it < Rational::ZERO) { self.negated() } else { self.clone() }
    }

    /// Whether it implies the other because they differ in their constants at most.
    pub fn subsumes(&self, other: &Self) -> bool {
        let is_varying = |(monomial, _): &(&Monomial, &Rational)| !monomial.is_one();
        let limit = |it: &Self| (it.side.constant_term(), !it.strict);
        self.side.terms().filter(is_varying).eq(other.side.terms().filter(is_varying))
            && limit(self) <= limit(other)
    }

    pub fn mentions_only(&self, variables: &[Variable]) -> bool {
        self.side.mentions_only(variables)
    }

    pub fn map(&self, change: impl FnOnce(&Polynomial) -> Polynomial) -> Self {
        Self::new(&change(&self.side), self.strict)
    }

    pub fn instantiate(&self, parameters: &[Variable], arguments: &[Polynomial]) -> Self {
        self.map(|side| side.instantiate(parameters, arguments))
    }

    pub fn truth(&self) -> Option<bool> {
        Some(self.admits(&self.side.as_constant()?))
    }

    pub fn truth_at(&self, point: &Point) -> Option<bool> {
        Some(self.admits(&self.side.value_at(point)?))
    }

    /// Whether all the inequalities hold. `None` if one has no truth before the first that fails.
    pub fn all_hold_at(inequalities: &[Self], point: &Point) -> Option<bool> {
        for inequality in inequalities {
            if !inequality.truth_at(point)? {
                return Some(false);
            }
        }
        Some(true)
    }

    fn admits(&self, value: &Rational) -> bool {
        if self.strict { *value > Rational::ZERO } else { *value >= Rational::ZERO }
    }
}
