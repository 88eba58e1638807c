//! What the engine can try, and what follows from each outcome.

use std::collections::BTreeSet;

use super::NO_LOWER_BOUNDS;
use super::agenda::{Agenda, Start};
use super::encoded::Encoded;
use super::race::{Panel, Solved};
use crate::base::budget::{Budget, Exhausted};
use crate::base::formula::Formula;
use crate::cps::Cps;
use crate::engine::board::Board;
use crate::engine::explore::Explore;
use crate::engine::invariants::inference::Template;
use crate::engine::invariants::proof::{Proof, bound_to_prove};
use crate::engine::{Engine, GaveUp, Question, witness};
use crate::horn::linearise::linearise;
use crate::horn::lockstep::in_lockstep;
use crate::horn::relational::{self, Claim, Encoding, Measures, Obstacle, PRECISIONS};
use crate::horn::sums;

const ENCODING: Start = Start::in_milliseconds(100, 2000);
const INFERRING_BOUNDS: Start = Start::in_milliseconds(200, 1000);
const INFERRING_CASES: Start = Start::in_milliseconds(800, 1000);

/// Spacer answers within milliseconds if it is easy, where others may take a second to start.
const SPACER: Start = Start::in_milliseconds(50, 400);
const SPACER_WITH_HELP: Start = Start::in_milliseconds(50, 800);
const SLOW_SOLVER: Start = Start::in_milliseconds(1000, 4000);

/// A search is quick if it succeeds, so it goes before a solver that is slow to start.
const SEARCHING_AT_ONCE: Start = Start::in_milliseconds(0, 300);
const SEARCHING_SOON: Start = Start::in_milliseconds(100, 300);
const SEARCHING_AFTER_SPACER: Start = Start::in_milliseconds(300, 300);

#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// With the precision at this position.
    Encode(usize),
    /// For the encoding at this position.
    Infer(usize, Template),
    /// The same, with the help of the invariants from a template.
    Solve(usize, Option<Template>),
    SearchSymbolically,
    Explore,
}

impl Step {
    fn precision(self, encodings: &[Encoded]) -> Option<usize> {
        match self {
            Self::Encode(precision) => Some(precision),
            Self::Infer(index, _) | Self::Solve(index, _) => Some(encodings[index].precision),
            Self::SearchSymbolically | Self::Explore => None,
        }
    }

    /// Most time goes to the first precision that is still `open`, with the best help that it has.
    fn cost(self, encodings: &[Encoded], open: &BTreeSet<usize>) -> u32 {
        let earlier = self.precision(encodings).map_or(0, |own| open.range(..own).count() as u32);
        let own = match self {
            Self::Solve(index, help) if encodings[index].has_more_than(help) => 4,
            Self::Explore => 4,
            Self::Solve(..) | Self::SearchSymbolically => 2,
            Self::Encode(_) | Self::Infer(..) => 1,
        };
        own * (1 + earlier)
    }
}

pub(super) struct Schedule<'a> {
    cps: &'a Cps<'a>,
    question: &'a Question,
    board: &'a Board,
    panel: Panel<'a>,
    agenda: Agenda<Step>,
    /// The searches for a witness that have not had a turn yet.
    searches: Vec<Step>,
    /// What the encodings say that the value is at most.
    bound: Option<Formula>,
    encodings: Vec<Encoded>,
    /// The scripts of the encodings, since different precisions often give the same clauses.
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
            encodings: Vec::new(),
            scripts: BTreeSet::new(),
            obstacles: BTreeSet::new(),
        }
    }

    pub fn run(mut self, budget: &Budget) -> Result<(), GaveUp> {
        if self.question.at_most.is_none() && self.question.product.query.counts_reward() {
            self.hasten_searches();
        } else if !self.panel.is_on_trial() {
            let start =
                if self.panel.has_spacer() { SEARCHING_AFTER_SPACER } else { SEARCHING_SOON };
            self.searches.iter().for_each(|&search| self.agenda.add(search, start));
        }
        loop {
            self.aim();
            let encodings = &self.encodings;
            let open = self.agenda.steps().filter_map(|step| step.precision(encodings)).collect();
            let entry = self.agenda.next(|step| step.cost(encodings, &open));
            let Some(entry) = entry else { return Err(self.obstacle()) };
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
            self.stop_proving();
            self.encodings.clear();
            self.scripts.clear();
            self.obstacles.clear();
            let count = if self.question.product.query.is_sum() { 1 } else { PRECISIONS.len() };
            for precision in (0..count).filter(|_| self.bound.is_some()) {
                self.agenda.add(Step::Encode(precision), ENCODING);
            }
        }
    }

    fn take(&mut self, step: Step, turn: &Budget, whole: &Budget) -> Result<(), GaveUp> {
        match step {
            Step::Encode(_) if self.question.product.query.is_sum() => self.encode_sum(turn),
            Step::Encode(precision) => self.encode(precision, turn),
            Step::Infer(index, template) => {
                let name = &self.encodings[index].name;
                self.report(format!("inferring {template} for the clauses with {name}"));
                if self.encodings[index].infer(template, turn)? {
                    return self.solve(index, Some(template), whole, whole);
                }
                self.add_solving(index, Some(template));
                Ok(())
            }
            Step::Solve(index, help) => {
                let name = &self.encodings[index].name;
                let helped = help.map_or(String::new(), |template| format!(", given {template}"));
                self.report(format!("solving the clauses with {name}{helped}"));
                self.solve(index, help, turn, whole)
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
            // Measures and ghosts can add nothing to clauses that have lost nothing.
            self.agenda
                .retain(|step| !matches!(step, Step::Encode(it) if PRECISIONS[*it].1.ghosts));
        }
        // A loop invariant says nothing of results, and pairs double the parameters.
        let has_plain_summaries = !precision.loops && precision.measures == Measures::Sizes;
        let paired = has_plain_summaries.then(|| in_lockstep(&encoding.system)).flatten();
        let exact = encoding.exact;
        self.add_with_linear(name.to_owned(), index, encoding);
        if let Some(system) = paired {
            self.add_with_linear(format!("{name} in lockstep"), index, Encoding { system, exact });
        }
        Ok(())
    }

    fn add_with_linear(&mut self, name: String, index: usize, encoding: Encoding) {
        let linear = linearise(&encoding.system);
        // Inference asks thousands of questions, so it keeps to linear arithmetic.
        let templates = if linear.is_some() { &[][..] } else { &Template::ALL };
        if let Some(system) = linear {
            let name = format!("{name} and linear arithmetic");
            self.add(Encoded::new(name, index, Encoding { system, exact: false }), &Template::ALL);
        }
        self.add(Encoded::new(name, index, encoding), templates);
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
        self.add(Encoded::new("sums".to_owned(), 0, Encoding { system, exact: false }), &[]);
        Ok(())
    }

    fn add(&mut self, encoded: Encoded, templates: &[Template]) {
        if !self.scripts.insert(encoded.system.script(&[])) {
            return;
        }
        let index = self.encodings.len();
        self.encodings.push(encoded);
        self.add_solving(index, None);
        for &template in templates {
            let start = match template {
                Template::Bounds => INFERRING_BOUNDS,
                Template::Cases => INFERRING_CASES,
            };
            self.agenda.add(Step::Infer(index, template), start);
        }
    }

    fn add_solving(&mut self, index: usize, help: Option<Template>) {
        let start = match help {
            _ if !self.panel.has_spacer() => SLOW_SOLVER,
            None => SPACER,
            Some(_) => SPACER_WITH_HELP,
        };
        self.agenda.add(Step::Solve(index, help), start);
    }

    fn solve(
        &mut self,
        index: usize,
        help: Option<Template>,
        turn: &Budget,
        whole: &Budget,
    ) -> Result<(), GaveUp> {
        let (encoded, Some(bound)) = (&self.encodings[index], &self.bound) else { return Ok(()) };
        match encoded.solve(help, self.panel, turn, whole)? {
            Solved::Model { model, solver } => {
                let (system, bound) = (encoded.system.clone(), bound.clone());
                let proof = Proof { system, model, solver, bound };
                proof.publish(self.question, self.board, whole);
                self.obstacles.clear();
                self.stop_proving();
                self.hasten_searches();
                Ok(())
            }
            Solved::Unsat => {
                if encoded.exact {
                    self.stop_proving();
                }
                self.agenda.retain(
                    |step| !matches!(step, Step::Infer(it, _) | Step::Solve(it, _) if *it == index),
                );
                self.hasten_searches();
                Err(GaveUp::Unable(super::NO_RUN.to_owned()))
            }
            Solved::Unknown(reason) => Err(GaveUp::Unable(reason)),
        }
    }

    fn stop_proving(&mut self) {
        self.agenda.retain(|step| matches!(step, Step::SearchSymbolically | Step::Explore));
    }

    /// Gives the next turns to the searches that have had none.
    fn hasten_searches(&mut self) {
        for search in std::mem::take(&mut self.searches) {
            self.agenda.retain(|step| *step != search);
            let start = if search == Step::Explore { SEARCHING_SOON } else { SEARCHING_AT_ONCE };
            self.agenda.add(search, start);
        }
    }

    /// Why nothing is left to try.
    fn obstacle(&self) -> GaveUp {
        let lower = self.question.at_least.as_ref().map(|_| NO_LOWER_BOUNDS);
        let reasons: Vec<&str> =
            lower.into_iter().chain(self.obstacles.iter().map(String::as_str)).collect();
        if reasons.is_empty() {
            return GaveUp::Unable(
                "Horn clauses state a claim: give one with `--at-most`".to_owned(),
            );
        }
        GaveUp::Unable(reasons.join("; "))
    }
}
