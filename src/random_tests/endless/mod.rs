//! Runs that never end: each engine's answer on a random `model` and `formula` agrees with an
//! `oracle` that builds no automaton.

mod formula;
mod model;
mod oracle;

use std::fmt;

use proptest::prelude::*;

use super::generate::Tape;
use super::trial::{Cases, Tally, ask, for_random, overlap, proofs_alone};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::objective::Scheduler;
use crate::base::query::Query;
use crate::engine::Method;
use crate::task::Task;
use formula::Formula;
use model::{Model, State};

struct Question {
    model: Model,
    formula: Formula,
    query: Query,
    scheduler: Option<Scheduler>,
}

impl Question {
    fn random(decisions: &[u8], queries: &[Query]) -> Self {
        let tape = &mut Tape(decisions);
        let (query, chooses) = (tape.pick(queries), tape.one_in(3));
        let is_scheduled = chooses && query == Query::Probability;
        let scheduler = is_scheduled.then(|| tape.pick(&Scheduler::ALL));
        let model = Model::random(tape, chooses);
        // Most formulas hold of nearly all runs of a model, or of nearly none.
        let mut formula = Formula::random(tape);
        for _ in 0..tape.below(8) {
            if !oracle::probability(&model, &formula, 0).is_int() {
                break;
            }
            formula = Formula::random(tape);
        }
        Self { model, formula, query, scheduler }
    }

    fn task(&self, formula: &Formula, scheduler: Option<Scheduler>) -> Task {
        let task = Task::from_source(self.model.program()).ltl(&formula.text).query(self.query);
        scheduler.into_iter().fold(task, Task::scheduler)
    }

    /// Under a scheduler, the best policy without memory gives one side, and for some formulas both.
    fn known(&self, formula: &Formula, scheduler: Option<Scheduler>) -> Bounds {
        let between = |lower, upper| Bounds {
            lower: Extended::Finite(lower),
            upper: Extended::Finite(upper),
        };
        if self.query == Query::Exists {
            let value = Rational::from(u8::from(oracle::exists(&self.model, formula)));
            return between(value.clone(), value);
        }
        let chooses = |state: &State| matches!(state, State::Step(step) if step.quarters.is_none());
        let choosing = self.model.states.iter().enumerate().filter(|(_, state)| chooses(state));
        let mask = choosing.fold(0, |mask, (position, _)| mask | 1 << position);
        let policies = (0..=mask).filter(|policy| policy & !mask == 0);
        let values = policies.map(|policy| oracle::probability(&self.model, formula, policy));
        let best =
            if scheduler == Some(Scheduler::Min) { values.min() } else { values.max() }.unwrap();
        match scheduler {
            _ if mask == 0 || formula.is_positional => between(best.clone(), best),
            Some(Scheduler::Min) => between(Rational::ZERO, best),
            _ => between(best, Rational::ONE),
        }
    }
}

impl fmt::Display for Question {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "\n--- random.ml\n{}--- ", self.model.program())?;
        if let Some(scheduler) = self.scheduler {
            write!(out, "--scheduler {} ", scheduler.name())?;
        }
        writeln!(out, "--query {} --ltl '{}'", self.query.name(), self.formula.text)
    }
}

#[test]
fn explore_agrees_with_the_oracle_and_a_formula_and_its_negation_add_up() {
    let (settled, uncertain) = (Tally::default(), Tally::default());
    let queries = [Query::Probability, Query::Probability, Query::Exists];
    let random = |tape: &[u8]| Question::random(tape, &queries);
    for_random(Cases { quick: 200, soak: 20_000 }, random, |question| {
        let answer = |formula: &Formula, scheduler| {
            let answer = ask(&question.task(formula, scheduler), Method::Explore, 0.1)?;
            overlap(&answer.findings.bounds, &question.known(formula, scheduler), &formula.text)?;
            settled.add(answer.is_settled());
            Ok::<_, TestCaseError>(answer.findings.bounds)
        };
        let opponent =
            question.scheduler.and_then(|own| Scheduler::ALL.into_iter().find(|it| *it != own));
        let bounds = answer(&question.formula, question.scheduler)?;
        let negated = answer(&question.formula.negated(), opponent)?;
        let drops = question.model.states.iter().any(|state| matches!(state, State::Drop));
        if question.query == Query::Probability && !drops {
            uncertain.add(Extended::ZERO < bounds.lower && bounds.upper < Extended::ONE);
            let rest = |it: &Extended| Extended::Finite(Rational::ONE - it.finite().unwrap());
            let rest = Bounds { lower: rest(&negated.upper), upper: rest(&negated.lower) };
            overlap(&bounds, &rest, "the formula, beside 1 minus its negation,")?;
        }
        Ok(())
    });
    settled.expect_percent(80, "settled");
    uncertain.expect_percent(10, "probabilities strictly between 0 and 1");
}

/// The engine proves its share of the true bounds, and none that is barely false.
fn proves_only_what_is_true(engine: Method, query: Query) {
    let proved = Tally::default();
    let random = |tape: &[u8]| Question::random(tape, &[query]);
    for_random(Cases { quick: 12, soak: 500 }, random, |question| {
        let task = question.task(&question.formula, question.scheduler);
        let known = question.known(&question.formula, question.scheduler);
        let prove = |claim: Task| proofs_alone(&claim, engine, 0.3);
        if known.lower > Extended::ZERO {
            let limit = format!("{} * 999/1000", known.lower);
            prop_assert!(!prove(task.clone().at_most(&limit))?.proved.at_most, "at-most {limit}");
        }
        let likely = if known.upper < Extended::ONE {
            let limit = format!("{} * 999/1000 + 1/1000", known.upper);
            prop_assert!(
                !prove(task.clone().at_least(&limit))?.proved.at_least,
                "at-least {limit}"
            );
            prove(task.at_most(known.upper.to_string()))?
        } else {
            prop_assume!(known.lower > Extended::ZERO);
            prove(task.at_least(known.lower.to_string()))?
        };
        proved.add(likely.proved.at_most || likely.proved.at_least);
        overlap(&likely.bounds, &known, engine.name())
    });
    proved.expect_percent(25, "true claims proved");
}

#[test]
fn supermartingales_prove_only_what_is_true() {
    proves_only_what_is_true(Method::Cegis, Query::Probability);
}

#[test]
fn rankings_and_recurrent_sets_prove_only_what_is_true() {
    proves_only_what_is_true(Method::Chc, Query::Exists);
}
