//! Shows that calls end with probability exactly 1, which no rounded lower bound can.
//!
//! If no run is dropped and every node leads to an exit, a call fails to end only if one that it
//! makes does. So the chances `d` of that have `d <= M d`, where `M` counts the calls that each call
//! is expected to make. They are 0 if `y = 1 + M y` has a finite solution.

use super::arithmetic::{Arithmetic, Floats, Meter, Round, Semiring};
use super::order::needed;
use super::sums::Solution;
use super::system::Polynomials;
use super::system::method::{Method, Workspace};
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::engine::explore::collections::{Rows, components};
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::store::NodeId;

/// Whether every call of the graph is shown to take one of its exits. `solution` is for the `goals`.
pub(super) fn every_call_ends(
    graph: &Graph<'_>,
    equations: &Equations,
    goals: &[NodeId],
    solution: &dyn Solution,
    budget: &Budget,
) -> bool {
    if graph.has_dropped_run || !equations.is_closed() || needed(equations, goals).contains(&false)
    {
        return false;
    }
    let floats = Floats(Meter::new(budget, u64::MAX, graph.spare_bytes(budget)));
    let calls = recursive_calls(graph, solution, &floats);
    if calls.linear.items().is_empty() {
        return true;
    }
    // Where a call may not end, `y` is infinite, and only a full elimination would find that out.
    upper_bounds_reach_one(graph, solution, &floats)
        && floats
            .bound(&calls, Round::Up, &mut Workspace::new())
            .is_ok_and(|counts| !counts.contains(&Floats::INFINITY))
}

/// For each call, whether it is shown to take one of its exits, in a graph with nodes for the runs
/// that do not count. `solution` is for the `goals`.
pub(super) fn sure_calls(
    graph: &Graph<'_>,
    equations: &Equations,
    goals: &[NodeId],
    solution: &dyn Solution,
) -> Vec<bool> {
    let count = graph.contexts.len();
    let mut is_sure: Vec<bool> = equations.frontier.iter().map(Option::is_none).collect();
    let leads_to_exit = needed(equations, goals);
    for (node, _) in
        graph.store.nodes.iter().zip(&leads_to_exit).skip(1).filter(|(_, leads)| !**leads)
    {
        is_sure[node.context as usize] = false;
    }
    let calls = Rows::grouped(count, || {
        graph.callers.iter().map(|it| (graph.store.nodes[it.node as usize].context, it.callee))
    });
    let callees = |call: u32| calls.row(call).iter().copied();
    for members in components(count, 0..count as u32, callees).iter() {
        for &call in members {
            let is_recursive = members.len() > 1 || callees(call).any(|callee| callee == call);
            let chance = |&exit: &NodeId| solution.probability(exit).lower.finite().cloned();
            let chances = graph.contexts[call as usize].exits.iter().filter_map(chance);
            is_sure[call as usize] = (is_sure[call as usize]
                && !is_recursive
                && callees(call).all(|callee| is_sure[callee as usize]))
                || chances.fold(Rational::ZERO, |sum, chance| sum + chance) == Rational::ONE;
        }
    }
    is_sure
}

fn upper_bounds_reach_one(graph: &Graph<'_>, solution: &dyn Solution, floats: &Floats) -> bool {
    let upper = |&exit: &NodeId| floats.extended(&solution.probability(exit).upper, Round::Up);
    graph.contexts.iter().all(|context| {
        let each = context.exits.iter().map(upper);
        each.fold(Floats::ZERO, |sum, next| floats.add(&sum, &next, Round::Up)) >= Floats::ONE
    })
}

/// `y = 1 + M y`, rounded up. A call that cannot lead back to its caller is left out: by induction
/// it ends.
fn recursive_calls<A: Arithmetic>(
    graph: &Graph<'_>,
    solution: &dyn Solution,
    math: &A,
) -> Polynomials<A::Number> {
    let count = graph.contexts.len();
    let calls = Rows::grouped(count, || {
        graph.callers.iter().map(|caller| {
            (graph.store.nodes[caller.node as usize].context, (caller.node, caller.callee))
        })
    });
    let callees = |context| calls.row(context).iter().map(|&(_, callee)| callee);
    let mut component_of = vec![0; count];
    for (component, members) in components(count, 0..count as u32, callees).iter().enumerate() {
        members.iter().for_each(|&context| component_of[context as usize] = component);
    }
    let mut system = Polynomials::new();
    for (own, made) in component_of.iter().zip(calls.iter()) {
        for &(node, callee) in made.iter().filter(|call| component_of[call.1 as usize] == *own) {
            system.push(math.extended(&solution.probability(node).upper, Round::Up), callee, None);
        }
        system.end_row(A::ONE);
    }
    system
}
