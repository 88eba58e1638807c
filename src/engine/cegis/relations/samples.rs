//! The values that exploration finds at some inputs.

use super::Context;
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::base::value::Value;
use crate::engine::examples::prove_at;
use crate::engine::portfolio::Work;

/// Inputs, and a number that is reached or to be reached there.
#[derive(Clone)]
pub(super) struct Sample {
    pub inputs: Vec<Value>,
    pub value: Rational,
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
