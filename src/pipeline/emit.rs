//! Prints one stage of a task's translation.

use super::supervisor::{Watcher, Worker};
use super::{Error, Options, complete};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::cps::Cps;
use crate::engine::{chc, explore};
use crate::spec::automaton::Automaton;
use crate::task::{Definition, Task};

/// A language on the way from a task to its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The program in the calculus.
    Core,
    /// The automaton as YAML, which for finite traces is itself a specification.
    Automaton,
    /// The program with the automaton running inside it.
    Product,
    /// The product's weakest precondition, in continuation-passing style.
    Cps,
    /// Horn clauses, as an SMT-LIB script. `sat` means that the claim holds.
    Chc,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Text,
    /// A picture for Graphviz.
    Dot,
    /// The Hanoi format for automata.
    Hoa,
    /// Storm's explicit format, for the product.
    Drn,
}

pub(crate) fn emit(
    stage: Stage,
    format: Format,
    task: &Task,
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<String, Error> {
    let printed = complete(task, options, watcher, move |worker, task| match format {
        Format::Text => text(stage, task, worker),
        Format::Drn => {
            explore::drn(worker.prepare(task)?.sliced().question.product, &worker.budget)
        }
        Format::Dot => picture(stage, task, worker),
        Format::Hoa if stage == Stage::Automaton => Ok(automaton(task, worker)?.to_hoa()?),
        Format::Hoa => Err(Diagnostic::new("only `automaton` has the format `hoa`").into()),
    })?;
    Ok(if printed.ends_with('\n') { printed } else { printed + "\n" })
}

fn text(stage: Stage, task: &Definition, worker: &mut Worker) -> Result<String, Failure> {
    Ok(match stage {
        Stage::Core => worker.compile(task)?.1.to_string(),
        Stage::Automaton => automaton(task, worker)?.to_string(),
        Stage::Product => worker.prepare(task)?.question.product.to_string(),
        Stage::Cps => Cps::new(&worker.prepare(task)?.sliced().question.product).to_string(),
        Stage::Chc => clauses(task, worker)?,
    })
}

fn picture(stage: Stage, task: &Definition, worker: &mut Worker) -> Result<String, Failure> {
    match stage {
        Stage::Automaton => Ok(automaton(task, worker)?.to_dot()),
        Stage::Product => explore::dot(&worker.prepare(task)?.question.product, &worker.budget),
        _ => Err(Diagnostic::new("only `automaton` and `product` have a picture").into()),
    }
}

fn automaton(task: &Definition, worker: &mut Worker) -> Result<Automaton, Failure> {
    let (_, core) = worker.compile(task)?;
    worker.automaton(task, &core)
}

fn clauses(task: &Definition, worker: &mut Worker) -> Result<String, Failure> {
    let question = worker.prepare(task)?.sliced().question;
    if let Some(reason) = question.product.program.beyond_solvers() {
        let error = Diagnostic::new(format!("this program has no Horn clauses: {reason}"));
        return Err(error.help("`tracebound check` explores it without a solver").into());
    }
    worker.enter("making the clauses")?;
    chc::script(&question, &worker.budget)
}
