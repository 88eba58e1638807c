//! Proofs of upper bounds: which one is wanted, the check of a model, and its way to the board.

use super::Lemmas;
pub(crate) use super::report::{bound_to_prove, shortened};
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::engine::Question;
use crate::engine::board::Board;
use crate::horn::clause::{Model, System};
use crate::kernel::certificate::{Certificate, Validity};
use crate::logic::term::Term;
use crate::solver::SolverError;

/// Fails unless the model meets every clause.
pub(crate) fn confirm(system: &System, model: &Model, budget: &Budget) -> Result<(), SolverError> {
    match Certificate::of_model(system, model).check(budget)? {
        Validity::Valid => Ok(()),
        Validity::Broken(clause) | Validity::Undecided(clause) => {
            Err(SolverError::Failed(format!("the invariants were not confirmed for `{clause}`")))
        }
    }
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
        if question.wants_explanation {
            board.explain("Invariants", self.explanation(&budget.slice(budget.remaining() / 2)));
        }
        let certificate = Certificate::of_model(&self.system, &self.model);
        let wanted = question.wants_certificate.then_some(certificate);
        board.record(crate::kernel::horn::unchecked(question, &self.bound, &self.solver, wanted));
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
