//! The engine that hands Horn clauses to a solver, and checks what comes back.
//!
//! It works in rounds of growing length. In each, the claim is put to the solvers at every
//! precision that is still open, and the search for a witness gets its turn.

pub(super) mod invariants;
mod level;
pub(super) mod proof;
pub(crate) mod race;
pub(super) mod schedule;
mod script;
pub(crate) mod witness;

use std::time::Duration;

use super::board::{Board, Side};
use super::explore::Explore;
use super::{Engine, GaveUp, Question};
use crate::base::budget::{Budget, Exhausted};
use crate::base::formula::Formula;
use crate::cps::Cps;
use crate::solver::{INSTALL_HINT, Solver, catalog};
use level::Panel;
use schedule::{Progress, Schedule};
pub(crate) use script::script;

/// The time for each attempt in the first round, with Spacer and with solvers that start slowly.
const QUICK_TURN: Duration = Duration::from_millis(400);
const SLOW_TURN: Duration = Duration::from_secs(4);
const TURN_GROWTH: u32 = 3;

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

    fn has(&self, name: &str) -> bool {
        self.solvers.iter().any(|solver| solver.name() == name)
    }
}

impl Engine for Chc {
    fn run(&self, question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp> {
        if question.product.query.is_sum() {
            return Err(GaveUp::Unable("it has no clauses for sums".to_owned()));
        }
        let cps = Cps::new(&question.product);
        let log = |line: String| board.log(|| line);
        let panel = Panel { solvers: &self.solvers, log: &log };
        let mut hunt = Hunt { question, board, budget, symbolic: true, concrete: self.is_alone };
        // Another solver is there to be tried out, so nothing is found without its say.
        let mut may_hunt = self.has("spacer") || self.has("eldarica");
        let mut turn = if self.has("spacer") { QUICK_TURN } else { SLOW_TURN };
        let mut schedule: Option<Schedule<'_>> = None;
        if question.at_most.is_none() && question.product.query.counts_reward() {
            hunt.run(QUICK_TURN)?;
        }
        loop {
            let bound = bound_to_prove(question, board);
            if schedule.as_ref().map(Schedule::bound) != bound.as_ref() {
                schedule = bound.map(|bound| Schedule::new(&cps, question, bound));
            }
            let mut has_hunted = false;
            while let Some(schedule) = &mut schedule {
                match schedule.advance(panel, board, turn, budget)? {
                    Progress::Proved(proof) => proof.publish(question, board, budget),
                    Progress::Doubted if !has_hunted => {
                        (may_hunt, has_hunted) = (true, true);
                        hunt.run(turn)?;
                    }
                    Progress::Doubted | Progress::Open => {}
                    Progress::RoundIsOver => break,
                }
                if board.is_settled() && !(question.wants_certificate && schedule.is_open()) {
                    return Ok(());
                }
            }
            if may_hunt {
                hunt.run(turn * 2)?;
            }
            if board.is_settled() {
                return Ok(());
            }
            let is_open = schedule.as_ref().is_some_and(Schedule::is_open)
                || schedule.as_ref().map(Schedule::bound)
                    != bound_to_prove(question, board).as_ref();
            if !(is_open || may_hunt && hunt.is_open()) {
                return Err(GaveUp::Unable(match schedule {
                    Some(schedule) if !schedule.is_proved() => schedule.obstacles(),
                    _ => NO_LOWER_BOUNDS.to_owned(),
                }));
            }
            turn = budget.remaining().min(turn * TURN_GROWTH);
            budget.check()?;
        }
    }
}

/// The claim or, failing that, that the best run so far is the best of all.
pub(super) fn bound_to_prove(question: &Question, board: &Board) -> Option<Formula> {
    match &question.at_most {
        Some(claim) if question.at_least.is_none() || !board.is_proved(Side::AtMost) => {
            Some(claim.clone())
        }
        _ if question.product.query.is_sum() => None,
        _ => board.bounds().lower.finite().cloned().map(Formula::Number),
    }
}

/// The searches for runs and inputs that refute the claim, and whether each has more to try.
pub(super) struct Hunt<'a> {
    question: &'a Question,
    board: &'a Board,
    budget: &'a Budget,
    symbolic: bool,
    concrete: bool,
}

impl<'a> Hunt<'a> {
    /// Both searches, or neither if other engines run them.
    pub fn unless_shared(
        is_alone: bool,
        question: &'a Question,
        board: &'a Board,
        budget: &'a Budget,
    ) -> Self {
        Self { question, board, budget, symbolic: is_alone, concrete: is_alone }
    }

    pub fn is_open(&self) -> bool {
        self.symbolic || self.concrete
    }

    pub fn run(&mut self, time: Duration) -> Result<(), GaveUp> {
        let (question, board) = (self.question, self.board);
        let wants_more = |outcome| matches!(outcome, Err(GaveUp::Exhausted(Exhausted::Time)));
        if self.symbolic {
            self.symbolic = wants_more(witness::search(question, board, &self.budget.slice(time)));
        }
        if self.concrete && !board.is_settled() {
            self.concrete = wants_more(Explore.run(question, board, &self.budget.slice(time / 2)));
        }
        Ok(self
            .budget
            .check()
            .or_else(|reason| if board.is_settled() { Ok(()) } else { Err(reason) })?)
    }
}
