//! Picks the runs that show a lower bound or break a claim, and offers them for replay.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::components::Rows;
use super::graph::Graph;
use super::root::Root;
use super::solve::runs::{self, Shortest, UNREACHED};
use super::survey::{Survey, Values};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Extended;
use crate::engine::Question;
use crate::engine::board::{Board, Side};

/// The least work that goes into the search for a shorter run.
const SHORTENING_WORK: u64 = 4_000_000;

/// How many times the distances are worked out anew in that search.
const SHORTENING_PASSES: usize = 6;

/// Offers the shortest run that breaks `at-most`, or else the shortest of the best. If the roots
/// are all the inputs, `at-least` needs a run at each.
pub(super) fn offer(
    survey: &Survey<'_>,
    roots: &mut [Root],
    question: &Question,
    board: &Board,
    are_all_inputs: bool,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let graph = survey.graph;
    let goal = |root: &Root| graph.contexts[root.context as usize].accept;
    let greatest = roots.iter().filter_map(|root| root.witnessed.clone()).max();
    let breaks = |root: &Root| root.breaks_claim(question, Side::AtMost);
    let wants_each = are_all_inputs && question.at_least.is_some();
    let is_news = |root: &Root| {
        let value = Some(&root.bounds.lower);
        goal(root).is_some()
            && value > root.witnessed.as_ref()
            && (wants_each || value > greatest.as_ref() || breaks(root))
    };
    let mut candidates: Vec<&mut Root> = roots.iter_mut().filter(|root| is_news(root)).collect();
    if candidates.is_empty() {
        return Ok(());
    }
    let shortest = match &survey.values {
        Values::Best(best) => {
            let is_best = |node, edge: &_| {
                best.value(node).is_some_and(|value| {
                    value.finite().is_none() || best.along(edge).as_ref() == Some(value)
                })
            };
            Shortest::new(graph, is_best, budget)?
        }
        _ => Shortest::new(graph, |_, _| true, budget)?,
    };
    candidates.sort_by_cached_key(|root| {
        let length = goal(root).map(|goal| shortest.lengths[goal as usize]);
        // `None` comes first, so runs that break the claim do, and among them only length counts.
        ((!breaks(root)).then(|| Reverse(root.bounds.lower.clone())), length)
    });
    for root in candidates {
        let Some(goal) = goal(root) else { continue };
        let pumped = match (&survey.values, root.claim(question, Side::AtMost)) {
            (Values::Best(best), Some(claim)) if root.bounds.lower == Extended::Infinite => {
                runs::pumped(graph, best, goal, &claim, budget)
            }
            _ => None,
        };
        let choices = pumped.or_else(|| shortest.choices(graph, goal));
        let replayed = choices.and_then(|choices| board.offer_run(&root.inputs, &choices));
        let is_shown = replayed.is_some();
        root.witnessed = replayed.max(root.witnessed.take());
        if board.is_settled() || is_shown && !wants_each {
            break;
        }
        budget.check()?;
    }
    Ok(())
}

/// Expands what lies fewer choices from the start than the shortest accepted run has. If that is
/// done within the work allowed, no shorter run exists at these inputs.
pub(super) fn look_for_shorter(
    graph: &mut Graph<'_>,
    roots: &[Root],
    budget: &Budget,
) -> Result<(), Exhausted> {
    let work = graph.work() + SHORTENING_WORK.max(2 * graph.work());
    let spare = budget.slice(budget.remaining() / 4);
    let step_cost = std::mem::take(&mut graph.step_cost);
    for _ in 0..SHORTENING_PASSES {
        let Ok(shortest) = Shortest::new(graph, |_, _| true, &spare) else { break };
        let accepted = roots.iter().filter_map(|root| graph.contexts[root.context as usize].accept);
        let Some(length) = accepted.map(|goal| shortest.lengths[goal as usize]).min() else {
            break;
        };
        let starts = distances_to_calls(graph, &shortest, roots);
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
fn distances_to_calls(graph: &Graph<'_>, shortest: &Shortest, roots: &[Root]) -> Vec<u64> {
    let calls = Rows::grouped(graph.contexts.len(), || {
        graph.callers.iter().map(|caller| {
            (graph.store.nodes[caller.node as usize].context, (caller.node, caller.callee))
        })
    });
    let mut distances = vec![UNREACHED; graph.contexts.len()];
    let mut queue: BinaryHeap<_> = roots.iter().map(|root| Reverse((0, root.context))).collect();
    while let Some(Reverse((distance, context))) = queue.pop() {
        if distance < distances[context as usize] {
            distances[context as usize] = distance;
            let onward = |&(node, callee): &(u32, u32)| {
                Reverse((distance.saturating_add(shortest.lengths[node as usize]), callee))
            };
            queue.extend(calls.row(context).iter().map(onward));
        }
    }
    distances
}
