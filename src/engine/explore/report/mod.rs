//! What exploration shows to people and to other tools: certificates, explanations and pictures.

mod certificate;
mod explanation;
mod names;
pub(super) mod picture;

use super::graph::store::ContextId;
use super::root::Root;
use super::survey::Survey;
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

    /// This comes before the board is told the bounds of the roots, which may end the run.
    pub fn hand_over(&mut self, survey: &Survey<'_>, roots: &[Root], are_all_inputs: bool) {
        let question = self.question;
        if !question.wants_explanation && !question.wants_certificate {
            return;
        }
        let broken =
            |side| Some((roots.iter().find(|root| root.breaks_claim(question, side))?, side));
        let refutation = Side::BOTH.into_iter().find_map(broken);
        let shown =
            refutation.map(|(root, _)| root).or(roots.iter().take(EXPLAINED_INPUT).next_back());
        if let Some(root) =
            shown.filter(|root| question.wants_explanation && self.explained != Some(root.context))
        {
            let budget = self.budget.slice(self.budget.remaining() / 2);
            explanation::explain(&question.product, &root.inputs, self.board, &budget);
            self.explained = Some(root.context);
        }
        match refutation {
            _ if !question.wants_certificate => {}
            Some((root, side)) => {
                self.certify(survey, side.opposite(), &[Goal { root: root.context, limit: None }])
            }
            None if are_all_inputs => {
                Side::BOTH.into_iter().for_each(|side| self.certify_all(survey, side, roots))
            }
            None => {}
        }
    }

    fn certify_all(&self, survey: &Survey<'_>, side: Side, roots: &[Root]) {
        let question = self.question;
        let is_proved = |root: &Root| match (&question.at_most, &question.at_least) {
            (None, None) => root.bounds.meet(&question.precision),
            _ => root.meets_claim(question, side),
        };
        if !roots.is_empty() && roots.iter().all(is_proved) {
            let goal = |root: &Root| Goal { root: root.context, limit: root.claim(question, side) };
            self.certify(survey, side, &roots.iter().map(goal).collect::<Vec<_>>());
        }
    }

    fn certify(&self, survey: &Survey<'_>, side: Side, goals: &[Goal]) {
        if let Some(script) = certificate::script(survey, side, goals, self.budget) {
            self.board.certify(side, script);
        }
    }
}
