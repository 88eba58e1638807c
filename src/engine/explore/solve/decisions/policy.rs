//! What the policy of a solved decision process does: where it gets to, and what it picks there.

use super::Decided;
use super::process::{FRONTIER, REJECTED, State, Step, Via};
use crate::engine::explore::collections::Rows;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::label::Factor;
use crate::engine::explore::graph::store::{ContextId, NodeId};
use crate::engine::explore::machine::word::Word;

impl Decided<'_> {
    fn chosen_steps(&self, state: State) -> &[Step] {
        if state <= FRONTIER { &[] } else { self.process.steps(self.policy[state as usize]) }
    }

    /// The states that runs get to under the policy, the nearest first.
    pub fn visited(&self, root: ContextId) -> Vec<State> {
        let (mut is_seen, mut visited) = (vec![false; self.process.len()], Vec::new());
        let mut visit = |state: State, visited: &mut Vec<State>| {
            if !std::mem::replace(&mut is_seen[state as usize], true) {
                visited.push(state);
            }
        };
        visit(self.process.start(root), &mut visited);
        let mut next = 0;
        while let Some(&state) = visited.get(next) {
            next += 1;
            for step in self.chosen_steps(state) {
                if let Via::State(call) = step.via {
                    visit(call, &mut visited);
                }
                visit(step.target, &mut visited);
            }
        }
        visited
    }

    /// The node of a state with several choices, and the outcome that the policy picks there. That
    /// is `None` for one of those that a later node lists. The graph's labels have to list outcomes.
    pub fn pick(&self, graph: &Graph<'_>, state: State) -> Option<(NodeId, Option<Word>)> {
        let node = self.process.node(state).filter(|_| self.process.choices(state).len() > 1)?;
        let outcome =
            |factor| if let Factor::Choice { outcome, .. } = factor { Some(outcome) } else { None };
        let factors = graph.labels.factors(self.chosen_steps(state)[0].label);
        Some((node, factors.filter_map(outcome).last()))
    }

    /// Whether the policy gets to a choice, and to a place from which it lets no run end.
    pub fn stalls(&self, graph: &Graph<'_>, root: ContextId) -> bool {
        let visited = self.visited(root);
        let is_in_root = |state: State| {
            self.process.node(state).is_some_and(|node| graph.context_of(node).is_root)
        };
        let into =
            |&state: &State| self.chosen_steps(state).iter().map(move |step| (step.target, state));
        let sources = Rows::grouped(self.process.len(), || visited.iter().flat_map(into));
        // Unless some run is rejected, that state stands for calls that never end.
        let mut may_be_rejected = vec![false; self.process.len()];
        let mut pending = Vec::from_iter(graph.has_dropped_run.then_some(REJECTED));
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut may_be_rejected[state as usize], true) {
                pending.extend(sources.row(state));
            }
        }
        let is_endless = |&state: &State| {
            is_in_root(state)
                && self.is_hopeless[state as usize]
                && !may_be_rejected[state as usize]
        };
        visited.iter().any(|&state| self.process.choices(state).len() > 1)
            && visited.iter().any(is_endless)
    }
}
