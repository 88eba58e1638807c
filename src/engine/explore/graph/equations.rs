//! The graph so far as a closed system of equations, with the frontier as one more exit.
//!
//! A run that reaches the frontier ends every call that is under way. So a call's other exits give
//! lower bounds, and with the frontier exit added they give upper bounds.

use std::ops::Range;

use super::label::{LabelId, PLAIN};
use super::store::{ContextId, NodeId, Point};
use super::{Edge, Graph, UNIT};
use crate::calculus::term::FunctionId;
use crate::engine::explore::collections::Rows;

pub(crate) struct Equations {
    /// The edges into each unknown: first the graph's nodes, then those made for the frontier.
    pub rows: Rows<Edge>,
    /// For each context, the exit of the runs that count, if any does.
    pub accepted: Vec<Option<NodeId>>,
    /// For each context, the exit of the runs that reach the frontier, if any does.
    pub frontier: Vec<Option<NodeId>>,
    /// The unknowns that are 1 minus the sum of their edges. None of them is on a cycle.
    pub remainders: Range<NodeId>,
}

impl Equations {
    /// Whether no run reaches the frontier.
    pub fn is_closed(&self) -> bool {
        self.frontier.iter().all(Option::is_none)
    }

    /// The exits of a call, with the frontier as the last.
    pub fn exits<'a>(
        &'a self,
        graph: &'a Graph<'_>,
        call: ContextId,
    ) -> impl Iterator<Item = NodeId> {
        graph.contexts[call as usize].exits.iter().copied().chain(self.frontier[call as usize])
    }
}

/// The unknowns and edges that the frontier adds.
struct Additions {
    count: u32,
    edges: Vec<(NodeId, Edge)>,
    frontier: Vec<Option<NodeId>>,
    /// The contexts with a frontier exit whose callers have not been told yet.
    opened: Vec<ContextId>,
}

impl Additions {
    fn end_at_frontier(&mut self, context: ContextId, edge: Edge) {
        let exit = *self.frontier[context as usize].get_or_insert_with(|| {
            self.opened.push(context);
            self.count += 1;
            self.count - 1
        });
        self.edges.push((exit, edge));
    }
}

impl Graph<'_> {
    pub fn equations(&mut self) -> Equations {
        let mut added = Additions {
            count: self.store.next_id(),
            edges: Vec::new(),
            frontier: vec![None; self.contexts.len()],
            opened: Vec::new(),
        };
        for source in 0..self.store.next_id() {
            let node = self.store.nodes[source as usize];
            if node.is_pending {
                let label = self.label_of_pending(source);
                added.end_at_frontier(node.context, Edge { source, via: UNIT, label });
            }
        }
        self.add_unseen_exits(&mut added);
        self.pass_to_callers(&mut added);
        let edges = || self.edges.iter().chain(&added.edges).copied();
        Equations {
            rows: Rows::grouped(added.count as usize, edges),
            accepted: self.contexts.iter().map(|context| context.accept).collect(),
            frontier: added.frontier,
            remainders: 0..0,
        }
    }

    /// The most that can follow a node that has not been expanded.
    fn label_of_pending(&mut self, node: NodeId) -> LabelId {
        let code = &self.machine.code;
        let earns = |function: FunctionId| code.routines[function].traits.earns;
        let earns = match self.store.point(node) {
            Point::Entry(function) => earns(function),
            Point::Choice(site) => code.choices[site as usize].earns_later,
            Point::Table(site) => {
                let site = &code.calls[site as usize];
                site.earns_later || earns(site.function)
            }
            Point::Returning => false,
            _ => earns(self.context_of(node).function),
        };
        self.unexplored(node, earns)
    }

    /// A caller reaches the frontier through each exit that it has not gone on from. The sums of
    /// the last so many exits are unknowns of their own, so that this takes one edge for each caller.
    fn add_unseen_exits(&mut self, added: &mut Additions) {
        let mut sums: Vec<Vec<NodeId>> = Vec::new();
        for index in 0..self.callers.len() {
            let caller = self.callers[index];
            let unseen = self.unseen_exits(&caller);
            if unseen == 0 {
                continue;
            }
            let exits = &self.contexts[caller.callee as usize].exits;
            sums.resize(self.contexts.len(), Vec::new());
            let sums = &mut sums[caller.callee as usize];
            while sums.len() < unseen {
                let parts = [Some(exits[exits.len() - 1 - sums.len()]), sums.last().copied()];
                let edge = |source| (added.count, Edge { source, via: UNIT, label: PLAIN });
                added.edges.extend(parts.into_iter().flatten().map(edge));
                sums.push(added.count);
                added.count += 1;
            }
            self.end_caller(caller.node, sums[unseen - 1], added);
        }
    }

    /// A run that reaches the frontier inside a call does so in its callers too.
    fn pass_to_callers(&mut self, added: &mut Additions) {
        if added.opened.is_empty() {
            return;
        }
        let calls = || self.callers.iter().map(|caller| (caller.callee, caller.node));
        let callers = Rows::grouped(self.contexts.len(), calls);
        while let Some(callee) = added.opened.pop() {
            let exit = added.frontier[callee as usize].expect("an opened context has the exit");
            callers.row(callee).iter().for_each(|&caller| self.end_caller(caller, exit, added));
        }
    }

    /// Ends a waiting node at the frontier, by way of `via`. The rest of its function may still earn.
    fn end_caller(&mut self, source: NodeId, via: NodeId, added: &mut Additions) {
        let earns = self.product().objective.pays_reward()
            && match self.store.point(source) {
                Point::Call(site) => self.machine.code.calls[site as usize].earns_later,
                _ => false,
            };
        let label = self.unexplored(source, earns);
        let context = self.store.nodes[source as usize].context;
        added.end_at_frontier(context, Edge { source, via, label });
    }
}
