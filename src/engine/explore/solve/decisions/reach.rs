//! Bounds the greatest chance of reaching some states, where no call has a scheduler's choice in it.

use super::equations::Weighed;
use super::process::{Choice, Process};
use super::{Decided, Outcome, SOLVES};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::objective::Scheduler;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::store::{ContextId, NodeId};
use crate::engine::explore::solve::arithmetic::Halt;
use crate::engine::explore::solve::sums::{Effort, Job, Solution};
use crate::engine::explore::solve::system::method::Method;

/// The frontier is worth 0 below and 1 above.
pub(crate) struct Reach<'a, 'b> {
    pub graph: &'b Graph<'b>,
    pub process: &'a Process,
    pub roots: &'b [ContextId],
    /// For each state that counts, the choice that the policy is to make there.
    pub targets: &'b [Option<Choice>],
    /// The exits that steps go by, each with whether its call surely takes one of them.
    pub exits: &'b [(NodeId, bool)],
    pub solution: &'b dyn Solution,
}

impl<'a> Reach<'a, '_> {
    /// `None` if the effort is not enough.
    pub fn solve(self, effort: Effort, budget: &Budget) -> Result<Option<Decided<'a>>, Exhausted> {
        let (graph, size) = (self.graph, self.process.all_steps().len());
        effort.spend_on(self, graph, size, budget)
    }
}

impl<'a> Job for Reach<'a, '_> {
    type Output = Decided<'a>;
    const SOLVES: u64 = SOLVES;

    fn run<A: Method>(self, math: A) -> Result<Decided<'a>, Halt> {
        let Self { graph, process, roots, targets, exits, solution } = self;
        let is_target: Vec<bool> = targets.iter().map(Option::is_some).collect();
        let mut weighed = Weighed::new(&math, graph, process, Scheduler::Max)?
            .with_exits(exits.iter().copied(), solution);
        weighed.targets = Some(&is_target);
        let [lower, upper] = weighed.reach()?;
        let outcome = |&root: &ContextId| {
            let at = |values: &[A::Number]| math.exact(&values[process.start(root) as usize]);
            (
                root,
                Outcome::of_chance(Bounds { lower: at(&lower.values), upper: at(&upper.values) }),
            )
        };
        Ok(Decided {
            process,
            scheduler: Scheduler::Max,
            outcomes: roots.iter().map(outcome).collect(),
            is_relaxed: false,
            policy: lower
                .policy
                .iter()
                .zip(targets)
                .map(|(best, set)| set.unwrap_or(*best))
                .collect(),
            is_hopeless: vec![false; process.len()],
        })
    }
}

impl Outcome {
    fn of_chance(bounds: Bounds) -> Self {
        let (relaxed, chance) = (bounds.clone(), bounds.clone());
        Self { bounds, relaxed, chance, trades_chance: false, is_unbounded: false }
    }
}

impl Decided<'_> {
    /// From the greatest chance of something, the least chance that it does not happen.
    pub fn complemented(mut self) -> Self {
        let rest = |chance: &Extended| {
            let rest = chance.finite().map(|chance| Rational::ONE - chance);
            Extended::Finite(rest.unwrap_or_default().max(Rational::ZERO))
        };
        for outcome in self.outcomes.values_mut() {
            let Bounds { lower, upper } = &outcome.bounds;
            *outcome = Outcome::of_chance(Bounds { lower: rest(upper), upper: rest(lower) });
        }
        Self { scheduler: Scheduler::Min, ..self }
    }
}
