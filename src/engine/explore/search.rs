//! Answers a question: explores at more and more inputs, and publishes what each round proves.

use super::graph::{Graph, Style};
use super::inputs::Inputs;
use super::report::Reporter;
use super::root::Root;
use super::rounds::{End, Rounds};
use super::survey::{self, Survey};
use super::witness;
use crate::base::budget::{Budget, Exhausted};
use crate::base::limits::NUMBER_BITS;
use crate::base::number::Extended;
use crate::base::query::Query;

use crate::engine::board::{Board, Side};
use crate::engine::{GaveUp, Question};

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

pub(super) struct Search<'a> {
    question: &'a Question,
    board: &'a Board,
    budget: &'a Budget,
    inputs: Inputs<'a>,
    roots: Vec<Root>,
    /// Whether some input could not be given to the program.
    has_missed_input: bool,
    reporter: Reporter<'a>,
    /// Whether there is one input, at which most runs get to the frontier.
    is_far: bool,
}

impl<'a> Search<'a> {
    pub fn new(question: &'a Question, board: &'a Board, budget: &'a Budget) -> Self {
        let inputs = Inputs::new(question);
        Self {
            question,
            board,
            budget,
            inputs,
            roots: Vec::new(),
            is_far: false,
            has_missed_input: false,
            reporter: Reporter::new(question, board, budget),
        }
    }

    pub fn run(mut self) -> Result<(), GaveUp> {
        let product = &self.question.product;
        let mut graph = Graph::new(product, Style::Fast);
        let has_inputs = !product.program.functions[product.program.start].parameters.is_empty();
        graph.step_cost = if has_inputs { 1.0 / 16.0 } else { 0.0 };
        graph.is_sweeping = product.query.is_sum() && !has_inputs;
        let mut rounds =
            Rounds::new(if has_inputs { FIRST_WORK_WITH_INPUTS } else { self.first_work() });
        let wants_any_run = matches!(product.query, Query::Exists | Query::Asserts);
        loop {
            let (budget, is_looking) = (self.budget, wants_any_run && graph.accepted_roots == 0);
            let is_found = |graph: &Graph<'_>| is_looking && graph.accepted_roots > 0;
            let end = rounds.advance(
                &mut graph,
                budget,
                |graph, is_idle| self.feed(graph, is_idle),
                is_found,
            )?;
            if is_found(&graph) && end == End::Paused {
                witness::look_for_shorter(&mut graph, &self.roots, budget)?;
            }
            self.report_progress(&graph);
            self.solve(&mut graph, end == End::Drained)?;
            match end {
                _ if self.board.is_settled() => return Ok(()),
                End::Paused => rounds.grow(&mut graph, self.is_far),
                End::Drained => return Err(self.obstacle(&graph)),
                End::Last(reason) => return Err(reason.into()),
            }
        }
    }

    /// The work of the first round where no input is free.
    fn first_work(&self) -> u64 {
        let product = &self.question.product;
        if !self.question.wants_certificate || !product.query.is_sum() {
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
        for _ in 0..if is_idle { INPUTS_WHEN_IDLE } else { due.min(INPUTS_WHEN_IDLE) } {
            let Some(candidate) = self.inputs.next_candidate() else { return false };
            let Some(inputs) = candidate else { continue };
            let (start, known) = (self.question.product.program.start, graph.contexts.len());
            match graph.add_root(start, &inputs, 2.0 * (1.0 + self.roots.len() as f32).log2()) {
                None => self.has_missed_input = true,
                Some(context) if (context as usize) < known => {}
                Some(context) => {
                    let root = Root::new(inputs, context, self.question.product.query);
                    graph.outside_bytes += root.bytes();
                    self.roots.push(root);
                }
            }
        }
        !self.inputs.is_over()
    }

    fn solve(&mut self, graph: &mut Graph<'_>, is_drained: bool) -> Result<(), Exhausted> {
        let equations = graph.equations();
        let is_complete = is_drained && equations.frontier.iter().all(Option::is_none);
        let goals = survey::goals(graph, &equations, self.roots.iter().map(|root| root.context));
        survey::refine(graph, &equations, &goals, is_complete, self.budget, |survey| {
            self.publish(survey)?;
            self.is_far =
                matches!(&self.roots[..], [root] if survey.is_mostly_unexplored(root.context));
            let is_blurred = |root: &Root| {
                let claims: Vec<_> =
                    Side::BOTH.iter().filter_map(|&side| root.claim(self.question, side)).collect();
                survey.is_blurred(root.context, &self.question.precision, &claims)
            };
            Ok(!self.board.is_settled()
                && self.covers_all_inputs()
                && self.roots.iter().any(is_blurred))
        })
    }

    fn covers_all_inputs(&self) -> bool {
        self.inputs.is_complete() && !self.has_missed_input
    }

    fn publish(&mut self, survey: &Survey<'_>) -> Result<(), Exhausted> {
        let (question, board, covers_all) = (self.question, self.board, self.covers_all_inputs());
        let mut changed = Vec::new();
        for (position, root) in self.roots.iter_mut().enumerate() {
            if survey::narrow_to(&mut root.bounds, survey.value(root.context)) {
                changed.push(position);
            }
        }
        self.reporter.hand_over(survey, &self.roots, covers_all);
        if !question.product.query.is_sum() {
            witness::offer(survey, &mut self.roots, question, board, covers_all, self.budget)?;
        }
        for position in changed {
            board.bound_at(&self.roots[position].inputs, self.roots[position].bounds.clone());
            if board.is_settled() && !covers_all {
                return Ok(());
            }
        }
        if covers_all {
            self.conclude();
        }
        Ok(())
    }

    /// What holds at each input that meets `assume` holds of the question.
    fn conclude(&self) {
        let Some(upper) = self.roots.iter().map(|root| &root.bounds.upper).max() else {
            return self.board.no_input();
        };
        self.board.bound_above(upper.clone());
        for side in Side::BOTH {
            if self.roots.iter().all(|root| root.meets_claim(self.question, side)) {
                self.board.prove(side);
            }
        }
    }

    fn report_progress(&self, graph: &Graph<'_>) {
        let mut status = format!("{} configurations", graph.store.nodes.len() - 1);
        if self.roots.len() > 1 {
            status += &format!(" at {} inputs", self.roots.len());
        }
        self.board.log(|| {
            format!("{status}, {} transitions, {} calls", graph.edges.len(), graph.contexts.len())
        });
        self.board.progress(status);
    }

    /// Why the question is open although nothing is left to explore.
    fn obstacle(&self, graph: &Graph<'_>) -> GaveUp {
        let is_unwitnessed =
            |root: &Root| root.bounds.lower > root.witnessed.clone().unwrap_or(Extended::ZERO);
        GaveUp::Unable(if graph.store.nodes.iter().any(|node| node.is_pending) {
            format!("some runs reach a number past the limit of {NUMBER_BITS} bits")
        } else if !self.covers_all_inputs() {
            "it has tried the inputs that it can list, but there are more".to_owned()
        } else if !self.question.product.query.is_sum() && self.roots.iter().any(is_unwitnessed) {
            "it has found a run, but that is too long to replay".to_owned()
        } else {
            "it has seen every configuration, but could not solve their equations closely enough"
                .to_owned()
        })
    }
}
