//! The stages from a task's files to the question that the engines get.

use super::question::{Formulas, choose_query, objective, unchecked_assertions};
use super::supervisor::Worker;
use crate::base::diagnostic::Failure;
use crate::base::formula::Formula;
use crate::base::number::Rational;
use crate::base::objective::Objective;
use crate::base::query::Query;
use crate::base::source::SourceId;
use crate::calculus::{self, Core};
use crate::engine::Question;
use crate::engine::board::findings::Claim;
use crate::engine::board::shared::Results;
use crate::engine::board::{Board, BySide};
use crate::kernel::run::Replayer;
use crate::product::Product;
use crate::spec::{self, automaton::Automaton};
use crate::task::{Definition, Task};
use crate::types::{self, tree};

pub(crate) struct Prepared {
    pub question: Question,
    pub replayer: Replayer,
}

impl Prepared {
    pub fn sliced(mut self) -> Self {
        self.question.product = self.question.product.sliced();
        self
    }
}

impl Worker {
    /// Reads the task. From here on, an answer that is cut short knows what was asked.
    pub fn load(&mut self, task: &Task) -> Result<Definition, Failure> {
        let definition = task.load(&mut self.sources)?;
        let query = definition.query.map_or(Query::Probability, |(query, _)| query);
        self.record_question(&definition, query, &BySide::default(), Vec::new());
        Ok(definition)
    }

    pub fn compile(&mut self, task: &Definition) -> Result<(tree::Program, Core), Failure> {
        self.enter("parsing and typing the program")?;
        let mut warnings = Vec::new();
        let program = types::check(
            &mut self.sources,
            &task.project,
            &task.entry,
            &mut warnings,
            &self.budget,
        );
        self.warn(warnings);
        let program = program?;
        self.enter("translating the program")?;
        let core = calculus::translate(&program, &self.budget)?;
        Ok((program, core))
    }

    pub fn automaton(&self, task: &Definition, core: &Core) -> Result<Automaton, Failure> {
        self.enter("building the automaton")?;
        let mut warnings = Vec::new();
        let specification = task.specification.as_ref();
        let automaton = spec::compile(
            specification,
            &core.events,
            core.computed_event,
            &self.sources,
            &mut warnings,
            &self.budget,
        );
        self.warn(warnings);
        automaton
    }

    /// Runs every stage up to the product, which is not sliced yet.
    pub fn prepare(&mut self, task: &Definition) -> Result<Prepared, Failure> {
        let (program, core) = self.compile(task)?;
        self.pose(task, program, &core)
    }

    /// The stages after `compile`.
    pub fn pose(
        &mut self,
        task: &Definition,
        program: tree::Program,
        core: &Core,
    ) -> Result<Prepared, Failure> {
        let query = choose_query(task, core, &self.sources)?;
        self.warn(Vec::from_iter(unchecked_assertions(task, core, query)));
        self.enter("reading the claim")?;
        let Formulas { assume, claims } = Formulas::read(task, &program, query, &self.sources)?;
        let free_inputs = program.free_inputs().map(|input| input.name.clone()).collect();
        self.record_question(task, query, &claims, free_inputs);
        let automaton = self.automaton(task, core)?;
        self.enter("building the product")?;
        let prefix = task.prefix.is_some();
        let objective = objective(query, task, core, &automaton);
        let question = Question {
            product: Product::new(core, automaton.clone(), objective, prefix),
            assume,
            at_most: claims.at_most,
            at_least: claims.at_least,
            precision: self.options.precision.clone(),
            wants_certificate: self.options.wants_certificate,
            wants_explanation: self.options.wants_explanation,
        };
        let (sources, main_file) = (self.sources.clone(), task.project.program);
        let replayer = Replayer { sources, main_file, program, automaton, objective, prefix };
        Ok(Prepared { question, replayer })
    }

    fn record_question(
        &self,
        task: &Definition,
        query: Query,
        formulas: &BySide<Option<Formula>>,
        free_inputs: Vec<String>,
    ) {
        let claim = |source: Option<SourceId>, formula: &Option<Formula>| {
            let words: Vec<_> = self.sources.get(source?).text.split_whitespace().collect();
            let constant = match formula {
                Some(Formula::Number(number)) => Some(number.clone()),
                _ => None,
            };
            Some(Claim { text: words.join(" "), constant })
        };
        let at_least = claim(task.at_least, &formulas.at_least);
        let at_most = match query {
            Query::Asserts => Some(Claim { text: "0".to_owned(), constant: Some(Rational::ZERO) }),
            _ => claim(task.at_most, &formulas.at_most),
        };
        let scheduler = task.scheduler.map(|(scheduler, _)| scheduler);
        let objective = Objective { scheduler, ..query.into() };
        let (precision, claims) = (self.options.precision.clone(), BySide { at_most, at_least });
        self.shared.record().findings =
            Some(Results::open(objective, precision, free_inputs, claims));
    }

    /// The board on which the engines answer a question that this worker has prepared.
    pub fn open_board(&self, task: &Definition, question: &Question, replayer: Replayer) -> Board {
        let assume_span = task.assume.map(|source| self.sources.whole(source));
        Board::open(question, replayer, assume_span, self.shared.clone(), &self.budget)
    }
}

/// The question as the engines get it, with its product sliced.
#[cfg(test)]
pub(crate) fn for_test(task: &Task) -> Prepared {
    in_test(task, |worker, definition| Ok(worker.prepare(definition)?.sliced()))
}

/// The same question, and a board on which nothing has been proved yet.
#[cfg(test)]
pub(crate) fn board_for_test(task: &Task) -> (Question, Board) {
    in_test(task, |worker, definition| {
        let Prepared { question, replayer } = worker.prepare(definition)?.sliced();
        // The worker's own budget ends when this returns.
        worker.budget = crate::base::budget::ample_budget();
        let board = worker.open_board(definition, &question, replayer);
        Ok((question, board))
    })
}

#[cfg(test)]
fn in_test<T: Send + 'static>(
    task: &Task,
    work: fn(&mut Worker, &Definition) -> Result<T, Failure>,
) -> T {
    let options = super::Options::default().memory(usize::MAX);
    let result = super::complete(task, &options, &mut super::supervisor::Unwatched, work);
    result.unwrap_or_else(|error| panic!("{error}"))
}
