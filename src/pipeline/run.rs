//! Runs a task's source program in the interpreter, on given choices or on random ones.

use super::question::{choose_query, objective};
use super::supervisor::{Watcher, Worker};
use super::{Error, Options, complete};
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::number::{Integer, Rational};
use crate::base::objective::{Objective, Policy, Target};
use crate::base::rounding::{Direction, decimal};
use crate::calculus::Core;
use crate::engine::explore;
use crate::interpreter::{self, Estimate, Outcome, Run, Sampler, Step};
use crate::kernel::run::{Replayer, Transcript};
use crate::product::Product;
use crate::task::{Definition, Task};

/// How many digits of a bound a warning shows.
const DIGITS: usize = 7;

pub(crate) struct Replayed {
    pub objective: Objective,
    pub outcome: Outcome,
    pub transcript: Transcript,
    /// What the run adds to the query, if it counts.
    pub value: Option<Rational>,
    /// If not, `value` is the lower end of an enclosure.
    pub is_exact: bool,
}

/// Replays the run that makes these choices, and then those of the round for ever.
pub(crate) fn replay(
    task: &Task,
    (choices, round): (Vec<Integer>, Option<Vec<Integer>>),
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<Replayed, Error> {
    complete(task, options, watcher, move |worker, task| {
        let (replayer, _) = runnable(task, worker)?;
        worker.enter("running the program")?;
        let run = follow(&replayer, &choices, round.as_deref(), &worker.budget)?;
        let transcript = replayer.transcribe(&[], &run, worker.options.wants_explanation);
        let used = run.steps.iter().filter_map(Step::outcome).count();
        check_choices(&run.outcome, &[choices, round.unwrap_or_default()].concat(), used, worker)?;
        let Run { outcome, value, is_exact, .. } = run;
        Ok(Replayed { objective: replayer.objective, outcome, transcript, value, is_exact })
    })
}

fn follow(
    replayer: &Replayer,
    choices: &[Integer],
    round: Option<&[Integer]>,
    budget: &Budget,
) -> Result<Run, Diagnostic> {
    if replayer.objective.target == Target::Parity {
        let lasso = (choices, round.unwrap_or_default());
        let run = interpreter::replay_lasso(replayer.subject(), &[], lasso, budget);
        // With no loop given, a run that has not repeated may just be long.
        if run.outcome != Outcome::Unrepeated || round.is_some() {
            return Ok(run);
        }
    } else if round.is_some() {
        return Err(Diagnostic::new("`--loop` needs a specification of runs that never end")
            .help("give one with `--ltl` or `--hoa`"));
    }
    Ok(replayer.replay(&[], choices, budget))
}

pub(crate) fn sample(
    task: &Task,
    samples: u64,
    seed: u64,
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<(Objective, Estimate), Error> {
    complete(task, options, watcher, move |worker, task| {
        let (replayer, core) = runnable(task, worker)?;
        let sampler = Sampler::new(seed, best_policy(&replayer, &core, worker)?);
        worker.enter("running the program")?;
        let estimate =
            interpreter::sample(replayer.subject(), &[], samples, sampler, &worker.budget);
        if estimate.runs == 0 {
            return Err(worker.budget.check().err().unwrap_or(Exhausted::Time).into());
        }
        if replayer.objective.target == Target::Parity && estimate.cut > 0 {
            let message = "a sampled run did not end, and no part of it shows whether it counts";
            let help = "`check` proves the value, and `run --choices … --loop …` replays one run";
            return Err(Diagnostic::new(message).help(help).into());
        }
        Ok((replayer.objective, estimate))
    })
}

/// The best scheduler that `explore` finds in half of the time, if the task has any.
fn best_policy(
    replayer: &Replayer,
    core: &Core,
    worker: &Worker,
) -> Result<Option<Box<dyn Policy>>, Failure> {
    let Replayer { automaton, objective, prefix, .. } = replayer;
    let Some(scheduler) = objective.scheduler else { return Ok(None) };
    worker.enter("looking for the best scheduler")?;
    let product = Product::new(core, automaton.clone(), *objective, *prefix).sliced();
    let (precision, budget) =
        (&worker.options.precision, worker.budget.slice(worker.budget.remaining() / 2));
    let schedule = explore::schedule_at(&product, &[], precision, &budget);
    let caveat = match &schedule {
        None => {
            Some("no scheduler was found, so the samples make their choices at random".to_owned())
        }
        Some(schedule) if schedule.is_unbounded => {
            Some("the value is infinite, and no one scheduler attains it".to_owned())
        }
        Some(schedule) if !schedule.bounds.meet(precision) => {
            let (lower, _) = decimal(&schedule.bounds.lower, DIGITS, Direction::Down);
            let (upper, _) = decimal(&schedule.bounds.upper, DIGITS, Direction::Up);
            let best = scheduler.name();
            Some(format!(
                "the samples follow a scheduler that may not be the best: the {best} lies in [{lower}, {upper}]"
            ))
        }
        Some(_) => None,
    };
    worker.warn(Vec::from_iter(caveat.map(Diagnostic::new)));
    Ok(schedule.map(|schedule| Box::new(schedule) as Box<dyn Policy>))
}

fn runnable(task: &Definition, worker: &mut Worker) -> Result<(Replayer, Core), Failure> {
    let (program, core) = worker.compile(task)?;
    if let Some(input) = program.free_inputs().next() {
        return Err(Diagnostic::new(format!("a run needs a value for the input `{}`", input.name))
            .at(input.span, "")
            .help(format!("give it one with `--input {}=VALUE`", input.name))
            .into());
    }
    let query = choose_query(task, &core, &worker.sources)?;
    let automaton = worker.automaton(task, &core)?;
    let objective = objective(query, task, &core, &automaton);
    let replayer = Replayer {
        main_file: task.project.program,
        sources: worker.sources.clone(),
        program,
        automaton,
        objective,
        prefix: task.prefix.is_some(),
    };
    Ok((replayer, core))
}

/// Refuses choices that are no run of the program. `used` of them were made.
fn check_choices(
    outcome: &Outcome,
    given: &[Integer],
    used: usize,
    worker: &Worker,
) -> Result<(), Failure> {
    match outcome {
        Outcome::NeedsChoice(range) => {
            let help = match range {
                Some((least, most)) => format!("the next one is from {least} to {most}"),
                None => "the next one is any integer".to_owned(),
            };
            let message = format!("the run needs more choices than the {} given", given.len());
            Err(Diagnostic::new(message).help(help).into())
        }
        Outcome::ImpossibleChoice => {
            let message = format!(
                "choice number {} is not an outcome that the program can have there",
                used + 1
            );
            Err(Diagnostic::new(message)
                .help("`flip` and `choose` take 1 for true and 0 for false")
                .into())
        }
        Outcome::Cut | Outcome::Undecided(_) | Outcome::Unrepeated => Ok(worker.budget.check()?),
        Outcome::Loops { .. } => {
            if used < given.len() {
                let message = format!("the run loops after {used} of the {} choices", given.len());
                worker.warn(vec![Diagnostic::new(message)]);
            }
            Ok(())
        }
        _ => {
            if used < given.len() {
                let message = format!("the run ended after {used} of the {} choices", given.len());
                worker.warn(vec![Diagnostic::new(message)]);
            }
            Ok(())
        }
    }
}
