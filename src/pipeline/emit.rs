//! Prints one stage of a task's translation.

use super::prepare::Prepared;
use super::supervisor::{Watcher, Worker, supervise};
use super::{Error, Options};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::formula::Formula;
use crate::base::number::Rational;
use crate::base::query::Query;
use crate::cps::Cps;
use crate::engine::{Question, chc, explore};
use crate::task::{Definition, Task};

/// A language on the way from a task to its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The program in the calculus.
    Core,
    /// The minimal automaton, as YAML that is itself a specification.
    Automaton,
    /// The program with the automaton running inside it.
    Product,
    /// The product's weakest precondition, in continuation-passing style.
    Cps,
    /// Horn clauses, as an SMT-LIB script. `sat` means that the claim holds.
    Chc,
}

pub(crate) fn text(
    stage: Stage,
    task: &Task,
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<String, Error> {
    print(task, options, watcher, move |worker, task| match stage {
        Stage::Core => Ok(worker.compile(task)?.1.to_string()),
        Stage::Automaton => {
            let (_, core) = worker.compile(task)?;
            Ok(worker.automaton(task, &core)?.to_string())
        }
        Stage::Product => Ok(worker.prepare(task)?.question.product.to_string()),
        Stage::Cps => Ok(Cps::new(&sliced(worker, task)?.product).to_string()),
        Stage::Chc => clauses(worker, task),
    })
}

/// A stage as a Graphviz picture.
pub(crate) fn picture(
    stage: Stage,
    task: &Task,
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<String, Error> {
    print(task, options, watcher, move |worker, task| match stage {
        Stage::Automaton => {
            let (_, core) = worker.compile(task)?;
            Ok(worker.automaton(task, &core)?.to_dot())
        }
        Stage::Product => {
            let Prepared { question, .. } = worker.prepare(task)?;
            explore::dot(&question.product, &worker.budget)
        }
        _ => Err(Diagnostic::new("only `automaton` and `product` have a picture").into()),
    })
}

fn print(
    task: &Task,
    options: &Options,
    watcher: &mut dyn Watcher,
    printer: impl FnOnce(&mut Worker, &Definition) -> Result<String, Failure> + Send + 'static,
) -> Result<String, Error> {
    let task = task.clone();
    let run = supervise(options, watcher, move |worker| {
        let definition = worker.load(&task)?;
        printer(worker, &definition)
    });
    run.finished().map(|text| if text.ends_with('\n') { text } else { text + "\n" })
}

fn sliced(worker: &mut Worker, task: &Definition) -> Result<Question, Failure> {
    let Prepared { question, .. } = worker.prepare(task)?;
    Ok(Question { product: question.product.sliced(), ..question })
}

fn clauses(worker: &mut Worker, task: &Definition) -> Result<String, Failure> {
    let mut question = sliced(worker, task)?;
    if question.product.query == Query::Exists && question.at_least.is_none() {
        question.at_most.get_or_insert(Formula::Number(Rational::ZERO));
    }
    worker.enter("making the clauses")?;
    chc::script(&question, &worker.budget)
}
