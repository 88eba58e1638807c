//! The time and memory that a piece of work may use.
//!
//! A supervisor watches the process and stops the budget; workers only poll it. The deadline is on the
//! wall clock. The slices of a [metered](Budget::metered) budget count processor time, so that what
//! fits into one does not depend on the machine's load.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::incidents::Incidents;
use super::meter::Meter;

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

/// Why an engine, or a translation that it asked for, has stopped short.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum GaveUp {
    Exhausted(Exhausted),
    /// It cannot handle the question, or has nothing left to try. The text tells the user why.
    Unable(String),
}

impl From<Exhausted> for GaveUp {
    fn from(reason: Exhausted) -> Self {
        Self::Exhausted(reason)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Budget(Arc<Allowance>);

#[derive(Debug)]
struct Allowance {
    deadline: Instant,
    /// With the reading at which the budget ends.
    meter: Option<(Arc<Meter>, Duration)>,
    memory: usize,
    stopped: OnceLock<Exhausted>,
    parent: Option<Budget>,
    incidents: Arc<Incidents>,
}

impl Budget {
    pub fn new(time: Duration, memory: usize) -> Self {
        let deadline = Instant::now() + time.min(FOR_EVER);
        let (meter, stopped, parent, incidents) = Default::default();
        Self(Arc::new(Allowance { deadline, meter, memory, stopped, parent, incidents }))
    }

    /// The same time for the calling thread, with a meter of its own.
    pub fn metered(&self, memory: usize) -> Self {
        let meter = Some((Arc::new(Meter::of_this_thread()), Duration::MAX));
        Self(Arc::new(Allowance { meter, memory, ..self.part() }))
    }

    /// A part of this budget: it ends after `time` or with the whole, and can be stopped alone.
    pub fn slice(&self, time: Duration) -> Self {
        let mut part = self.part();
        match &mut part.meter {
            Some((meter, end)) => *end = meter.spent().saturating_add(time).min(*end),
            None => part.deadline = Instant::now() + time.min(self.until_deadline()),
        }
        Self(Arc::new(part))
    }

    fn part(&self) -> Allowance {
        Allowance {
            deadline: self.0.deadline,
            meter: self.0.meter.clone(),
            memory: self.0.memory,
            stopped: OnceLock::new(),
            parent: Some(self.clone()),
            incidents: self.0.incidents.clone(),
        }
    }

    pub fn stop(&self, reason: Exhausted) {
        self.0.stopped.get_or_init(|| reason);
    }

    /// Waits while the meter is suspended, so no lock may be held. It reads the clock, so a hot loop
    /// should call it only every few thousand steps.
    pub fn check(&self) -> Result<(), Exhausted> {
        if let Some(meter) = self.meter() {
            meter.wait_while_suspended(|| self.status().is_err());
        }
        self.status()
    }

    /// The same without waiting, for whoever watches a running process.
    pub fn status(&self) -> Result<(), Exhausted> {
        match self.stop_reason() {
            Some(reason) => Err(reason),
            None if self.remaining().is_zero() => Err(Exhausted::Time),
            None => Ok(()),
        }
    }

    pub fn remaining(&self) -> Duration {
        match &self.0.meter {
            Some((meter, end)) if *end < FOR_EVER => {
                end.saturating_sub(meter.spent()).min(self.until_deadline())
            }
            _ => self.until_deadline(),
        }
    }

    pub fn until_deadline(&self) -> Duration {
        self.0.deadline.saturating_duration_since(Instant::now())
    }

    pub fn meter(&self) -> Option<&Meter> {
        self.0.meter.as_ref().map(|(meter, _)| &**meter)
    }

    /// The meter's reading, which other slices add to as well.
    pub fn spent(&self) -> Duration {
        self.meter().map_or(Duration::ZERO, Meter::spent)
    }

    /// Counts the processor time of a solver that works for this budget.
    pub fn charge(&self, time: Duration) {
        self.meter().inspect(|meter| meter.charge(time));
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

#[cfg(test)]
#[cfg(target_os = "linux")]
mod tests {
    use super::*;

    #[test]
    fn a_metered_slice_is_used_up_by_work_and_by_solvers_but_not_by_waiting() {
        let budget = ample_budget().metered(1 << 30);
        let time = Duration::from_millis(50);
        let slice = budget.slice(time);
        std::thread::sleep(2 * time);
        assert_eq!(slice.check(), Ok(()));
        budget.charge(time);
        assert_eq!((slice.check(), budget.check()), (Err(Exhausted::Time), Ok(())));
        let slice = budget.slice(time);
        while slice.check().is_ok() {}
        assert!(budget.spent() >= 2 * time && budget.check().is_ok());
    }
}
