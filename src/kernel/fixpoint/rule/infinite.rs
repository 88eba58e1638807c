//! The conditions under which a reward is infinite wherever its growth `g` is positive.

use std::collections::BTreeSet;

use super::{Cause, Plan, Rule, all_terms, one, small};
use crate::algebra::polynomial::Polynomial;
use crate::base::number::power_of_ten;
use crate::equations::equation::{EquationId, Equations, Quantity};
use crate::kernel::fixpoint::condition::{Condition, Role, Summands};

/// The components of rewards and moments, or else of rewards alone, provided that `F` is affine in
/// them.
pub(super) fn growing(equations: &Equations) -> BTreeSet<EquationId> {
    let among = |quantities: &[Quantity]| -> BTreeSet<EquationId> {
        let is_among = |id: &EquationId| quantities.contains(&equations[*id].quantity);
        equations.components().into_iter().filter(|it| it.iter().all(is_among)).flatten().collect()
    };
    let is_affine_in = |growing: &BTreeSet<EquationId>| {
        all_terms(equations).all(|term| {
            term.calls.iter().filter(|call| growing.contains(&call.unknown.equation)).count() <= 1
        })
    };
    let choices = [&[Quantity::Reward, Quantity::Moment][..], &[Quantity::Reward]];
    choices.into_iter().map(among).find(is_affine_in).unwrap_or_default()
}

impl Plan<'_> {
    /// `h <= 0` and `g <= F'·g`, and what makes the growth real.
    pub(super) fn growth(
        &self,
        id: EquationId,
        component: &[EquationId],
    ) -> Option<Vec<Condition>> {
        let not_positive = |unknown| {
            Condition::range(unknown, Role::Bound, self.own(unknown, Role::Bound).negated())
        };
        let mut conditions: Vec<_> = self.equations.unknowns(id).map(not_positive).collect();
        let growth = self.head(id, Role::Growth);
        let rise = self.slope(id, Role::Growth, |callee| self.grows(callee)).minus(growth.clone());
        conditions.push(Condition::step(id, Role::Growth, rise));
        if self.rule == Rule::Unbounded(Cause::Duration) && self.is_cyclic(component) {
            conditions.extend(self.duration(id, component)?);
        } else {
            // With this, each `h + n·g` is at most `F` of the one before.
            let gain = self.body(id).minus(self.head(id, Role::Bound)).minus(growth);
            conditions.push(Condition::step(id, Role::Bound, gain));
        }
        Some(conditions)
    }

    /// Each step of a Markov chain earns some least amount, and changes the growth by a bounded
    /// one. Were the reward finite, the optional stopping theorem would make the growth 0.
    fn duration(&self, id: EquationId, component: &[EquationId]) -> Option<Vec<Condition>> {
        let terms = self.equations[id].terms.iter();
        let steps = self.as_chain(id, terms.clone().filter(|it| self.has_growing_call(it)))?;
        let earned = Summands::terms(terms.filter(|it| !self.has_growing_call(it)), Role::Bound);
        let stopping = one().minus(Summands::weights(steps.clone()));
        // A chain that stops loses all of its growth, and that change has to be bounded too.
        let lost = stopping.clone().times_call(&self.equations.own_call(id.into()), Role::Growth);

        let step = |sum| Condition::step(id, Role::Growth, sum);
        let mut conditions: Vec<Condition> = self.non_negative(id, Role::Growth).collect();
        for sum in [earned.minus(small()), large().minus(lost), stopping] {
            conditions.push(step(sum).where_any(self.recursive(id, component)));
        }
        for term in steps {
            let next = Summands::call(&term.calls[0], Role::Growth);
            let change = next.minus(self.own(id.into(), Role::Growth));
            conditions.push(step(large().plus(change.clone())).at_each(term));
            conditions.push(step(large().minus(change)).at_each(term));
        }
        Some(conditions)
    }
}

/// The bound on a change of the growth. Any constant would do.
fn large() -> Summands {
    Summands::number(Polynomial::constant(power_of_ten(4)))
}
