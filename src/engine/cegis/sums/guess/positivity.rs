//! Handelman's certificates: a polynomial is not negative in a region if it is a sum of products of
//! the region's inequalities. That covers all of a condition's instances with a few linear rows.

use std::collections::BTreeSet;

use super::super::proof::obligation::Obligation;
use super::super::proof::powers;
use super::form::Form;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::engine::cegis::linear_program::Program;

/// The most products in one certificate.
const PRODUCTS: usize = 1_200;

/// Polynomials that are not negative in the obligation's region, up to `extra` above its own degree.
/// `None` if there are too many.
pub(crate) fn products(
    Obligation { region, surplus }: &Obligation,
    extra: usize,
) -> Option<Vec<Polynomial>> {
    let degree = (surplus.degree() + extra).max(1);
    let factors = factors(region, surplus, degree);
    let exponentials = powers::products(region, surplus).into_iter().map(Polynomial::from);
    let mut products: Vec<(Polynomial, usize)> =
        exponentials.chain(powers::facts(region, surplus)).map(|it| (it, 0)).collect();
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

/// The inequalities that bear on the surplus, and squares where they leave a sign open.
fn factors(region: &Region, surplus: &Polynomial, degree: usize) -> Vec<Polynomial> {
    let mut factors: BTreeSet<Polynomial> =
        region.related_to(surplus).into_iter().map(|it| it.side().clone()).collect();
    if degree >= 2 {
        // No integer lies strictly between 0 and 1.
        let steps = factors.iter().filter(|it| it.is_affine() && it.is_integer());
        let steps: Vec<Polynomial> = steps.map(|it| it * &(it - &Polynomial::one())).collect();
        let is_open = |it: &Variable| {
            [1, -1].iter().all(|&sign| {
                region.lower_bound(&Polynomial::from(*it).scaled(&sign.into())).is_none()
            })
        };
        let open: Vec<Polynomial> =
            surplus.variables().into_iter().filter(is_open).map(Polynomial::from).collect();
        for (position, first) in open.iter().enumerate() {
            let others =
                open[..position].iter().cloned().chain([Polynomial::ZERO, Polynomial::one()]);
            factors.extend(others.flat_map(|it| [(first + &it).power(2), (first - &it).power(2)]));
        }
        factors.extend(steps);
    }
    factors.into_iter().collect()
}

/// Requires the form to be a sum of the products, each with a multiplier of its own.
pub(super) fn require(form: &Form, products: &[Polynomial], program: &mut Program) {
    let mut rows = form.0.clone();
    for product in products {
        let multiplier = program.new_multiplier();
        for (monomial, factor) in product.terms() {
            rows.entry(monomial.clone()).or_default().add_term(multiplier, -factor);
        }
    }
    rows.into_values().for_each(|row| program.require_zero(row));
}
