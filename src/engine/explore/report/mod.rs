//! What exploration shows to people and to other tools: certificates, explanations and pictures.
//!
//! All three speak in the user's `names`, and an explanation shows some `call_values`.

mod call_values;
mod certificate;
mod explanation;
mod names;
pub(super) mod picture;

use super::graph::store::ContextId;
use super::solve::valuation::Valuation;
use super::tried_input::TriedInput;
use crate::base::budget::Budget;
use crate::engine::Question;
use crate::engine::board::{Board, Side};
use certificate::Goal;

/// Which input is explained if none breaks the claim. The very smallest say little.
const EXPLAINED_INPUT: usize = 4;

/// Hands the board the certificates and explanations that the user has asked for.
pub(super) struct Reporter<'a> {
    question: &'a Question,
    board: &'a Board,
    budget: &'a Budget,
    explained: Option<ContextId>,
}

impl<'a> Reporter<'a> {
    pub fn new(question: &'a Question, board: &'a Board, budget: &'a Budget) -> Self {
        Self { question, board, budget, explained: None }
    }

    /// This comes before the board is told the bounds at these inputs, which may end the run.
    pub fn hand_over(
        &mut self,
        valuation: &Valuation<'_>,
        tried: &[TriedInput],
        are_all_inputs: bool,
    ) {
        let question = self.question;
        if !question.wants_explanation && !question.wants_certificate {
            return;
        }
        let broken = |side| Some((tried.iter().find(|it| it.breaks_claim(question, side))?, side));
        let refutation = Side::BOTH.into_iter().find_map(broken);
        if question.wants_explanation {
            let typical = tried.iter().take(EXPLAINED_INPUT).next_back();
            if let Some(input) = refutation.map(|(input, _)| input).or(typical) {
                self.explain(input);
            }
        }
        match refutation {
            _ if !question.wants_certificate => {}
            Some((input, side)) => {
                self.certify(valuation, side.opposite(), &[Goal { root: input.root, limit: None }]);
            }
            None if are_all_inputs => {
                Side::BOTH.into_iter().for_each(|side| self.certify_all(valuation, side, tried));
            }
            None => {}
        }
    }

    fn explain(&mut self, input: &TriedInput) {
        if self.explained.replace(input.root) != Some(input.root) {
            let budget = self.budget.slice(self.budget.remaining() / 2);
            explanation::explain(&self.question.product, &input.values, self.board, &budget);
        }
    }

    fn certify_all(&self, valuation: &Valuation<'_>, side: Side, tried: &[TriedInput]) {
        let question = self.question;
        let is_proved = |input: &TriedInput| match (&question.at_most, &question.at_least) {
            (None, None) => input.bounds.meet(&question.precision),
            _ => input.meets_claim(question, side),
        };
        if !tried.is_empty() && tried.iter().all(is_proved) {
            let goal =
                |input: &TriedInput| Goal { root: input.root, limit: input.claim(question, side) };
            self.certify(valuation, side, &tried.iter().map(goal).collect::<Vec<_>>());
        }
    }

    fn certify(&self, valuation: &Valuation<'_>, side: Side, goals: &[Goal]) {
        // A best run's lower bound rests on its witness.
        let needs_numbers = side == Side::AtMost || self.question.product.query.is_sum();
        if let Some(script) = certificate::script(valuation, side, goals, self.budget) {
            self.board.certify(side, script);
        } else if needs_numbers && !valuation.graph.labels.are_exact() {
            self.board
                .decline_certificate("a probability or a reward is known only by an enclosure");
        }
    }
}
