//! Runs work on a thread of its own, and watches the clock and the memory meanwhile.
//!
//! The supervisor never waits long for a worker. One that does not poll its budget, or has much to
//! free, is left behind, and what it has put in the shared record is the result.

mod watch;

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use super::{Error, Options};
use crate::answer::Cause;
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::file::describe;
use crate::base::render::{Severity, render, render_errors};
use crate::base::source::Sources;
use crate::base::thread::{catch_panic, deep_thread};
use crate::engine::board::shared::{Notice, SharedRecord};
use watch::Watch;
pub(crate) use watch::{Unwatched, Watcher};

/// What the work has at hand.
pub(crate) struct Worker {
    pub sources: Sources,
    pub options: Options,
    pub budget: Budget,
    pub shared: Arc<SharedRecord>,
}

impl Worker {
    /// Starts a stage, named so as to follow "while".
    pub fn enter(&self, stage: &'static str) -> Result<(), Exhausted> {
        self.budget.check()?;
        self.shared.record().stage = stage;
        if self.shared.is_verbose {
            self.shared.send(Notice::Log(stage.to_owned()));
        }
        Ok(())
    }

    pub fn warn(&self, warnings: Vec<Diagnostic>) {
        for warning in warnings {
            self.shared.send(Notice::Warning(render(&warning, Severity::Warning, &self.sources)));
        }
    }
}

pub(crate) struct Supervised<T> {
    pub ending: Ending<T>,
    pub shared: Arc<SharedRecord>,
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
        let error = Diagnostic::new(format!("{cause} while {}", self.shared.record().stage));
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
    let shared = Arc::new(SharedRecord::new(notifier, options.is_verbose));
    let budget = Budget::new(options.timeout, options.memory);
    let mut worker = Worker {
        sources: Sources::default(),
        options: options.clone(),
        budget: budget.clone(),
        shared: shared.clone(),
    };
    let spawned = deep_thread().spawn(move || {
        _ = finisher.send(perform(work, &mut worker));
        worker.shared.send(Notice::Finished);
    });
    let mut watch = Watch {
        budget: &budget,
        shared: &shared,
        watcher,
        start,
        foreign_memory,
        warnings: Vec::new(),
    };
    let stopped = spawned.map(|_| watch.until_end(&notices));
    budget.stop(Exhausted::Cancelled);
    let ending = match (result.try_recv(), stopped) {
        (Ok(ending), _) => ending,
        (Err(_), Ok(Some(reason))) => Ending::Stopped(cause(reason, options)),
        (Err(_), Ok(None)) => Ending::Settled,
        (Err(_), Err(error)) => {
            Ending::Stopped(Cause::Broken(format!("cannot start a thread: {}", describe(&error))))
        }
    };
    let ending = with_incidents(ending, &mut watch);
    let warnings = watch.warnings;
    Supervised { ending, shared, warnings, elapsed: start.elapsed() }
}

/// A question that stays open names the faults on the way. None of them passes for a timeout.
fn with_incidents<T>(ending: Ending<T>, watch: &mut Watch<'_>) -> Ending<T> {
    let incidents = watch.budget.incidents();
    let faults = incidents.faults();
    if faults.is_empty() || watch.shared.record().is_settled() {
        return ending;
    }
    if matches!(ending, Ending::Stopped(Cause::Time(_))) && incidents.are_crippling() {
        return Ending::Stopped(Cause::Broken(faults.join("; ")));
    }
    for fault in faults {
        watch.warn(render(&Diagnostic::new(fault), Severity::Warning, &Sources::default()));
    }
    ending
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
    use crate::base::incidents::Health;

    #[test]
    fn work_that_never_polls_is_left_behind_at_the_deadline() {
        let (_never_sent, blocked) = mpsc::channel::<()>();
        let options = Options::default().timeout(Duration::from_millis(20)).memory(usize::MAX);
        let run = supervise(&options, &mut Unwatched, move |_| Ok(blocked.recv()));
        assert!(matches!(run.ending, Ending::Stopped(Cause::Time(_))));
    }

    #[test]
    fn a_fault_is_the_cause_unless_some_solver_was_at_work() {
        let run = |other: Health| {
            supervise::<()>(&Options::default().memory(usize::MAX), &mut Unwatched, |worker| {
                worker.budget.incidents().solver_ran("one", Health::Broken("dies".to_owned()));
                worker.budget.incidents().solver_ran("other", other);
                Err(Exhausted::Time.into())
            })
        };
        let told = run(Health::Broken("too".to_owned())).finished().unwrap_err().to_string();
        assert!(told.contains("one dies; other too") && !told.contains("time"), "{told}");
        let hindered = run(Health::Stopped);
        assert!(matches!(hindered.ending, Ending::Stopped(Cause::Time(_))));
        assert!(hindered.warnings.concat().contains("one dies"));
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
