//! The value of a question, by enumerating its runs in the reference interpreter.

use std::collections::VecDeque;

use super::expectimax::expectimax;
use crate::base::budget::Budget;
use crate::base::number::{Bounds, Extended, Integer, Rational};
use crate::base::real::Real;
use crate::base::value::Value;
use crate::interpreter::{Outcome, Run, StepKind, Subject, replay_with_fuel};

// Past these limits on runs, and on the choices and steps of one, only bounds are known.
const RUNS: usize = 250;
pub(super) const CHOICES: usize = 14;
pub(super) const FUEL: u64 = 20_000;
/// How many outcomes of one choice are tried.
pub(super) const OUTCOMES: usize = 6;

/// The exact value if the runs are few enough, and bounds on it otherwise.
pub(super) fn enumerate(subject: Subject, inputs: &[Value], budget: &Budget) -> Bounds {
    let objective = subject.objective;
    if let Some(scheduler) = objective.scheduler {
        return expectimax(subject, scheduler, inputs, budget);
    }
    let (mut value, mut ended, mut is_complete) = (Rational::ZERO, Rational::ZERO, true);
    let mut pending = VecDeque::from([Vec::new()]);
    for _ in 0..RUNS {
        let Some(choices) = pending.pop_front() else { break };
        let run = replay_with_fuel(subject, inputs, &choices, FUEL, budget);
        is_complete &= run.is_exact && chances(&run).all(|chance| chance.exact().is_some());
        match &run.outcome {
            Outcome::NeedsChoice(_) if choices.len() == CHOICES => is_complete = false,
            Outcome::NeedsChoice(range) => {
                // Any range that is too wide to be tried in full stands for `any_int`.
                let (low, high) =
                    range.clone().unwrap_or((Integer::NEG_ONE, Integer::from(OUTCOMES)));
                is_complete &= &high - &low < Integer::from(OUTCOMES);
                let outcomes =
                    (0..OUTCOMES).map(|offset| &low + offset).filter(|each| *each <= high);
                pending.extend(outcomes.map(|outcome| [choices.clone(), vec![outcome]].concat()));
            }
            Outcome::Cut | Outcome::Undecided(_) => is_complete = false,
            Outcome::ImpossibleChoice => panic!("the interpreter refuses a choice that it offered"),
            _ if objective.averages() => {
                ended += probability(&run);
                value += probability(&run) * run.value.unwrap_or_default();
            }
            _ => value = value.max(run.value.unwrap_or_default()),
        }
    }
    let upper = match objective {
        _ if is_complete && pending.is_empty() => Extended::Finite(value.clone()),
        _ if objective.is_probability() => Extended::Finite(&value + Rational::ONE - ended),
        _ => objective.top(),
    };
    Bounds { lower: Extended::Finite(value), upper }
}

fn chances(run: &Run) -> impl Iterator<Item = &Real> {
    run.steps.iter().filter_map(|step| match &step.kind {
        StepKind::Choice { probability, .. } => probability.as_ref(),
        _ => None,
    })
}

/// A lower bound, which is exact if all chances are.
fn probability(run: &Run) -> Rational {
    let least = |chance: &Real| chance.enclosure().unwrap().0.max(Rational::ZERO);
    chances(run).map(least).fold(Rational::ONE, |product, chance| product * chance)
}
