//! Makes a template for an equation from a family: its pieces, and a polynomial with open
//! coefficients on each.

use std::collections::{BTreeMap, BTreeSet};

use super::super::proof::condition::Role;
use super::super::proof::piecewise::Piecewise;
use crate::algebra::atom::Atom;
use crate::algebra::monomials::monomials;
use crate::algebra::polynomial::{Polynomial, Symbol, Variable};
use crate::algebra::region::Region;
use crate::engine::cegis::templates::Family;
use crate::horn::sums::equation::{Equation, EquationId, Equations};

/// With more pieces than this, the guards of one call less are used.
const PIECES: usize = 32;

/// The most open coefficients in one piece.
const BASIS: usize = 150;

/// For each equation, polynomials in its parameters.
pub(super) type Features = BTreeMap<EquationId, Vec<Polynomial>>;

/// Hands out open coefficients.
#[derive(Default)]
pub(super) struct Coefficients {
    pub count: usize,
}

impl Coefficients {
    pub fn fresh(&mut self) -> Polynomial {
        self.count += 1;
        Symbol::Coefficient(self.count - 1).into()
    }

    fn combination(&mut self, basis: impl IntoIterator<Item = Polynomial>) -> Polynomial {
        basis.into_iter().map(|function| &self.fresh() * &function).sum()
    }
}

/// What templates are made from, beside the family.
pub(super) struct Materials<'a> {
    pub equations: &'a Equations,
    pub relevant: &'a BTreeMap<EquationId, Vec<Variable>>,
    pub divisors: &'a Features,
    pub exponentials: &'a Features,
}

/// The guards on an equation's parameters that decide the next `depth` calls.
pub(super) fn guards(equations: &Equations, id: EquationId, depth: usize) -> BTreeSet<Atom> {
    let Some(deeper) = depth.checked_sub(1) else { return BTreeSet::new() };
    let equation = &equations[id];
    let mut found: BTreeSet<Atom> =
        equation.terms.iter().flat_map(|term| term.guards.iter().cloned()).collect();
    for call in equation.calls().collect::<BTreeSet<_>>() {
        let parameters = &equations[call.unknown.equation].parameters;
        found.extend(
            guards(equations, call.unknown.equation, deeper)
                .iter()
                .map(|it| it.instantiate(parameters, &call.arguments)),
        );
    }
    let usable =
        found.iter().filter(|it| it.truth().is_none() && it.mentions_only(&equation.parameters));
    usable.map(Atom::unsigned).collect()
}

impl Materials<'_> {
    /// `None` if it would be too large. With `is_exact`, a piece without calls gets its true value.
    pub fn template(
        &self,
        id: EquationId,
        role: Role,
        family: &Family,
        is_exact: bool,
        open: &mut Coefficients,
    ) -> Option<Piecewise> {
        let equation = &self.equations[id];
        let mut parts = Vec::new();
        for piece in self.pieces(id, family) {
            let value = match known_value(equation, &piece) {
                Some(value) if is_exact && role == Role::Bound => value,
                _ => open.combination(self.basis(id, role, family, &piece)?),
            };
            parts.push((piece, value));
        }
        Some(Piecewise::new(&equation.domain, parts))
    }

    fn pieces(&self, id: EquationId, family: &Family) -> Vec<Region> {
        let equation = &self.equations[id];
        let Some(domain) = Region::of(&equation.domain) else { return Vec::new() };
        let splits = (0..=family.pieces).rev().find_map(|depth| {
            let ahead = guards(self.equations, id, if depth > 1 { depth } else { 0 });
            domain.split(PIECES, |region| {
                for term in equation.terms.iter().filter(|_| depth > 0) {
                    region.decide_all(
                        term.guards.iter().filter(|it| it.mentions_only(&equation.parameters)),
                    )?;
                }
                let goes_on = known_value(equation, region).is_none();
                for divisor in self
                    .divisors
                    .get(&id)
                    .filter(|_| goes_on && family.quotients && depth > 0)
                    .into_iter()
                    .flatten()
                {
                    region.sign(divisor)?;
                }
                ahead
                    .iter()
                    .filter(|_| goes_on)
                    .try_for_each(|guard| region.decide(guard).map(drop))
            })
        });
        splits.into_iter().flatten().map(|(piece, ())| piece.tidied()).collect()
    }

    fn basis(
        &self,
        id: EquationId,
        role: Role,
        family: &Family,
        piece: &Region,
    ) -> Option<BTreeSet<Polynomial>> {
        let reduced =
            self.relevant[&id].iter().flat_map(|&it| piece.reduce(&it.into()).variables());
        let variables: Vec<Variable> = reduced.collect::<BTreeSet<_>>().into_iter().collect();
        let degree = if role == Role::Ranking { family.ranking } else { family.degree };
        let features = |all: &Features, is_wanted: bool| -> Vec<Polynomial> {
            let own = all.get(&id).filter(|_| is_wanted).into_iter().flatten();
            own.map(|it| piece.reduce(it)).filter(|it| it.as_constant().is_none()).collect()
        };
        let mut factors = vec![(Polynomial::one(), degree)];
        factors.extend(
            features(self.exponentials, family.exponentials).into_iter().map(|it| (it, degree)),
        );
        for divisor in features(self.divisors, family.quotients) {
            let times = if role == Role::Ranking { 2 } else { 1 };
            factors.push((
                divisor.reciprocal().power(times),
                degree + times * divisor.degree().max(1) - 1,
            ));
        }
        let mut basis = BTreeSet::new();
        for (factor, degree) in factors {
            // What the divisor cancels is a polynomial already.
            let products = products(&variables, degree)?.into_iter().map(|it| &it * &factor);
            basis.extend(products.filter(|it| role == Role::Ranking || piece.cancel(it) == *it));
        }
        (basis.len() <= BASIS).then_some(basis)
    }
}

/// The equation's value in a piece where it calls nothing.
fn known_value(equation: &Equation, piece: &Region) -> Option<Polynomial> {
    let terms = equation.active_terms(piece).ok().filter(|_| equation.moments.len() == 1)?;
    let value: Polynomial = terms.iter().map(|term| piece.reduce(&term.weight)).sum();
    let is_known = terms.iter().all(|term| term.calls.is_empty())
        && value.variables().iter().all(|it| equation.parameters.contains(it));
    is_known.then_some(value)
}

/// The monomials up to `degree`. `None` if there are too many for a basis.
fn products(variables: &[Variable], degree: usize) -> Option<Vec<Polynomial>> {
    let product = |positions: Vec<usize>| {
        positions.iter().fold(Polynomial::one(), |product, &it| &product * &variables[it].into())
    };
    Some(monomials(variables.len(), degree, BASIS)?.into_iter().map(product).collect())
}

/// Adds to each equation's features those of its callees, in its own parameters.
pub(super) fn inherit(
    equations: &Equations,
    features: &mut Features,
    limit: usize,
    normal: impl Fn(&Polynomial) -> Option<Polynomial>,
) {
    for id in [equations.components().concat(), equations.components().concat()].concat() {
        let equation = &equations[id];
        let mut own = features.remove(&id).unwrap_or_default();
        for call in equation.calls().filter(|call| call.unknown.equation != id) {
            let parameters = &equations[call.unknown.equation].parameters;
            let theirs = features.get(&call.unknown.equation).into_iter().flatten();
            own.extend(theirs.map(|it| it.instantiate(parameters, &call.arguments)));
        }
        own.retain(|it| {
            it.variables().iter().all(|variable| equation.parameters.contains(variable))
        });
        let own: indexmap::IndexSet<Polynomial> = own.iter().filter_map(&normal).collect();
        features.insert(id, own.into_iter().take(limit).collect());
    }
}
