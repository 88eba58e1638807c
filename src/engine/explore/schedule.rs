//! A scheduler that `explore` has found, in a form that follows a run made by someone else.
//!
//! It is told the outcome of each draw, and keeps its place in the graph by them.

use rustc_hash::FxHashMap;

use super::collections::Rows;
use super::graph::label::{Factor, LabelId};
use super::graph::store::{ContextId, NodeId};
use super::graph::{Graph, UNIT};
use super::solve::decisions::Decided;
use crate::base::number::{Bounds, Integer};
use crate::base::objective::Policy;

#[derive(Clone, Copy, Default)]
struct Way {
    via: NodeId,
    target: NodeId,
    label: LabelId,
}

pub(crate) struct Schedule {
    /// On the best value. The scheduler attains the bound on its own side.
    pub bounds: Bounds,
    /// Whether no scheduler attains the value, as a run can earn without limit before it counts.
    pub is_unbounded: bool,
    start: NodeId,
    /// From each node, those that the scheduler takes.
    ways: Rows<Way>,
    /// For each of their labels, the outcomes of its choices in order.
    outcomes: FxHashMap<LabelId, Vec<Integer>>,
    is_exit: Vec<bool>,
    /// For each node that waits, the start of its call.
    entries: FxHashMap<NodeId, NodeId>,
    /// The nodes of this run that wait.
    callers: Vec<NodeId>,
    /// The ways that fit this run so far; none once it has left the graph.
    fitting: Vec<Way>,
    /// How many of their outcomes have happened.
    matched: usize,
}

impl Schedule {
    /// The graph's labels list all choices.
    pub(super) fn new(graph: &Graph<'_>, decided: &Decided<'_>, root: ContextId) -> Self {
        let integer = |word| graph.machine.heap.numbers.integer(word);
        let picks = decided.visited(root).into_iter().filter_map(|it| decided.pick(graph, it));
        let picks: FxHashMap<_, _> = picks.map(|(node, pick)| (node, pick.map(integer))).collect();
        let mut outcomes = FxHashMap::<LabelId, Vec<Integer>>::default();
        for (_, edge) in &graph.edges {
            outcomes.entry(edge.label).or_insert_with(|| {
                let outcome = |factor| {
                    if let Factor::Choice { outcome, .. } = factor {
                        Some(integer(outcome))
                    } else {
                        None
                    }
                };
                let mut listed: Vec<_> =
                    graph.labels.factors(edge.label).filter_map(outcome).collect();
                listed.reverse();
                listed
            });
        }
        let ways = Rows::grouped(graph.store.nodes.len(), || {
            let taken = graph.edges.iter().filter(|(_, edge)| {
                picks
                    .get(&edge.source)
                    .is_none_or(|pick| outcomes[&edge.label].first() == pick.as_ref())
            });
            taken.map(|&(target, edge)| {
                (edge.source, Way { via: edge.via, target, label: edge.label })
            })
        });
        let entry = |call: ContextId| graph.contexts[call as usize].entry;
        let outcome = &decided.outcomes[&root];
        Self {
            bounds: outcome.bounds.clone(),
            is_unbounded: outcome.is_unbounded,
            start: entry(root),
            ways,
            outcomes,
            is_exit: graph.store.nodes.iter().map(|node| node.is_exit).collect(),
            entries: graph.callers.iter().map(|it| (it.node, entry(it.callee))).collect(),
            callers: Vec::new(),
            fitting: Vec::new(),
            matched: 0,
        }
    }

    fn next_outcome(&self, way: &Way) -> Option<&Integer> {
        self.outcomes[&way.label].get(self.matched)
    }

    fn arrive(&mut self, mut node: NodeId) {
        while let Some(&entry) = self.entries.get(&node) {
            self.callers.push(std::mem::replace(&mut node, entry));
        }
        let (source, via) = if self.is_exit[node as usize] {
            (self.callers.pop(), node)
        } else {
            (Some(node), UNIT)
        };
        let ways = source.map_or(&[][..], |source| self.ways.row(source));
        self.fitting.clear();
        self.fitting.extend(ways.iter().filter(|way| way.via == via));
        self.matched = 0;
    }

    /// Goes on to the run's next choice and past it, given its outcome if that is drawn.
    fn pass(&mut self, drawn: Option<&Integer>) -> Option<Integer> {
        loop {
            let fits = |outcome: &&Integer| drawn.is_none_or(|drawn| drawn == *outcome);
            let outcome =
                self.fitting.iter().filter_map(|way| self.next_outcome(way)).find(fits).cloned();
            if outcome.is_some() {
                let mut fitting = std::mem::take(&mut self.fitting);
                fitting.retain(|way| self.next_outcome(way) == outcome.as_ref());
                (self.fitting, self.matched) = (fitting, self.matched + 1);
                return outcome;
            }
            // The choice lies past the end of a way. So do the later outcomes of a very wide one.
            let ended = self.fitting.iter().find(|way| self.next_outcome(way).is_none()).copied();
            self.fitting.clear();
            self.arrive(ended?.target);
        }
    }
}

impl Policy for Schedule {
    fn restart(&mut self) {
        self.callers.clear();
        self.arrive(self.start);
    }

    fn observe(&mut self, outcome: &Integer) {
        self.pass(Some(outcome));
    }

    fn decide(&mut self) -> Option<Integer> {
        self.pass(None)
    }
}
