//! Solves the graph's equations: sums of probabilities and rewards, best rewards, and runs.

mod arithmetic;
pub(super) mod best;
mod check;
mod component;
mod cycle;
mod doubles;
mod eliminate;
pub(super) mod evidence;
mod float;
mod polynomial;
mod precise;
pub(super) mod runs;
mod sum;
#[cfg(test)]
mod tests;
mod weight;

use super::components::{Rows, components};
use super::graph::equations::Equations;
use super::graph::store::NodeId;
use super::graph::{Edge, Graph, UNIT};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Bounds;
use arithmetic::{Halt, Meter};
use float::Floats;
use precise::Rationals;
use sum::Sums;

/// How long an exact number may get in any attempt. An answer has room for about 3,300 bits.
const EXACT_BITS: usize = 4096;

/// The most edges, and the most work, for `Effort::Exact`.
const EXACT_EDGES: usize = 40_000;
const EXACT_WORK: u64 = 8_000_000;

/// The bits with which Newton's method starts, where floats are not enough.
pub(super) const FIRST_BITS: usize = 128;

/// Proved bounds at the nodes that were solved for.
pub(super) trait Solution {
    /// The expected number of visits in one call, which for an exit is its probability.
    fn probability(&self, node: NodeId) -> Bounds;
    fn reward(&self, node: NodeId) -> Bounds;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    Floats,
    /// Exact, if that takes a few milliseconds.
    Exact,
    /// Exact while the numbers stay short, and else with this many bits, for at most this much work.
    Rationals {
        bits: usize,
        work: u64,
    },
}

/// Bounds at the goals; `None` if they would take more than the effort or the memory allows.
pub(super) fn sums(
    graph: &Graph<'_>,
    equations: &Equations,
    goals: &[NodeId],
    effort: Effort,
    budget: &Budget,
) -> Result<Option<Box<dyn Solution>>, Exhausted> {
    let spare = (budget.memory() / 10 * 9).saturating_sub(graph.bytes());
    let solved = match effort {
        Effort::Floats => {
            let floats = Floats(Meter::new(budget, u64::MAX, spare));
            Sums::solve(floats, graph, equations, goals)
        }
        Effort::Exact if equations.rows.items().len() > EXACT_EDGES => return Ok(None),
        Effort::Exact => {
            let meter = Meter::new(budget, EXACT_WORK, spare);
            let rationals = Rationals::new(meter, FIRST_BITS as i64, EXACT_BITS).insisting();
            Sums::solve(rationals, graph, equations, goals)
        }
        Effort::Rationals { bits, work } => {
            let needed =
                (4 * equations.rows.len() + equations.rows.items().len()) * (64 + bits / 2);
            let Some(spare) = spare.checked_sub(needed) else { return Ok(None) };
            let meter = Meter::new(budget, work, spare / (1 + bits / 128));
            let rationals = Rationals::new(meter, bits as i64, EXACT_BITS.max(8 * bits));
            Sums::solve(rationals, graph, equations, goals)
        }
    };
    match solved {
        Ok(solution) => Ok(Some(solution)),
        Err(Halt::TooCostly) => Ok(None),
        Err(Halt::Exhausted(reason)) => Err(reason),
    }
}

/// The components that the goals depend on, each after those that it depends on.
pub(super) fn dependency_order(equations: &Equations, goals: &[NodeId]) -> Rows<NodeId> {
    let operands = |node| Operands { edges: equations.rows.row(node), is_at_via: false };
    let count = equations.rows.len() as NodeId;
    // Most operands are older than their node. So a sweep from the newest marks what is needed, and
    // a search that starts from the oldest stays shallow: both read memory nearly in order.
    let mut is_needed = vec![false; count as usize];
    goals.iter().for_each(|&goal| is_needed[goal as usize] = true);
    let mut passed = Vec::new();
    for swept in (0..count).rev() {
        let mut next = is_needed[swept as usize].then_some(swept);
        while let Some(node) = next {
            for operand in equations.rows.row(node).iter().flat_map(|edge| [edge.source, edge.via])
            {
                if !std::mem::replace(&mut is_needed[operand as usize], true) && operand > swept {
                    passed.push(operand);
                }
            }
            next = passed.pop();
        }
    }
    components(count as usize, (0..count).filter(|&node| is_needed[node as usize]), operands)
}

/// The nodes that some edges read. It is small, as a search holds one for each node on its path.
struct Operands<'a> {
    edges: &'a [Edge],
    is_at_via: bool,
}

impl Iterator for Operands<'_> {
    type Item = NodeId;

    #[inline]
    fn next(&mut self) -> Option<NodeId> {
        let (edge, rest) = self.edges.split_first()?;
        let was_at_via = self.is_at_via;
        self.is_at_via = !was_at_via && edge.via != UNIT;
        if !self.is_at_via {
            self.edges = rest;
        }
        Some(if was_at_via { edge.via } else { edge.source })
    }
}

#[inline]
fn is_cyclic(equations: &Equations, members: &[NodeId]) -> bool {
    let &[node] = members else { return true };
    equations.rows.row(node).iter().any(|edge| edge.source == node || edge.via == node)
}
