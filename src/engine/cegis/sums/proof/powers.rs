//! What is known of exponentials, for those who take each product of them for a mere variable.

use std::collections::BTreeSet;

use crate::algebra::polynomial::{Monomial, Polynomial, raise};
use crate::algebra::region::Region;
use crate::base::number::Rational;

/// With more products than this, only their ratios to 1 are bounded.
const RELATED_PRODUCTS: usize = 8;

/// The products of exponentials in a surplus and its region, the empty one included. Each is positive.
pub(in super::super) fn products(region: &Region, surplus: &Polynomial) -> BTreeSet<Monomial> {
    let sides = region.inequalities().iter().map(|atom| atom.side()).chain([surplus]);
    sides
        .flat_map(Polynomial::terms)
        .map(|(it, _)| it.exponential_part())
        .chain([Monomial::ONE])
        .collect()
}

/// Polynomials that are not negative in the region.
pub(in super::super) fn facts(region: &Region, surplus: &Polynomial) -> Vec<Polynomial> {
    let products = products(region, surplus);
    let pairs =
        products.iter().flat_map(|first| products.iter().map(move |second| (first, second)));
    let pairs = pairs.filter(|(first, second)| {
        products.len() <= RELATED_PRODUCTS || first.is_one() || second.is_one()
    });
    pairs.filter_map(|(first, second)| ratio_facts(first, second, region)).flatten().collect()
}

/// If `first / second` is `base^exponent` with a base below 1, then it falls as the exponent grows,
/// and it lies above each line through two neighbouring integers.
fn ratio_facts(first: &Monomial, second: &Monomial, region: &Region) -> Option<Vec<Polynomial>> {
    let inverse = second.exponentials.iter().map(|(it, base)| (it.clone(), Rational::ONE / base));
    let inverse =
        Polynomial::from(Monomial { symbols: Vec::new(), exponentials: inverse.collect() });
    let (first, second) = (Polynomial::from(first.clone()), Polynomial::from(second.clone()));
    let ratio = &first * &inverse;
    let factors = &ratio.terms().next()?.0.exponentials;
    let base = factors.iter().map(|(_, base)| base.clone().min(Rational::ONE / base)).max()?;
    let mut exponent = Polynomial::ZERO;
    for (part, own_base) in factors {
        let times = (-4..=4)
            .map(Rational::from)
            .find(|times| raise(&base, times).as_ref() == Some(own_base))?;
        exponent += part.scaled(&times);
    }
    let lowest = region.lower_bound(&exponent).map(|(bound, _)| Rational::from(bound.ceil()));
    let highest =
        region.lower_bound(&-&exponent).map(|(bound, _)| Rational::from(-bound.ceil() - 1));
    let chord = |start: &Rational| {
        let line = &(&exponent - &Polynomial::constant(start.clone()))
            .scaled(&(&base - Rational::ONE))
            + &Polynomial::one();
        Some(&first - &(&second * &line).scaled(&raise(&base, start)?))
    };
    let peak =
        lowest.as_ref().and_then(|lowest| Some(&second.scaled(&raise(&base, lowest)?) - &first));
    let trough = highest
        .as_ref()
        .and_then(|it| Some(&first - &second.scaled(&raise(&base, &(it + Rational::ONE))?)));
    Some(lowest.iter().chain(&highest).filter_map(chord).chain(peak).chain(trough).collect())
}
