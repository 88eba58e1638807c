//! The engine that hands Horn clauses to a solver, and checks what comes back.
//!
//! The [`schedule`] takes turns, by an [`agenda`], between encodings of the claim, help for the
//! solvers, and searches for a witness. Each [`encoded`] claim goes to a [`race`] of the solvers.
//! [`script`](mod@script) picks the one encoding that `emit chc` prints.

mod agenda;
mod encoded;
mod race;
mod schedule;
mod script;

use super::board::Board;
use super::{Engine, GaveUp, Question};
use crate::base::budget::Budget;
use crate::cps::Cps;
use crate::solver::{INSTALL_HINT, Solver, catalog};
use race::Panel;
use schedule::Schedule;
pub(crate) use script::script;

const NO_LOWER_BOUNDS: &str = "Horn clauses prove upper bounds only, so `at-least` has no encoding";

pub(crate) struct Chc {
    solvers: Vec<Solver>,
    /// Whether it has to call `explore` itself, because that does not run beside it.
    is_alone: bool,
}

impl Chc {
    /// With no solver named, it takes all that are installed.
    pub fn new(named: &[Solver], is_alone: bool) -> Result<Self, GaveUp> {
        let solvers = if named.is_empty() { catalog::installed() } else { named.to_vec() };
        if solvers.is_empty() {
            return Err(GaveUp::Unable(format!("no solver is installed: {INSTALL_HINT}")));
        }
        Ok(Self { solvers, is_alone })
    }
}

impl Engine for Chc {
    fn run(&self, question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp> {
        let cps = Cps::new(&question.product);
        let log = |line: String| board.log(|| line);
        let panel = Panel { solvers: &self.solvers, log: &log };
        Schedule::new(&cps, question, board, panel, self.is_alone).run(budget)
    }
}
