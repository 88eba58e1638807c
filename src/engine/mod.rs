//! The engines, which narrow the bounds on a product's value.

pub(crate) mod board;
pub(crate) mod cegis;
pub(crate) mod chc;
mod examples;
pub(crate) mod explore;
mod inputs;
mod invariants;
mod portfolio;
pub(crate) mod selection;
mod strategies;
mod witness;

use std::path::PathBuf;
use std::time::Duration;

use crate::base::budget::Budget;
pub(crate) use crate::base::budget::GaveUp;
pub(crate) use crate::kernel::Question;
use crate::solver::SolverError;
use board::Board;

/// Which engine answers a question.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// `explore` first, and then all engines side by side.
    #[default]
    Auto,
    /// Runs the program on concrete values. It needs no solver.
    Explore,
    /// Fits templates with an SMT solver.
    Cegis,
    /// Hands Horn clauses to a solver.
    Chc,
}

impl Method {
    pub(crate) const ALL: [Self; 4] = [Self::Auto, Self::Explore, Self::Cegis, Self::Chc];

    /// The name that `--engine` takes.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Explore => "explore",
            Self::Cegis => "cegis",
            Self::Chc => "chc",
        }
    }
}

/// What the user has chosen about the engines.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub method: Method,
    /// Names of Horn solvers, or paths of descriptors. With none, those that are installed.
    pub solvers: Vec<String>,
    pub templates: Option<PathBuf>,
    /// Whether only a Horn solver may prove a bound, on the clauses that `emit chc` prints.
    pub solver_only: bool,
    /// What all engines may spend together, for tests that must not depend on the machine's load.
    pub processor_time: Option<Duration>,
}

impl Settings {
    /// The method that runs.
    pub fn method(&self) -> Method {
        if self.solver_only { Method::Chc } else { self.method }
    }
}

/// An engine starts no other, and does not know which others run. The portfolio may suspend it at
/// any [`Budget::check`].
pub(crate) trait Engine: Send + Sync {
    /// Puts what it proves on the board as it goes, and returns once the board is settled.
    fn run(&self, question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp>;
}

impl<F: Fn(&Question, &Board, &Budget) -> Result<(), GaveUp> + Send + Sync> Engine for F {
    fn run(&self, question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp> {
        self(question, board, budget)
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
