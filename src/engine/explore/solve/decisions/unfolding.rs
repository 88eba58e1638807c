//! Decides whether to start again with more of the past in the configurations, and with how much.

use super::{Decided, Outcome};
use crate::engine::explore::collections::{Rows, components};
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::continuation::Unfolding;
use crate::engine::explore::graph::store::ContextId;

/// The next unfolding, if the gap between the bounds is more due to this one than to the frontier.
pub(crate) fn finer(graph: &Graph<'_>, decided: &Decided<'_>) -> Option<Unfolding> {
    let open = || decided.outcomes.values().filter(|it| it.bounds.lower != it.bounds.upper);
    if !decided.is_relaxed || open().next().is_none() {
        return None;
    } else if has_bounded_recursion_with_several_exits(graph) {
        return deeper(graph);
    } else if graph.waiting() > 0 && !open().any(Outcome::is_policy_short) {
        return None;
    }
    let (present, shortfall) = (graph.unfolding?, graph.shortfall);
    let mut next = present;
    // Each level may multiply the configurations.
    if shortfall.has_deeper_call {
        next.depth += 1 + present.depth / 2;
    }
    // The reward so far matters only where a scheduler can trade it against the chance to count.
    let is_traded = !shortfall.has_deeper_call || open().any(|outcome| outcome.trades_chance);
    if graph.product().objective.pays_reward() && is_traded && shortfall.greatest_paid > 0.0 {
        next.cap = shortfall.greatest_paid.max(2.0 * present.cap);
    }
    (next != present).then_some(next)
}

/// An unfolding for a recursion that is likely to end at some depth.
pub(crate) fn deeper(graph: &Graph<'_>) -> Option<Unfolding> {
    let present = graph.unfolding.filter(|_| graph.shortfall.has_deeper_call)?;
    Some(Unfolding { depth: present.depth.checked_mul(4)?.checked_add(8)?, ..present })
}

/// Whether some call with choices has several exits, and none leads back to itself, as in a map
/// over a list.
fn has_bounded_recursion_with_several_exits(graph: &Graph<'_>) -> bool {
    let count = graph.contexts.len();
    let scheduled = || (0..count as ContextId).filter(|&call| graph.is_scheduled(call));
    if !scheduled().any(|call| graph.contexts[call as usize].exits.len() > 1) {
        return false;
    }
    let calls = Rows::grouped(count, || {
        let inner = graph.callers.iter().filter(|caller| graph.is_scheduled(caller.callee));
        inner.map(|caller| (graph.store.nodes[caller.node as usize].context, caller.callee))
    });
    let is_on_no_cycle =
        |members: &[ContextId]| matches!(*members, [only] if !calls.row(only).contains(&only));
    components(count, scheduled(), |call| calls.row(call).iter().copied())
        .iter()
        .all(is_on_no_cycle)
}
