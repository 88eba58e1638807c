//! The time and memory that a piece of work may use.
//!
//! A supervisor watches the process and stops the budget; workers only poll it.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::incidents::Incidents;

/// Longer than anyone waits, and short enough to add to any clock.
const FOR_EVER: Duration = Duration::from_secs(10 * 365 * 24 * 3600);

/// Why work has to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exhausted {
    Time,
    Memory,
    Interrupted,
    /// Other work has made this needless.
    Cancelled,
}

#[derive(Clone, Debug)]
pub(crate) struct Budget(Arc<Allowance>);

#[derive(Debug)]
struct Allowance {
    deadline: Instant,
    memory: usize,
    stopped: OnceLock<Exhausted>,
    parent: Option<Budget>,
    incidents: Arc<Incidents>,
}

impl Budget {
    pub fn new(time: Duration, memory: usize) -> Self {
        let deadline = Instant::now() + time.min(FOR_EVER);
        Self(Arc::new(Allowance {
            deadline,
            memory,
            stopped: OnceLock::new(),
            parent: None,
            incidents: Arc::default(),
        }))
    }

    /// A part of this budget: it ends after `time` or with the whole, and can be stopped alone.
    pub fn slice(&self, time: Duration) -> Self {
        Self(Arc::new(Allowance {
            deadline: Instant::now() + time.min(self.remaining()),
            memory: self.0.memory,
            stopped: OnceLock::new(),
            parent: Some(self.clone()),
            incidents: self.0.incidents.clone(),
        }))
    }

    pub fn stop(&self, reason: Exhausted) {
        self.0.stopped.get_or_init(|| reason);
    }

    /// Reads the clock, so a hot loop should call it only every few thousand steps.
    pub fn check(&self) -> Result<(), Exhausted> {
        match self.stop_reason() {
            Some(reason) => Err(reason),
            None if self.remaining().is_zero() => Err(Exhausted::Time),
            None => Ok(()),
        }
    }

    pub fn remaining(&self) -> Duration {
        self.0.deadline.saturating_duration_since(Instant::now())
    }

    /// The cap in bytes, on this process and on each solver.
    pub fn memory(&self) -> usize {
        self.0.memory
    }

    /// Those of the whole budget, of which this may be a slice.
    pub fn incidents(&self) -> &Incidents {
        &self.0.incidents
    }

    fn stop_reason(&self) -> Option<Exhausted> {
        self.0.stopped.get().copied().or_else(|| self.0.parent.as_ref()?.stop_reason())
    }
}

/// More than any test needs, also on a busy machine.
#[cfg(test)]
pub(crate) fn ample_budget() -> Budget {
    Budget::new(Duration::from_secs(300), 2 << 30)
}
