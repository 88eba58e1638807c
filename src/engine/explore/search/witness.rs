//! Picks the runs that show a lower bound or break a claim, and offers them for replay.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Extended;
use crate::engine::Question;
use crate::engine::board::{Board, Side};
use crate::engine::explore::collections::Rows;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::store::{ContextId, NodeId};
use crate::engine::explore::solve::runs::{self, Shortest, UNREACHED};
use crate::engine::explore::solve::valuation::{Valuation, Values};
use crate::engine::explore::tried_input::TriedInput;
use crate::kernel::Decider;

/// The least work that goes into the search for a shorter run.
const SHORTENING_WORK: u64 = 4_000_000;

/// How many times the distances are worked out anew in that search.
const SHORTENING_PASSES: usize = 6;

/// Offers the shortest run that breaks `at-most`, or else the shortest of the best. If all inputs
/// have been tried, `at-least` needs a run at each.
pub(super) fn offer(
    valuation: &Valuation<'_>,
    tried: &mut [TriedInput],
    question: &Question,
    board: &Board,
    are_all_inputs: bool,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let graph = valuation.graph;
    let greatest = tried.iter().filter_map(TriedInput::witnessed).max();
    let breaks = |input: &TriedInput| input.breaks_claim(question, Side::AtMost);
    let wants_each = are_all_inputs && question.at_least.is_some();
    let is_news = |input: &TriedInput| {
        let value = Some(&input.bounds.lower);
        value > input.witnessed().as_ref()
            && (wants_each || value > greatest.as_ref() || breaks(input))
    };
    let mut candidates: Vec<(NodeId, &mut TriedInput)> = tried
        .iter_mut()
        .filter_map(|input| Some((graph.accept(input.root)?, input)))
        .filter(|(_, input)| is_news(input))
        .collect();
    if candidates.is_empty() {
        return Ok(());
    }
    let shortest = shortest_of_the_best(valuation, budget)?;
    candidates.sort_by_cached_key(|(goal, input)| {
        // `None` comes first, so runs that break the claim do, and among them only length counts.
        let value = (!breaks(input)).then(|| Reverse(input.bounds.lower.clone()));
        (value, shortest.lengths[*goal as usize])
    });
    for (goal, input) in candidates {
        let pumped = match (&valuation.values, input.claim(question, Side::AtMost)) {
            (Values::Best { lower: best, .. }, Some(claim))
                if input.bounds.lower == Extended::Infinite =>
            {
                runs::pumped(graph, best, goal, &claim, budget)
            }
            _ => None,
        };
        let choices = pumped.or_else(|| shortest.choices(graph, goal));
        let replayed =
            choices.and_then(|choices| board.offer_run(&input.values, &choices, Decider::Explore));
        let is_shown = replayed.is_some();
        let runs = input.run.take().into_iter().chain(replayed.map(Box::new));
        input.run = runs.max_by(|left, right| left.value().cmp(right.value()));
        if board.is_settled() || (is_shown && !wants_each) {
            break;
        }
        budget.check()?;
    }
    Ok(())
}

/// The shortest ways among those that earn the most. No way earns infinity, so there any will do.
fn shortest_of_the_best(valuation: &Valuation<'_>, budget: &Budget) -> Result<Shortest, Exhausted> {
    let Values::Best { lower: best, .. } = &valuation.values else {
        return Shortest::new(valuation.graph, |_, _| true, budget);
    };
    let is_best = |node, edge: &_| {
        best.value(node).is_some_and(|value| {
            *value == Extended::Infinite || best.along(edge).as_ref() == Some(value)
        })
    };
    Shortest::new(valuation.graph, is_best, budget)
}

/// Expands what lies fewer choices from the start than the shortest accepted run has. If that is
/// done within the work allowed, no shorter run exists at these inputs.
pub(super) fn look_for_shorter(
    graph: &mut Graph<'_>,
    tried: &[TriedInput],
    budget: &Budget,
) -> Result<(), Exhausted> {
    let work = graph.work() + SHORTENING_WORK.max(2 * graph.work());
    let spare = budget.slice(budget.remaining() / 4);
    let step_cost = std::mem::take(&mut graph.step_cost);
    for _ in 0..SHORTENING_PASSES {
        let Ok(shortest) = Shortest::new(graph, |_, _| true, &spare) else { break };
        let accepted = tried.iter().filter_map(|input| graph.accept(input.root));
        let Some(length) = accepted.map(|goal| shortest.lengths[goal as usize]).min() else {
            break;
        };
        let starts = distances_to_calls(graph, &shortest, tried);
        for (node, inside) in graph.store.nodes.iter_mut().zip(&shortest.lengths) {
            node.cost = starts[node.context as usize].saturating_add(*inside) as f32;
        }
        let is_near =
            |graph: &Graph<'_>, node| graph.store.nodes[node as usize].cost < length as f32;
        if graph.explore_only(work, &spare, is_near) != Ok(true) {
            break;
        }
    }
    graph.step_cost = step_cost;
    budget.check()
}

/// For each context, the fewest choices with which a run gets to make that call.
fn distances_to_calls(graph: &Graph<'_>, shortest: &Shortest, tried: &[TriedInput]) -> Vec<u64> {
    let calls = Rows::grouped(graph.contexts.len(), || {
        graph.callers.iter().map(|caller| {
            (graph.store.nodes[caller.node as usize].context, (caller.node, caller.callee))
        })
    });
    let mut distances = vec![UNREACHED; graph.contexts.len()];
    let mut queue: BinaryHeap<_> = tried.iter().map(|input| Reverse((0, input.root))).collect();
    while let Some(Reverse((distance, context))) = queue.pop() {
        if distance < distances[context as usize] {
            distances[context as usize] = distance;
            let onward = |&(node, callee): &(NodeId, ContextId)| {
                Reverse((distance.saturating_add(shortest.lengths[node as usize]), callee))
            };
            queue.extend(calls.row(context).iter().map(onward));
        }
    }
    distances
}
