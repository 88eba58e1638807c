//! The proof rules: what functions have to meet to bound the least solution `μ` of `μ = F(μ)`.
//!
//! The conditions are given for each component of the equations, and rest on those of its callees.
//! An upper bound needs only this file. [`lower`] and [`infinite`] have the other rules, and
//! [`parity`] what both sides need where runs that never end may count.

mod infinite;
mod lower;
mod parity;

use std::collections::BTreeSet;

use super::condition::{Condition, Role, Summands};
use super::piecewise::Functions;
use crate::algebra::polynomial::Polynomial;
use crate::base::number::power_of_ten;
use crate::equations::equation::{EquationId, Equations, Term, Unknown};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rule {
    /// `0 <= u` and `F(u) <= u`, so that no approximation of `μ` passes `u`.
    Above,
    /// `l <= F(l)`. The excess `d = max(l - μ, 0)` then has `d <= F'(l)·d`, and a variant, a
    /// potential or a ranking shows that it is 0.
    Below,
    /// For rewards, `h <= 0` and a growth `g` with `h + n·g <= μ` for each `n`. The probabilities
    /// that they are weighed with are bounded as under [`Rule::Below`].
    Unbounded(Cause),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cause {
    /// The rewards grow as fast as the runs die out.
    Rewards,
    /// The runs take infinitely long on average.
    Duration,
}

/// A rule, applied to some equations.
pub(crate) struct Plan<'a> {
    equations: &'a Equations,
    rule: Rule,
    /// The equations that have a growth.
    growing: BTreeSet<EquationId>,
    /// The equations whose unknowns are multiplied with others.
    factors: BTreeSet<EquationId>,
}

impl<'a> Plan<'a> {
    pub fn new(equations: &'a Equations, rule: Rule) -> Self {
        let products = all_terms(equations).filter(|term| term.calls.len() > 1);
        let factors =
            products.flat_map(|term| &term.calls).map(|call| call.unknown.equation).collect();
        let growing = match rule {
            Rule::Unbounded(_) => infinite::growing(equations),
            Rule::Above | Rule::Below => BTreeSet::new(),
        };
        Self { equations, rule, growing, factors }
    }

    pub fn grows(&self, id: EquationId) -> bool {
        self.growing.contains(&id)
    }

    pub fn is_cyclic(&self, component: &[EquationId]) -> bool {
        component.len() > 1 || self.equations[component[0]].calls_to(component[0])
    }

    /// The function that each member of a component needs beside its bound.
    pub fn companion(&self, component: &[EquationId], functions: &Functions) -> Option<Role> {
        if self.grows(component[0]) {
            return Some(Role::Growth);
        }
        if self.rule == Rule::Above
            || !self.is_cyclic(component)
            || self.is_endless_chain(component)
        {
            return None;
        }
        let is_given = |role: &Role| functions.contains_key(&(component[0].into(), *role));
        [Role::Variant, Role::Potential].into_iter().find(is_given).or(Some(Role::Ranking))
    }

    /// `None` if the rule doesn't apply to these equations.
    pub fn all_conditions(&self, functions: &Functions) -> Option<Vec<Condition>> {
        let mut conditions = Vec::new();
        for component in self.equations.components() {
            conditions.extend(self.conditions(&component, functions)?);
        }
        Some(conditions)
    }

    pub fn conditions(
        &self,
        component: &[EquationId],
        functions: &Functions,
    ) -> Option<Vec<Condition>> {
        // An infinite value is proved under a policy only.
        if matches!(self.rule, Rule::Unbounded(_)) && self.equations.has_choices() {
            return None;
        }
        let mut conditions = Vec::new();
        for &id in component {
            if self.rule == Rule::Above {
                conditions.extend(self.non_negative(id, Role::Bound));
                conditions.push(self.inductive(id));
            } else if self.grows(id) {
                conditions.extend(self.growth(id, component)?);
            } else {
                conditions.extend(self.lower_bound(id, component, functions)?);
            }
        }
        conditions.extend(self.against_recurrences(component, functions)?);
        Some(conditions)
    }

    /// `F(u) <= u` for an upper bound, and `l <= F(l)` for a lower one.
    pub fn inductive(&self, id: EquationId) -> Condition {
        let (head, body) = (self.head(id, Role::Bound), self.body(id));
        let room = if self.rule == Rule::Above { head.minus(body) } else { body.minus(head) };
        Condition::step(id, Role::Bound, room)
    }

    fn non_negative(&self, id: EquationId, role: Role) -> impl Iterator<Item = Condition> {
        let unknowns = self.equations.unknowns(id);
        unknowns.map(move |unknown| Condition::range(unknown, role, self.own(unknown, role)))
    }

    /// A function at its own parameters.
    fn own(&self, unknown: Unknown, role: Role) -> Summands {
        Summands::call(&self.equations.own_call(unknown), role)
    }

    /// The left-hand side of an equation.
    pub fn head(&self, id: EquationId, role: Role) -> Summands {
        let moments = self.equations.unknowns(id).zip(&self.equations[id].moments);
        let parts = moments.map(|(unknown, moment)| self.own(unknown, role).scaled(moment));
        parts.fold(Summands::default(), Summands::plus)
    }

    /// `F` of the bounds.
    pub fn body(&self, id: EquationId) -> Summands {
        Summands::terms(&self.equations[id].terms, Role::Bound)
    }

    /// The derivative of `F` at the bounds by the chosen unknowns, applied to another function.
    fn slope(
        &self,
        id: EquationId,
        role: Role,
        is_chosen: impl Fn(EquationId) -> bool,
    ) -> Summands {
        let mut slope = Vec::new();
        for summand in self.body(id).0 {
            for (position, call) in summand.term.calls.iter().enumerate() {
                if is_chosen(call.unknown.equation) {
                    let mut derived = summand.clone();
                    derived.roles[position] = role;
                    slope.push(derived);
                }
            }
        }
        Summands(slope)
    }

    /// The terms that call the equation's own component.
    pub fn recursive(
        &self,
        id: EquationId,
        component: &[EquationId],
    ) -> impl Iterator<Item = &'a Term> {
        self.equations[id].terms.iter().filter(|term| term.calls_any(component))
    }

    /// The terms as the steps of a Markov chain: `None` if one has more than one call.
    fn as_chain(
        &self,
        id: EquationId,
        terms: impl Iterator<Item = &'a Term>,
    ) -> Option<Vec<&'a Term>> {
        let steps: Vec<&Term> = terms.collect();
        let is_plain = self.equations[id].moments.len() == 1;
        (is_plain && steps.iter().all(|term| term.calls.len() == 1)).then_some(steps)
    }

    fn has_growing_call(&self, term: &Term) -> bool {
        term.calls.iter().any(|call| self.grows(call.unknown.equation))
    }
}

fn all_terms(equations: &Equations) -> impl Iterator<Item = &Term> {
    equations.all.values().flat_map(|equation| &equation.terms)
}

fn one() -> Summands {
    Summands::number(Polynomial::one())
}

/// The rules that need some positive constant take this one.
fn small() -> Summands {
    Summands::number(Polynomial::constant(power_of_ten(-4)))
}
