//! Values under a parity condition, where a run that never ends may count. `docs/endless.md` says why
//! they hold.
//!
//! `steps` reads the graph as the paths of endless runs. `cycles` finds one that counts. For their
//! probability, `returning` decides which calls surely return, and `chain` turns what is left into
//! equations. `scheduled` does that under a scheduler.

pub(crate) mod chain;
pub(crate) mod cycles;
mod returning;
pub(crate) mod scheduled;
pub(crate) mod steps;

use crate::base::budget::{Budget, Exhausted};
use crate::base::objective::Scheduler;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::store::ContextId;
use chain::{Chain, Wanted};
use cycles::Cycles;
use scheduled::Goals;
use steps::Steps;

/// What graph search has found of the endless runs, before any numbers are worked out.
pub(crate) enum Endless {
    Cycles(Cycles),
    /// The equations have it all.
    Chain,
    Scheduled(Goals),
}

impl Endless {
    /// It also gives the equations to solve.
    pub fn new(
        graph: &mut Graph<'_>,
        roots: &[ContextId],
        budget: &Budget,
    ) -> Result<(Self, Equations), Exhausted> {
        let objective = graph.product().objective;
        Ok(match objective.scheduler {
            Some(scheduler) => {
                let wanted =
                    if scheduler == Scheduler::Max { Wanted::Accepted } else { Wanted::Rejected };
                let chain = Chain::new(graph, wanted, &[], budget)?;
                (Self::Scheduled(Goals::new(graph, &chain, budget)?), chain.equations)
            }
            None if objective.averages() => {
                (Self::Chain, Chain::new(graph, Wanted::Accepted, roots, budget)?.equations)
            }
            None => {
                let equations = graph.equations();
                (Self::Cycles(Cycles::new(&Steps::new(graph, &equations), budget)?), equations)
            }
        })
    }
}
