//! Which data types hold which, and so which are recursive.

use std::collections::BTreeSet;

use petgraph::graph::{DiGraph, NodeIndex};

use crate::calculus::term::{Data, DataId, Program};

/// The types in the fields of a type's constructors, within tuples too.
fn held_by(data: &Data) -> Vec<DataId> {
    let mut held = Vec::new();
    for field in data.constructors.iter().flat_map(|constructor| &constructor.fields) {
        field.for_each_data(&mut |inner| held.push(inner));
    }
    held
}

/// The types that occur below the root of a value. A recursive type is among its own.
pub(super) fn types_within(program: &Program, root: DataId) -> BTreeSet<DataId> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![root]);
    while let Some(data) = pending.pop() {
        pending.extend(held_by(&program.data[data]).into_iter().filter(|&it| found.insert(it)));
    }
    found
}

/// The sets of types that hold each other, by way of the chosen types only.
pub(super) fn cycles(program: &Program, chosen: impl Fn(&Data) -> bool) -> Vec<Vec<DataId>> {
    let mut graph = DiGraph::<DataId, ()>::new();
    for id in program.data.indices() {
        graph.add_node(id);
    }
    for (id, data) in program.data.iter_enumerated().filter(|(_, data)| chosen(data)) {
        for held in held_by(data) {
            graph.add_edge(NodeIndex::new(id.index()), NodeIndex::new(held.index()), ());
        }
    }
    let mut found = petgraph::algo::kosaraju_scc(&graph);
    found.retain(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    found.iter().map(|nodes| nodes.iter().map(|&node| graph[node]).collect()).collect()
}
