//! The order in which the encodings of one claim are tried, and which of them are still open.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use super::level::{Help, Level, Panel};
use super::proof::Proof;
use super::race::Solved;
use crate::base::budget::{Budget, Exhausted};
use crate::base::formula::Formula;
use crate::cps::Cps;
use crate::engine::board::Board;
use crate::engine::{GaveUp, Question};
use crate::horn::linearise::linearise;
use crate::horn::relational::{self, Claim, Obstacle, Precision};
use crate::solver::SolverError;

/// The precisions, in the order of trial, with what each is called.
pub(crate) const PRECISIONS: [(&str, Precision); 6] = {
    let summaries = Precision {
        loops: false,
        contexts: false,
        ghosts: false,
        elements: false,
        rich_measures: false,
        closures_as_data: false,
    };
    let sizes = Precision { loops: true, contexts: true, ..summaries };
    let elements = Precision { elements: true, ghosts: true, ..sizes };
    let measures = Precision { ghosts: true, rich_measures: true, ..sizes };
    [
        ("sizes", sizes),
        ("elements", elements),
        ("measures", measures),
        ("summaries", summaries),
        ("closures as data", Precision { closures_as_data: true, ..measures }),
        ("elements and measures", Precision { elements: true, loops: false, ..measures }),
    ]
};

pub(super) enum Progress {
    Proved(Proof),
    /// A solver says that one encoding has no model.
    Doubted,
    Open,
    RoundIsOver,
}

#[derive(Clone, Copy)]
enum Step {
    Encode(usize),
    Solve(usize, Help),
}

pub(super) struct Schedule<'a> {
    cps: &'a Cps<'a>,
    question: &'a Question,
    bound: Formula,
    levels: Vec<(String, Level)>,
    /// The scripts of the levels, since different precisions often give the same clauses.
    scripts: BTreeSet<String>,
    this_round: VecDeque<Step>,
    next_round: VecDeque<Step>,
    obstacles: BTreeSet<String>,
    is_proved: bool,
}

impl<'a> Schedule<'a> {
    pub fn new(cps: &'a Cps<'a>, question: &'a Question, bound: Formula) -> Self {
        Self {
            cps,
            question,
            bound,
            levels: Vec::new(),
            scripts: BTreeSet::new(),
            this_round: (0..PRECISIONS.len()).map(Step::Encode).collect(),
            next_round: VecDeque::new(),
            obstacles: BTreeSet::new(),
            is_proved: false,
        }
    }

    pub fn bound(&self) -> &Formula {
        &self.bound
    }

    pub fn is_open(&self) -> bool {
        !(self.this_round.is_empty() && self.next_round.is_empty())
    }

    pub fn is_proved(&self) -> bool {
        self.is_proved
    }

    /// Why nothing is left to try.
    pub fn obstacles(&self) -> String {
        Vec::from_iter(self.obstacles.iter().cloned()).join("; ")
    }

    /// Takes the next step, for about the length of a turn.
    pub fn advance(
        &mut self,
        panel: Panel<'_>,
        board: &Board,
        turn: Duration,
        budget: &Budget,
    ) -> Result<Progress, GaveUp> {
        let Some(step) = self.this_round.pop_front() else {
            std::mem::swap(&mut self.this_round, &mut self.next_round);
            return Ok(Progress::RoundIsOver);
        };
        let outcome = match step {
            Step::Encode(index) => self.encode(index, &budget.slice(turn * 4)),
            Step::Solve(index, help) => {
                let status = format!("solving the clauses with {}, {help}", self.levels[index].0);
                board.log(|| status.clone());
                board.progress(status);
                self.solve(index, help, panel, turn, budget)
            }
        };
        match outcome {
            Ok(progress) => return Ok(progress),
            Err(SolverError::Exhausted(Exhausted::Time)) => self.next_round.push_back(step),
            Err(SolverError::Failed(reason)) => _ = self.obstacles.insert(reason),
            Err(error) => return Err(error.into()),
        }
        Ok(budget.check().map(|()| Progress::Open)?)
    }

    fn encode(&mut self, index: usize, budget: &Budget) -> Result<Progress, SolverError> {
        let (name, precision) = PRECISIONS[index];
        let claim = Claim { assume: &self.question.assume, at_most: &self.bound };
        let encoding =
            relational::encode(self.cps, claim, precision, budget).map_err(|it| match it {
                Obstacle::Exhausted(reason) => SolverError::Exhausted(reason),
                other => SolverError::Failed(other.to_string()),
            })?;
        if encoding.exact {
            self.retain(|step| !matches!(step, Step::Encode(other) if PRECISIONS[*other].1.ghosts));
        }
        let linear = linearise(&encoding.system);
        self.add(name.to_owned(), Level::new(encoding.system, encoding.exact));
        if let Some(system) = linear {
            self.add(format!("{name} and linear arithmetic"), Level::new(system, false));
        }
        Ok(Progress::Open)
    }

    /// Puts a level at the front of this round, unless there has been one like it.
    fn add(&mut self, name: String, level: Level) {
        if self.scripts.insert(level.system.script(&[])) {
            let helps = [Help::InvariantsByCases, Help::Invariants, Help::None];
            let index = self.levels.len();
            helps.into_iter().for_each(|help| self.this_round.push_front(Step::Solve(index, help)));
            self.levels.push((name, level));
        }
    }

    fn solve(
        &mut self,
        index: usize,
        help: Help,
        panel: Panel<'_>,
        turn: Duration,
        budget: &Budget,
    ) -> Result<Progress, SolverError> {
        let level = &mut self.levels[index].1;
        let is_trivial = level.prepare(help, &budget.slice(turn * 2))?;
        let time = if is_trivial { budget.remaining() } else { turn };
        match level.solve(help, panel, &budget.slice(time))? {
            Solved::Model { model, solver } => {
                let (system, bound) = (level.system.clone(), self.bound.clone());
                self.is_proved = true;
                self.retain(|_| false);
                Ok(Progress::Proved(Proof { system, model, solver, bound }))
            }
            Solved::Unsat => {
                let is_final = level.exact;
                self.retain(|step| {
                    !is_final && !matches!(step, Step::Solve(it, _) if *it == index)
                });
                self.obstacles.insert("the clauses are said to have no model, but no run was found that breaks the claim".to_owned());
                Ok(Progress::Doubted)
            }
            Solved::Unknown(reason) => Err(SolverError::Failed(reason)),
        }
    }

    fn retain(&mut self, keeps: impl Fn(&Step) -> bool) {
        self.this_round.retain(&keeps);
        self.next_round.retain(&keeps);
    }
}
