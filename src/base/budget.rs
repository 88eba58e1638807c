//! The time and memory that a piece of work may use.
//!
//! A supervisor watches the process and stops the budget; workers only poll it.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::limits::STACK_BYTES;
use super::memory;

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
}

impl Budget {
    pub fn new(time: Duration, memory: usize) -> Self {
        let deadline = Instant::now() + time.min(FOR_EVER);
        Self(Arc::new(Allowance { deadline, memory, stopped: OnceLock::new(), parent: None }))
    }

    /// A part of this budget: it ends after `time` or with the whole, and can be stopped alone.
    pub fn slice(&self, time: Duration) -> Self {
        Self(Arc::new(Allowance {
            deadline: Instant::now() + time.min(self.remaining()),
            memory: self.0.memory,
            stopped: OnceLock::new(),
            parent: Some(self.clone()),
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

    fn stop_reason(&self) -> Option<Exhausted> {
        self.0.stopped.get().copied().or_else(|| self.0.parent.as_ref()?.stop_reason())
    }
}

/// Runs `work` on a scoped thread whose stack holds the deepest input that the limits allow.
pub(crate) fn spawn_deep<'scope, T: Send + 'scope>(
    scope: &'scope std::thread::Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> std::io::Result<std::thread::ScopedJoinHandle<'scope, T>> {
    deep_thread().spawn_scoped(scope, work)
}

pub(crate) fn deep_thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(STACK_BYTES.min(memory::largest_stack()))
}

/// Turns a panic, which is a fault of ours, into a message for the user.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
        format!("internal error, please report it: {}", text.unwrap_or("a panic"))
    })
}

/// More than any test needs, also on a busy machine.
#[cfg(test)]
pub(crate) fn ample_budget() -> Budget {
    Budget::new(Duration::from_secs(300), 2 << 30)
}

#[cfg(test)]
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| spawn_deep(scope, work).unwrap().join().unwrap())
}
