//! Searches for a run in turns, by symbolic execution and by exploration.

use std::time::Duration;

use crate::base::budget::{Budget, Exhausted};
use crate::engine::board::Board;
use crate::engine::explore::Explore;
use crate::engine::{Engine, GaveUp, Question, witness};

pub(super) struct RunSearch<'a> {
    question: &'a Question,
    board: &'a Board,
    /// Both searches start afresh in each turn, so each turn is twice as long as the last.
    turn: Duration,
    /// Whether each has more to try.
    symbolic: bool,
    concrete: bool,
}

impl<'a> RunSearch<'a> {
    pub fn new(question: &'a Question, board: &'a Board, turn: Duration) -> Self {
        Self { question, board, turn, symbolic: true, concrete: true }
    }

    pub fn is_open(&self) -> bool {
        self.symbolic || self.concrete
    }

    pub fn advance(&mut self, budget: &Budget) -> Result<(), GaveUp> {
        let Self { question, board, turn, .. } = *self;
        let wants_more = |outcome| matches!(outcome, Err(GaveUp::Exhausted(Exhausted::Time)));
        if self.symbolic {
            self.symbolic = wants_more(witness::search(question, board, &budget.slice(turn)));
        }
        if self.concrete && !board.is_settled() {
            self.concrete = wants_more(Explore.run(question, board, &budget.slice(turn / 2)));
        }
        self.turn = turn.saturating_mul(2);
        if !board.is_settled() {
            budget.check()?;
        }
        Ok(())
    }
}
