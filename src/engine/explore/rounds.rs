//! Decides when exploration stops to solve what it has: after rounds that grow geometrically, and
//! once more before time or memory runs out.

use std::time::{Duration, Instant};

use super::graph::Graph;
use crate::base::budget::{Budget, Exhausted};

/// How many times the work so far a round takes, while the bounds are close and while they are not.
const GROWTH: (u64, u64) = (3, 8);

/// How a round has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// Another may follow.
    Paused,
    /// Nothing is left to expand.
    Drained,
    /// There is room to solve the graph, but not to grow it.
    Last(Exhausted),
}

pub(super) struct Rounds {
    /// The work in all at which the round ends.
    target: u64,
    /// When the last round ended.
    paused: Option<Instant>,
    /// How long the last solve took for each unit of work that the graph had cost.
    seconds_per_work: f64,
}

impl Rounds {
    pub fn new(first_work: u64) -> Self {
        Self { target: first_work, paused: None, seconds_per_work: 0.0 }
    }

    /// Runs a round. `feed` may add roots between its slices, and says whether it has more to add.
    /// The round ends early once `is_enough`.
    pub fn advance(
        &mut self,
        graph: &mut Graph<'_>,
        budget: &Budget,
        mut feed: impl FnMut(&mut Graph<'_>, bool) -> bool,
        is_enough: impl Fn(&Graph<'_>) -> bool,
    ) -> Result<End, Exhausted> {
        const SLICE_WORK: u64 = 10_000;
        if let Some(paused) = self.paused {
            self.seconds_per_work = paused.elapsed().as_secs_f64() / graph.work().max(1) as f64;
        }
        let (started, mut is_open) = (Instant::now(), true);
        let end = loop {
            let has_more = feed(graph, !is_open);
            is_open = match graph.explore(self.target.min(graph.work() + SLICE_WORK), budget) {
                Ok(is_open) => is_open,
                Err(Exhausted::Memory) if budget.check().is_ok() => {
                    break End::Last(Exhausted::Memory);
                }
                Err(reason) => return Err(reason),
            };
            // Larger systems take longer for each edge, and before the first there is only a guess.
            let solving =
                Duration::from_secs_f64(1.5 * self.seconds_per_work * graph.work() as f64);
            if !is_open && !has_more {
                break End::Drained;
            } else if budget.remaining() < solving.max(started.elapsed() / 4) {
                break End::Last(Exhausted::Time);
            } else if graph.work() >= self.target || is_enough(graph) {
                break End::Paused;
            }
        };
        self.paused = Some(Instant::now());
        Ok(end)
    }

    pub fn target(&self) -> u64 {
        self.target
    }

    /// Sets the length of the next round. Solving often pays only when the answer may be near.
    pub fn grow(&mut self, graph: &Graph<'_>, is_close: bool) {
        let growth = if is_close { GROWTH.0 } else { GROWTH.1 };
        self.target = self.target.max(graph.work().saturating_mul(growth));
    }
}
