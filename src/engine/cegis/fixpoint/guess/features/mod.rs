//! Reads off the equations what a template may need beside monomials: guards to split it at,
//! [`divisors`], and exponentials, whose [`bases`] are [`roots`] of a characteristic equation.

pub(super) mod bases;
pub(super) mod divisors;
mod roots;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::equations::equation::{EquationId, Equations};

/// For each equation, polynomials in its parameters.
pub(super) type Features = BTreeMap<EquationId, Vec<Polynomial>>;

/// The guards on an equation's parameters that decide the next `depth` calls.
pub(in super::super) fn guards(
    equations: &Equations,
    id: EquationId,
    depth: usize,
) -> BTreeSet<Inequality> {
    let Some(deeper) = depth.checked_sub(1) else { return BTreeSet::new() };
    let equation = &equations[id];
    let mut found: BTreeSet<Inequality> =
        equation.terms.iter().flat_map(|term| term.guards.iter().cloned()).collect();
    for call in equation.calls().unique() {
        let theirs = guards(equations, call.unknown.equation, deeper);
        found.extend(theirs.iter().map(|guard| guard.map(|side| equations.at_call(side, call))));
    }
    let usable =
        found.iter().filter(|it| it.truth().is_none() && it.mentions_only(&equation.parameters));
    usable.map(Inequality::unsigned).collect()
}

/// Adds to each equation's features those of its callees, and keeps up to `limit` of them.
/// `normal` gives a feature's normal form, if it is of any use.
fn inherit(
    equations: &Equations,
    features: &mut Features,
    limit: usize,
    normal: impl Fn(&Polynomial) -> Option<Polynomial>,
) {
    // The second pass carries features around the cycles.
    for id in equations.components().concat().repeat(2) {
        let equation = &equations[id];
        let mut own = features.remove(&id).unwrap_or_default();
        for call in equation.calls() {
            let theirs = features.get(&call.unknown.equation).into_iter().flatten();
            own.extend(theirs.map(|it| equations.at_call(it, call)));
        }
        let usable = own.iter().filter(|it| it.mentions_only(&equation.parameters));
        features.insert(id, usable.filter_map(&normal).unique().take(limit).collect());
    }
}
