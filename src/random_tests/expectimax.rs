//! The value under a scheduler, by expectimax over whole histories in the reference interpreter.

use super::oracle::{CHOICES, FUEL, OUTCOMES};
use crate::base::budget::Budget;
use crate::base::number::{Bounds, Extended, Integer, Rational};
use crate::base::objective::Scheduler;
use crate::base::value::Value;
use crate::interpreter::{Outcome, Run, StepKind, Subject, replay_with_fuel};

/// Past this many histories, only bounds are known.
const HISTORIES: usize = 600;

/// Bounds whose upper end may be missing, where it would be infinite.
type Known = (Rational, Option<Rational>);

struct Tree<'a> {
    subject: Subject<'a>,
    scheduler: Scheduler,
    inputs: &'a [Value],
    budget: &'a Budget,
}

pub(super) fn expectimax(
    subject: Subject,
    scheduler: Scheduler,
    inputs: &[Value],
    budget: &Budget,
) -> Bounds {
    let tree = Tree { subject, scheduler, inputs, budget };
    let (lower, upper) = tree.value(&tree.run(&[]), &[], &mut HISTORIES.clone());
    Bounds {
        lower: Extended::Finite(lower),
        upper: upper.map_or(Extended::Infinite, Extended::Finite),
    }
}

impl Tree<'_> {
    fn run(&self, history: &[Integer]) -> Run {
        replay_with_fuel(self.subject, self.inputs, history, FUEL, self.budget)
    }

    fn unknown(&self) -> Known {
        (Rational::ZERO, self.subject.objective.top().finite().cloned())
    }

    /// The value of all runs that begin with `history`. Each outcome gets its share of `allowance`.
    fn value(&self, run: &Run, history: &[Integer], allowance: &mut usize) -> Known {
        let range = match &run.outcome {
            Outcome::NeedsChoice(range) if history.len() < CHOICES && *allowance > 0 => range,
            Outcome::NeedsChoice(_) | Outcome::Cut | Outcome::Undecided(_) => {
                return self.unknown();
            }
            Outcome::ImpossibleChoice => panic!("the interpreter refuses a choice that it offered"),
            _ if !run.is_exact => return self.unknown(),
            _ => {
                let value = run.value.clone().unwrap_or_default();
                return (value.clone(), Some(value));
            }
        };
        let (low, high) = range.clone().unwrap_or((Integer::NEG_ONE, Integer::from(OUTCOMES)));
        let outcomes = (0..OUTCOMES).map(|offset| &low + offset).filter(|each| *each <= high);
        let outcomes = Vec::from_iter(outcomes);
        let mut branches = Vec::new();
        for (position, outcome) in outcomes.iter().enumerate() {
            let longer = [history, std::slice::from_ref(outcome)].concat();
            let next = self.run(&longer);
            *allowance = allowance.saturating_sub(1);
            let mut share = *allowance / (outcomes.len() - position);
            *allowance -= share;
            branches.push((last_chance(&next), self.value(&next, &longer, &mut share)));
            *allowance += share;
        }
        let is_complete = outcomes.last() == Some(&high);
        if branches[0].0.is_some() {
            return self.average(branches);
        }
        let values = branches.into_iter().map(|(_, value)| value);
        let values = values.chain((!is_complete).then(|| self.unknown()));
        values.reduce(|one, other| self.better(one, other)).unwrap()
    }

    /// The mass that the branches leave out is worth anything.
    fn average(&self, branches: Vec<(Option<Rational>, Known)>) -> Known {
        let mut weighed =
            Vec::from_iter(branches.into_iter().map(|(it, value)| (it.unwrap(), value)));
        let rest = weighed.iter().fold(Rational::ONE, |rest, (chance, _)| rest - chance);
        weighed.extend((!rest.is_zero()).then(|| (rest, self.unknown())));
        let add = |(lower, upper): Known, (chance, (low, high)): (Rational, Known)| {
            (lower + &chance * low, upper.zip(high).map(|(sum, high)| sum + chance * high))
        };
        weighed.into_iter().fold((Rational::ZERO, Some(Rational::ZERO)), add)
    }

    fn better(&self, one: Known, other: Known) -> Known {
        match self.scheduler {
            Scheduler::Max => (one.0.max(other.0), one.1.zip(other.1).map(|(a, b)| a.max(b))),
            Scheduler::Min => (one.0.min(other.0), one.1.into_iter().chain(other.1).min()),
        }
    }
}

/// The least probability of the run's last choice, unless that is nondeterministic.
fn last_chance(run: &Run) -> Option<Rational> {
    let mut chances = run.steps.iter().filter_map(|step| match &step.kind {
        StepKind::Choice { probability, .. } => Some(probability.as_ref()),
        _ => None,
    });
    Some(chances.next_back().unwrap()?.enclosure().unwrap().0.max(Rational::ZERO))
}
