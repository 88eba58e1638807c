//! Bounds probabilities and expected rewards, with as much effort as the caller asks for.
//!
//! `solver` passes a `weight` along the edges, and solves each `cycle` as a whole. `evidence` turns
//! the result into what a certificate shows.

mod cycle;
pub(crate) mod evidence;
mod solver;
pub(super) mod weight;

use super::arithmetic::{Floats, Halt, Meter, Rationals};
use super::system::method::Method;
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Bounds;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::store::NodeId;
use solver::Sums;

/// How long an exact number may get in any attempt. An answer has room for about 3,300 bits.
const EXACT_BITS: usize = 4096;

/// The most edges, and the most work, for `Effort::Exact`.
const EXACT_EDGES: usize = 40_000;
const EXACT_WORK: u64 = 8_000_000;

/// The bits of the guesses from which exact numbers are read.
pub(super) const GUESS_BITS: usize = 128;

/// Proved bounds at the nodes that were solved for.
pub(crate) trait Solution {
    /// The expected number of visits in one call, which for an exit is its probability.
    fn probability(&self, node: NodeId) -> Bounds;
    /// The reward of the runs up to there, weighed by their probabilities.
    fn reward(&self, node: NodeId) -> Bounds;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Floats that round outward.
    Floats,
    /// Exact, if that takes a few milliseconds.
    Exact,
    /// Exact while the numbers stay short, and else with this many bits, for at most this much work.
    Rationals { bits: usize, work: u64 },
}

/// Work that can be done in any arithmetic.
pub(super) trait Job {
    type Output;
    /// About how many times as much exact work it takes as one chain of its size.
    const SOLVES: u64 = 1;

    fn run<A: Method>(self, math: A) -> Result<Self::Output, Halt>;
}

impl Effort {
    /// Does a job on so many edges of the graph; `None` if that takes more than the effort or the
    /// memory allows.
    pub(super) fn spend_on<J: Job>(
        self,
        job: J,
        graph: &Graph<'_>,
        edges: usize,
        budget: &Budget,
    ) -> Result<Option<J::Output>, Exhausted> {
        let spare = graph.spare_bytes(budget);
        let done = match self {
            Self::Floats => job.run(Floats(Meter::new(budget, u64::MAX, spare))),
            Self::Exact if !graph.labels.are_exact() || edges > EXACT_EDGES => return Ok(None),
            Self::Exact => {
                let meter = Meter::new(budget, J::SOLVES * EXACT_WORK, spare);
                job.run(Rationals::new(meter, GUESS_BITS, EXACT_BITS).insisting())
            }
            Self::Rationals { bits, work } => {
                // Each node has two bounds on two values, and each edge about one coefficient.
                let numbers = 4 * graph.store.nodes.len() + edges * J::SOLVES as usize;
                let needed = numbers * (64 + bits / 2);
                let Some(spare) = spare.checked_sub(needed) else { return Ok(None) };
                let meter = Meter::new(budget, work, spare / (1 + bits / 128));
                job.run(Rationals::new(meter, bits, EXACT_BITS.max(8 * bits)))
            }
        };
        match done {
            Ok(output) => Ok(Some(output)),
            Err(Halt::TooCostly) => Ok(None),
            Err(Halt::Exhausted(reason)) => Err(reason),
        }
    }
}

struct Forward<'a> {
    graph: &'a Graph<'a>,
    equations: &'a Equations,
    goals: &'a [NodeId],
}

impl Job for Forward<'_> {
    type Output = Box<dyn Solution>;

    fn run<A: Method>(self, math: A) -> Result<Self::Output, Halt> {
        Sums::solve(math, self.graph, self.equations, self.goals)
    }
}

/// Bounds at the goals; `None` if they would take more than the effort or the memory allows.
pub(super) fn solve(
    graph: &Graph<'_>,
    equations: &Equations,
    goals: &[NodeId],
    effort: Effort,
    budget: &Budget,
) -> Result<Option<Box<dyn Solution>>, Exhausted> {
    effort.spend_on(
        Forward { graph, equations, goals },
        graph,
        equations.rows.items().len(),
        budget,
    )
}
