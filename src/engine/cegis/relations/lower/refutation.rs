//! Refutes `at-least` at an input whose runs are too many to explore, by an upper bound there.

use super::SAMPLES;
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::engine::GaveUp;
use crate::engine::cegis::relations::Context;
use crate::engine::cegis::relations::upper::UpperProver;
use crate::engine::examples::{prove_at_a_glance, spread_inputs};
use crate::kernel::horn::Goal;

/// The attempt to show that the best run seen at one input is the best there is.
pub(in super::super) struct Refutation<'a> {
    context: Context<'a>,
    prover: UpperProver<'a>,
}

impl<'a> Refutation<'a> {
    /// At the first sample where no run is seen to meet the claim, if there is one.
    pub fn of_claim(context: Context<'a>, claim: &Formula, budget: &Budget) -> Option<Self> {
        let question = context.question;
        spread_inputs(question, SAMPLES, budget).into_iter().find_map(|inputs| {
            let (seen, proved) = prove_at_a_glance(question, &inputs, budget);
            context.board.record(proved);
            let best = seen.lower.finite()?.clone();
            (best < claim.number_at(&inputs)?).then(|| {
                let prover = UpperProver::new(context, Goal::at_input(question, inputs, best));
                Self { context, prover }
            })
        })
    }

    pub fn is_open(&self) -> bool {
        self.prover.is_open()
    }

    pub fn advance(&mut self, budget: &Budget) -> Result<(), GaveUp> {
        if let Some(invariant) = self.prover.advance(budget)? {
            self.context.board.record(invariant.bound(self.context.question));
        }
        Ok(())
    }
}
