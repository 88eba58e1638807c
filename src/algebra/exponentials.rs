//! What is known of exponentials, for those who take each product of them for a mere variable.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::polynomial::{Monomial, Polynomial, raise};
use super::region::Region;
use crate::base::number::Rational;

/// With more products than this, only their ratios to 1 are bounded.
const RELATED_PRODUCTS: usize = 8;

/// Bases are compared if one is at most this power of the other, or of its reciprocal.
const HIGHEST_POWER: i8 = 4;

/// The products of exponentials in a polynomial and a region, with the empty one. Each is positive.
pub(crate) fn products(region: &Region, polynomial: &Polynomial) -> BTreeSet<Monomial> {
    let sides =
        region.inequalities().iter().map(|inequality| inequality.side()).chain([polynomial]);
    let monomials = sides.flat_map(Polynomial::terms).map(|(monomial, _)| monomial);
    monomials.map(Monomial::exponential_part).chain([Monomial::ONE]).collect()
}

/// Polynomials in those products that are not negative in the region.
pub(crate) fn facts(region: &Region, polynomial: &Polynomial) -> Vec<Polynomial> {
    let products = products(region, polynomial);
    let pairs = products.iter().cartesian_product(&products).filter(|(first, second)| {
        products.len() <= RELATED_PRODUCTS || first.is_one() || second.is_one()
    });
    pairs.filter_map(|(first, second)| ratio_facts(first, second, region)).flatten().collect()
}

/// If `first / second` is `base^exponent` with a base below 1, then it falls as the exponent grows,
/// and it lies above each line through two neighbouring integers.
fn ratio_facts(first: &Monomial, second: &Monomial, region: &Region) -> Option<Vec<Polynomial>> {
    let (base, exponent) = ratio(first, second)?;
    let (first, second) = (Polynomial::from(first.clone()), Polynomial::from(second.clone()));
    let least = |quantity| region.lower_bound(quantity).map(|(it, _)| Rational::from(it.ceil()));
    let (lowest, highest) = (least(&exponent), least(&-&exponent).map(|it| -it));

    // Each fact about the ratio is multiplied by `second`.
    let level = |at: &Rational| Some(second.scaled(&raise(&base, at)?));
    let above_chord = |start: Rational| {
        let steps = &exponent - &Polynomial::constant(start.clone());
        let line = &steps.scaled(&(&base - Rational::ONE)) + &Polynomial::one();
        Some(&first - &(&level(&start)? * &line))
    };
    let facts = [
        lowest.clone().and_then(above_chord),
        highest.as_ref().and_then(|highest| above_chord(highest - Rational::ONE)),
        lowest.and_then(|lowest| Some(&level(&lowest)? - &first)),
        highest.and_then(|highest| Some(&first - &level(&highest)?)),
    ];
    Some(facts.into_iter().flatten().collect())
}

/// `first / second` as a base below 1 and an exponent that is plainly an integer.
fn ratio(first: &Monomial, second: &Monomial) -> Option<(Rational, Polynomial)> {
    let inverse = second.exponentials.iter().map(|(it, base)| (it.clone(), Rational::ONE / base));
    let ratio = first.times(&Monomial { symbols: Vec::new(), exponentials: inverse.collect() });
    let bases = ratio.exponentials.iter().map(|(_, base)| base.clone().min(Rational::ONE / base));
    let base = bases.max()?;
    let mut exponent = Polynomial::ZERO;
    for (part, own_base) in &ratio.exponentials {
        let mut powers = (-HIGHEST_POWER..=HIGHEST_POWER).map(Rational::from);
        let power = powers.find(|power| raise(&base, power).as_ref() == Some(own_base))?;
        exponent += part.scaled(&power);
    }
    exponent.is_integer().then_some((base, exponent))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::inequality::Inequality;
    use crate::algebra::polynomial::{Point, Variable};

    const X: Variable = Variable { index: 0, integer: true };

    /// `base ^ (slope * x + offset)`.
    fn power(base: &str, slope: &str, offset: i8) -> Polynomial {
        let varying = Polynomial::from(X).scaled(&slope.parse().unwrap());
        Polynomial::exponential(&base.parse().unwrap(), &(&varying + &Polynomial::constant(offset)))
    }

    fn between(low: i8, high: i8) -> Region {
        let [low, high] = [low, high].map(Polynomial::constant);
        Region::of(&Inequality::between(&low, X, &high)).unwrap()
    }

    #[test]
    fn what_is_said_of_exponentials_is_true() {
        let powers = [power("1/2", "1", 0), power("4", "1", 3), power("2/3", "-2", 0)];
        let sum: Polynomial = powers.into_iter().sum();
        for (low, high) in [(-3, 5), (0, 1), (2, 8), (-6, 0)] {
            let facts = facts(&between(low, high), &sum);
            assert!(facts.len() > 4);
            for (fact, value) in facts.iter().cartesian_product(low..=high) {
                let at = Point::from([(X, value.into())]);
                assert!(fact.value_at(&at).unwrap() >= Rational::ZERO, "{fact:?} at {value}");
            }
        }
    }

    #[test]
    fn nothing_is_said_of_an_exponent_that_may_be_a_fraction() {
        assert_eq!(facts(&between(1, 5), &power("1/4", "1/2", 0)), []);
    }
}
