//! What a run sees of the outside: its choices, the automaton that reads its events, and its fuel.

use std::slice;

use super::choice::Choice;
use super::{Outcome, Step, StepKind, Subject};
use crate::base::budget::Budget;
use crate::base::number::{Integer, Rational, bits, within_limit};
use crate::base::query::Query;
use crate::base::source::Span;

/// The steps between two looks at the budget.
const POLL_INTERVAL: u64 = 1 << 12;

/// A computed number costs one step for so many bits.
const BITS_PER_STEP: u64 = 64;

/// Something that may end the run, in which case it says how.
pub(super) type Running<T> = Result<T, Outcome>;

pub(super) enum Choices<'a> {
    Given(slice::Iter<'a, Integer>),
    /// A sampled run keeps no steps.
    Sampled(&'a mut fastrand::Rng),
}

pub(super) struct World<'a> {
    subject: Subject<'a>,
    choices: Choices<'a>,
    /// The automaton's.
    state: usize,
    reward: Rational,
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
            state: 0,
            reward: Rational::ZERO,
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

    /// A computed number, unless it is past the limit.
    pub fn admit(&mut self, number: Rational) -> Running<Rational> {
        self.spend_on_bits(bits(&number))?;
        within_limit(number).ok_or(Outcome::Cut)
    }

    fn record(&mut self, span: Span, kind: impl FnOnce() -> StepKind) {
        if matches!(self.choices, Choices::Given(_)) {
            self.steps.push(Step { span, kind: kind() });
        }
    }

    pub fn choose(&mut self, choice: &Choice<'_>, span: Span) -> Running<Integer> {
        let given = match &mut self.choices {
            Choices::Sampled(generator) => return Ok(choice.draw(generator)),
            Choices::Given(given) => given.next(),
        };
        let outcome = given.ok_or_else(|| Outcome::NeedsChoice(choice.range()))?;
        if choice.range().is_some_and(|(low, high)| !(low..=high).contains(outcome)) {
            return Err(Outcome::ImpossibleChoice);
        }
        self.record(span, || StepKind::Choice {
            effect: choice.name(),
            outcome: outcome.clone(),
            probability: choice.probability(outcome),
        });
        Ok(outcome.clone())
    }

    pub fn reward(&mut self, amount: &Rational, span: Span) -> Running<()> {
        self.record(span, || StepKind::Reward(amount.clone()));
        self.earn(amount)
    }

    fn earn(&mut self, amount: &Rational) -> Running<()> {
        if self.subject.query.counts_reward() && !amount.is_zero() {
            self.reward = self.admit(&self.reward + amount)?;
        }
        Ok(())
    }

    pub fn emit(&mut self, event: &str, span: Span) -> Running<()> {
        let automaton = self.subject.automaton;
        // The translation lists every event, so a run with another one can confirm nothing.
        let index = automaton.events.binary_search_by(|known| known.as_str().cmp(event));
        let transition = &automaton.states[self.state].transitions[index.or(Err(Outcome::Cut))?];
        self.state = transition.to as usize;
        self.earn(&transition.reward)?;
        self.record(span, || StepKind::Event(event.to_owned(), transition.to));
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

    /// What a run that ended so adds to the query, if it counts.
    pub fn value(&self, outcome: &Outcome) -> Option<Rational> {
        let query = self.subject.query;
        let counts = match query {
            Query::Asserts => matches!(outcome, Outcome::Crashed(..)),
            _ => {
                *outcome == Outcome::Terminated
                    && self.subject.automaton.states[self.state].accepting
            }
        };
        counts.then(|| if query.counts_reward() { self.reward.clone() } else { Rational::ONE })
    }
}
