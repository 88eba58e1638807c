//! Decides when exploration stops to solve what it has: after rounds that grow geometrically, and
//! once more before time or memory runs out.

use std::time::{Duration, Instant};

use crate::base::budget::{Budget, Exhausted};
use crate::engine::explore::graph::Graph;

/// By how many times a round multiplies the work so far, for each `Outlook`.
const NEAR_GROWTH: u64 = 4;
const FAR_GROWTH: u64 = 32;

/// The work between two looks at the clock and at the inputs.
const SLICE_WORK: u64 = 10_000;

/// By how many times a round may go past its length to finish a space.
const OVERRUN: u64 = 3;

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

/// How far off the answer seems after a round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outlook {
    Near,
    /// Most runs still end at the frontier, so solving tells little.
    Far,
}

pub(super) struct Rounds {
    /// The work in all at which the round ends.
    target: u64,
    /// When the last round ended.
    paused: Option<Instant>,
    /// How long the last solve took for each unit of work that the graph had cost.
    seconds_per_work: f64,
    outlook: Outlook,
}

impl Rounds {
    pub fn new(first_work: u64) -> Self {
        Self { target: first_work, paused: None, seconds_per_work: 0.0, outlook: Outlook::Near }
    }

    /// Runs a round. Between its slices `feed` may add roots: it is told whether the graph is idle,
    /// and says whether it has more to add. The round ends early once `is_enough`.
    pub fn advance(
        &mut self,
        graph: &mut Graph<'_>,
        budget: &Budget,
        mut feed: impl FnMut(&mut Graph<'_>, bool) -> bool,
        is_enough: impl Fn(&Graph<'_>) -> bool,
    ) -> Result<End, Exhausted> {
        if let Some(paused) = self.paused {
            self.seconds_per_work = paused.elapsed().as_secs_f64() / graph.work().max(1) as f64;
        }
        let (started, work_before, mut is_open) = (Instant::now(), graph.work(), true);
        let mut most_waiting = 0;
        let end = loop {
            let has_more = feed(graph, !is_open);
            // A frontier that shrinks suggests that the end is near, and then one solve is saved.
            most_waiting = graph.waiting().max(most_waiting);
            let may_overrun = self.outlook == Outlook::Far || graph.is_sweeping;
            let is_closing = may_overrun && graph.waiting() < most_waiting / 10 * 9;
            let target = self.target.saturating_mul(if is_closing { OVERRUN } else { 1 });
            is_open = match graph.explore(target.min(graph.work() + SLICE_WORK), budget) {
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
                // Solving may prove quicker than feared, so a round that got somewhere is not the last.
                let has_grown = graph.work() - work_before > SLICE_WORK.max(work_before / 20);
                break if has_grown { End::Paused } else { End::Last(Exhausted::Time) };
            } else if graph.work() >= target || is_enough(graph) {
                break End::Paused;
            }
        };
        self.paused = Some(Instant::now());
        Ok(end)
    }

    /// Gives a new graph a round as long as the last.
    pub fn restart(&mut self) {
        self.paused = None;
    }

    /// Plans the next round.
    pub fn grow(&mut self, graph: &mut Graph<'_>, outlook: Outlook) {
        self.outlook = outlook;
        graph.is_sweeping = outlook == Outlook::Far && !graph.is_bushy();
        let growth = if outlook == Outlook::Far { FAR_GROWTH } else { NEAR_GROWTH };
        self.target = self.target.max(graph.work().saturating_mul(growth));
    }
}
