//! Tries inputs with `explore` when no other engine does, for lower bounds and to refute a claim.

use std::time::Duration;

use crate::base::budget::Budget;
use crate::base::number::Extended;
use crate::engine::board::Board;
use crate::engine::{Question, explore};

/// The time for one of many inputs.
const INPUT_TIME: Duration = Duration::from_millis(100);

/// The effort of the searches after which inputs are first explored.
const FIRST_EFFORT: usize = 10_000;

/// They are explored again when the effort is so many times as large.
const GROWTH: usize = 4;

/// The time that each unit of effort earns.
const RATE: Duration = Duration::from_micros(3);

pub(super) struct Exploration<'a> {
    question: &'a Question,
    board: &'a Board,
    /// How many inputs are done with.
    explored: usize,
    next_effort: usize,
}

impl<'a> Exploration<'a> {
    pub fn new(question: &'a Question, board: &'a Board) -> Self {
        Self { question, board, explored: 0, next_effort: FIRST_EFFORT }
    }

    /// Now and then, runs for a time in proportion to the effort of the searches.
    pub fn keep_up_with(&mut self, effort: usize, budget: &Budget) {
        if effort >= self.next_effort {
            self.next_effort = GROWTH * effort;
            self.run(RATE.saturating_mul(effort.try_into().unwrap_or(u32::MAX)), budget);
        }
    }

    pub fn run(&mut self, time: Duration, budget: &Budget) {
        let Question { product, precision, .. } = self.question;
        let budget = budget.slice(time);
        for inputs in explore::sample_inputs(self.question, &budget).skip(self.explored) {
            let time = if inputs.is_empty() { time } else { INPUT_TIME };
            let mut bounds = explore::bounds_at(product, &inputs, precision, &budget.slice(time));
            // Upper bounds are left to the templates, but for one that may refute a claim.
            if self.question.at_least.is_none() {
                bounds.upper = Extended::Infinite;
            }
            self.board.bound_at(&inputs, bounds);
            if self.board.is_settled() || budget.check().is_err() {
                break;
            }
            // With no free input, the one exploration is worth repeating with more time.
            self.explored += usize::from(!inputs.is_empty());
        }
    }
}
