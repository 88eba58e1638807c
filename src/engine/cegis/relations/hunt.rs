//! The searches for a witness, for an engine that gives them turns of its own choosing.

use std::time::Duration;

use crate::base::budget::{Budget, Exhausted};
use crate::engine::board::Board;
use crate::engine::explore::Explore;
use crate::engine::witness;
use crate::engine::{Engine, GaveUp, Question};

/// The searches for runs and inputs that refute the claim, and whether each has more to try.
pub(crate) struct Hunt<'a> {
    question: &'a Question,
    board: &'a Board,
    budget: &'a Budget,
    symbolic: bool,
    concrete: bool,
}

impl<'a> Hunt<'a> {
    /// Both searches, or neither if other engines run them.
    pub fn unless_shared(
        is_alone: bool,
        question: &'a Question,
        board: &'a Board,
        budget: &'a Budget,
    ) -> Self {
        Self { question, board, budget, symbolic: is_alone, concrete: is_alone }
    }

    pub fn is_open(&self) -> bool {
        self.symbolic || self.concrete
    }

    pub fn run(&mut self, time: Duration) -> Result<(), GaveUp> {
        let (question, board) = (self.question, self.board);
        let wants_more = |outcome| matches!(outcome, Err(GaveUp::Exhausted(Exhausted::Time)));
        if self.symbolic {
            self.symbolic = wants_more(witness::search(question, board, &self.budget.slice(time)));
        }
        if self.concrete && !board.is_settled() {
            self.concrete = wants_more(Explore.run(question, board, &self.budget.slice(time / 2)));
        }
        Ok(self
            .budget
            .check()
            .or_else(|reason| if board.is_settled() { Ok(()) } else { Err(reason) })?)
    }
}
