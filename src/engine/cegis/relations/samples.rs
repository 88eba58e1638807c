//! Some inputs that meet `assume`, and the values that exploration finds there.

use indexmap::IndexSet;

use super::Context;
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::base::number::{Integer, Rational};
use crate::base::value::Value;
use crate::engine::Question;
use crate::engine::examples::{prove_at, sample_inputs};
use crate::engine::inputs::{Admitted, admitted_inputs};
use crate::engine::portfolio::Work;

/// Small inputs show little of how a value grows, so some are also multiplied by these.
const SCALES: [u8; 3] = [3, 5, 8];

/// Inputs, and a number that is reached or to be reached there.
#[derive(Clone)]
pub(super) struct Sample {
    pub inputs: Vec<Value>,
    pub value: Rational,
}

/// Up to `count` small inputs that meet `assume`, and as many larger ones, in order of size.
pub(super) fn inputs(question: &Question, count: usize, budget: &Budget) -> Vec<Vec<Value>> {
    let listing = budget.slice(Work::ListingSamples.turn());
    let mut all: IndexSet<Vec<Value>> = sample_inputs(question, &listing).take(count).collect();
    if all.is_empty()
        && let Ok(Admitted::Inputs(inputs)) =
            admitted_inputs(question, &budget.slice(Work::ValuesAtSamples.turn()))
    {
        all.insert(inputs);
    }
    let scaled = |(inputs, scale): (&Vec<Value>, &u8)| {
        let scale = |input: &Value| match input {
            Value::Int(number) => Value::Int(number * Integer::from(*scale)),
            Value::Real(number) => Value::Real(number * Rational::from(*scale)),
            other => other.clone(),
        };
        inputs.iter().map(scale).collect::<Vec<Value>>()
    };
    let larger: Vec<Vec<Value>> = all.iter().zip(SCALES.iter().cycle()).map(scaled).collect();
    all.extend(larger.into_iter().filter(|it| question.assume.truth_at(it) == Some(true)));
    let mut all: Vec<Vec<Value>> = all.into_iter().collect();
    all.sort_by_cached_key(|inputs| {
        let size = |position| Formula::Abs(Formula::Input(position).into()).number_at(inputs);
        (0..inputs.len()).filter_map(size).max()
    });
    all
}

/// The best values that exploration finds. Its bounds go to the board, and may refute a claim.
pub(super) fn survey(
    context: Context<'_>,
    inputs: Vec<Vec<Value>>,
    budget: &Budget,
) -> Vec<Sample> {
    let Context { question, board, .. } = context;
    let budget = budget.slice(Work::ValuesAtSamples.turn().min(budget.remaining() / 4));
    let (mut exact, mut partial) = (Vec::new(), Vec::new());
    for inputs in inputs.into_iter().take_while(|_| budget.check().is_ok() && !board.is_settled()) {
        let (bounds, proved) =
            prove_at(question, &inputs, &Rational::ZERO, &budget.slice(Work::ValueAtSample.turn()));
        board.record(proved);
        let samples = if bounds.lower == bounds.upper { &mut exact } else { &mut partial };
        samples.extend(bounds.lower.finite().map(|value| Sample { inputs, value: value.clone() }));
    }
    // Where `any_int` leaves every space infinite, the best runs so far are all there is to go by.
    if exact.len() * 4 >= partial.len() { exact } else { partial }
}
