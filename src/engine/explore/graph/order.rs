//! Grows the graph for a given amount of work, and decides in which order its tasks are done.

use std::collections::VecDeque;

use super::Graph;
use super::agenda::{Order, Task};
use super::store::NodeId;
use crate::base::budget::{Budget, Exhausted};

/// The work between two looks at the budget, and between two changes of order.
const SLICE_WORK: u64 = 50_000;

/// After so many slices, a sweep gives one in each period to the likeliest configurations. Doing
/// that from the start would scatter the sweep's front, which should fit in the cache.
const PURE_SWEEP: u64 = 60_000;
const SWEEPING_PERIOD: u64 = 16;

/// The size at which ids could run out.
const GREATEST_BYTES: usize = 24 << 30;

impl Graph<'_> {
    /// Expands until the work done in all reaches `work`. It is false if nothing is left to expand.
    pub fn explore(&mut self, work: u64, budget: &Budget) -> Result<bool, Exhausted> {
        while self.work() < work {
            self.check(budget)?;
            let slice = self.work() / SLICE_WORK;
            let end = work.min((slice + 1) * SLICE_WORK);
            let is_break_in_sweep = slice > PURE_SWEEP && slice.is_multiple_of(SWEEPING_PERIOD);
            let is_open = match slice % 4 {
                _ if self.is_sweeping && !is_break_in_sweep => self.work_in(Order::Oldest, end),
                1 => self.work_in(Order::Oldest, end),
                3 if !self.is_weighed => self.dive(end),
                _ => self.work_in(Order::Cheapest, end),
            };
            if !is_open {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Does the tasks at the nodes that are `wanted`, new ones too, until there is none or the work
    /// done in all reaches `work`. It is false if that added no edge.
    pub fn explore_only(
        &mut self,
        work: u64,
        budget: &Budget,
        wanted: impl Fn(&Self, NodeId) -> bool,
    ) -> Result<bool, Exhausted> {
        let pending =
            (0..self.store.next_id()).filter(|&node| self.store.nodes[node as usize].is_pending);
        let waiting = (0..self.callers.len() as u32)
            .filter(|&caller| self.unseen_exits(&self.callers[caller as usize]) > 0);
        let mut tasks: VecDeque<Task> =
            pending.map(Task::Expand).chain(waiting.map(Task::Resume)).collect();
        let before = self.edges.len();
        while self.work() < work
            && let Some(task) = tasks.pop_front()
        {
            let node = match task {
                Task::Expand(node) => node,
                Task::Resume(caller) => self.callers[caller as usize].node,
            };
            if wanted(self, node) {
                self.check(budget)?;
                tasks.extend(self.perform_for_more(task));
            }
        }
        Ok(self.edges.len() > before)
    }

    /// Does tasks until the work done in all reaches `end`. It is false if none is left.
    fn work_in(&mut self, order: Order, end: u64) -> bool {
        while self.work() < end {
            let Some(task) = self.next_task(order) else { return false };
            self.perform(task);
        }
        true
    }

    /// Follows random new configurations, which finds long witnesses in spaces that branch widely.
    fn dive(&mut self, end: u64) -> bool {
        let mut fresh = Vec::new();
        while self.work() < end {
            let deeper = self.random.choice(&fresh).copied();
            let Some(task) = deeper.or_else(|| self.next_task(Order::Oldest)) else { return false };
            fresh.clear();
            fresh.extend(self.perform_for_more(task));
        }
        true
    }

    #[inline(always)]
    fn next_task(&mut self, order: Order) -> Option<Task> {
        let task = self.agenda.pop(order)?;
        if let Task::Resume(caller) = task {
            self.callers[caller as usize].is_listed[order as usize] = false;
        }
        Some(task)
    }

    /// Performs a task, and gives those that it has put on the agenda.
    fn perform_for_more(&mut self, task: Task) -> impl Iterator<Item = Task> {
        let listed = self.agenda.count_by_age();
        self.perform(task);
        self.agenda.by_age_from(listed)
    }

    fn check(&self, budget: &Budget) -> Result<(), Exhausted> {
        // A quarter of the cap is left to the other stages and engines.
        if self.bytes() > (budget.memory() / 4 * 3).min(GREATEST_BYTES) || self.store.is_full() {
            return Err(Exhausted::Memory);
        }
        budget.check()
    }
}
