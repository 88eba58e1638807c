//! What equations need for runs that never end: the priorities of their terms, and the loops in
//! which one can be the least that recurs.
//!
//! The chance that a run counts is then one of the equations' solutions, and seldom the least.
//! Before they are made, the flow graph gets [`summaries`] that know their least priority, and a
//! node for each of a loop's [`phases`].

mod phases;
mod summaries;

use std::collections::BTreeSet;

use super::equation::{EquationId, Equations, Term};
use super::flow::Graph;
use super::invariant::Invariants;
use crate::base::budget::{Budget, Exhausted};

pub(crate) type Priority = u32;

/// The priority of a step without a mark. No endless run takes only such steps from some point on.
pub(crate) const UNMARKED: Priority = Priority::MAX;

/// Which runs an equation is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Runs {
    /// Those that return or stop.
    Finite,
    /// All that count, from within a call that cannot return. Each term is a step of a Markov
    /// chain, and the weight that the terms leave out is that of runs that don't count.
    Endless,
    /// All that count and never return, from within a call that might. The weight of a step into
    /// another call is not taken from that of the steps after it, so the terms are no chain.
    Nested,
}

/// Equations that call each other by steps of this priority or above, some of which have it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Recurrence {
    pub priority: Priority,
    pub members: Vec<EquationId>,
}

impl Recurrence {
    /// Whether a run counts if it stays here for ever and keeps meeting the priority.
    pub fn is_accepting(&self) -> bool {
        self.priority.is_multiple_of(2)
    }

    /// Whether a member's term stays within it.
    pub fn contains(&self, term: &Term) -> bool {
        term.priority >= self.priority && term.calls_any(&self.members)
    }
}

impl Equations {
    /// Those within a component. A run that stays in the component for ever ends up in one whose
    /// priority is the least that recurs.
    pub fn recurrences(&self, component: &[EquationId]) -> Vec<Recurrence> {
        let terms = |ids: &[EquationId]| Vec::from_iter(ids.iter().flat_map(|&id| &self[id].terms));
        let priorities: BTreeSet<Priority> =
            terms(component).iter().map(|it| it.priority).collect();
        let mut found = Vec::new();
        for &priority in priorities.range(..UNMARKED) {
            for members in self.components_of(component, |term| term.priority >= priority) {
                let has_it = |term: &&Term| term.priority == priority && term.calls_any(&members);
                if terms(&members).iter().any(has_it) {
                    found.push(Recurrence { priority, members });
                }
            }
        }
        found
    }

    /// The equations in which a run may count without ever stopping.
    pub(super) fn accepting_for_ever(&self) -> BTreeSet<EquationId> {
        let all = self.recurrences(&Vec::from_iter(self.all.keys().copied()));
        all.into_iter().filter(Recurrence::is_accepting).flat_map(|it| it.members).collect()
    }
}

/// Copies nodes so that the equations will have all that their rules need. The runs stay the same.
pub(super) fn refine(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    summaries::add_least_priorities(graph, budget)?;
    phases::separate(graph, &Invariants::guess(graph, budget)?, budget)
}
