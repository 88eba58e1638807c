//! The values that some polynomials take within a region, as tuples for a polyhedron.

use std::collections::BTreeSet;

use super::{Directions, Form, Least, Polyhedron, Tuples};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::number::Rational;

pub(crate) struct Image {
    region: Region,
    values: Vec<Polynomial>,
    span: Vec<Vec<Rational>>,
}

impl Image {
    pub fn new(region: &Region, values: &[Polynomial]) -> Self {
        let region = if values.is_empty() { Region::default() } else { region.tidied() };
        let values: Vec<Polynomial> = values.iter().map(|it| region.reduce(it)).collect();
        // Each monomial is taken for a free variable: all are 0, and then each in turn is 1.
        let monomials = values.iter().flat_map(Polynomial::terms).map(|(monomial, _)| monomial);
        let varying: BTreeSet<_> = monomials.filter(|it| !it.is_one()).collect();
        let point = |one| values.iter().map(|it| it.constant_term() + it.factor_of(one)).collect();
        let origin = values.iter().map(Polynomial::constant_term).collect();
        let span = std::iter::once(origin).chain(varying.into_iter().map(point)).collect();
        Self { region, values, span }
    }
}

impl Tuples for Image {
    fn span(&self) -> &[Vec<Rational>] {
        &self.span
    }

    fn least(&self, _: usize, form: &Form, known: Option<&Least>) -> Option<Least> {
        let quantity = combination(form, &self.values);
        let holds = |least: &Least| self.region.implies(&above(&quantity, least));
        let guessed = || [0, -1].map(|it| (it.into(), false)).into_iter().find(holds);
        let known = known.filter(|it| holds(it)).cloned();
        known.or_else(|| self.region.lower_bound(&quantity)).or_else(guessed)
    }
}

impl Polyhedron {
    /// What it says of a tuple of these values.
    pub fn conjunction(&self, directions: &Directions, values: &[Polynomial]) -> Vec<Inequality> {
        let bounds = directions.forms.iter().zip(&self.bounds);
        let bounds = bounds
            .filter_map(|((form, _), it)| Some(above(&combination(form, values), it.as_ref()?)));
        let equations = self.hull.equations().map(|form| combination(&form, values));
        bounds.chain(equations.flat_map(|it| Inequality::zero(&it))).collect()
    }
}

fn combination(form: &Form, values: &[Polynomial]) -> Polynomial {
    let terms = form.terms().iter().map(|(position, factor)| values[*position].scaled(factor));
    terms.chain([Polynomial::constant(form.constant.clone())]).sum()
}

fn above(quantity: &Polynomial, (least, strict): &Least) -> Inequality {
    Inequality::new(&(quantity - &Polynomial::constant(least.clone())), *strict)
}
