//! What the engine can try, and what follows from each outcome.

use std::collections::BTreeSet;
use std::time::Duration;

use super::NO_LOWER_BOUNDS;
use super::agenda::Agenda;
use super::level::{Level, Panel};
use super::race::Solved;
use crate::base::budget::{Budget, Exhausted};
use crate::base::formula::Formula;
use crate::cps::Cps;
use crate::engine::board::Board;
use crate::engine::explore::Explore;
use crate::engine::invariants::inference::Template;
use crate::engine::invariants::proof::{Proof, bound_to_prove};
use crate::engine::{Engine, GaveUp, Question, witness};
use crate::horn::linearise::linearise;
use crate::horn::relational::PRECISIONS;
use crate::horn::relational::{self, Claim, Obstacle};
use crate::horn::sums;

/// The unit of the handicaps and first turns below.
const TICK: Duration = Duration::from_millis(100);

/// Each step names the precision that it belongs to, or the level.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Encode(usize),
    Infer(usize, Template),
    Solve(usize, Option<Template>),
    SearchSymbolically,
    Explore,
}

pub(super) struct Schedule<'a> {
    cps: &'a Cps<'a>,
    question: &'a Question,
    board: &'a Board,
    panel: Panel<'a>,
    agenda: Agenda<Step>,
    /// The searches for a witness that have not had a turn yet.
    searches: Vec<Step>,
    /// What the levels say that the value is at most.
    bound: Option<Formula>,
    /// Each with its precision.
    levels: Vec<(usize, Level)>,
    /// The scripts of the levels, since different precisions often give the same clauses.
    scripts: BTreeSet<String>,
    obstacles: BTreeSet<String>,
}

impl<'a> Schedule<'a> {
    pub fn new(
        cps: &'a Cps<'a>,
        question: &'a Question,
        board: &'a Board,
        panel: Panel<'a>,
        calls_explore: bool,
    ) -> Self {
        let symbolic = (!question.product.query.is_sum()).then_some(Step::SearchSymbolically);
        Self {
            cps,
            question,
            board,
            panel,
            agenda: Agenda::new(),
            searches: symbolic.into_iter().chain(calls_explore.then_some(Step::Explore)).collect(),
            bound: None,
            levels: Vec::new(),
            scripts: BTreeSet::new(),
            obstacles: BTreeSet::new(),
        }
    }

    pub fn run(mut self, budget: &Budget) -> Result<(), GaveUp> {
        if self.question.at_most.is_none() && self.question.product.query.counts_reward() {
            self.hasten_searches();
        } else if !self.panel.has_last_word() {
            // A search is quick if it succeeds, so it goes before a solver that is slow to start.
            let handicap = if self.panel.has_spacer() { TICK * 3 } else { TICK };
            self.searches.iter().for_each(|&search| self.agenda.add(search, handicap, TICK * 3));
        }
        loop {
            self.aim();
            let open: BTreeSet<usize> =
                self.agenda.steps().filter_map(|it| self.precision(it)).collect();
            let mut agenda = std::mem::replace(&mut self.agenda, Agenda::new());
            let entry = agenda.next(|step| self.cost(step, &open));
            self.agenda = agenda;
            let Some(entry) = entry else { return Err(self.excuse()) };
            self.searches.retain(|search| *search != entry.step);
            match self.take(entry.step, &budget.slice(entry.turn), budget) {
                Ok(()) => {}
                Err(GaveUp::Exhausted(Exhausted::Time)) => self.agenda.again(entry),
                Err(GaveUp::Unable(reason)) => _ = self.obstacles.insert(reason),
                Err(GaveUp::Exhausted(Exhausted::Memory)) if budget.check().is_ok() => {}
                Err(other) => return Err(other),
            }
            if self.board.is_settled() {
                return Ok(());
            }
            budget.check()?;
        }
    }

    /// Starts anew if there is another bound to prove.
    fn aim(&mut self) {
        let bound = bound_to_prove(self.question, self.board);
        if bound != self.bound {
            self.bound = bound;
            self.drop_proofs();
            self.levels.clear();
            self.scripts.clear();
            self.obstacles.clear();
            let count = if self.question.product.query.is_sum() { 1 } else { PRECISIONS.len() };
            for precision in (0..count).filter(|_| self.bound.is_some()) {
                self.agenda.add(Step::Encode(precision), TICK, TICK * 20);
            }
        }
    }

    fn precision(&self, step: &Step) -> Option<usize> {
        match *step {
            Step::Encode(precision) => Some(precision),
            Step::Infer(level, _) | Step::Solve(level, _) => Some(self.levels[level].0),
            Step::SearchSymbolically | Step::Explore => None,
        }
    }

    /// Most time goes to the first precision that is still open, with the best help that it has.
    fn cost(&self, step: &Step, open: &BTreeSet<usize>) -> u32 {
        let earlier = self.precision(step).map_or(0, |own| open.range(..own).count() as u32);
        let own = match *step {
            Step::Solve(level, help) if self.levels[level].1.has_more_than(help) => 4,
            Step::Explore => 4,
            Step::Solve(..) | Step::SearchSymbolically => 2,
            Step::Encode(_) | Step::Infer(..) => 1,
        };
        own * (1 + earlier)
    }

    fn take(&mut self, step: Step, turn: &Budget, whole: &Budget) -> Result<(), GaveUp> {
        match step {
            Step::Encode(_) if self.question.product.query.is_sum() => self.encode_sum(turn),
            Step::Encode(precision) => self.encode(precision, turn),
            Step::Infer(level, template) => {
                self.report(format!(
                    "inferring {template} for the clauses with {}",
                    self.levels[level].1.name
                ));
                if self.levels[level].1.infer(template, turn)? {
                    return self.solve(level, Some(template), whole, whole);
                }
                self.add_solving(level, Some(template));
                Ok(())
            }
            Step::Solve(level, help) => {
                let helped = help.map_or(String::new(), |template| format!(", given {template}"));
                self.report(format!(
                    "solving the clauses with {}{helped}",
                    self.levels[level].1.name
                ));
                self.solve(level, help, turn, whole)
            }
            Step::SearchSymbolically => {
                self.report("searching for a run".to_owned());
                witness::search(self.question, self.board, turn)
            }
            Step::Explore => Explore.run(self.question, self.board, turn),
        }
    }

    fn report(&self, status: String) {
        self.board.log(|| status.clone());
        self.board.progress(status);
    }

    fn encode(&mut self, index: usize, budget: &Budget) -> Result<(), GaveUp> {
        let (Some(at_most), (name, precision)) = (&self.bound, PRECISIONS[index]) else {
            return Ok(());
        };
        let claim = Claim { assume: &self.question.assume, at_most };
        let encoding =
            relational::encode(self.cps, claim, precision, budget).map_err(|it| match it {
                Obstacle::Exhausted(reason) => GaveUp::Exhausted(reason),
                other => GaveUp::Unable(other.to_string()),
            })?;
        if encoding.exact {
            self.agenda
                .retain(|step| !matches!(step, Step::Encode(it) if PRECISIONS[*it].1.ghosts));
        }
        let linear = linearise(&encoding.system);
        // Inference asks thousands of questions, so it keeps to linear arithmetic.
        let templates = if linear.is_some() { &[][..] } else { &Template::ALL };
        if let Some(system) = linear {
            let level = Level::new(format!("{name} and linear arithmetic"), system, false);
            self.add_level(index, level, &Template::ALL);
        }
        self.add_level(
            index,
            Level::new(name.to_owned(), encoding.system, encoding.exact),
            templates,
        );
        Ok(())
    }

    /// Inferred invariants need not be admissible, so the solvers get these clauses as they are.
    fn encode_sum(&mut self, budget: &Budget) -> Result<(), GaveUp> {
        let (Question { product, assume, .. }, Some(bound)) = (self.question, &self.bound) else {
            return Ok(());
        };
        let system = sums::clauses(product, assume, bound, budget).map_err(|it| match it {
            sums::Obstacle::Exhausted(reason) => GaveUp::Exhausted(reason),
            sums::Obstacle::Unable(reason) => GaveUp::Unable(reason),
        })?;
        self.add_level(0, Level::new("sums".to_owned(), system, false), &[]);
        Ok(())
    }

    fn add_level(&mut self, precision: usize, level: Level, templates: &[Template]) {
        if !self.scripts.insert(level.system.script(&[])) {
            return;
        }
        let index = self.levels.len();
        self.levels.push((precision, level));
        self.add_solving(index, None);
        for &template in templates {
            let handicap = if template == Template::Bounds { 2 } else { 8 };
            self.agenda.add(Step::Infer(index, template), TICK * handicap, TICK * 10);
        }
    }

    fn add_solving(&mut self, level: usize, help: Option<Template>) {
        // Spacer answers within milliseconds if it is easy, where others may take a second to start.
        let (handicap, turn) = match help {
            _ if !self.panel.has_spacer() => (TICK * 10, TICK * 40),
            None => (TICK / 2, TICK * 4),
            Some(_) => (TICK / 2, TICK * 8),
        };
        self.agenda.add(Step::Solve(level, help), handicap, turn);
    }

    fn solve(
        &mut self,
        index: usize,
        help: Option<Template>,
        turn: &Budget,
        whole: &Budget,
    ) -> Result<(), GaveUp> {
        let (level, Some(bound)) = (&self.levels[index].1, &self.bound) else { return Ok(()) };
        match level.solve(help, self.panel, turn, whole)? {
            Solved::Model { model, solver } => {
                let (system, bound) = (level.system.clone(), bound.clone());
                let proof = Proof { system, model, solver, bound };
                proof.publish(self.question, self.board, whole);
                self.obstacles.clear();
                self.drop_proofs();
                self.hasten_searches();
                Ok(())
            }
            Solved::Unsat => {
                if level.exact {
                    self.drop_proofs();
                }
                self.agenda.retain(
                    |step| !matches!(step, Step::Infer(it, _) | Step::Solve(it, _) if *it == index),
                );
                self.hasten_searches();
                Err(GaveUp::Unable(
                    "a solver says `unsat`, but no run was found that breaks the claim".to_owned(),
                ))
            }
            Solved::Unknown(reason) => Err(GaveUp::Unable(reason)),
        }
    }

    fn drop_proofs(&mut self) {
        self.agenda.retain(|step| matches!(step, Step::SearchSymbolically | Step::Explore));
    }

    /// Gives the next turns to the searches that have had none.
    fn hasten_searches(&mut self) {
        for search in std::mem::take(&mut self.searches) {
            self.agenda.retain(|step| *step != search);
            let handicap = if search == Step::Explore { TICK } else { Duration::ZERO };
            self.agenda.add(search, handicap, TICK * 3);
        }
    }

    /// Why nothing is left to try.
    fn excuse(&self) -> GaveUp {
        let lower = self.question.at_least.as_ref().map(|_| NO_LOWER_BOUNDS);
        let reasons: Vec<&str> =
            lower.into_iter().chain(self.obstacles.iter().map(String::as_str)).collect();
        GaveUp::Unable(match reasons.is_empty() {
            true => "Horn clauses state a claim: give one with `--at-most`".to_owned(),
            false => reasons.join("; "),
        })
    }
}
