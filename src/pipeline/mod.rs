//! Takes a task through the stages, under a supervisor that holds it to its time and memory.

pub(crate) mod emit;
mod error;
mod options;
pub(crate) mod prepare;
mod question;
pub(crate) mod run;
pub(crate) mod supervisor;
mod uncounted;

use std::sync::mpsc::{self, Sender};

use crate::answer::Answer;
use crate::base::diagnostic::Failure;
use crate::engine::selection::Selection;
use crate::task::{Definition, Task};
pub use error::Error;
pub use options::Options;
use prepare::Prepared;
use supervisor::{Ending, Watcher, Worker, supervise};
use uncounted::Uncounted;

/// Answers a task. Running out of time or memory is an answer too, with the bounds so far.
pub(crate) fn check(
    task: &Task,
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<Answer, Error> {
    let task = task.clone();
    let (sender, surveyed) = mpsc::channel();
    let mut run = supervise(options, watcher, move |worker| answer(&task, worker, &sender));
    let cause = match run.ending {
        Ending::Refused(message) => return Err(Error::invalid(message)),
        Ending::Done(()) | Ending::Settled => None,
        Ending::Stopped(cause) => Some(cause),
    };
    let could_change = run.shared.record().findings.as_deref().is_some_and(Uncounted::could_change);
    if let Some(uncounted) = surveyed.try_recv().ok().filter(|_| cause.is_none() && could_change) {
        let rest = options.clone().timeout(options.timeout.saturating_sub(run.elapsed));
        let look = supervise(&rest, watcher, |worker| uncounted.warn(worker));
        run.warnings.extend(look.warnings);
        run.elapsed += look.elapsed;
    }
    let method = options.settings.method();
    Ok(Answer::new(&run.shared.record(), method, cause, run.warnings, run.elapsed))
}

fn answer(task: &Task, worker: &mut Worker, surveyed: &Sender<Uncounted>) -> Result<(), Failure> {
    let settings = worker.options.settings.clone();
    let definition = worker.load(task)?;
    let selection = Selection::new(&settings, &mut worker.sources)?;
    let (program, core) = worker.compile(&definition)?;
    let Prepared { question, replayer } = worker.pose(&definition, program, &core)?.sliced();
    if let Some(uncounted) = Uncounted::survey(worker, &definition, core, &question) {
        _ = surveyed.send(uncounted);
    }
    let board = worker.open_board(&definition, &question, replayer);
    worker.enter("starting the engines")?;
    selection.run(&question, &board, &mut worker.sources, &worker.budget)?;
    Ok(worker.budget.check()?)
}

/// Reads a task and does work on it that is of no use unless it is finished.
pub(crate) fn complete<T: Send + 'static>(
    task: &Task,
    options: &Options,
    watcher: &mut dyn Watcher,
    work: impl FnOnce(&mut Worker, &Definition) -> Result<T, Failure> + Send + 'static,
) -> Result<T, Error> {
    let task = task.clone();
    let run = supervise(options, watcher, move |worker| {
        let definition = worker.load(&task)?;
        work(worker, &definition)
    });
    run.finished()
}
