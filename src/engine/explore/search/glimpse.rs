//! A short look for runs that count, at a few small inputs. It serves warnings, and bounds nothing.

use super::one_input::Probe;
use crate::base::budget::Budget;
use crate::base::number::{Extended, Rational};
use crate::engine::Question;
use crate::engine::explore::graph::Style;
use crate::engine::explore::inputs::sample_inputs;
use crate::engine::portfolio::Work;

const INPUTS: usize = 8;

/// One round is too short to see a loop without choices come round.
const ROUNDS: usize = 2;

/// Whether the value is soon found to be positive at some input.
pub(crate) fn glimpses_a_run(question: &Question, budget: &Budget) -> bool {
    let budget = &budget.metered(budget.memory()).slice(Work::Glimpse.turn());
    let (product, precision) = (&question.product, &Rational::ZERO);
    sample_inputs(question, budget).take(INPUTS).any(|inputs| {
        let probe = Probe { product, inputs: &inputs, precision, style: Style::Fast };
        probe.search(ROUNDS, budget, |_, _| true).lower > Extended::ZERO
    })
}
