//! What a search tries to prove, and from what it starts.

use std::fmt;

use super::candidate::of_members;
use crate::base::budget::Budget;
use crate::equations::equation::{EquationId, Equations};
use crate::kernel::fixpoint::Proof;
use crate::kernel::fixpoint::condition::Role;
use crate::kernel::fixpoint::obligation;
use crate::kernel::fixpoint::piecewise::{Functions, Piecewise};
use crate::kernel::fixpoint::rule::{Cause, Plan, Rule};

#[derive(Clone, PartialEq)]
pub(in super::super) struct Aim {
    pub rule: Rule,
    /// What the bound on the query's value has to be. With none, it is made as tight as it can be.
    pub claim: Option<Piecewise>,
    pub(super) uses_suggestions: bool,
    /// Bounds that are taken as they are.
    pub(super) seeds: Functions,
}

impl Aim {
    pub fn new(rule: Rule, claim: Option<Piecewise>) -> Self {
        Self { rule, claim, uses_suggestions: false, seeds: Functions::new() }
    }

    pub fn with_suggestions(&self) -> Self {
        Self { uses_suggestions: true, ..self.clone() }
    }

    /// To prove from below those upper bounds that solve their equations. `None` if none does.
    pub fn mirroring(upper: &Proof, equations: &Equations, budget: &Budget) -> Option<Self> {
        let plan = Plan::new(equations, Rule::Above);
        let has_no_slack = |id: EquationId| {
            obligation::of(&plan.inductive(id), equations, upper.functions(), budget)
                .is_some_and(|cases| cases.iter().all(|it| it.slack.is_zero()))
        };
        let mut aim = Self::new(Rule::Below, None);
        for component in equations.components().iter().filter(|it| !it.contains(&equations.root)) {
            let rests_on_seeds = |id: EquationId| {
                let mut callees = equations[id].calls().map(|call| call.unknown.equation);
                callees.all(|callee| component.contains(&callee) || aim.has_seed(callee))
            };
            if component.iter().all(|&id| rests_on_seeds(id) && has_no_slack(id)) {
                aim.seeds.extend(of_members(upper.functions(), component));
            }
        }
        aim.is_mirror().then_some(aim)
    }

    pub fn is_mirror(&self) -> bool {
        !self.seeds.is_empty()
    }

    pub(super) fn has_seed(&self, id: EquationId) -> bool {
        self.seeds.contains_key(&(id.into(), Role::Bound))
    }
}

impl fmt::Display for Aim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match (self.rule, &self.claim) {
            (Rule::Above, None) => "an upper bound",
            (Rule::Above, Some(_)) => "the claim from above",
            (Rule::Below, None) if self.is_mirror() => "the upper bound from below",
            (Rule::Below, None) => "a lower bound",
            (Rule::Below, Some(_)) => "the claim from below",
            (Rule::Unbounded(Cause::Rewards), _) => "rewards that outgrow the odds",
            (Rule::Unbounded(Cause::Duration), _) => "an infinite duration",
        })?;
        out.write_str(if self.uses_suggestions { " with the suggestions" } else { "" })
    }
}
