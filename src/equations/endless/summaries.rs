//! Makes the least priority within a call part of its outcome, and marks it where the caller goes on.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use indexmap::IndexSet;

use super::{Priority, UNMARKED};
use crate::base::budget::{Budget, Exhausted};
use crate::equations::flow::{Flow, Graph, NodeId, OutcomeId, Resumption, START, Tuple};

/// A way to return, with the least priority on the way there.
type Exit = (OutcomeId, Priority);

type Exits = IndexVec<NodeId, BTreeSet<Exit>>;

pub(super) fn add_least_priorities(graph: &mut Graph, budget: &Budget) -> Result<(), Exhausted> {
    let mut copier = Copier {
        exits: all_exits(graph, budget)?,
        nodes: IndexSet::from([(START, UNMARKED)]),
        outcomes: IndexSet::new(),
        budget,
    };
    let mut nodes = IndexVec::new();
    while let Some(&(original, least)) = copier.nodes.get_index(nodes.len()) {
        let mut node = graph.nodes[original].clone();
        copier.redirect(&mut node.body, least)?;
        nodes.push(node);
    }
    let outcomes = copier.outcomes.iter().map(|&(outcome, least)| {
        let tuple = graph.outcomes[outcome].clone();
        let name = format!("{} after priority {least}", tuple.name).trim_start().to_owned();
        if least == UNMARKED { tuple } else { Tuple { name, ..tuple } }
    });
    (graph.nodes, graph.outcomes) = (nodes, outcomes.collect());
    Ok(())
}

/// Those that each node may have, whatever its guards say.
fn all_exits(graph: &Graph, budget: &Budget) -> Result<Exits, Exhausted> {
    let mut known: Exits = graph.nodes.iter().map(|_| BTreeSet::new()).collect();
    loop {
        budget.check()?;
        let more: Exits = graph.nodes.iter().map(|node| exits(&node.body, &known)).collect();
        if more == known {
            return Ok(known);
        }
        known = more;
    }
}

fn exits(flow: &Flow, known: &Exits) -> BTreeSet<Exit> {
    let after = |priority: Priority, rest: &BTreeSet<Exit>| -> BTreeSet<Exit> {
        rest.iter().map(|&(outcome, least)| (outcome, least.min(priority))).collect()
    };
    match flow {
        Flow::Return(outcome, _) => BTreeSet::from([(*outcome, UNMARKED)]),
        Flow::Jump(call) => known[call.node].clone(),
        Flow::Mark(priority, rest) => after(*priority, &exits(rest, known)),
        Flow::Await { call, resumptions, .. } => {
            let resumed = resumptions.iter().flat_map(|resumption| {
                let rest = exits(&resumption.rest, known);
                leasts(&known[call.node], resumption).flat_map(move |least| after(least, &rest))
            });
            resumed.collect()
        }
        _ => flow.children().into_iter().flat_map(|child| exits(child, known)).collect(),
    }
}

/// The least priorities with which a callee gets to a resumption.
fn leasts(exits: &BTreeSet<Exit>, resumption: &Resumption) -> impl Iterator<Item = Priority> {
    exits.iter().filter(|(outcome, _)| *outcome == resumption.outcome).map(|&(_, least)| least)
}

struct Copier<'a> {
    exits: Exits,
    /// Each with the least priority since its call began, which a tail call passes on.
    nodes: IndexSet<(NodeId, Priority)>,
    outcomes: IndexSet<Exit>,
    budget: &'a Budget,
}

impl Copier<'_> {
    /// Points a flow to the copies. `least` is that of the call so far.
    fn redirect(&mut self, flow: &mut Flow, least: Priority) -> Result<(), Exhausted> {
        match flow {
            Flow::Return(outcome, _) => *outcome = self.outcome(*outcome, least),
            Flow::Jump(call) => call.node = self.node(call.node, least),
            Flow::Mark(priority, rest) => self.redirect(rest, least.min(*priority))?,
            Flow::Await { call, resumptions, .. } => {
                self.budget.check()?;
                for original in std::mem::take(resumptions) {
                    for within in Vec::from_iter(leasts(&self.exits[call.node], &original)) {
                        let Resumption { outcome, results, rest } = original.clone();
                        let mut rest = Flow::Mark(within, Box::new(rest));
                        self.redirect(&mut rest, least)?;
                        let outcome = self.outcome(outcome, within);
                        resumptions.push(Resumption { outcome, results, rest });
                    }
                }
                call.node = self.node(call.node, UNMARKED);
            }
            _ => flow.children_mut().into_iter().try_for_each(|it| self.redirect(it, least))?,
        }
        Ok(())
    }

    fn node(&mut self, original: NodeId, least: Priority) -> NodeId {
        let least = if self.exits[original].is_empty() { UNMARKED } else { least };
        NodeId::new(self.nodes.insert_full((original, least)).0)
    }

    fn outcome(&mut self, original: OutcomeId, least: Priority) -> OutcomeId {
        OutcomeId::new(self.outcomes.insert_full((original, least)).0)
    }
}
