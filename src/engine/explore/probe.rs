//! Looks at single calls: which are made, and what each comes to.

use rustc_hash::FxHashMap;

use super::graph::store::{ContextId, NodeId, Point};
use super::graph::{Graph, Style, parameter_types};

use super::solve::Effort;
use super::survey::{self, Survey};
use crate::base::budget::Budget;
use crate::base::number::{Bounds, Rational};
use crate::base::value::Value;
use crate::calculus::term::FunctionId;
use crate::product::Product;

/// The work of one look, tried in turn until the frontier has next to no mass.
const WORKS: [u64; 3] = [20_000, 100_000, 500_000];

/// One way in which a call ends, by the runs that have been explored.
#[derive(Clone, Debug)]
pub(super) struct Outcome {
    /// `None` if the run is accepted inside the call.
    pub result: Option<Value>,
    /// 1 where the query does not weigh runs.
    pub probability: Bounds,
    /// The partial expected reward, or the best one.
    pub reward: Bounds,
}

#[derive(Clone, Debug)]
pub(super) struct CallValue {
    pub outcomes: Vec<Outcome>,
    /// At most the probability of the runs that `outcomes` leaves out; 0 if there are none.
    pub unexplored: Rational,
}

/// A state of the automaton is an `Int` in its values.
pub(super) struct Probe<'a> {
    product: &'a Product,
    /// What earlier calls have explored, as long as that is finite and small.
    graph: Option<Graph<'a>>,
}

impl<'a> Probe<'a> {
    pub fn new(product: &'a Product) -> Self {
        Self { product, graph: None }
    }

    /// Calls that runs at these inputs make, the likeliest first, and at most `limit` of a function.
    pub fn reached(
        &mut self,
        inputs: &[Value],
        limit: usize,
        budget: &Budget,
    ) -> Vec<(FunctionId, Vec<Value>)> {
        let program = &self.product.program;
        let mut graph = Graph::new(self.product, Style::WithCalls);
        graph.add_root(program.start, inputs, 0.0);
        _ = graph.explore(WORKS[1], budget);
        let mut nodes: Vec<NodeId> = (1..graph.store.nodes.len() as NodeId).collect();
        nodes.sort_by(|&a, &b| {
            graph.store.nodes[a as usize].cost.total_cmp(&graph.store.nodes[b as usize].cost)
        });
        let (mut calls, mut words) = (indexmap::IndexSet::new(), Vec::new());
        let mut counts = FxHashMap::<FunctionId, usize>::default();
        for node in nodes {
            if let Point::Entry(function) = graph.store.read(node, &mut words)
                && let count = counts.entry(function).or_default()
                && *count < limit
                && let Some(arguments) =
                    graph.machine.heap.decode(program, &parameter_types(program, function), &words)
            {
                *count += usize::from(calls.insert((function, arguments)));
            }
        }
        calls.into_iter().collect()
    }

    /// Explores one call for a few milliseconds.
    pub fn call(
        &mut self,
        function: FunctionId,
        arguments: &[Value],
        budget: &Budget,
    ) -> CallValue {
        let mut value = CallValue { outcomes: Vec::new(), unexplored: Rational::ONE };
        let mut graph = self.graph.take().unwrap_or_else(|| Graph::new(self.product, Style::Fast));
        let Some(call) = graph.add_root(function, arguments, 0.0) else { return value };
        let before = graph.work();
        for work in WORKS {
            let Ok(is_open) = graph.explore(before + work, budget) else { break };
            value = value_of(&mut graph, call, is_open, budget).unwrap_or(value);
            if !is_open {
                self.graph = (graph.work() < WORKS[2]).then_some(graph);
                break;
            } else if value.unexplored.to_f64_fast() < 1e-12 {
                break;
            }
        }
        value
    }
}

fn value_of(
    graph: &mut Graph<'_>,
    call: ContextId,
    is_open: bool,
    budget: &Budget,
) -> Option<CallValue> {
    let equations = graph.equations();
    let goals = survey::goals(graph, &equations, [call].into_iter());
    let efforts = &[Effort::Exact, Effort::Floats][usize::from(is_open)..];
    let survey = efforts
        .iter()
        .find_map(|&effort| Survey::new(graph, &equations, &goals, effort, budget).ok()?)?;
    let (program, context) = (&graph.product().program, &graph.contexts[call as usize]);
    let mass = |exit| survey.probability(exit).upper.finite().cloned().unwrap_or(Rational::ONE);
    let mut value = CallValue {
        outcomes: Vec::new(),
        unexplored: equations.frontier[call as usize].map_or(Rational::ZERO, mass),
    };
    let (result_type, mut words) =
        ([program.functions[context.function].result.clone()], Vec::new());
    for &exit in &context.exits {
        let has_returned = graph.store.read(exit, &mut words) == Point::Return;
        let result =
            has_returned.then(|| graph.machine.heap.decode(program, &result_type, &words)?.pop());
        match result {
            // The result is too large to write out.
            Some(None) => value.unexplored += mass(exit),
            _ => value.outcomes.push(Outcome {
                result: result.flatten(),
                probability: survey.probability(exit),
                reward: survey.reward(exit),
            }),
        }
    }
    Some(value)
}
