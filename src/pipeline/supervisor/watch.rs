//! The supervisor's loop: passes on what the work reports, and decides when to stop waiting for it.

use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use crate::base::budget::{Budget, Exhausted};
use crate::base::memory;
use crate::engine::Method;
use crate::engine::board::shared::{Notice, Record, SharedRecord};

/// How often the limits are checked. A worker's notice wakes the supervisor at once.
const TICK: Duration = Duration::from_millis(5);
/// The time that workers get to hand in their last findings and to end their solvers.
const WIND_DOWN: Duration = Duration::from_millis(100);
/// The time that an engine gets to turn bounds that are precise enough into an exact value.
const TO_BECOME_EXACT: Duration = Duration::from_millis(500);
/// `explore` alone has no solver to end.
const WIND_DOWN_OF_EXPLORE: Duration = Duration::from_millis(20);
/// The time that the task gets to be read, so that an answer can at least say what was asked.
const TO_READ_TASK: Duration = Duration::from_millis(500);

/// Whoever follows the work while it goes on. Its methods run on the calling thread.
pub(crate) trait Watcher {
    /// A rendered diagnostic.
    fn warn(&mut self, _warning: &str) {}

    fn log(&mut self, _line: &str) {}

    fn progress(&mut self, _shared: &SharedRecord, _elapsed: Duration) {}

    fn is_interrupted(&self) -> bool {
        false
    }

    /// The resident bytes that are not the work's, asked for once before it starts.
    fn foreign_memory(&self) -> usize {
        0
    }
}

/// For work inside someone else's program.
pub(crate) struct Unwatched;

impl Watcher for Unwatched {
    fn foreign_memory(&self) -> usize {
        memory::resident()
    }
}

pub(super) struct Watch<'a> {
    pub budget: &'a Budget,
    pub shared: &'a SharedRecord,
    pub watcher: &'a mut dyn Watcher,
    pub start: Instant,
    pub foreign_memory: usize,
    pub warnings: Vec<String>,
}

impl Watch<'_> {
    /// Waits until the work is finished or is not worth waiting for. Gives the limit that it has met.
    pub fn until_end(&mut self, notices: &Receiver<Notice>) -> Option<Exhausted> {
        let mut stopped = None;
        let mut departure = Departure::default();
        let mut next_tick = self.start + TICK;
        while !departure.is_due() {
            match notices.recv_timeout(next_tick.saturating_duration_since(Instant::now())) {
                Ok(Notice::Finished) => break,
                Ok(Notice::Settled) => {
                    departure.within(patience_when_settled(&self.shared.record()))
                }
                Ok(Notice::Log(line)) => self.watcher.log(&line),
                Ok(Notice::Warning(warning)) => self.warn(warning),
                Err(_) => {}
            }
            if Instant::now() < next_tick {
                continue;
            }
            next_tick = Instant::now() + TICK;
            self.watcher.progress(self.shared, self.start.elapsed());
            if let Some(reason) = self.limit_met() {
                self.budget.stop(reason);
                stopped.get_or_insert(reason);
                departure.within(patience_when_stopped(reason, &self.shared.record()));
            }
        }
        stopped
    }

    pub fn warn(&mut self, warning: String) {
        self.watcher.warn(&warning);
        self.warnings.push(warning);
    }

    fn limit_met(&self) -> Option<Exhausted> {
        let used = memory::resident().saturating_sub(self.foreign_memory);
        let cap = self.budget.memory();
        // The margin covers what can be allocated between two ticks.
        if used > cap - cap / 32 {
            return Some(Exhausted::Memory);
        }
        if used > cap - cap / 8 {
            make_room(&self.shared.record());
        }
        if self.watcher.is_interrupted() {
            return Some(Exhausted::Interrupted);
        }
        self.budget.remaining().is_zero().then_some(Exhausted::Time)
    }
}

/// When the work is left behind. That moment only ever comes nearer.
#[derive(Default)]
struct Departure(Option<Instant>);

impl Departure {
    fn within(&mut self, patience: Duration) {
        let moment = Instant::now() + patience;
        self.0 = Some(self.0.map_or(moment, |earlier| earlier.min(moment)));
    }

    fn is_due(&self) -> bool {
        self.0.is_some_and(|moment| Instant::now() >= moment)
    }
}

/// `explore` is what fills the memory. It gives way, so that the other engines can go on.
fn make_room(record: &Record) {
    let mut others = record.engines.iter().filter(|(engine, _)| **engine != Method::Explore);
    if others.any(|(_, report)| report.is_running)
        && let Some(explore) = record.engines.get(&Method::Explore)
    {
        explore.budget.stop(Exhausted::Memory);
    }
}

fn patience_when_stopped(reason: Exhausted, record: &Record) -> Duration {
    match reason {
        // A worker that goes on allocating must not be given the time to.
        Exhausted::Memory => Duration::ZERO,
        Exhausted::Time if record.findings.is_none() => TO_READ_TASK,
        _ => WIND_DOWN,
    }
}

fn patience_when_settled(record: &Record) -> Duration {
    match &record.findings {
        Some(found) if found.verdict().is_none() && found.bounds.lower != found.bounds.upper => {
            TO_BECOME_EXACT
        }
        _ if record.engines.keys().all(|engine| *engine == Method::Explore) => WIND_DOWN_OF_EXPLORE,
        _ => WIND_DOWN,
    }
}
