//! Handelman's certificates: a polynomial is not negative in a region if it is a sum of products of
//! the region's inequalities. That covers all of the region's points with a few linear equations.

use std::collections::BTreeSet;

use super::exponentials;
use super::polynomial::{Polynomial, Variable};
use super::region::Region;

/// The most products in one certificate.
const PRODUCTS: usize = 1_200;

/// Polynomials that are not negative in the region, from which a certificate for `goal` may be
/// made. Their degree is up to `extra` above its own. `None` if there are too many.
pub(crate) fn products(
    region: &Region,
    goal: &Polynomial,
    extra: usize,
) -> Option<Vec<Polynomial>> {
    let degree = (goal.degree() + extra).max(1);
    let factors = factors(region, goal, degree);
    let powers = exponentials::products(region, goal).into_iter().map(Polynomial::from);
    // Each product, and the position of the first factor that it may still take.
    let mut products: Vec<(Polynomial, usize)> =
        powers.chain(exponentials::facts(region, goal)).map(|it| (it, 0)).collect();
    let mut next = 0;
    while let Some((product, first)) = products.get(next).cloned() {
        for (position, factor) in factors.iter().enumerate().skip(first) {
            let is_repeatable = factor.degree() > 0 || !product.has_exponentials();
            if is_repeatable && product.degree() + factor.degree() <= degree {
                products.push((&product * factor, position));
            }
        }
        next += 1;
        if products.len() > PRODUCTS {
            return None;
        }
    }
    Some(products.into_iter().map(|(product, _)| product).collect())
}

/// The inequalities that bear on the goal, and squares where they leave a sign open.
fn factors(region: &Region, goal: &Polynomial, degree: usize) -> BTreeSet<Polynomial> {
    let sides: Vec<&Polynomial> = region.related_to(goal).into_iter().map(|it| it.side()).collect();
    let mut factors: BTreeSet<Polynomial> = sides.iter().copied().cloned().collect();
    if degree < 2 {
        return factors;
    }
    // No integer lies strictly between 0 and 1.
    let integers = sides.into_iter().filter(|it| it.is_affine() && it.is_integer());
    factors.extend(integers.map(|it| it * &(it - &Polynomial::one())));

    let is_unbounded = |variable: &Variable| {
        let variable = Polynomial::from(*variable);
        region.lower_bound(&variable).is_none() && region.lower_bound(&-&variable).is_none()
    };
    let unbounded: Vec<Polynomial> =
        goal.variables().into_iter().filter(is_unbounded).map(Polynomial::from).collect();
    let constants = [Polynomial::ZERO, Polynomial::one()];
    for (position, first) in unbounded.iter().enumerate() {
        for second in unbounded[..position].iter().chain(&constants) {
            factors.extend([(first + second).power(2), (first - second).power(2)]);
        }
    }
    factors
}
