//! Picks the endless runs that show a lower bound, and offers them for replay.

use itertools::Itertools;

use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Extended, Integer};
use crate::base::render::abridged;
use crate::base::yaml::quote;
use crate::engine::Question;
use crate::engine::board::{Board, Side};
use crate::engine::explore::solve::endless::cycles::{Cycles, Lasso, Lassos};
use crate::engine::explore::solve::endless::steps::Steps;
use crate::engine::explore::solve::valuation::Valuation;
use crate::engine::explore::tried_input::TriedInput;
use crate::kernel::run::{Replayed, Unrepeated};
use crate::kernel::{Decider, exhaustive};

/// The most bytes of a list in the description of a run that is no witness.
const LONGEST_LIST: usize = 200;

/// Offers a run that breaks `at-most`, or else any. If all inputs have been tried, `at-least` needs a
/// run at each.
pub(super) fn offer(
    valuation: &Valuation<'_>,
    cycles: &Cycles,
    tried: &mut [TriedInput],
    (question, board): (&Question, &Board),
    are_all_inputs: bool,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let wants_each = are_all_inputs && question.at_least.is_some();
    let has_run = tried.iter().any(|input| input.run.is_some());
    let breaks = |input: &TriedInput| input.breaks_claim(question, Side::AtMost);
    let is_news = |input: &&mut TriedInput| {
        let is_unshown = input.bounds.lower == Extended::ONE && input.run.is_none();
        is_unshown && (wants_each || !has_run || breaks(input))
    };
    let mut candidates: Vec<_> = tried.iter_mut().filter(is_news).collect();
    if candidates.is_empty() || board.is_settled() {
        return Ok(());
    }
    candidates.sort_by_cached_key(|input| !breaks(input));
    let steps = Steps::new(valuation.graph, valuation.equations);
    let of_label = valuation.graph.labels.priorities();
    let mut lassos = Lassos::new(&steps, &of_label, cycles, budget)?;
    for input in candidates {
        let lasso = lassos.from(input.root, budget)?;
        input.run = lasso.and_then(|lasso| replay(&lasso, input, board)).map(Box::new);
        if board.is_settled() || (input.run.is_some() && !wants_each) {
            break;
        }
        budget.check()?;
    }
    Ok(())
}

fn replay(lasso: &Lasso, input: &TriedInput, board: &Board) -> Option<Replayed> {
    match board.offer_lasso(&input.values, &lasso.stem, &lasso.round, Decider::Explore) {
        Ok(replayed) => Some(replayed),
        Err(run) => {
            let run = run?;
            board.explain("An endless run that counts", describe(lasso, &run));
            let (replayed, proved) = exhaustive::sliced_cycle(&run);
            board.record(proved);
            Some(replayed)
        }
    }
}

fn describe(lasso: &Lasso, run: &Unrepeated) -> Vec<String> {
    let list =
        |choices: &[Integer]| format!("[{}]", abridged(&choices.iter().join(","), LONGEST_LIST));
    let events = run.trace.iter().take(LONGEST_LIST).map(|event| quote(event)).join(" ");
    let inputs =
        run.named_inputs.iter().map(|(name, value)| format!("{name} = {value}")).join(", ");
    let lines = [
        (!inputs.is_empty()).then(|| format!("inputs:  {inputs}")),
        Some(format!("choices: {}, and then {} for ever", list(&lasso.stem), list(&lasso.round))),
        (!events.is_empty()).then(|| format!("begins:  {}", abridged(&events, LONGEST_LIST))),
        Some("It repeats only up to values that decide nothing, so it is no witness.".to_owned()),
    ];
    lines.into_iter().flatten().collect()
}
