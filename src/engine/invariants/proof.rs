//! Proofs of upper bounds: which one is wanted, the check of a model, and its way to the board.

use std::time::Duration;

use super::{Lemmas, trim};
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::base::number::Extended;
use crate::certificate::{Certificate, Validity};
use crate::engine::Question;
use crate::engine::board::{Board, Side};
use crate::horn::clause::{Model, System};
use crate::logic::term::Term;
use crate::solver::SolverError;

/// The time for making a model shorter.
const TRIMMING_TIME: Duration = Duration::from_secs(1);

/// The claim or, failing that, that the best run so far is the best of all.
pub(crate) fn bound_to_prove(question: &Question, board: &Board) -> Option<Formula> {
    match &question.at_most {
        Some(claim) if question.at_least.is_none() || !board.is_proved(Side::AtMost) => {
            Some(claim.clone())
        }
        _ if question.product.query.is_sum() => None,
        _ => board.bounds().lower.finite().cloned().map(Formula::Number),
    }
}

/// Fails unless the model meets every clause.
pub(crate) fn confirm(system: &System, model: &Model, budget: &Budget) -> Result<(), SolverError> {
    match Certificate::of_model(system, model).check(budget)? {
        Validity::Valid => Ok(()),
        Validity::Broken(clause) | Validity::Undecided(clause) => {
            Err(SolverError::Failed(format!("the invariants were not confirmed for `{clause}`")))
        }
    }
}

/// Those lemmas of a model that it needs, or all if that is not found out in time.
pub(crate) fn shortened(system: &System, lemmas: Lemmas, budget: &Budget) -> Lemmas {
    trim::needed(system, &lemmas, &budget.slice(TRIMMING_TIME)).ok().flatten().unwrap_or(lemmas)
}

/// A model, checked against clauses which say that the value is at most `bound`.
pub(crate) struct Proof {
    pub system: System,
    pub model: Model,
    pub solver: String,
    pub bound: Formula,
}

impl Proof {
    pub fn publish(&self, question: &Question, board: &Board, budget: &Budget) {
        if question.wants_certificate {
            let mut certificate = Certificate::of_model(&self.system, &self.model);
            certificate.comment = vec![format!(
                "These invariants, found by {}, meet the Horn clauses of the claim on `{}`.",
                self.solver,
                question.product.query.name()
            )];
            board.certify(Side::AtMost, certificate.script());
        }
        if question.wants_explanation {
            board.explain("Invariants", self.explanation(&budget.slice(budget.remaining() / 2)));
        }
        if let Formula::Number(bound) = &self.bound {
            // A negative bound holds only for want of an input, and the value is then 0.
            board.bound_above(Extended::Finite(bound.clone()).max(Extended::ZERO));
        }
        if question.at_most.as_ref() == Some(&self.bound) {
            board.prove(Side::AtMost);
        }
    }

    fn explanation(&self, budget: &Budget) -> Vec<String> {
        let all: Lemmas = self.model.iter().map(|formula| formula.conjuncts().to_vec()).collect();
        let needed = shortened(&self.system, all, budget);
        let mut lines = Vec::new();
        for (predicate, lemmas) in self.system.predicates.iter().zip(needed) {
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
}
