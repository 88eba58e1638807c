//! What the graph tells apart where endless runs count: a call's returns from the ends of the run
//! inside it, and the call from what it makes of the automaton.

use super::store::{ContextId, NodeId, Point};
use super::{Context, Graph};
use crate::base::objective::Target;
use crate::calculus::term::Type;

impl Context {
    /// The exits by which it gives a result.
    pub fn returns(&self) -> impl Iterator<Item = NodeId> {
        self.exits.iter().copied().filter(|&exit| ![self.accept, self.reject].contains(&Some(exit)))
    }
}

impl Graph<'_> {
    pub fn counts_endless_runs(&self) -> bool {
        self.product().objective.target == Target::Parity
    }

    /// Whether rejection is an exit. A chain needs that to tell a run that stops from one that goes on.
    pub(super) fn exits_on_rejection(&self) -> bool {
        self.counts_endless_runs() && self.is_weighed
    }

    /// The same call with the automaton switched off. It has the same runs, up to their marks and to
    /// how their ends are judged.
    pub fn blind_call(&mut self, call: ContextId) -> ContextId {
        let Context { function, entry, .. } = self.contexts[call as usize];
        // Store passing has made the state the last parameter, if the function needs it.
        if self.product().program.functions[function].parameter_types().last() != Some(&Type::State)
        {
            return call;
        }
        let mut arguments = Vec::new();
        self.store.read(entry, &mut arguments);
        arguments.pop();
        arguments.push(self.machine.blind_state());
        self.key.set(Point::Entry(function), &arguments);
        self.context_of_key(function, self.store.nodes[entry as usize].cost)
    }
}
