//! Proves a goal about endless runs: finds rankings, and a model of the clauses that state one.

use super::search::{Found, Search};
use crate::base::budget::{Budget, Exhausted};
use crate::engine::board::Board;
use crate::engine::chc::Chc;
use crate::engine::chc::steps::Steps;
use crate::engine::invariants::{Lemmas, trim};
use crate::engine::portfolio::{Agenda, Work};
use crate::engine::{GaveUp, Question};
use crate::kernel::Decider;
use crate::kernel::horn::{Clauses, Goal, Invariant};
use crate::logic::term::Term;
use crate::solver::SolverError;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// For the ranking at this position.
    Solve(usize),
    Search,
}

pub(super) struct Prover<'a> {
    engine: &'a Chc,
    question: &'a Question,
    board: &'a Board,
    goal: Goal,
    search: Search,
    /// The solving of the clauses, for each ranking that has been found.
    solving: Vec<Steps<'a>>,
    agenda: Agenda<Step>,
}

impl<'a> Prover<'a> {
    pub fn new(engine: &'a Chc, question: &'a Question, board: &'a Board, goal: Goal) -> Self {
        let (search, mut agenda) = (Search::new(goal.clone()), Agenda::new());
        agenda.add(Step::Search, Work::FindingRanking);
        Self { engine, question, board, goal, search, solving: Vec::new(), agenda }
    }

    pub fn is_open(&self) -> bool {
        !self.agenda.is_empty()
    }

    /// Where the search has not failed, the last ranking is right and something else is in the way.
    pub fn obstacle(&self) -> String {
        match self.solving.last().filter(|_| self.search.is_open()) {
            Some(steps) => Vec::from_iter(steps.obstacles.iter().cloned()).join("; "),
            None => self.search.obstacle(),
        }
    }

    pub fn advance(&mut self, whole: &Budget) -> Result<Option<Invariant>, GaveUp> {
        let Some(turn) = self.agenda.next(|_| 1) else { return Ok(None) };
        let (before, is_alone) = (whole.spent(), self.agenda.is_empty());
        let budget = if is_alone { whole.clone() } else { whole.slice(turn.length()) };
        let (is_open, proof) = match turn.step {
            Step::Search => match self.search(&budget) {
                Ok(Some(proof)) => (Ok(false), proof),
                outcome => (outcome.map(|_| self.search.is_open()), None),
            },
            Step::Solve(position) => {
                let steps = &mut self.solving[position];
                (steps.advance(&budget), steps.proof.take())
            }
        };
        match is_open {
            Ok(true) => self.agenda.after_time(turn, whole.spent().saturating_sub(before)),
            Ok(false) => {}
            Err(GaveUp::Exhausted(Exhausted::Time)) => self.agenda.again(turn),
            Err(other) => return Err(other),
        }
        if proof.is_none() && !self.board.is_settled() {
            whole.check()?;
        }
        Ok(proof)
    }

    /// `Some` once there is no need to search on, with the proof if that takes no Horn solver.
    fn search(&mut self, budget: &Budget) -> Result<Option<Option<Invariant>>, GaveUp> {
        let report = |status: String| {
            self.board.log(|| status.clone());
            self.board.progress(status);
        };
        let found = match self.engine.solver_only {
            true => self.search.best(budget, &report)?,
            false => self.search.advance(budget, &report)?,
        };
        let Some(Found { ranking, proof }) = found else { return Ok(None) };
        if proof.is_some() {
            self.agenda.retain(|_| false);
        }
        let goal = self.goal.ranked(&ranking);
        goal.ranking_lines().into_iter().for_each(|line| self.board.log(|| line));
        self.agenda.add(Step::Solve(self.solving.len()), Work::ProvingRanking);
        self.solving.push(Steps::new(self.engine, self.question, self.board, goal));
        Ok(match proof {
            // The lemmas are a model unless they let a run stop accepted. If not, the solvers go on.
            Some((clauses, lemmas)) if self.engine.is_assisted() => {
                let model =
                    inferred(&clauses, &lemmas, &budget.slice(Work::ConfirmingModel.turn()));
                Some(model.inspect_err(|error| self.board.log(|| error.to_string())).ok().flatten())
            }
            None if !self.engine.solver_only => None,
            _ => Some(None),
        })
    }
}

fn inferred(
    clauses: &Clauses,
    lemmas: &Lemmas,
    budget: &Budget,
) -> Result<Option<Invariant>, SolverError> {
    let Some(needed) = trim::needed(clauses.system(), lemmas, budget)? else { return Ok(None) };
    let model = needed.into_iter().map(Term::all).collect();
    clauses.confirm(model, Decider::Invariants, budget).map(Some)
}
