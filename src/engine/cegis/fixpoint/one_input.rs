//! Refutes a claim about runs that never end, by templates for one input at a time.
//!
//! Unrolling alone shows nothing of such runs, and a value with no formula in the inputs often has
//! one once they are constants.

use itertools::Itertools;

use crate::base::budget::{Budget, Exhausted};
use crate::base::value::Value;
use crate::engine::board::Board;
use crate::engine::cegis::templates::Templates;
use crate::engine::examples::sample_inputs;
use crate::engine::portfolio::{Agenda, Work};
use crate::engine::{GaveUp, Question};
use crate::kernel::formulas::pinned;

/// How many inputs are listed, and how many of them are tried.
const LISTED: usize = 400;
const INPUTS: usize = 16;

pub(in super::super) fn refute(
    templates: &Templates,
    question: &Question,
    board: &Board,
    budget: &Budget,
) -> Result<(), GaveUp> {
    let narrowed = varied_inputs(question, budget).into_iter().map(|inputs| Question {
        assume: pinned(&question.assume, &inputs),
        wants_certificate: false,
        wants_explanation: false,
        ..question.clone()
    });
    let (narrowed, mut agenda) = (Vec::from_iter(narrowed), Agenda::new());
    (0..narrowed.len()).for_each(|position| agenda.add(position, Work::TemplatesAtInput));
    while let Some(turn) =
        agenda.next(|position| position as u32 + 1).filter(|_| !board.is_settled())
    {
        let share = budget.slice(turn.length());
        match super::run(templates, &narrowed[turn.step], &board.narrowed(), &share) {
            Err(GaveUp::Exhausted(Exhausted::Time)) => agenda.again(turn),
            Ok(()) | Err(GaveUp::Unable(_)) => {}
            Err(other) => return Err(other),
        }
        budget.check()?;
    }
    Ok(())
}

/// Small inputs, and first those that share the fewest values with the ones before them.
fn varied_inputs(question: &Question, budget: &Budget) -> Vec<Vec<Value>> {
    let listing = budget.slice(Work::ListingSamples.turn());
    let mut listed = Vec::from_iter(sample_inputs(question, &listing).take(LISTED));
    let mut chosen: Vec<Vec<Value>> = Vec::new();
    while chosen.len() < INPUTS {
        let shared = |inputs: &Vec<Value>| {
            chosen.iter().flat_map(|it| it.iter().zip(inputs)).filter(|(a, b)| a == b).count()
        };
        let Some(position) = listed.iter().position_min_by_key(shared) else { break };
        chosen.push(listed.remove(position));
    }
    chosen
}
