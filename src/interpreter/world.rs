//! What a run sees of the outside: its choices, the automaton that reads its events, and its fuel.

use std::iter::{Chain, Cycle};
use std::slice::Iter;

use super::choice::{Choice, Sampler};
use super::{Outcome, Run, Step, StepKind, Subject};
use crate::base::budget::Budget;
use crate::base::number::{Integer, Rational, bits};
use crate::base::objective::Target;
use crate::base::real::Real;
use crate::base::source::Span;
use crate::base::undecided::Undecided;
use crate::spec::automaton::Tail;

/// The steps between two looks at the budget.
const POLL_INTERVAL: u64 = 1 << 12;

/// A computed number costs one step for so many bits.
const BITS_PER_STEP: u64 = 64;

/// The steps that computing an enclosure costs.
const ENCLOSURE_STEPS: u64 = 200;

/// Something that may end the run, in which case it says how.
pub(super) type Running<T> = Result<T, Outcome>;

pub(super) enum Choices<'a> {
    Given(Chain<Iter<'a, Integer>, Cycle<Iter<'a, Integer>>>),
    /// A sampled run keeps no steps.
    Sampled(&'a mut Sampler),
}

impl<'a> Choices<'a> {
    /// Those of a new run.
    pub fn sampled(sampler: &'a mut Sampler) -> Self {
        sampler.restart();
        Self::Sampled(sampler)
    }

    /// Those of the stem, and then those of the round for ever.
    pub fn given(stem: &'a [Integer], round: &'a [Integer]) -> Self {
        Self::Given(stem.iter().chain(round.iter().cycle()))
    }
}

pub(super) struct World<'a> {
    subject: Subject<'a>,
    choices: Choices<'a>,
    /// How many given choices have been made.
    pub chosen: usize,
    /// The automaton's.
    state: usize,
    reward: Real,
    pub steps: Vec<Step>,
    pub budget: &'a Budget,
    /// The steps of evaluation that the run may spend.
    fuel: u64,
    pub spent: u64,
    next_poll: u64,
}

impl<'a> World<'a> {
    pub fn new(subject: Subject<'a>, choices: Choices<'a>, fuel: u64, budget: &'a Budget) -> Self {
        Self {
            subject,
            choices,
            chosen: 0,
            state: 0,
            reward: Real::ZERO,
            steps: Vec::new(),
            budget,
            fuel,
            spent: 0,
            next_poll: POLL_INTERVAL.min(fuel),
        }
    }

    pub fn spend(&mut self, steps: u64) -> Running<()> {
        self.spent += steps;
        if self.spent > self.next_poll {
            self.next_poll = (self.spent + POLL_INTERVAL).min(self.fuel);
            // The record of effects leaves room for its own growth, and for the machine.
            let crowded = size_of_val(self.steps.as_slice()) > self.budget.memory() / 4;
            if self.spent > self.fuel || crowded || self.budget.check().is_err() {
                return Err(Outcome::Cut);
            }
        }
        Ok(())
    }

    /// Pays for having computed a number of this many bits.
    pub fn spend_on_bits(&mut self, bits: usize) -> Running<()> {
        self.spend(bits as u64 / BITS_PER_STEP)
    }

    pub fn spend_on_real(&mut self, number: &Real) -> Running<()> {
        match number.exact() {
            Some(exact) => self.spend_on_bits(bits(exact)),
            None => self.spend(ENCLOSURE_STEPS),
        }
    }

    fn record(&mut self, span: Span, kind: impl FnOnce() -> StepKind) {
        if matches!(self.choices, Choices::Given(_)) {
            self.steps.push(Step { span, kind: kind() });
        }
    }

    pub fn choose(&mut self, choice: &Choice<'_>, span: Span) -> Running<Integer> {
        let given = match &mut self.choices {
            Choices::Sampled(sampler) => return Ok(sampler.choose(choice)),
            Choices::Given(given) => given.next(),
        };
        let outcome = given.ok_or_else(|| Outcome::NeedsChoice(choice.range()))?;
        if !choice.allows(outcome) {
            return Err(Outcome::ImpossibleChoice);
        }
        self.record(span, || StepKind::Choice {
            effect: choice.name(),
            outcome: outcome.clone(),
            probability: choice.probability(outcome),
        });
        self.chosen += 1;
        Ok(outcome.clone())
    }

    pub fn reward(&mut self, amount: &Real, span: Span) -> Running<()> {
        self.record(span, || StepKind::Reward(amount.clone()));
        self.earn(amount)
    }

    fn earn(&mut self, amount: &Real) -> Running<()> {
        if !self.subject.objective.pays_reward() || *amount == Real::ZERO {
            return Ok(());
        }
        if !amount.is_finite() {
            return Err(Undecided::Undefined("earn an infinite reward".into()).into());
        }
        let total = self.reward.add(amount)?;
        self.spend_on_real(&total)?;
        self.reward = total;
        Ok(())
    }

    pub fn emit(&mut self, event: &[u8], span: Span) -> Running<()> {
        let automaton = self.subject.automaton;
        // The translation foresees every event, so a run with another one can confirm nothing.
        let column = automaton.position(event).ok_or(Outcome::Cut)?;
        let transition = &automaton.states[self.state].transitions[column];
        self.state = transition.to as usize;
        if !transition.reward.is_zero() {
            self.earn(&transition.reward.clone().into())?;
        }
        self.record(span, || StepKind::Event(String::from_utf8_lossy(event).into(), transition.to));
        self.judge_prefix()
    }

    /// With `prefix`, ends a run whose trace is accepted, or a sample whose trace never will be.
    pub fn judge_prefix(&self) -> Running<()> {
        let state = &self.subject.automaton.states[self.state];
        let hopeless = state.dead && matches!(self.choices, Choices::Sampled(_));
        if self.subject.prefix && (state.accepting || hopeless) {
            return Err(Outcome::Terminated);
        }
        Ok(())
    }

    /// What a run that ended so adds to the query at least, if it counts.
    pub fn value(&self, outcome: &Outcome) -> Option<Rational> {
        let objective = self.subject.objective;
        let counts = match objective.target {
            Target::Crash => matches!(outcome, Outcome::Crashed(..)),
            Target::Parity => self.has_accepted_word(outcome),
            Target::Acceptance => {
                *outcome == Outcome::Terminated
                    && self.subject.automaton.states[self.state].accepting
            }
        };
        let (least, _) = self.reward.enclosure().expect("each reward is finite");
        counts.then(
            || if objective.pays_reward() { least.max(Rational::ZERO) } else { Rational::ONE },
        )
    }

    /// The specification itself judges a replayed run. A sample has kept only the automaton's state.
    fn has_accepted_word(&self, outcome: &Outcome) -> bool {
        let (stem, tail) = match *outcome {
            Outcome::Terminated => (self.steps.len(), Tail::End),
            Outcome::Crashed(..) => (self.steps.len(), Tail::Crash),
            Outcome::Loops { start } => (start, Tail::Silent),
            _ => return false,
        };
        let automaton = self.subject.automaton;
        if let Choices::Sampled(_) = self.choices {
            return automaton.states[self.state].accepts(tail);
        }
        let [stem, round] = [&self.steps[..stem], &self.steps[stem..]]
            .map(|steps| steps.iter().filter_map(Step::event).collect::<Vec<_>>());
        automaton.judge_lasso(&stem, &round, tail) == Some(true)
    }

    pub fn into_run(self, outcome: Outcome) -> Run {
        let (value, is_exact) = (self.value(&outcome), self.reward.exact().is_some());
        Run { outcome, steps: self.steps, value, is_exact }
    }
}
