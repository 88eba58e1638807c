//! All that one engine may ask of another: inputs, and the values and runs that are found there.
//!
//! Each call is a piece of the asking engine's own work, and is charged to its budget.

use super::board::Board;
use super::explore::Explore;
pub(super) use super::explore::{bounds_at_a_glance, prove_at, prove_at_a_glance, sample_inputs};
use super::{Engine, Question, witness};
use crate::base::budget::Budget;

/// Offers the board the best runs that `question` admits, which narrows the board's own question.
pub(super) fn best_runs(question: &Question, board: &Board, budget: &Budget) {
    let board = &board.narrowed();
    _ = witness::search(question, board, &budget.slice(budget.remaining() * 2 / 3));
    if !board.is_settled() {
        _ = Explore.run(question, board, budget);
    }
}
