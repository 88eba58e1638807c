//! Lower bounds on the best run at every input, from a strategy that decides each choice.
//!
//! That leaves one run for each input. That it ends, is accepted and earns enough are the
//! [`Obligations`]: upper bounds on [`variants`] of the product, each of which needs an invariant.

pub(crate) mod decide;
#[cfg(test)]
mod tests;
mod variants;

use super::certificate::{Certificate, Confirmed};
use super::formulas::{binary, number, pinned};
use super::horn::{Goal, Invariant};
use super::inputs::{as_term, assumed, confirm_order};
use super::{Decider, Fact, Proved, Question, Side};
use crate::base::budget::Budget;
use crate::base::formula::{Formula, Operator};
use crate::base::value::Value;
use crate::logic::claim;
use crate::logic::term::{Sort, Term};
use crate::product::Product;
use crate::solver::SolverError;
use variants::Variant;

/// A formula counts as unbounded if it grows by 1 in so many steps along a ray.
const GENTLEST_SLOPE: u32 = 1_000_000;

/// What is left to prove of a strategy.
pub(crate) struct Obligations {
    goals: Vec<(&'static str, Goal)>,
    strategy: Strategy,
}

/// A strategy whose run is proved to reach a bound, at every input that meets an assumption.
#[derive(Clone)]
pub(crate) struct Strategy {
    assume: Formula,
    bound: Formula,
    /// A line for each choice.
    rules: Vec<String>,
    confirmed: Confirmed,
}

impl Obligations {
    /// `decided` is the product in which each choice follows its rule, and takes an outcome that
    /// it can have. `None` if the bound is one that no strategy can be proved to reach.
    pub fn new(
        decided: &Product,
        assume: Formula,
        bound: Formula,
        rules: Vec<String>,
        budget: &Budget,
    ) -> Result<Option<Self>, SolverError> {
        let Some((value, variants)) =
            as_term(&bound, &decided.program).zip(variants::of(decided, &bound))
        else {
            return Ok(None);
        };
        let is_low =
            Term::Bool(decided.objective.pays_reward()).or(value.value.at_most(Term::int(1)));
        let is_possible = assumed(&assume, &decided.program).implies(value.defined.and(is_low));
        let mut certificate =
            Certificate::of_condition("the bound is a value that a run can have", is_possible);
        let heading = "With these choices, the run ends, is accepted and meets the lower bound:";
        certificate.comment = [&[heading.to_owned()], &rules[..]].concat();
        let Ok(confirmed) = certificate.confirm(budget)? else { return Ok(None) };
        // Where the bound is not above 0, no run is needed.
        let is_positive = binary(number(0), Operator::Less, bound.clone());
        let needs_run = binary(assume.clone(), Operator::And, is_positive);
        let goal = |Variant { name, product, at_most }| {
            (name, Goal::obligation(name, product, needs_run.clone(), at_most))
        };
        let goals = variants.into_iter().map(goal).collect();
        Ok(Some(Self { goals, strategy: Strategy { assume, bound, rules, confirmed } }))
    }

    /// Each with a name that completes "the run …".
    pub fn goals(&self) -> Vec<(&'static str, Goal)> {
        self.goals.clone()
    }

    /// `None` unless each goal has its invariant.
    pub fn discharged(self, invariants: &[Invariant]) -> Option<Strategy> {
        let Self { goals, mut strategy } = self;
        for (_, goal) in &goals {
            let invariant = invariants.iter().find(|it| it.meets(goal))?;
            strategy.confirmed = strategy.confirmed.and(&invariant.confirmed);
        }
        Some(strategy)
    }
}

impl Strategy {
    pub fn rules(&self) -> &[String] {
        &self.rules
    }

    /// The claim's `at-least`, if its bound reaches that at every input.
    pub fn claim(
        &self,
        question: &Question,
        budget: &Budget,
    ) -> Result<Option<Proved>, SolverError> {
        let Some((claim, bound)) = question.at_least.as_ref().zip(self.general_bound(question))
        else {
            return Ok(None);
        };
        let confirmed = if claim == bound {
            Some(self.confirmed.clone())
        } else {
            let more =
                confirm_order("the bound reaches the claim", [claim, bound], question, budget)?;
            more.map(|more| self.confirmed.clone().and(&more))
        };
        Ok(confirmed.map(|it| proved(Fact::Claim(Side::AtLeast), &it, question)))
    }

    /// Its bound as a formula, which `text` spells.
    pub fn formula(&self, question: &Question, text: String) -> Option<Proved> {
        self.general_bound(question)?;
        let fact = Fact::Formula { side: Side::AtLeast, text, is_tight: false };
        Some(proved(fact, &self.confirmed, question))
    }

    /// That the value is that formula, if the invariant has the same one from above.
    pub fn tight(&self, question: &Question, upper: &Invariant, text: String) -> Option<Proved> {
        let fact = Fact::Formula { side: Side::AtLeast, text, is_tight: true };
        (self.general_bound(question)? == upper.general_bound(question)?)
            .then(|| proved(fact, &self.confirmed, question))
    }

    /// That the values have no bound, if its own has none along the ray.
    pub fn unbounded(
        &self,
        question: &Question,
        ray: &Ray,
        budget: &Budget,
    ) -> Result<Option<Proved>, SolverError> {
        if self.general_bound(question).is_none() {
            return Ok(None);
        }
        Ok(self.growing(ray, budget)?.map(|it| proved(Fact::Unbounded, &it, question)))
    }

    /// That the value at one input is infinite. The strategy has to be for [`with_limit`] there, and
    /// its bound has to grow along the ray, on which only that limit can then move.
    pub fn infinite_at(
        &self,
        question: &Question,
        (inputs, least_limit): (&[Value], u16),
        ray: &Ray,
        budget: &Budget,
    ) -> Result<Option<Proved>, SolverError> {
        if self.assume != with_limit(&question.assume, inputs, least_limit) {
            return Ok(None);
        }
        let infinite = |it| proved(Fact::infinite_at(inputs.to_vec()), &it, question);
        Ok(self.growing(ray, budget)?.map(infinite))
    }

    fn general_bound(&self, question: &Question) -> Option<&Formula> {
        (self.assume == question.assume).then_some(&self.bound)
    }

    fn growing(&self, ray: &Ray, budget: &Budget) -> Result<Option<Confirmed>, SolverError> {
        let Some(grows) = ray.raises(&self.bound, &self.assume) else { return Ok(None) };
        let name = "the bound grows without end along a ray of inputs";
        let confirmed = Certificate::of_condition(name, grows).confirm(budget)?;
        Ok(confirmed.ok().map(|more| self.confirmed.clone().and(&more)))
    }
}

fn proved(fact: Fact, confirmed: &Confirmed, question: &Question) -> Proved {
    Proved::new(Decider::Templates, [fact])
        .certified(Side::AtLeast, question.wants_certificate.then_some(confirmed))
}

/// Pins the inputs, and admits one more after them, which only a strategy reads, from `least` on.
pub(crate) fn with_limit(assume: &Formula, inputs: &[Value], least: u16) -> Formula {
    let is_counted = binary(number(least), Operator::LessEqual, Formula::Input(inputs.len()));
    binary(pinned(assume, inputs), Operator::And, is_counted)
}

/// Inputs that move away from 0 in whole steps, each as long as the origin.
pub(crate) struct Ray {
    pub origin: Vec<Value>,
    /// The position of the one number that moves. With none, all do.
    pub only: Option<usize>,
}

impl Ray {
    /// Says that its inputs all meet `assume`, and that `bound`, which has to have a value
    /// wherever they do, grows without end along them.
    pub fn raises(&self, bound: &Formula, assume: &Formula) -> Option<Term> {
        let steps = Term::variable("steps", Sort::Int);
        let moved = |(position, input): (usize, &Value)| {
            let start = match input {
                Value::Int(number) => Term::int(number.clone()),
                Value::Real(number) => Term::real(number.clone()),
                _ => return Term::Bool(*input == Value::Bool(true)),
            };
            let moves = self.only.is_none_or(|only| only == position);
            if moves { start.clone() + start * steps.clone() } else { start }
        };
        let inputs: Vec<Term> = self.origin.iter().enumerate().map(moved).collect();
        let along = |formula| claim::translate(formula, &inputs).ok();
        let (bound, assume, slope) = (along(bound)?, along(assume)?, Term::int(GENTLEST_SLOPE));
        let grows = ((bound.value + slope.clone()) * slope).at_least(steps.clone());
        Some(steps.at_least(Term::int(0)).implies(assume.holds().and(grows)))
    }
}
