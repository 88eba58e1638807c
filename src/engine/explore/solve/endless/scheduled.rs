//! The probability of a parity condition under a scheduler, by accepting end components.
//!
//! The best scheduler makes for an accepted end, or for an end component whose least priority is
//! even, where it stays and takes every step. The worst does that for the complement.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::objective::Scheduler;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::store::ContextId;
use crate::engine::explore::machine::{Priority, UNMARKED};
use crate::engine::explore::solve::decisions::process::{ACCEPTED, Choice, Process, REJECTED};
use crate::engine::explore::solve::decisions::reach;
use crate::engine::explore::solve::sums::Effort;

/// A flat graph, and the states in which the scheduler has got its way.
pub(crate) struct Goals {
    pub process: Process,
    scheduler: Scheduler,
    pub is_target: Vec<bool>,
}

impl Goals {
    pub fn new(
        graph: &mut Graph<'_>,
        scheduler: Scheduler,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let (process, of_label) = (Process::of(graph, budget)?, graph.labels.priorities());
        let least_of = |choice| {
            let priorities = process.steps(choice).iter().map(|step| of_label[step.label as usize]);
            priorities.min().unwrap_or(UNMARKED)
        };
        let least: Vec<Priority> = (0..process.count_choices() as Choice).map(least_of).collect();
        let (end, parity) = if scheduler == Scheduler::Max { (ACCEPTED, 0) } else { (REJECTED, 1) };
        let mut is_target = vec![false; process.len()];
        is_target[end as usize] = true;
        for &priority in of_label.iter().filter(|&&it| it != UNMARKED && it % 2 == parity).unique()
        {
            let found =
                process.end_components(|choice| least[choice as usize] >= priority, budget)?;
            for members in found.members.iter() {
                let mut choices = members.iter().flat_map(|&state| process.choices(state));
                if choices.any(|it| found.is_inside[it as usize] && least[it as usize] == priority)
                {
                    members.iter().for_each(|&state| is_target[state as usize] = true);
                }
            }
        }
        Ok(Self { process, scheduler, is_target })
    }

    /// The value at each root; `None` if the effort is not enough.
    pub fn solve(
        &self,
        graph: &Graph<'_>,
        roots: &[ContextId],
        effort: Effort,
        budget: &Budget,
    ) -> Result<Option<FxHashMap<ContextId, Bounds>>, Exhausted> {
        let Self { process, scheduler, is_target } = self;
        let best = reach(graph, process, roots, is_target, Scheduler::Max, effort, budget)?;
        let rest = |chance: &Extended| {
            let rest = chance.finite().map(|chance| Rational::ONE - chance);
            Extended::Finite(rest.unwrap_or_default().max(Rational::ZERO))
        };
        let value = |Bounds { lower, upper }| match scheduler {
            Scheduler::Max => Bounds { lower, upper: upper.min(Extended::ONE) },
            Scheduler::Min => Bounds { lower: rest(&upper), upper: rest(&lower) },
        };
        Ok(best.map(|best| roots.iter().copied().zip(best.into_iter().map(value)).collect()))
    }
}
