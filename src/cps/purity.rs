//! Finds the functions that can stay in direct style.
//!
//! In a sum, a call that never returns must count 0 in its own branch only. A relation between
//! arguments and results cannot say that, so there a function is pure only if it provably returns.

use index_vec::IndexVec;
use petgraph::graph::{DiGraph, NodeIndex};

use super::termination;
use crate::calculus::term::{FunctionId, Term};
use crate::product::Product;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Class {
    pub pure: bool,
    pub recursive: bool,
    pub component: usize,
}

pub(super) fn classify(product: &Product) -> IndexVec<FunctionId, Class> {
    let program = &product.program;
    let uses: IndexVec<FunctionId, Uses> =
        program.functions.iter().map(|function| Uses::of(&function.body)).collect();
    let mut classes = index_vec::index_vec![Class::default(); uses.len()];
    for (component, members) in components(&uses).iter().enumerate() {
        let recursive = members.len() > 1 || uses[members[0]].callees.contains(&members[0]);
        for &member in members {
            classes[member] = Class { pure: true, recursive, component };
        }
        let silent = members.iter().all(|&member| {
            let Uses { callees, effects } = &uses[member];
            member != program.start && !effects && callees.iter().all(|&f| classes[f].pure)
        });
        let needs_ranking = recursive && product.query.is_sum();
        let pure = silent && (!needs_ranking || termination::always_returns(program, members));
        members.iter().for_each(|&member| classes[member].pure = pure);
    }
    classes
}

/// The strongly connected components of the call graph, callees first.
fn components(uses: &IndexVec<FunctionId, Uses>) -> Vec<Vec<FunctionId>> {
    let mut graph = DiGraph::<FunctionId, ()>::new();
    for id in uses.indices() {
        graph.add_node(id);
    }
    for (caller, used) in uses.iter_enumerated() {
        for callee in &used.callees {
            graph.add_edge(NodeIndex::new(caller.index()), NodeIndex::new(callee.index()), ());
        }
    }
    let found = petgraph::algo::kosaraju_scc(&graph);
    found.iter().map(|nodes| nodes.iter().map(|&node| graph[node]).collect()).collect()
}

#[derive(Default)]
struct Uses {
    callees: Vec<FunctionId>,
    /// Whether the body itself has an effect or ends the run.
    effects: bool,
}

impl Uses {
    fn of(body: &Term) -> Self {
        let mut uses = Self::default();
        let mut pending = vec![body];
        while let Some(term) = pending.pop() {
            match term {
                Term::Return(_) => {}
                Term::Call(callee, _) => uses.callees.push(*callee),
                Term::Effect(..) | Term::Stop(_) => uses.effects = true,
                Term::Let(_, first, second) | Term::If(_, first, second) => {
                    pending.extend([&**first, &**second]);
                }
                Term::Match(_, arms, default) => {
                    pending.extend(arms.iter().map(|arm| &arm.body).chain(default.as_deref()));
                }
            }
        }
        uses
    }
}
