//! Answers a question: explores at more and more inputs, and publishes what each round proves.
//!
//! `rounds` decides when to stop and solve, and `witness` and `lasso` pick the runs to replay.
//! `losses` warns of runs that a scheduler loses on purpose. `one_input` is the same search for
//! other engines, without a question.

pub(super) mod glimpse;
mod lasso;
mod losses;
pub(super) mod one_input;
mod rounds;
mod witness;

use itertools::Itertools;

use super::graph::continuation::Unfolding;
use super::graph::{Graph, Style};
use super::inputs::{Candidate, Inputs};
use super::report::Reporter;
use super::solve::valuation::{Snapshot, Valuation, Values};
use super::tried_input::TriedInput;
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Extended;
use crate::base::value::Value;
use crate::engine::board::{Board, Side};
use crate::engine::{GaveUp, Question};
use crate::kernel::exhaustive;
use losses::Losses;
use rounds::{End, Outlook, Rounds};

/// The work of the first round. A finite space of modest size fits, and so gets an exact answer.
const FIRST_WORK: u64 = 2_000_000;

/// The same where inputs are free, and a small one may well refute the claim.
const FIRST_WORK_WITH_INPUTS: u64 = 100_000;

/// The same where a certificate will list all that has been explored of a larger space.
const FIRST_WORK_TO_CERTIFY: u64 = 200;

/// While the graph has other work, one input is added for this much of it.
const WORK_PER_INPUT: u64 = 2_000;

/// How many inputs are added at a time when the graph has no other work.
const INPUTS_WHEN_IDLE: u64 = 64;

/// The cost of each step where inputs are free: see `Graph::step_cost`.
const STEP_COST: f32 = 1.0 / 16.0;

pub(super) struct Search<'a> {
    question: &'a Question,
    board: &'a Board,
    budget: &'a Budget,
    inputs: Inputs<'a>,
    tried: Vec<TriedInput>,
    /// Whether some input could not be given to the program.
    has_missed_input: bool,
    reporter: Reporter<'a>,
    losses: Losses,
    outlook: Outlook,
}

impl<'a> Search<'a> {
    pub fn new(question: &'a Question, board: &'a Board, budget: &'a Budget) -> Self {
        let inputs = Inputs::new(question);
        Self {
            question,
            board,
            budget,
            inputs,
            tried: Vec::new(),
            losses: Losses::default(),
            outlook: Outlook::Near,
            has_missed_input: false,
            reporter: Reporter::new(question, board, budget),
        }
    }

    pub fn run(mut self) -> Result<(), GaveUp> {
        let product = &self.question.product;
        let mut graph = self.new_graph(Unfolding::default());
        let has_inputs = product.program.free_inputs().next().is_some();
        let mut rounds =
            Rounds::new(if has_inputs { FIRST_WORK_WITH_INPUTS } else { self.first_work() });
        let wants_any_run = product.objective.is_yes_or_no();
        let budget = self.budget;
        loop {
            let is_looking = wants_any_run && graph.accepted_roots == 0;
            let is_found = |graph: &Graph<'_>| is_looking && graph.accepted_roots > 0;
            let feed = |graph: &mut Graph<'_>, is_idle| self.feed(graph, is_idle);
            let end = rounds.advance(&mut graph, budget, feed, is_found)?;
            if is_found(&graph) && end == End::Paused {
                witness::look_for_shorter(&mut graph, &self.tried, budget)?;
            }
            self.report_progress(&graph);
            let finer = self.solve(&mut graph, end)?;
            match (end, finer) {
                _ if self.board.is_settled() => return Ok(()),
                (End::Last(reason), _) => return Err(reason.into()),
                (_, Some(unfolding)) => {
                    drop(graph);
                    graph = self.new_graph(unfolding);
                    rounds.restart();
                }
                (End::Paused, None) => rounds.grow(&mut graph, self.outlook),
                (End::Drained, None) => return Err(self.obstacle(&graph)),
            }
        }
    }

    /// A graph with nothing but a root for each input that has been tried.
    fn new_graph(&mut self, unfolding: Unfolding) -> Graph<'a> {
        let product = &self.question.product;
        let shows_decisions =
            self.question.wants_explanation && product.objective.scheduler.is_some();
        let style = if shows_decisions { Style::WithDecisions } else { Style::Fast };
        let mut graph = Graph::unfolded(product, style, unfolding);
        let has_inputs = product.program.free_inputs().next().is_some();
        graph.step_cost = if has_inputs { STEP_COST } else { 0.0 };
        graph.is_sweeping = product.objective.averages() && !has_inputs;
        for (position, input) in self.tried.iter_mut().enumerate() {
            let root =
                graph.add_root(product.program.start, &input.values, cost_of_input(position));
            input.root = root.expect("the program has taken this input before");
            graph.outside_bytes += input.bytes();
        }
        graph
    }

    /// The work of the first round where no input is free.
    fn first_work(&self) -> u64 {
        let product = &self.question.product;
        if !self.question.wants_certificate || !product.objective.averages() {
            return FIRST_WORK;
        }
        let mut trial = Graph::new(product, Style::Fast);
        trial.add_root(product.program.start, &[], 0.0);
        let is_modest = trial.explore(FIRST_WORK, self.budget) == Ok(false);
        if is_modest { FIRST_WORK } else { FIRST_WORK_TO_CERTIFY }
    }

    /// Adds inputs in step with the work done. It is false once there are no more.
    fn feed(&mut self, graph: &mut Graph<'_>, is_idle: bool) -> bool {
        let due = (2 + graph.work() / WORK_PER_INPUT).saturating_sub(self.inputs.tried());
        let count = if is_idle { INPUTS_WHEN_IDLE } else { due.min(INPUTS_WHEN_IDLE) };
        for _ in 0..count {
            match self.inputs.next_candidate() {
                Some(Candidate::Admitted(values)) => self.try_input(graph, values),
                Some(Candidate::Excluded) => graph.count_input(),
                None => break,
            }
        }
        !self.inputs.is_over()
    }

    fn try_input(&mut self, graph: &mut Graph<'_>, values: Vec<Value>) {
        let product = &self.question.product;
        let cost = cost_of_input(self.tried.len());
        let known = graph.contexts.len();
        match graph.add_root(product.program.start, &values, cost) {
            None => self.has_missed_input = true,
            // No code calls `start`, so this input has been tried before.
            Some(root) if (root as usize) < known => {}
            Some(root) => {
                let input = TriedInput::new(values, root, product.objective);
                graph.outside_bytes += input.bytes();
                self.tried.push(input);
            }
        }
    }

    /// It gives an unfolding that promises more than the graph's own.
    fn solve(&mut self, graph: &mut Graph<'_>, end: End) -> Result<Option<Unfolding>, Exhausted> {
        let snapshot =
            Snapshot::of_runs(graph, self.tried.iter().map(|input| input.root), self.budget)?;
        let is_complete = end == End::Drained && snapshot.equations.is_closed();
        snapshot.refine(is_complete, self.budget, |valuation| {
            self.publish(valuation)?;
            self.outlook = match &self.tried[..] {
                [only] if valuation.is_mostly_unexplored(only.root) => Outlook::Far,
                _ => Outlook::Near,
            };
            Ok(self.wants_more_bits(valuation))
        })
    }

    fn wants_more_bits(&self, valuation: &Valuation<'_>) -> bool {
        let is_blurred = |input: &TriedInput| {
            let claims: Vec<_> =
                Side::BOTH.iter().filter_map(|&side| input.claim(self.question, side)).collect();
            valuation.is_blurred(input.root, &self.question.precision, &claims)
        };
        !self.board.is_settled() && self.covers_all_inputs() && self.tried.iter().any(is_blurred)
    }

    fn covers_all_inputs(&self) -> bool {
        self.inputs.is_complete() && !self.has_missed_input
    }

    fn publish(&mut self, valuation: &Valuation<'_>) -> Result<(), Exhausted> {
        let (question, board, covers_all) = (self.question, self.board, self.covers_all_inputs());
        let mut changed = Vec::new();
        for (position, input) in self.tried.iter_mut().enumerate() {
            if valuation.narrow(input.root, &mut input.bounds) {
                changed.push(position);
            }
        }
        self.reporter.explain(valuation, &self.tried);
        if let Some(input) = self.reporter.typical(&self.tried) {
            self.losses.look(valuation, input, question, board, self.budget);
        }
        if !question.product.objective.averages() {
            witness::offer(valuation, &mut self.tried, question, board, covers_all, self.budget)?;
        }
        if let Values::Cycles(cycles) = valuation.values {
            lasso::offer(
                valuation,
                cycles,
                &mut self.tried,
                (question, board),
                covers_all,
                self.budget,
            )?;
        }
        let conclusion = covers_all.then(|| self.reporter.conclusion(valuation, &self.tried));
        board.record_all(self.reporter.refutation(valuation, &self.tried));
        let explored = |&position: &usize| {
            let input = &self.tried[position];
            exhaustive::explored(question, &input.values, &input.bounds)
        };
        // The last bound may end the run, so it goes together with the conclusion.
        let last = changed.pop();
        for position in &changed {
            board.record(explored(position));
            if board.is_settled() && !covers_all {
                return Ok(());
            }
        }
        board.record_all(last.iter().map(explored).chain(conclusion.flatten()));
        Ok(())
    }

    fn report_progress(&self, graph: &Graph<'_>) {
        let mut status = format!("{} configurations", graph.store.nodes.len() - 1);
        if self.tried.len() > 1 {
            status += &format!(" at {} inputs", self.tried.len());
        }
        self.board.log(|| {
            format!("{status}, {} transitions, {} calls", graph.edges.len(), graph.contexts.len())
        });
        self.board.progress(status);
    }

    /// Why the question is open although nothing is left to explore.
    fn obstacle(&self, graph: &Graph<'_>) -> GaveUp {
        let is_unwitnessed =
            |input: &TriedInput| input.bounds.lower > input.witnessed().unwrap_or(Extended::ZERO);
        GaveUp::Unable(if graph.store.nodes.iter().any(|node| node.is_pending) {
            match graph.machine.heap.numbers.obstacles.iter().join(", or ") {
                reasons if reasons.is_empty() => "some runs cannot be followed".to_owned(),
                reasons => format!("some runs {reasons}"),
            }
        } else if !self.covers_all_inputs() {
            "it has tried the inputs that it can list, but there are more".to_owned()
        } else if self.tried.iter().any(|input| input.has_undefined_claim(self.question)) {
            "the claim cannot be worked out at some input, as where it divides by zero".to_owned()
        } else if !graph.labels.are_exact() {
            "it has seen every configuration, but knows some numbers only by enclosures".to_owned()
        } else if !self.question.product.objective.averages()
            && self.tried.iter().any(is_unwitnessed)
        {
            "it has found a run, but that is too long to replay".to_owned()
        } else {
            "it has seen every configuration, but could not solve their equations closely enough"
                .to_owned()
        })
    }
}

/// The n-th input ranks as a run of probability 1/n^2.
fn cost_of_input(position: usize) -> f32 {
    2.0 * (1.0 + position as f32).log2()
}
