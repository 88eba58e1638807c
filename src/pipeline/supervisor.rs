//! Runs work on a thread of its own, and watches the clock and the memory meanwhile.
//!
//! The supervisor never waits long for a worker. One that does not poll its budget, or has much to
//! free, is left behind, and what it has put in the ledger is the result.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use super::{Error, Options};
use crate::answer::Cause;
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::memory;
use crate::base::render::{Severity, render};
use crate::base::source::Sources;
use crate::base::thread::{catch_panic, deep_thread};
use crate::engine::Method;
use crate::engine::board::ledger::{Ledger, Notice, Record};

/// How often the limits are checked. A worker's notice wakes the supervisor at once.
const TICK: Duration = Duration::from_millis(5);
/// The time that workers get to hand in their last findings and to end their solvers.
const WIND_DOWN: Duration = Duration::from_millis(100);
/// The time that an engine gets to turn bounds that are precise enough into an exact value.
const TO_BECOME_EXACT: Duration = Duration::from_millis(500);

/// Whoever follows the work while it goes on. Its methods run on the calling thread.
pub(crate) trait Watcher {
    /// A rendered diagnostic.
    fn warn(&mut self, _warning: &str) {}

    fn log(&mut self, _line: &str) {}

    fn progress(&mut self, _ledger: &Ledger, _elapsed: Duration) {}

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

/// What the work has at hand.
pub(crate) struct Worker {
    pub sources: Sources,
    pub options: Options,
    pub budget: Budget,
    pub ledger: Arc<Ledger>,
}

impl Worker {
    /// Starts a stage, named so as to follow "while".
    pub fn enter(&self, stage: &'static str) -> Result<(), Exhausted> {
        self.budget.check()?;
        self.ledger.record().stage = stage;
        if self.ledger.is_verbose {
            self.ledger.send(Notice::Log(stage.to_owned()));
        }
        Ok(())
    }

    pub fn warn(&self, warnings: Vec<Diagnostic>) {
        for warning in warnings {
            self.ledger.send(Notice::Warning(render(&warning, Severity::Warning, &self.sources)));
        }
    }
}

pub(crate) struct Supervised<T> {
    pub ending: Ending<T>,
    pub ledger: Arc<Ledger>,
    pub warnings: Vec<String>,
    pub elapsed: Duration,
}

pub(crate) enum Ending<T> {
    Done(T),
    /// The question is settled, though the work has not returned.
    Settled,
    /// The input is wrong, as this rendered diagnostic says.
    Refused(String),
    Stopped(Cause),
}

impl<T> Supervised<T> {
    /// For work that is of no use unless it is finished.
    pub fn finished(self) -> Result<T, Error> {
        let cause = match self.ending {
            Ending::Done(result) => return Ok(result),
            Ending::Refused(message) => return Err(Error::invalid(message)),
            Ending::Stopped(cause) => cause,
            Ending::Settled => Cause::Interrupted,
        };
        let error = Diagnostic::new(format!("{cause} while {}", self.ledger.record().stage));
        Err(Error::unfinished(Diagnostic { help: cause.advice().map(str::to_owned), ..error }))
    }
}

pub(crate) fn supervise<T: Send + 'static>(
    options: &Options,
    watcher: &mut dyn Watcher,
    work: impl FnOnce(&mut Worker) -> Result<T, Failure> + Send + 'static,
) -> Supervised<T> {
    let start = Instant::now();
    let foreign_memory = watcher.foreign_memory();
    let (notifier, notices) = mpsc::channel();
    let (finisher, result) = mpsc::channel();
    let ledger = Arc::new(Ledger::new(notifier, options.is_verbose));
    let budget = Budget::new(options.timeout, options.memory);
    let mut worker = Worker {
        sources: Sources::default(),
        options: options.clone(),
        budget: budget.clone(),
        ledger: ledger.clone(),
    };
    let spawned = deep_thread().spawn(move || {
        _ = finisher.send(perform(work, &mut worker));
        worker.ledger.send(Notice::Finished);
    });
    let mut watch = Watch {
        options,
        budget: &budget,
        ledger: &ledger,
        watcher,
        start,
        foreign_memory,
        warnings: Vec::new(),
    };
    let stopped = if spawned.is_ok() { watch.until_end(&notices) } else { Some(Exhausted::Memory) };
    let warnings = watch.warnings;
    budget.stop(Exhausted::Cancelled);
    let ending = match (result.try_recv(), stopped) {
        (Ok(ending), _) => ending,
        (Err(_), Some(reason)) => Ending::Stopped(cause(reason, options)),
        (Err(_), None) => Ending::Settled,
    };
    Supervised { ending, ledger, warnings, elapsed: start.elapsed() }
}

fn perform<T>(
    work: impl FnOnce(&mut Worker) -> Result<T, Failure>,
    worker: &mut Worker,
) -> Ending<T> {
    let ending = catch_panic(|| match work(worker) {
        Ok(result) => Ending::Done(result),
        Err(Failure::Invalid(error)) => {
            Ending::Refused(render(&error, Severity::Error, &worker.sources))
        }
        Err(Failure::Exhausted(reason)) => Ending::Stopped(cause(reason, &worker.options)),
    });
    ending.unwrap_or_else(|fault| Ending::Stopped(Cause::Fault(fault)))
}

fn cause(reason: Exhausted, options: &Options) -> Cause {
    match reason {
        Exhausted::Time => Cause::Time(options.timeout),
        Exhausted::Memory => Cause::Memory(options.memory),
        Exhausted::Interrupted | Exhausted::Cancelled => Cause::Interrupted,
    }
}

struct Watch<'a> {
    options: &'a Options,
    budget: &'a Budget,
    ledger: &'a Ledger,
    watcher: &'a mut dyn Watcher,
    start: Instant,
    foreign_memory: usize,
    warnings: Vec<String>,
}

impl Watch<'_> {
    /// Waits until the work is finished or is not worth waiting for. Gives the limit that it has met.
    fn until_end(&mut self, notices: &mpsc::Receiver<Notice>) -> Option<Exhausted> {
        let mut stopped = None;
        let mut leave_at: Option<Instant> = None;
        let mut next_tick = self.start + TICK;
        while leave_at.is_none_or(|moment| Instant::now() < moment) {
            let mut patience = None;
            match notices.recv_timeout(next_tick.saturating_duration_since(Instant::now())) {
                Ok(Notice::Finished) => break,
                Ok(Notice::Settled) => {
                    patience = Some(patience_when_settled(&self.ledger.record()))
                }
                Ok(Notice::Log(line)) => self.watcher.log(&line),
                Ok(Notice::Warning(warning)) => {
                    self.watcher.warn(&warning);
                    self.warnings.push(warning);
                }
                Err(_) => {}
            }
            if Instant::now() >= next_tick {
                next_tick = Instant::now() + TICK;
                self.watcher.progress(self.ledger, self.start.elapsed());
                if let Some(reason) = self.limit_met() {
                    self.budget.stop(reason);
                    stopped.get_or_insert(reason);
                    patience = Some(patience_when_stopped(reason, &self.ledger.record()));
                }
            }
            leave_at = leave_at.into_iter().chain(patience.map(|wait| Instant::now() + wait)).min();
        }
        stopped
    }

    fn limit_met(&self) -> Option<Exhausted> {
        let (used, cap) =
            (memory::resident().saturating_sub(self.foreign_memory), self.options.memory);
        // The margin covers what can be allocated between two ticks.
        if used > cap - cap / 32 {
            return Some(Exhausted::Memory);
        }
        if used > cap - cap / 8 {
            make_room(&self.ledger.record());
        }
        if self.watcher.is_interrupted() {
            return Some(Exhausted::Interrupted);
        }
        self.budget.remaining().is_zero().then_some(Exhausted::Time)
    }
}

/// `explore` is what fills the memory. It gives way, so that the other engines can go on.
fn make_room(record: &Record) {
    let others_run = record
        .engines
        .iter()
        .any(|(engine, report)| *engine != Method::Explore && report.is_running);
    if let Some(explore) = record.engines.get(&Method::Explore).filter(|_| others_run) {
        explore.budget.stop(Exhausted::Memory);
    }
}

fn patience_when_stopped(reason: Exhausted, record: &Record) -> Duration {
    match reason {
        // A worker that goes on allocating must not be given the time to.
        Exhausted::Memory => Duration::ZERO,
        // An answer should at least say what was asked.
        Exhausted::Time if record.findings.is_none() => 5 * WIND_DOWN,
        _ => WIND_DOWN,
    }
}

fn patience_when_settled(record: &Record) -> Duration {
    match &record.findings {
        Some(found) if found.verdict().is_none() && found.bounds.lower != found.bounds.upper => {
            TO_BECOME_EXACT
        }
        _ if record.engines.keys().all(|engine| *engine == Method::Explore) => WIND_DOWN / 5,
        _ => WIND_DOWN,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_never_polls_is_left_behind_at_the_deadline() {
        let (_never_sent, blocked) = mpsc::channel::<()>();
        let options = Options::default().timeout(Duration::from_millis(20)).memory(usize::MAX);
        let run = supervise(&options, &mut Unwatched, move |_| Ok(blocked.recv()));
        assert!(matches!(run.ending, Ending::Stopped(Cause::Time(_))));
    }

    #[test]
    fn a_panic_is_reported_as_our_fault() {
        let options = Options::default().memory(usize::MAX);
        let error =
            supervise::<()>(&options, &mut Unwatched, |_| panic!("boom")).finished().unwrap_err();
        assert!(
            !error.is_invalid_input()
                && error.to_string().contains("internal error, please report it: boom")
        );
    }
}
