//! What a search tries to prove, and from what it starts.

use std::fmt;

use super::candidate::of_members;
use crate::base::budget::Budget;
use crate::base::objective::Scheduler;
use crate::engine::GaveUp;
use crate::engine::cegis::fixpoint::context::Context;
use crate::equations::equation::{EquationId, Equations};
use crate::kernel::fixpoint::condition::Role;
use crate::kernel::fixpoint::obligation;
use crate::kernel::fixpoint::piecewise::{Functions, Piecewise};
use crate::kernel::fixpoint::rule::{Cause, Plan, Rule};
use crate::kernel::fixpoint::{self, Proof};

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

    /// Those upper bounds that solve their equations, with all that they call.
    pub fn exact_part(upper: &Proof, equations: &Equations, budget: &Budget) -> Functions {
        let plan = Plan::new(equations, Rule::Above);
        let has_no_slack = |id: EquationId| {
            obligation::of(&plan.inductive(id), equations, upper.functions(), budget)
                .is_some_and(|cases| cases.iter().all(|it| it.slack.is_zero()))
        };
        let mut exact = Functions::new();
        for component in equations.components() {
            let rests_on_exact = |id: EquationId| {
                equations[id].calls().all(|call| {
                    component.contains(&call.unknown.equation)
                        || exact.contains_key(&(call.unknown, Role::Bound))
                })
            };
            if component.iter().all(|&id| rests_on_exact(id) && has_no_slack(id)) {
                exact.extend(of_members(upper.functions(), &component));
            }
        }
        exact
    }

    /// To prove from below those upper bounds that solve their equations. `None` if none does.
    pub fn mirroring(upper: &Proof, equations: &Equations, budget: &Budget) -> Option<Self> {
        let mut seeds = Self::exact_part(upper, equations, budget);
        seeds.remove(&(equations.root.into(), Role::Bound));
        Some(Self { seeds, ..Self::new(Rule::Below, None) }).filter(Self::is_mirror)
    }

    /// To prove that no option does better than these values of a policy. `None` if one plainly
    /// does.
    pub fn for_every_option(
        mut seeds: Functions,
        context: &mut Context,
    ) -> Result<Option<Self>, GaveUp> {
        let equations = context.equations;
        seeds.retain(|(unknown, _), _| equations.all.contains_key(&unknown.equation));
        let is_min = equations.scheduler == Some(Scheduler::Min);
        let aim = Self { seeds, ..Self::new(if is_min { Rule::Below } else { Rule::Above }, None) };
        let plan = Plan::new(equations, aim.rule);
        let closed = equations.all.iter().filter(|&(&id, equation)| {
            aim.has_seed(id) && equation.calls().all(|call| aim.has_seed(call.unknown.equation))
        });
        let steps: Vec<_> = closed.map(|(&id, _)| plan.inductive(id)).collect();
        let holds = fixpoint::meets(&steps, equations, &aim.seeds, &mut context.checker)?;
        Ok((holds && aim.is_mirror()).then_some(aim))
    }

    pub fn is_mirror(&self) -> bool {
        !self.seeds.is_empty()
    }

    pub fn has_seed(&self, id: EquationId) -> bool {
        self.seeds.contains_key(&(id.into(), Role::Bound))
    }
}

impl fmt::Display for Aim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match (self.rule, &self.claim) {
            (Rule::Above, None) if self.is_mirror() => "a policy's value from above",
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
