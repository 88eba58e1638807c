//! A proved strategy's way to the board.

use crate::base::budget::Budget;
use crate::engine::cegis::relations::Context;
use crate::engine::portfolio::Work;
use crate::kernel::strategy::Strategy;
use crate::kernel::{Proved, Side};

/// Records what has been proved of a strategy. Its bound may prove the board's claim as well, even
/// if the context's question has none.
pub(in super::super) fn publish(
    strategy: &Strategy,
    proofs: impl IntoIterator<Item = Proved>,
    Context { question, board, .. }: Context<'_>,
    budget: &Budget,
) {
    if question.wants_explanation && !strategy.rules().is_empty() {
        board.explain("Choices that reach the lower bound", strategy.rules().to_vec());
    }
    board.record_all(proofs);
    if !board.is_proved(Side::AtLeast) {
        let claim =
            strategy.claim(board.question(), &budget.slice(Work::ComparingWithClaim.turn()));
        board.record_all(claim.ok().flatten());
    }
}
