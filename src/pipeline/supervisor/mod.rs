//! Runs work on a thread of its own, and watches the clock and the memory meanwhile.
//!
//! The supervisor never waits long for a worker. One that does not poll its budget, or has much to
//! free, is left behind, and what it has put in the ledger is the result.

mod watch;

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use super::{Error, Options};
use crate::answer::Cause;
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::render::{Severity, render, render_errors};
use crate::base::source::Sources;
use crate::base::thread::{catch_panic, deep_thread};
use crate::engine::board::ledger::{Ledger, Notice};
use watch::Watch;
pub(crate) use watch::{Unwatched, Watcher};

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
        Err(Failure::Invalid(errors)) => Ending::Refused(render_errors(&errors, &worker.sources)),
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
