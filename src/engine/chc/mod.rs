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
use super::explore::Explore;
use super::invariants::proof::Proof;
use super::{Engine, GaveUp, Question, witness};
use crate::base::budget::Budget;
use crate::base::diagnostic::Failure;
use crate::cps::Cps;
use crate::solver::{INSTALL_HINT, Solver, catalog};
use race::{Panel, Solved};
use schedule::Schedule;
pub(crate) use script::script;

const NO_LOWER_BOUNDS: &str = "Horn clauses prove upper bounds only, so `at-least` has no encoding";
const NO_RUN: &str = "a solver says `unsat`, but no run was found that breaks the claim";

pub(crate) struct Chc {
    solvers: Vec<Solver>,
    /// Whether it has to call `explore` itself, because that does not run beside it.
    is_alone: bool,
    solver_only: bool,
}

impl Chc {
    /// With no solver named, it takes all that are installed.
    pub fn new(named: &[Solver], is_alone: bool, solver_only: bool) -> Result<Self, GaveUp> {
        let solvers = if named.is_empty() { catalog::installed() } else { named.to_vec() };
        if solvers.is_empty() {
            return Err(GaveUp::Unable(format!("no solver is installed: {INSTALL_HINT}")));
        }
        Ok(Self { solvers, is_alone, solver_only })
    }
}

impl Engine for Chc {
    fn run(&self, question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp> {
        let cps = Cps::new(&question.product);
        let log = |line: String| board.log(|| line);
        let panel = Panel { solvers: &self.solvers, log: &log };
        if self.solver_only {
            return solve_as_emitted(question, board, panel, budget);
        }
        Schedule::new(&cps, question, board, panel, self.is_alone).run(budget)
    }
}

/// Gives the solvers the clauses of `emit chc`. Only their `unsat` starts the search for a run.
fn solve_as_emitted(
    question: &Question,
    board: &Board,
    panel: Panel<'_>,
    budget: &Budget,
) -> Result<(), GaveUp> {
    let (bound, encoding) = script::emitted(question, budget).map_err(|failure| match failure {
        Failure::Exhausted(reason) => GaveUp::Exhausted(reason),
        Failure::Invalid(diagnostic) => GaveUp::Unable(diagnostic.message),
    })?;
    match race::solve(&encoding.system, panel, budget)? {
        Solved::Model { model, solver } => {
            let proof = Proof { system: encoding.system, model, solver, bound: bound.clone() };
            proof.publish(question, board, budget);
            if board.is_settled() { Ok(()) } else { Err(GaveUp::Unable(NO_LOWER_BOUNDS.into())) }
        }
        Solved::Unknown(reason) => Err(GaveUp::Unable(reason)),
        Solved::Unsat => {
            let board = &board.narrowed();
            if !question.product.query.is_sum() {
                _ = witness::search(question, board, &budget.slice(budget.remaining() / 2));
            }
            if !board.is_settled() {
                _ = Explore.run(question, board, budget);
            }
            if board.is_settled() { Ok(()) } else { Err(GaveUp::Unable(NO_RUN.to_owned())) }
        }
    }
}
