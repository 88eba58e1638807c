//! The ways in which a run can go on without returning: a step, a whole call, or the entry into one.
//!
//! An endless run is a path of these, since it enters just the calls that never return. All searches
//! here go backward, as the equations list the edges into each node.

use crate::engine::explore::collections::{Rows, components};
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::label::PLAIN;
use crate::engine::explore::graph::store::{ContextId, NodeId};
use crate::engine::explore::graph::{Edge, Graph, UNIT};

pub(crate) struct Steps<'a> {
    pub graph: &'a Graph<'a>,
    pub equations: &'a Equations,
    /// For each context, its entry from each node that calls it.
    entries: Rows<Edge>,
}

impl<'a> Steps<'a> {
    pub fn new(graph: &'a Graph<'a>, equations: &'a Equations) -> Self {
        let entry = |source| Edge { source, via: UNIT, label: PLAIN };
        let calls = || graph.callers.iter().map(|caller| (caller.callee, entry(caller.node)));
        Self { graph, equations, entries: Rows::grouped(graph.contexts.len(), calls) }
    }

    pub fn count(&self) -> usize {
        self.graph.store.nodes.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        UNIT + 1..self.count() as NodeId
    }

    pub fn context(&self, node: NodeId) -> ContextId {
        self.graph.store.nodes[node as usize].context
    }

    pub fn entry(&self, call: ContextId) -> NodeId {
        self.graph.contexts[call as usize].entry
    }

    /// The nodes that make this call.
    pub fn callers(&self, call: ContextId) -> impl Iterator<Item = NodeId> {
        self.entries.row(call).iter().map(|edge| edge.source)
    }

    /// The steps and whole calls that lead to a node.
    #[inline]
    pub fn within(&self, node: NodeId) -> impl Iterator<Item = &Edge> {
        self.equations.rows.row(node).iter().filter(|edge| edge.source != UNIT)
    }

    /// Those, and the entries. The edge that starts a call is the first of its node.
    #[inline]
    pub fn before(&self, node: NodeId) -> impl Iterator<Item = &Edge> {
        match self.equations.rows.row(node) {
            [Edge { source: UNIT, .. }, others @ ..] => {
                others.iter().chain(self.entries.row(self.context(node)))
            }
            edges => edges.iter().chain(&[]),
        }
    }

    /// The nodes from which a run gets to the frontier at once, or inside the call that it makes.
    pub fn unexplored(&self) -> impl Iterator<Item = NodeId> {
        let exits = self.equations.frontier.iter().flatten();
        exits.flat_map(|&exit| self.equations.rows.row(exit)).map(|edge| edge.source)
    }

    /// Adds these nodes to a set, and all that lead to them. The set has all that lead into it.
    pub fn add_leading_to(&self, goals: impl IntoIterator<Item = NodeId>, set: &mut [bool]) {
        spread(goals, set, |node| self.before(node));
    }

    /// For each node, whether some path from it returns from its call.
    pub fn may_return(&self) -> Vec<bool> {
        let mut set = vec![false; self.count()];
        let returns = self.graph.contexts.iter().flat_map(|context| context.returns());
        spread(returns, &mut set, |node| self.within(node));
        set
    }

    /// The strongly connected components of the edges that are `kept`, among the `roots` and what
    /// leads to them.
    pub fn components(
        &self,
        roots: impl Iterator<Item = NodeId>,
        kept: impl Fn(&Edge) -> bool,
    ) -> Components {
        let sources = |node| self.before(node).filter(|edge| kept(edge)).map(|edge| edge.source);
        let members = components(self.count(), roots, sources);
        let mut numbers = vec![u32::MAX; self.count()];
        for (members, number) in members.iter().zip(0..) {
            members.iter().for_each(|&node| numbers[node as usize] = number);
        }
        Components { members, numbers }
    }
}

/// An edge leads from a component to the same, or to a later one.
pub(crate) struct Components {
    pub members: Rows<NodeId>,
    /// For each node, its component.
    pub numbers: Vec<u32>,
}

fn spread<'a, Edges: Iterator<Item = &'a Edge>>(
    goals: impl IntoIterator<Item = NodeId>,
    set: &mut [bool],
    edges_into: impl Fn(NodeId) -> Edges,
) {
    let mut is_new = |node: &NodeId| !std::mem::replace(&mut set[*node as usize], true);
    let mut found: Vec<NodeId> = goals.into_iter().filter(&mut is_new).collect();
    // Breadth first, which reads memory in about the order in which it was written.
    let mut next = 0;
    while let Some(&node) = found.get(next) {
        found.extend(edges_into(node).map(|edge| edge.source).filter(&mut is_new));
        next += 1;
    }
}
