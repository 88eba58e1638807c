//! Counts a solver's work against what it is allowed, and polls the budget.

use std::cell::Cell;

use crate::base::budget::{Budget, Exhausted};

/// Why a solver has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Exhausted(Exhausted),
    /// It has done the work that it was allowed, or would need more memory than is left.
    TooCostly,
}

/// The work after which the budget is looked at again.
const POLL_WORK: u64 = 200_000;

#[derive(Clone)]
pub(crate) struct Meter {
    budget: Budget,
    limit: u64,
    /// The bytes that the solver may take beyond what it needs for each node and edge.
    pub memory: usize,
    work: Cell<u64>,
    next_poll: Cell<u64>,
}

impl Meter {
    pub fn new(budget: &Budget, limit: u64, memory: usize) -> Self {
        Self { budget: budget.clone(), limit, memory, work: Cell::new(0), next_poll: Cell::new(0) }
    }

    /// A meter that only polls the same budget.
    pub fn apart(&self) -> Self {
        Self::new(&self.budget, u64::MAX, self.memory)
    }

    /// Counts work where it cannot be refused. The next `spend` notices.
    #[inline]
    pub fn count(&self, work: u64) {
        self.work.set(self.work.get() + work);
    }

    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Halt> {
        self.count(work as u64);
        if self.work.get() < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    /// Refuses at once what is sure to cost too much.
    pub fn afford(&self, work: f64) -> Result<(), Halt> {
        if work > self.limit as f64 { Err(Halt::TooCostly) } else { Ok(()) }
    }

    /// Makes the next `spend` fail.
    pub fn use_up(&self) {
        self.work.set(self.limit.saturating_add(1));
        self.next_poll.set(0);
    }

    #[cold]
    fn poll(&self) -> Result<(), Halt> {
        self.budget.check().map_err(Halt::Exhausted)?;
        if self.work.get() > self.limit {
            return Err(Halt::TooCostly);
        }
        self.next_poll.set(self.work.get() + POLL_WORK);
        Ok(())
    }

    #[cfg(test)]
    pub fn unlimited() -> Self {
        Self::new(&crate::base::budget::ample_budget(), u64::MAX, usize::MAX)
    }
}
