//! Control-flow refinement: a copy of a node for each phase of its loop.
//!
//! A function that plays while it has chips, and then idles for ever, is two loops with different
//! priorities. A *phase* is a strongly connected set of calls, where one leads to another if their
//! guards allow it. Every copy has the whole body, so a poor guess at the phases changes no value.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use indexmap::IndexSet;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::algebra::inequality::Inequality;
use crate::algebra::region::Region;
use crate::base::budget::{Budget, Exhausted};
use crate::equations::flow::{Flow, Graph, Jump, NodeId, START};
use crate::equations::invariant::Invariants;

/// A call in the body of a node.
struct Transition {
    caller: NodeId,
    call: Jump,
    /// Those on the way to it.
    guards: Vec<Inequality>,
}

pub(super) fn separate(
    graph: &mut Graph,
    invariants: &Invariants,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let mut transitions = Vec::new();
    for (caller, node) in graph.nodes.iter_mut_enumerated() {
        visit_calls(&mut node.body, &[], &mut |call, guards| {
            transitions.push(Transition { caller, call: call.clone(), guards: guards.to_vec() });
        });
    }
    let phases = phases(&transitions, &successors(graph, &transitions, invariants, budget)?);
    let (mut copies, mut nodes) = (IndexSet::from([(START, None)]), IndexVec::new());
    while let Some(&(original, _)) = copies.get_index(nodes.len()) {
        let mut node = graph.nodes[original].clone();
        let mut position = transitions.partition_point(|it| it.caller < original);
        visit_calls(&mut node.body, &[], &mut |call, _| {
            call.node = NodeId::new(copies.insert_full((call.node, phases[position])).0);
            position += 1;
        });
        nodes.push(node);
    }
    graph.nodes = nodes;
    Ok(())
}

fn visit_calls(
    flow: &mut Flow,
    guards: &[Inequality],
    visit: &mut impl FnMut(&mut Jump, &[Inequality]),
) {
    match flow {
        Flow::Branch(guard, then, otherwise) => {
            visit_calls(then, &[guards, std::slice::from_ref(guard)].concat(), visit);
            return visit_calls(otherwise, &[guards, &[guard.negated()]].concat(), visit);
        }
        Flow::Jump(call) | Flow::Await { call, .. } => visit(call, guards),
        _ => {}
    }
    flow.children_mut().into_iter().for_each(|child| visit_calls(child, guards, visit));
}

/// Which transition may follow which. They are the first vertices, and lead to each other through
/// the cases of their nodes, of which there are fewer.
fn successors(
    graph: &Graph,
    transitions: &[Transition],
    invariants: &Invariants,
    budget: &Budget,
) -> Result<DiGraph<(), ()>, Exhausted> {
    let parameters = |node: NodeId| &graph.nodes[node].parameters.variables;
    let (mut edges, mut cases) = (Vec::new(), IndexSet::new());
    for (position, Transition { caller, guards, .. }) in transitions.iter().enumerate() {
        let own = guards.iter().filter(|guard| guard.mentions_only(parameters(*caller)));
        let (case, _) = cases.insert_full((*caller, Vec::from_iter(own)));
        edges.push((transitions.len() + case, position));
    }
    for (position, Transition { caller, call, guards }) in transitions.iter().enumerate() {
        budget.check()?;
        let domain = invariants.of_arguments(*caller);
        let Some(region) = domain.and_then(|it| Region::of(it.iter().chain(guards))) else {
            continue;
        };
        for (case, (_, next)) in cases.iter().enumerate().filter(|(_, it)| it.0 == call.node) {
            let next = next.iter().map(|it| it.instantiate(parameters(call.node), &call.arguments));
            if region.and(&Vec::from_iter(next)).is_some() {
                edges.push((position, transitions.len() + case));
            }
        }
    }
    let edges = edges.into_iter().map(|(from, to)| (NodeIndex::new(from), NodeIndex::new(to)));
    Ok(DiGraph::from_edges(edges))
}

/// For each transition its own phase or, if it is in none, the next one that calls the same node.
fn phases(transitions: &[Transition], successors: &DiGraph<(), ()>) -> Vec<Option<usize>> {
    let (mut phases, mut next_of) = (vec![None; transitions.len()], BTreeMap::new());
    // What a run gets to last comes first.
    for (phase, members) in petgraph::algo::kosaraju_scc(successors).iter().enumerate() {
        for position in members.iter().map(|it| it.index()).filter(|&it| it < transitions.len()) {
            let callee = transitions[position].call.node;
            if members.len() > 1 {
                next_of.insert(callee, phase);
            }
            phases[position] = next_of.get(&callee).copied();
        }
    }
    phases
}
