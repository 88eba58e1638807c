//! The product of a program and an automaton: the automaton runs inside the program.

use index_vec::IndexVec;

use crate::base::query::Query;
use crate::calculus::Core;
use crate::calculus::term::{AtomId, Program};
use crate::spec::automaton::{Automaton, Transition};

/// A program without events, whose `start` never returns: a run that ends does so at a `Stop`.
///
/// The query's value is the sum or the best, over the runs that end in `Accept`, of 1 or of their
/// reward. `prefix`, and the crashes that `asserts` looks for, are compiled into those endings.
#[derive(Clone, Debug)]
pub(crate) struct Product {
    pub program: Program,
    pub automaton: Automaton,
    pub query: Query,
    /// For each atom that is an event, its position in `automaton.events`.
    event_of: IndexVec<AtomId, Option<usize>>,
}

impl Product {
    pub fn new(_core: &Core, _automaton: Automaton, _query: Query, _prefix: bool) -> Self {
        todo!()
    }

    /// Drops the values that reach no branch or effect. Runs and their choices stay the same.
    pub fn sliced(self) -> Self {
        todo!()
    }

    /// What `Step` and `Payment` look up; `None` for an atom that no `emit` can get.
    pub fn transition(&self, state: u32, event: AtomId) -> Option<&Transition> {
        Some(&self.automaton.states[state as usize].transitions[self.event_of[event]?])
    }
}

impl std::fmt::Display for Product {
    fn fmt(&self, _out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}
