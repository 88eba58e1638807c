//! The engines, which narrow the bounds on a product's value.

pub(crate) mod board;
pub(crate) mod cegis;
pub(crate) mod chc;
pub(crate) mod explore;

use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::Diagnostic;
use crate::base::formula::Formula;
use crate::base::number::Rational;
use crate::product::Product;
use crate::solver::SolverError;
use board::Board;

/// What is asked. Fixed inputs are already part of the product and of the formulas.
#[derive(Clone, Debug)]
pub(crate) struct Question {
    pub product: Product,
    /// Limits the free inputs.
    pub assume: Formula,
    pub at_most: Option<Formula>,
    pub at_least: Option<Formula>,
    pub precision: Rational,
    /// Whether to hand the board a certificate with each proof.
    pub wants_certificate: bool,
    /// Whether to hand the board explanations.
    pub wants_explanation: bool,
}

pub(crate) trait Engine: Sync {
    /// Puts what it proves on the board as it goes, and returns once the board is settled.
    fn run(&self, question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp>;
}

/// Why an engine stopped before the question was settled.
#[derive(Clone, Debug)]
pub(crate) enum GaveUp {
    Exhausted(Exhausted),
    /// It cannot handle the question, or has nothing left to try. The text tells the user why.
    Unable(String),
    /// A file that it was given is wrong.
    Invalid(Diagnostic),
}

impl From<Exhausted> for GaveUp {
    fn from(reason: Exhausted) -> Self {
        Self::Exhausted(reason)
    }
}

impl From<SolverError> for GaveUp {
    fn from(error: SolverError) -> Self {
        match error {
            SolverError::Exhausted(reason) => Self::Exhausted(reason),
            SolverError::Missing(text) | SolverError::Failed(text) => Self::Unable(text),
        }
    }
}
