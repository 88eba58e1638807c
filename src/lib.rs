//! Proved bounds on the event traces of probabilistic and nondeterministic OCaml programs.
//!
//! A [`Task`] is a program and a question about it. [`check`] answers it, and [`emit`] prints a
//! stage of its translation.
//!
//! ```
//! use tracebound::{Options, Task, Verdict};
//!
//! let program = r#"
//!     let rec main () =
//!       if flip 0.25 then (emit (if flip 0.5 then "heads" else "tails"); main ())
//! "#;
//! let task = Task::from_source(program).ltlf("F heads");
//!
//! let answer = tracebound::check(&task, &Options::default())?;
//! assert_eq!([answer.lower(), answer.upper()], ["1/7", "1/7"]);
//!
//! let answer = tracebound::check(&task.at_most("0.1428"), &Options::default())?;
//! assert_eq!(answer.verdict(), Some(Verdict::Fails));
//! # Ok::<(), tracebound::Error>(())
//! ```

mod algebra;
mod answer;
mod base;
mod bench;
mod calculus;
mod cli;
mod cps;
mod engine;
mod equations;
mod horn;
mod interpreter;
mod invariants;
mod kernel;
mod logic;
mod pipeline;
mod product;
#[cfg(test)]
mod random_tests;
mod solver;
mod spec;
mod symbolic;
mod syntax;
mod task;
mod types;

pub use answer::{Answer, Witness};
pub use base::objective::Scheduler;
pub use base::query::Query;
#[doc(hidden)]
pub use cli::command_line;
pub use engine::Method;
pub use engine::board::findings::Verdict;
use pipeline::emit::Format;
pub use pipeline::emit::Stage;
use pipeline::supervisor::Unwatched;
pub use pipeline::{Error, Options};
pub use task::Task;

/// Answers a task.
///
/// Running out of time or memory is no error: the answer then has the bounds so far. The work runs
/// on threads of its own, which may take a moment longer to end than this call does.
///
/// # Errors
///
/// If the task is wrong or past a limit, or a solver that was asked for is missing.
pub fn check(task: &Task, options: &Options) -> Result<Answer, Error> {
    pipeline::check(task, options, &mut Unwatched)
}

/// Prints one stage of a task's translation.
///
/// # Errors
///
/// If the task is wrong or has no such stage, or time or memory runs out.
pub fn emit(stage: Stage, task: &Task, options: &Options) -> Result<String, Error> {
    pipeline::emit::emit(stage, Format::Text, task, options, &mut Unwatched)
}
