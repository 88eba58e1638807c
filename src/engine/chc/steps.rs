//! What the engine can try for one bound, and what follows from each outcome.

use std::collections::BTreeSet;

use super::encoded::{Encoded, Solved};
use super::{Chc, script};
use crate::base::budget::{Budget, Exhausted};
use crate::engine::board::Board;
use crate::engine::invariants::inference::Template;
use crate::engine::portfolio::{Agenda, Work};
use crate::engine::{GaveUp, Question};
use crate::horn::clause::System;
use crate::horn::relational::{Measures, PRECISIONS};
use crate::kernel::horn::{Clauses, Goal, Invariant};
use crate::solver::horn::Contender;

const NO_RUN: &str = "a solver says `unsat`, but no run was found that breaks the claim";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// With the precision at this position.
    Encode(usize),
    /// For the encoding at this position.
    Infer(usize, Template),
    /// The same, with the lemmas from a template, by the contender at this position.
    Solve(usize, Option<Template>, usize),
}

impl Step {
    fn encoding(self) -> Option<usize> {
        match self {
            Self::Encode(_) => None,
            Self::Infer(index, _) | Self::Solve(index, ..) => Some(index),
        }
    }

    fn precision(self, encodings: &[Encoded]) -> usize {
        match self {
            Self::Encode(precision) => precision,
            Self::Infer(index, _) | Self::Solve(index, ..) => encodings[index].precision,
        }
    }

    /// Most time goes to the first precision that is still `open`, with the best lemmas that it has.
    fn rank(self, encodings: &[Encoded], open: &BTreeSet<usize>) -> u32 {
        let own = match self {
            Self::Solve(index, help, contender) => {
                contender.max(1) * if encodings[index].has_more_than(help) { 2 } else { 1 }
            }
            Self::Encode(_) | Self::Infer(..) => 1,
        };
        (own * (1 + open.range(..self.precision(encodings)).count())) as u32
    }
}

pub(super) struct Steps<'a> {
    engine: &'a Chc,
    question: &'a Question,
    board: &'a Board,
    goal: Goal,
    agenda: Agenda<Step>,
    encodings: Vec<Encoded>,
    /// The scripts of the encodings, since different precisions often give the same clauses.
    scripts: BTreeSet<String>,
    /// Why steps have failed.
    pub obstacles: BTreeSet<String>,
    /// No step is left once there is one.
    pub proof: Option<Invariant>,
}

impl<'a> Steps<'a> {
    pub fn new(engine: &'a Chc, question: &'a Question, board: &'a Board, goal: Goal) -> Self {
        let count = if engine.has_one_encoding(question) { 1 } else { PRECISIONS.len() };
        let mut agenda = Agenda::new();
        for precision in 0..count {
            agenda.add(Step::Encode(precision), Work::Encoding);
        }
        Self {
            engine,
            question,
            board,
            goal,
            agenda,
            encodings: Vec::new(),
            scripts: BTreeSet::new(),
            obstacles: BTreeSet::new(),
            proof: None,
        }
    }

    /// Takes a step, unless none is left.
    pub fn advance(&mut self, whole: &Budget) -> Result<bool, GaveUp> {
        let encodings = &self.encodings;
        let open = self.agenda.steps().map(|step| step.precision(encodings)).collect();
        let Some(turn) = self.agenda.next(|step| step.rank(encodings, &open)) else {
            return Ok(false);
        };
        // The only step for a claim has nothing to make way for.
        let is_stated =
            || script::stated_bound(self.question).as_ref() == Some(self.goal.at_most());
        let is_last = self.agenda.is_empty() && is_stated();
        let budget = if is_last { whole.clone() } else { whole.slice(turn.length()) };
        match self.take(turn.step, &budget, whole) {
            Ok(()) => {}
            Err(GaveUp::Exhausted(Exhausted::Time)) => self.agenda.again(turn),
            Err(GaveUp::Unable(reason)) => _ = self.obstacles.insert(reason),
            Err(GaveUp::Exhausted(Exhausted::Memory)) => {}
            Err(other) => return Err(other),
        }
        if self.proof.is_none() && !self.board.is_settled() {
            whole.check()?;
        }
        Ok(true)
    }

    fn take(&mut self, step: Step, turn: &Budget, whole: &Budget) -> Result<(), GaveUp> {
        match step {
            Step::Encode(_) if self.engine.has_one_encoding(self.question) => {
                self.encode_as_emitted(turn, whole)
            }
            Step::Encode(precision) => self.encode(precision, turn, whole),
            Step::Infer(index, template) => {
                let name = &self.encodings[index].name;
                self.report(format!("inferring {template} for the clauses with {name}"));
                if self.encodings[index].infer(template, turn)? && self.engine.is_assisted() {
                    self.finish(self.encodings[index].inferred(template, whole)?);
                } else {
                    self.add_solving(index, Some(template));
                }
                Ok(())
            }
            Step::Solve(index, help, contender) => self.solve(index, help, contender, turn, whole),
        }
    }

    fn report(&self, status: String) {
        self.board.log(|| status.clone());
        self.board.progress(status);
    }

    fn encode(&mut self, index: usize, turn: &Budget, whole: &Budget) -> Result<(), GaveUp> {
        let (name, precision) = PRECISIONS[index];
        let clauses = self.goal.encode(precision, turn)?;
        if clauses.is_exact() {
            // Measures and ghosts can add nothing to clauses that have lost nothing.
            self.agenda.retain(|step| !matches!(step, Step::Encode(it) if PRECISIONS[it].1.ghosts));
        }
        // A loop invariant says nothing of results, and pairs double the parameters.
        let has_plain_summaries = !precision.loops && precision.measures == Measures::Sizes;
        let paired = has_plain_summaries.then(|| clauses.in_lockstep()).flatten();
        self.add_with_linear(name.to_owned(), index, clauses, whole);
        if let Some(paired) = paired {
            self.add_with_linear(format!("{name} in lockstep"), index, paired, whole);
        }
        Ok(())
    }

    fn add_with_linear(&mut self, name: String, index: usize, clauses: Clauses, whole: &Budget) {
        let linear = clauses.linearised();
        // Inference asks thousands of questions, so it keeps to linear arithmetic.
        let templates = if linear.is_some() { &[][..] } else { &Template::ALL };
        if let Some(linear) = linear {
            let name = format!("{name} and linear arithmetic");
            self.add(Encoded::new(name, index, linear), &Template::ALL, whole);
        }
        self.add(Encoded::new(name, index, clauses), templates, whole);
    }

    fn encode_as_emitted(&mut self, turn: &Budget, whole: &Budget) -> Result<(), GaveUp> {
        let clauses = script::emitted(&self.goal, turn)?;
        let name = if self.question.product.objective.averages() { "sums" } else { "no lemmas" };
        self.add(Encoded::new(name.to_owned(), 0, clauses), &[], whole);
        Ok(())
    }

    fn add(&mut self, mut encoded: Encoded, templates: &[Template], budget: &Budget) {
        if !self.scripts.insert(encoded.clauses.system().script(&[])) {
            return;
        }
        let index = self.encodings.len();
        encoded.contenders = self.line_up(encoded.clauses.system(), budget);
        self.encodings.push(encoded);
        self.add_solving(index, None);
        for &template in templates {
            let work = match template {
                Template::Bounds => Work::InferringBounds,
                Template::Cases => Work::InferringCases,
            };
            self.agenda.add(Step::Infer(index, template), work);
        }
    }

    /// Each solver's best option set, then each one's second, and so on.
    fn line_up(&mut self, system: &System, budget: &Budget) -> Vec<Contender> {
        let mut ranked = Vec::new();
        for solver in &self.engine.solvers {
            match solver.takes(system).map(|()| solver.contenders(budget)) {
                Ok(contenders) if contenders.is_empty() => {
                    let reason = format!("{} has no option set for its version", solver.name());
                    self.obstacles.insert(reason);
                }
                Ok(contenders) => ranked.extend(contenders.into_iter().enumerate()),
                Err(reason) => _ = self.obstacles.insert(reason),
            }
        }
        ranked.sort_by_key(|(rank, contender)| (*rank, !contender.solver().starts_quickly()));
        ranked.into_iter().map(|(_, contender)| contender).collect()
    }

    fn add_solving(&mut self, index: usize, help: Option<Template>) {
        for (position, contender) in self.encodings[index].contenders.iter().enumerate() {
            let work = match (position, contender.solver().starts_quickly()) {
                _ if self.engine.solver_only => Work::SlowSolver,
                (0, true) if help.is_some() => Work::QuickSolverWithLemmas,
                (0, true) => Work::QuickSolver,
                (0, false) => Work::SlowSolver,
                (_, true) => Work::QuickRival,
                (_, false) => Work::SlowRival,
            };
            self.agenda.add(Step::Solve(index, help, position), work);
        }
    }

    fn solve(
        &mut self,
        index: usize,
        help: Option<Template>,
        contender: usize,
        turn: &Budget,
        whole: &Budget,
    ) -> Result<(), GaveUp> {
        let encoded = &self.encodings[index];
        let contender = &encoded.contenders[contender];
        let helped = help.map_or(String::new(), |template| format!(", given {template}"));
        self.report(format!("solving the clauses with {}{helped}", encoded.name));
        let tell = |news: &str| self.board.log(|| format!("{} {news}", contender.name));
        tell("starts");
        match encoded.solve(help, contender, turn, whole)? {
            Solved::Model(invariant) => {
                tell("says `sat`, and its model meets every clause");
                self.finish(*invariant);
                Ok(())
            }
            Solved::Unsat => {
                tell("says `unsat`");
                self.agenda
                    .retain(|step| !encoded.clauses.is_exact() && step.encoding() != Some(index));
                self.engine.runs.make();
                Err(GaveUp::Unable(NO_RUN.to_owned()))
            }
            Solved::Unknown(reason) => {
                tell(&reason);
                Err(GaveUp::Unable(format!("{} {reason}", contender.name)))
            }
        }
    }

    fn finish(&mut self, invariant: Invariant) {
        self.proof = Some(invariant);
        self.obstacles.clear();
        self.agenda.retain(|_| false);
    }
}
