//! What exploration shows to people and to other tools: certificates, explanations and pictures.
//!
//! All three speak in the user's `names`, and an explanation shows some `call_values`. Where
//! endless runs count it shows their `fates`, and a certificate may have a `ranking`. Under a
//! scheduler it shows the `choices`, and a `bellman_certificate` has a condition for each.
//! A `flat` product is written as `drn`.

mod bellman_certificate;
mod call_values;
mod certificate;
mod choices;
pub(super) mod drn;
mod explanation;
mod fates;
mod flat;
mod names;
pub(super) mod picture;
mod ranking;

use super::graph::store::ContextId;
use super::solve::valuation::{Valuation, Values};
use super::tried_input::TriedInput;
use crate::base::budget::Budget;
use crate::engine::Question;
use crate::engine::board::{Board, Side};
use crate::kernel::{Proved, exhaustive};
use certificate::Goal;

/// Which input is explained if none breaks the claim. The very smallest say little.
const EXPLAINED_INPUT: usize = 4;

/// Draws conclusions, with the certificates and explanations that the user has asked for.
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
    pub fn explain(&mut self, valuation: &Valuation<'_>, tried: &[TriedInput]) {
        let Some(input) = self.typical(tried).filter(|_| self.question.wants_explanation) else {
            return;
        };
        if let Values::Decided(decided) = &valuation.values {
            // Each solution has a policy of its own, which explains only the bound that it attains.
            if decided.attains(input.root, &input.bounds) {
                let lines = choices::describe(valuation.graph, decided, input.root, self.board);
                explanation::add_section(
                    "Scheduler",
                    lines,
                    &self.question.product,
                    &input.values,
                    self.board,
                );
            }
        } else if self.question.product.objective.scheduler.is_none()
            && self.explained.replace(input.root) != Some(input.root)
        {
            let budget = self.budget.slice(self.budget.remaining() / 2);
            explanation::explain(&self.question.product, &input.values, self.board, &budget);
        }
    }

    /// The input that breaks the claim, or else a small one.
    pub fn typical<'b>(&self, tried: &'b [TriedInput]) -> Option<&'b TriedInput> {
        self.broken(tried)
            .map(|(input, _)| input)
            .or(tried.iter().take(EXPLAINED_INPUT).next_back())
    }

    /// The bounds that break the claim, if they are wanted with a certificate.
    pub fn refutation(&self, valuation: &Valuation<'_>, tried: &[TriedInput]) -> Option<Proved> {
        let (input, side) = self.question.wants_certificate.then(|| self.broken(tried))??;
        let proved = exhaustive::explored(self.question, &input.values, &input.bounds);
        self.certify(proved, valuation, side.opposite(), &[Goal { root: input.root, limit: None }])
    }

    /// What holds of the question, if these are all of its inputs.
    pub fn conclusion(&self, valuation: &Valuation<'_>, tried: &[TriedInput]) -> Option<Proved> {
        let question = self.question;
        let proved = exhaustive::explored_everywhere(question, tried.iter().map(TriedInput::case));
        if !question.wants_certificate || tried.is_empty() || self.broken(tried).is_some() {
            return Some(proved);
        }
        Side::BOTH.into_iter().try_fold(proved, |proved, side| {
            let is_answered = |input: &TriedInput| match (&question.at_most, &question.at_least) {
                (None, None) => input.bounds.meet(&question.precision),
                _ => input.case().meets_claim(question, side),
            };
            if !tried.iter().all(is_answered) {
                return Some(proved);
            }
            let goal =
                |input: &TriedInput| Goal { root: input.root, limit: input.claim(question, side) };
            self.certify(proved, valuation, side, &tried.iter().map(goal).collect::<Vec<_>>())
        })
    }

    /// An input at which a side of the claim fails.
    fn broken<'b>(&self, tried: &'b [TriedInput]) -> Option<(&'b TriedInput, Side)> {
        let at = |side| Some((tried.iter().find(|it| it.breaks_claim(self.question, side))?, side));
        Side::BOTH.into_iter().find_map(at)
    }

    fn certify(
        &self,
        proved: Proved,
        valuation: &Valuation<'_>,
        side: Side,
        goals: &[Goal],
    ) -> Option<Proved> {
        if let Some(certificate) = certificate::conditions(valuation, side, goals, self.budget) {
            return exhaustive::certified(proved, side, certificate);
        }
        // A best run's lower bound rests on its witness.
        let needs_numbers = side == Side::AtMost || self.question.product.objective.averages();
        if needs_numbers && !valuation.graph.labels.are_exact() {
            self.board
                .decline_certificate("a probability or a reward is known only by an enclosure");
        } else if needs_numbers && valuation.graph.counts_endless_runs() {
            self.board.decline_certificate(
                "which endless runs count has been found by graph search, and no vector shows that",
            );
        }
        Some(proved)
    }
}
