//! The engine that hands Horn clauses to a solver, and checks what comes back.
//!
//! Its [`steps`] encode a bound, infer lemmas for each [`encoded`] form of it, and ask the solvers.
//! [`script`](mod@script) picks the one encoding that `emit chc` prints. Where runs need not end,
//! [`endless`] first finds the rankings and strategies that the clauses then state.

mod encoded;
mod endless;
mod script;
mod steps;

use super::board::Board;
use super::invariants::report::{self, bound_to_prove};
use super::portfolio::RunRequest;
use super::{Engine, GaveUp, Question};
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::kernel::horn::{Goal, Invariant};
use crate::solver::{INSTALL_HINT, Solver, catalog};
pub(crate) use endless::Recurrences;
pub(crate) use script::script;
use steps::Steps;

const NO_LOWER_BOUNDS: &str = "Horn clauses prove upper bounds only, so `at-least` has no encoding";
const NO_CLAIM: &str = "Horn clauses state a claim: give one with `--at-most`";

#[derive(Clone)]
pub(crate) struct Chc {
    solvers: Vec<Solver>,
    /// Whether the solvers get only the clauses of `emit chc`.
    solver_only: bool,
    runs: RunRequest,
}

impl Chc {
    /// With no solver named, it takes all that are installed.
    pub fn new(named: &[Solver], solver_only: bool, runs: RunRequest) -> Result<Self, String> {
        let solvers = if named.is_empty() { catalog::installed() } else { named.to_vec() };
        if solvers.is_empty() {
            return Err(format!("no solver is installed: {INSTALL_HINT}"));
        }
        Ok(Self { solvers, solver_only, runs })
    }

    /// If not, nothing is proved unless a solver says `sat`, and no run is sought for a claim unless
    /// one says `unsat`.
    pub fn is_assisted(&self) -> bool {
        !self.solver_only && self.solvers.iter().any(Solver::is_assisted)
    }

    /// Inferred lemmas need not be admissible, so the clauses of a sum go to the solvers as they are.
    fn has_one_encoding(&self, question: &Question) -> bool {
        self.solver_only || question.product.objective.averages()
    }

    fn aim(&self, question: &Question, board: &Board) -> Option<Formula> {
        if self.solver_only {
            script::stated_bound(question)
        } else {
            bound_to_prove(question, board)
        }
    }

    fn publish(&self, invariant: &Invariant, question: &Question, board: &Board, budget: &Budget) {
        report::publish(invariant, question, board, budget);
        if !self.solver_only {
            // A run may settle the other side.
            self.runs.make();
        }
    }
}

impl Engine for Chc {
    fn run(&self, question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp> {
        if question.product.objective.asks_for_endless_run() {
            return endless::rule_out_runs(self, question, board, budget);
        }
        if !self.solver_only
            && question.at_most.is_none()
            && question.product.objective.pays_reward()
        {
            self.runs.make();
        }
        let mut obstacles =
            Vec::from_iter(question.at_least.as_ref().map(|_| NO_LOWER_BOUNDS.into()));
        if let Some(bound) = self.aim(question, board) {
            let mut steps = Steps::new(self, question, board, Goal::new(question, bound.clone()));
            while steps.advance(budget)? {
                steps.proof.take().inspect(|it| self.publish(it, question, board, budget));
                if board.is_settled() || self.aim(question, board).as_ref() != Some(&bound) {
                    return Ok(());
                }
            }
            obstacles.extend(steps.obstacles);
        }
        Err(GaveUp::Unable(if obstacles.is_empty() {
            NO_CLAIM.into()
        } else {
            obstacles.join("; ")
        }))
    }
}
