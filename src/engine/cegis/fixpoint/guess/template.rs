//! Makes a template for an equation from a family: its pieces, and a polynomial with open
//! coefficients on each.

use std::collections::{BTreeMap, BTreeSet};

use super::features::{Features, guards};
use crate::algebra::inequality::Inequality;
use crate::algebra::monomials::monomials;
use crate::algebra::polynomial::{Polynomial, Symbol, Variable};
use crate::algebra::region::{Region, Undecided};
use crate::engine::cegis::fixpoint::context::Context;
use crate::engine::cegis::templates::Family;
use crate::equations::equation::{Equation, EquationId, Equations};
use crate::kernel::fixpoint::condition::Role;
use crate::kernel::fixpoint::piecewise::Piecewise;

/// With more pieces than this, the guards of one call less are used.
const PIECES: usize = 32;

/// The most open coefficients in one piece.
const BASIS: usize = 150;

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

    fn combination(&mut self, basis: BTreeSet<Polynomial>) -> Polynomial {
        basis.iter().map(|function| &self.fresh() * function).sum()
    }
}

/// What templates are made from, beside the family.
pub(super) struct Materials<'a> {
    equations: &'a Equations,
    relevant: &'a BTreeMap<EquationId, Vec<Variable>>,
    pub divisors: Features,
    pub exponentials: Features,
}

impl<'a> Materials<'a> {
    /// With no divisors and no exponentials.
    pub fn plain(context: &'a Context) -> Self {
        Self {
            equations: context.equations,
            relevant: &context.relevant,
            divisors: Features::new(),
            exponentials: Features::new(),
        }
    }

    /// `None` if it would be too large.
    pub fn template(
        &self,
        id: EquationId,
        role: Role,
        family: &Family,
        open: &mut Coefficients,
    ) -> Option<Piecewise> {
        self.by_pieces(id, family, |piece| {
            Some(open.combination(self.basis(id, role, family, piece)?))
        })
    }

    /// A template for a bound, in which each piece without calls has its true value.
    pub fn bound_with_exact_ends(
        &self,
        id: EquationId,
        family: &Family,
        open: &mut Coefficients,
    ) -> Option<Piecewise> {
        self.by_pieces(id, family, |piece| {
            known_value(&self.equations[id], piece)
                .or_else(|| Some(open.combination(self.basis(id, Role::Bound, family, piece)?)))
        })
    }

    fn by_pieces(
        &self,
        id: EquationId,
        family: &Family,
        mut value: impl FnMut(&Region) -> Option<Polynomial>,
    ) -> Option<Piecewise> {
        let mut parts = Vec::new();
        for piece in self.pieces(id, family) {
            let value = value(&piece)?;
            parts.push((piece, value));
        }
        Some(Piecewise::new(&self.equations[id].domain, parts))
    }

    fn pieces(&self, id: EquationId, family: &Family) -> Vec<Region> {
        let equation = &self.equations[id];
        let Some(domain) = Region::of(&equation.domain) else { return Vec::new() };
        let divisors = if family.quotients { features_of(&self.divisors, id) } else { &[] };
        for depth in (1..=family.pieces).rev() {
            let ahead = if depth > 1 { guards(self.equations, id, depth) } else { BTreeSet::new() };
            let split = domain.split(PIECES, |it| decide_piece(equation, divisors, &ahead, it));
            if let Some(pieces) = split {
                return pieces.iter().map(|(piece, ())| piece.tidied()).collect();
            }
        }
        vec![domain.tidied()]
    }

    /// The functions that get an open coefficient each. `None` if there are too many.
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
        let is_ranking = role == Role::Ranking;
        let degree = if is_ranking { family.ranking } else { family.degree };
        let varying = |features| {
            let reduced = features_of(features, id).iter().map(|it| piece.reduce(it));
            reduced.filter(|it| it.as_constant().is_none())
        };
        // Each is multiplied with the monomials up to its degree.
        let mut factors = vec![(Polynomial::one(), degree)];
        if family.exponentials {
            factors.extend(varying(&self.exponentials).map(|it| (it, degree)));
        }
        if family.quotients {
            let times = if is_ranking { 2 } else { 1 };
            factors.extend(varying(&self.divisors).map(|divisor| {
                (divisor.reciprocal().power(times), degree + times * divisor.degree().max(1) - 1)
            }));
        }
        let mut basis = BTreeSet::new();
        for (factor, degree) in factors {
            let products =
                monomials(variables.len(), degree, BASIS)?.into_iter().map(|positions| {
                    positions
                        .iter()
                        .fold(factor.clone(), |product, &it| &product * &variables[it].into())
                });
            // What the divisor cancels is a polynomial already.
            basis.extend(products.filter(|it| is_ranking || piece.cancel(it) == *it));
        }
        (basis.len() <= BASIS).then_some(basis)
    }
}

fn features_of(features: &Features, id: EquationId) -> &[Polynomial] {
    features.get(&id).map_or(&[], Vec::as_slice)
}

/// Succeeds if the region decides the equation's own guards and, where it goes on to calls, the
/// signs of the divisors and the guards ahead.
fn decide_piece(
    equation: &Equation,
    divisors: &[Polynomial],
    ahead: &BTreeSet<Inequality>,
    region: &Region,
) -> Result<(), Undecided> {
    for term in &equation.terms {
        region
            .decide_all(term.guards.iter().filter(|it| it.mentions_only(&equation.parameters)))?;
    }
    if known_value(equation, region).is_none() {
        for divisor in divisors {
            region.sign(divisor)?;
        }
        for guard in ahead {
            region.decide(guard)?;
        }
    }
    Ok(())
}

/// The equation's value in a piece where it calls nothing.
fn known_value(equation: &Equation, piece: &Region) -> Option<Polynomial> {
    let terms = equation.active_terms(piece).ok().filter(|_| equation.moments.len() == 1)?;
    let value: Polynomial = terms.iter().map(|term| piece.reduce(&term.weight)).sum();
    let is_known =
        terms.iter().all(|term| term.calls.is_empty()) && value.mentions_only(&equation.parameters);
    is_known.then_some(value)
}
