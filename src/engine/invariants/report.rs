//! Upper bounds by invariants: which one is wanted, and a confirmed model's way to the board.

use super::{Lemmas, trim};
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::engine::board::Board;
use crate::engine::portfolio::Work;
use crate::horn::clause::System;
use crate::kernel::horn::Invariant;
use crate::kernel::{Question, Side};
use crate::logic::term::Term;

/// The claim or, failing that, that the best run so far is the best of all.
pub(crate) fn bound_to_prove(question: &Question, board: &Board) -> Option<Formula> {
    match &question.at_most {
        Some(claim) if question.at_least.is_none() || !board.is_proved(Side::AtMost) => {
            Some(claim.clone())
        }
        _ if question.product.objective.averages() => None,
        _ => board.bounds().lower.finite().cloned().map(Formula::Number),
    }
}

/// Those lemmas of a model that it needs, or all if that is not found out in time.
pub(crate) fn shortened(system: &System, lemmas: Lemmas, budget: &Budget) -> Lemmas {
    trim::needed(system, &lemmas, &budget.slice(Work::ShorteningModel.turn()))
        .ok()
        .flatten()
        .unwrap_or(lemmas)
}

/// Its bound may prove the board's claim, even if `question` has none.
pub(crate) fn publish(invariant: &Invariant, question: &Question, board: &Board, budget: &Budget) {
    if question.wants_explanation {
        explain_ranking("Rankings, by which no endless run counts", invariant, board);
        board.explain("Invariants", explanation(invariant, &budget.slice(budget.remaining() / 2)));
    }
    board.record(invariant.bound(question));
    if !board.is_proved(Side::AtMost) {
        let claim =
            invariant.claim(board.question(), &budget.slice(Work::ComparingWithClaim.turn()));
        board.record_all(claim.ok().flatten());
    }
}

pub(crate) fn explain_ranking(title: &str, invariant: &Invariant, board: &Board) {
    let lines = invariant.ranking();
    if !lines.is_empty() {
        board.explain(title, lines);
    }
}

pub(crate) fn explanation(invariant: &Invariant, budget: &Budget) -> Vec<String> {
    let all = invariant.model().iter().map(|formula| formula.conjuncts().to_vec()).collect();
    let needed = shortened(invariant.system(), all, budget);
    let mut lines = Vec::new();
    for (predicate, lemmas) in invariant.system().predicates.iter().zip(needed) {
        match &lemmas[..] {
            [] => {}
            [Term::Bool(false)] => lines.push(format!("{}: never reached", predicate.name)),
            [only] => lines.push(format!("{}: {only}", predicate.name)),
            _ => {
                lines.push(format!("{}:", predicate.name));
                lines.extend(lemmas.iter().map(|lemma| format!("  {lemma}")));
            }
        }
    }
    if lines.is_empty() {
        lines.push("none is needed: the tests on each path are enough".to_owned());
    }
    lines
}
