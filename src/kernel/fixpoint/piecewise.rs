//! Functions that are a polynomial on each piece of their domain.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::condition::Role;
use crate::algebra::inequality::Inequality;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Point, Polynomial, Variable};
use crate::algebra::region::{Region, Undecided};
use crate::algebra::summation::Guarded;
use crate::base::number::Rational;
use crate::equations::equation::Unknown;

/// The pieces split the domain of an equation. Where no other holds, the last one counts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Piecewise(Vec<Guarded>);

pub(crate) type Functions = BTreeMap<(Unknown, Role), Piecewise>;

impl Piecewise {
    /// From the parts into which `domain` has been split.
    pub fn new(
        domain: &[Inequality],
        parts: impl IntoIterator<Item = (Region, Polynomial)>,
    ) -> Self {
        let domain = Region::of(domain).unwrap_or_default();
        let guards = |part: &Region| {
            part.tidied().conjunction().into_iter().filter(|it| !domain.implies(it)).collect()
        };
        Self::of(parts.into_iter().map(|(part, value)| (guards(&part), value)).collect())
    }

    /// Pieces that all have one value become one piece. With none, it is 0.
    fn of(mut pieces: Vec<Guarded>) -> Self {
        if pieces.iter().map(|(_, value)| value).all_equal() {
            let (_, value) = pieces.pop().unwrap_or_default();
            pieces = vec![(Vec::new(), value)];
        }
        Self(pieces)
    }

    /// Never empty.
    pub fn pieces(&self) -> &[Guarded] {
        &self.0
    }

    /// Whether it has no other variable, and no exponent that could be a fraction.
    pub fn is_function_of(&self, parameters: &[Variable]) -> bool {
        self.polynomials().all(|it| has_integer_exponents(it) && it.mentions_only(parameters))
    }

    pub fn has_exponentials(&self) -> bool {
        self.polynomials().any(Polynomial::has_exponentials)
    }

    /// Those of its guards and its values.
    fn polynomials(&self) -> impl Iterator<Item = &Polynomial> {
        self.0.iter().flat_map(|(guards, value)| guards.iter().map(Inequality::side).chain([value]))
    }

    pub fn filled(&self, coefficients: &[Rational]) -> Self {
        let fill = |(guards, value): &Guarded| (guards.clone(), value.filled(coefficients));
        Self::of(self.0.iter().map(fill).collect())
    }

    /// The position of the piece that holds these arguments throughout the region.
    pub fn locate(
        &self,
        parameters: &[Variable],
        arguments: &[Polynomial],
        region: &Region,
    ) -> Result<usize, Undecided> {
        let last = self.0.len() - 1;
        for (position, (guards, _)) in self.0[..last].iter().enumerate() {
            let guards: Vec<Inequality> =
                guards.iter().map(|it| it.instantiate(parameters, arguments)).collect();
            if region.decide_all(&guards)? {
                return Ok(position);
            }
        }
        Ok(last)
    }

    /// Its polynomial throughout a region of its own parameters.
    pub fn within(&self, region: &Region) -> Result<&Polynomial, Undecided> {
        Ok(&self.0[self.locate(&[], &[], region)?].1)
    }

    /// Its polynomial at a point of its domain. `None` if a guard cannot be evaluated there.
    pub fn around(&self, point: &Point) -> Option<&Polynomial> {
        let (last, others) = self.0.split_last()?;
        for (guards, value) in others {
            if Inequality::all_hold_at(guards, point)? {
                return Some(value);
            }
        }
        Some(&last.1)
    }

    pub fn value_at(&self, point: &Point) -> Option<Rational> {
        self.around(point)?.value_at(point)
    }

    /// Such as `3*x if x >= 1, else 0`.
    pub fn show(&self, names: &Names) -> String {
        let last = self.0.len() - 1;
        let guarded = self.0[..last].iter().map(|(guards, value)| {
            format!("{} if {}", names.show(value), names.show_conjunction(guards))
        });
        guarded.chain([names.show(&self.0[last].1)]).join(", else ")
    }
}

fn has_integer_exponents(polynomial: &Polynomial) -> bool {
    let mut powers = polynomial.terms().flat_map(|(monomial, _)| &monomial.exponentials);
    powers.all(|(exponent, _)| exponent.is_integer())
        && polynomial.divisors().iter().all(|divisor| has_integer_exponents(divisor))
}
