//! Refutes `at-least` at an input whose runs are too many to explore, by an upper bound there.

use super::SAMPLES;
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::value::Value;
use crate::engine::GaveUp;
use crate::engine::cegis::relations::Context;
use crate::engine::cegis::relations::formulas::{number, pinned};
use crate::engine::cegis::relations::samples;
use crate::engine::cegis::relations::upper::UpperProver;
use crate::engine::explore::bounds_at_a_glance;

/// The attempt to show that the best run seen at one input is the best there is.
pub(in super::super) struct Refutation<'a> {
    context: Context<'a>,
    inputs: Vec<Value>,
    best: Rational,
    prover: UpperProver<'a>,
}

impl<'a> Refutation<'a> {
    /// At the first sample where no run is seen to meet the claim, if there is one.
    pub fn of_claim(context: Context<'a>, claim: &Formula, budget: &Budget) -> Option<Self> {
        let question = context.question;
        samples::inputs(question, SAMPLES, budget).into_iter().find_map(|inputs| {
            let seen = bounds_at_a_glance(&question.product, &inputs, budget);
            context.board.bound_at(&inputs, seen.clone());
            let best = seen.lower.finite()?.clone();
            (best < claim.number_at(&inputs)?).then(|| {
                let assume = pinned(&question.assume, &inputs);
                let prover = UpperProver::new(
                    context,
                    question.product.clone(),
                    assume,
                    number(best.clone()),
                );
                Self { context, inputs, best, prover }
            })
        })
    }

    pub fn is_open(&self) -> bool {
        self.prover.is_open()
    }

    pub fn advance(&mut self, budget: &Budget) -> Result<(), GaveUp> {
        if self.prover.advance(budget)?.is_some() {
            let bounds =
                Bounds { lower: Extended::ZERO, upper: Extended::Finite(self.best.clone()) };
            self.context.board.bound_at(&self.inputs, bounds);
        }
        Ok(())
    }
}
