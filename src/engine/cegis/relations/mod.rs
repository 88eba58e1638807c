//! Bounds for the queries that take the best run: `exists`, `asserts` and `max-reward`.
//!
//! [`upper`] proves upper bounds by invariants, [`lower`] proves lower ones by a strategy for the
//! choices, and [`unclaimed`] finds bounds where none is claimed. The last two are guided by
//! [`samples`] of the inputs.

mod lower;
mod samples;
mod unclaimed;
mod upper;

use super::templates::Templates;
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::engine::board::{Board, Side};
use crate::engine::invariants::report::{self, bound_to_prove};
use crate::engine::{GaveUp, Question};
use lower::{LowerProver, Refutation};
use upper::UpperProver;

/// What every part of the engine works with.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub templates: &'a Templates,
    pub question: &'a Question,
    pub board: &'a Board,
}

impl Context<'_> {
    pub fn find_formulas(self, budget: &Budget) -> Result<(), GaveUp> {
        if self.board.is_settled() { Ok(()) } else { unclaimed::search(self, budget) }
    }

    /// Works on one bound, for as long as that is the one to prove.
    pub fn prove_upper(self, budget: &Budget) -> Result<(), GaveUp> {
        let Self { question, board, .. } = self;
        let Some(bound) = self.upper_aim() else { return Ok(()) };
        // A claim may have been proved by a method that leaves no certificate.
        let owes_certificate = || {
            question.wants_certificate
                && board.is_proved(Side::AtMost)
                && question.at_least.is_none()
        };
        let mut prover = UpperProver::of_question(self, bound.clone());
        while (!board.is_settled() || owes_certificate())
            && self.upper_aim().as_ref() == Some(&bound)
        {
            if !prover.is_open() {
                return Err(GaveUp::Unable(prover.obstacle));
            }
            if let Some(proof) = prover.advance(budget)? {
                report::publish(&proof, question, board, budget);
                break;
            }
        }
        Ok(())
    }

    fn upper_aim(self) -> Option<Formula> {
        let bounds = self.board.bounds();
        let is_of_use = |bound: &Formula| {
            self.question.at_most.as_ref() == Some(bound) || bounds.lower != bounds.upper
        };
        bound_to_prove(self.question, self.board).filter(is_of_use)
    }

    pub fn prove_lower(self, budget: &Budget) -> Result<(), GaveUp> {
        let Some(claim) = &self.question.at_least else { return Ok(()) };
        let mut prover = LowerProver::of_claim(self, claim, budget);
        while !self.board.is_settled() && !self.board.is_proved(Side::AtLeast) {
            if !prover.is_open() {
                return Err(GaveUp::Unable(prover.obstacle()));
            }
            if let Some(proof) = prover.advance(budget)? {
                lower::publish(&proof, proof.claim(self.question, budget)?, self, budget);
                break;
            }
        }
        Ok(())
    }

    pub fn refute_lower(self, budget: &Budget) -> Result<(), GaveUp> {
        let claim = self.question.at_least.as_ref();
        if let Some(mut refutation) = claim.and_then(|it| Refutation::of_claim(self, it, budget)) {
            while refutation.is_open() && !self.board.is_settled() {
                refutation.advance(budget)?;
            }
        }
        Ok(())
    }
}
