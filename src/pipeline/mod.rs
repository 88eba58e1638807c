//! Takes a task through the stages, under a supervisor that holds it to its time and memory.

pub(crate) mod emit;
mod error;
mod options;
pub(crate) mod prepare;
mod question;
pub(crate) mod run;
pub(crate) mod supervisor;

use crate::answer::Answer;
use crate::base::diagnostic::Failure;
use crate::engine::selection::Selection;
use crate::task::{Definition, Task};
pub use error::Error;
pub use options::Options;
use prepare::Prepared;
use supervisor::{Ending, Watcher, Worker, supervise};

/// Answers a task. Running out of time or memory is an answer too, with the bounds so far.
pub(crate) fn check(
    task: &Task,
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<Answer, Error> {
    let task = task.clone();
    let run = supervise(options, watcher, move |worker| answer(&task, worker));
    let cause = match run.ending {
        Ending::Refused(message) => return Err(Error::invalid(message)),
        Ending::Done(()) | Ending::Settled => None,
        Ending::Stopped(cause) => Some(cause),
    };
    let method = options.settings.method();
    Ok(Answer::new(&run.shared.record(), method, cause, run.warnings, run.elapsed))
}

fn answer(task: &Task, worker: &mut Worker) -> Result<(), Failure> {
    let settings = worker.options.settings.clone();
    let definition = worker.load(task)?;
    let selection = Selection::new(&settings, &mut worker.sources)?;
    let Prepared { question, replayer } = worker.prepare(&definition)?.sliced();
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
