//! All that one engine may ask of another: inputs, and the values and runs that are found there.
//!
//! Each call is a piece of the asking engine's own work, and is charged to its budget.

use indexmap::IndexSet;

use super::board::Board;
use super::explore::Explore;
pub(super) use super::explore::{bounds_at_a_glance, prove_at, prove_at_a_glance, sample_inputs};
use super::inputs::{Admitted, admitted_inputs};
use super::portfolio::Work;
use super::{Engine, Question, witness};
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::base::number::{Integer, Rational};
use crate::base::value::Value;

/// Small inputs show little of how a value grows, so some are also multiplied by these.
const SCALES: [u8; 3] = [3, 5, 8];

/// Up to `count` small inputs that meet `assume`, and as many larger ones, in order of size.
pub(super) fn spread_inputs(question: &Question, count: usize, budget: &Budget) -> Vec<Vec<Value>> {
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

/// Offers the board the best runs that `question` admits, which narrows the board's own question.
pub(super) fn best_runs(question: &Question, board: &Board, budget: &Budget) {
    let board = &board.narrowed();
    _ = witness::search(question, board, &budget.slice(budget.remaining() * 2 / 3));
    if !board.is_settled() {
        _ = Explore.run(question, board, budget);
    }
}
