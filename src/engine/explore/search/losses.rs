//! Warns when a minimising scheduler lowers the value with runs that loop, crash or are dropped.

use super::one_input::schedule_after;
use crate::base::budget::Budget;
use crate::base::number::Extended;
use crate::base::objective::Scheduler;
use crate::engine::Question;
use crate::engine::board::{Board, Loss};
use crate::engine::explore::solve::valuation::{Valuation, Values};
use crate::engine::explore::tried_input::TriedInput;

/// The rounds of the search for a scheduler that the interpreter can follow.
const ROUNDS: usize = 4;

#[derive(Default)]
pub(super) struct Losses {
    has_warned: bool,
    has_sampled: bool,
}

impl Losses {
    /// This comes before the board is told the bounds at the input, which may end the run.
    pub fn look(
        &mut self,
        valuation: &Valuation<'_>,
        input: &TriedInput,
        question: &Question,
        board: &Board,
        budget: &Budget,
    ) {
        let Values::Decided(decided) = &valuation.values else { return };
        let may_lose = decided.outcomes[&input.root].chance.upper < Extended::ONE;
        if self.has_warned
            || !may_lose
            || question.product.objective.scheduler != Some(Scheduler::Min)
        {
            return;
        }
        // Under a parity condition a run that loops or crashes is judged like any other.
        let is_judged = valuation.graph.counts_endless_runs();
        let loss = if !is_judged && decided.stalls(valuation.graph, input.root) {
            Some(Loss::Loops)
        } else if valuation.graph.has_dropped_run && !std::mem::replace(&mut self.has_sampled, true)
        {
            // The product does not tell a crash or a drop from a trace that is rejected.
            let schedule = schedule_after(
                ROUNDS,
                &question.product,
                &input.values,
                &question.precision,
                budget,
            );
            let loss = schedule.and_then(|it| board.loss_under(&input.values, Box::new(it)));
            loss.filter(|loss| !is_judged || matches!(loss, Loss::IsDropped))
        } else {
            None
        };
        self.has_warned = loss.is_some();
        loss.into_iter().for_each(|loss| board.warn_of_loss(loss));
    }
}
