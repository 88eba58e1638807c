//! Finds which calls a program makes, and works out what each of them comes to.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::base::budget::Budget;
use crate::base::number::{Bounds, Rational};
use crate::base::value::Value;
use crate::calculus::term::FunctionId;
use crate::engine::explore::graph::store::{ContextId, NodeId, Point};
use crate::engine::explore::graph::{Graph, Style};
use crate::engine::explore::solve::sums::Effort;
use crate::engine::explore::solve::valuation::{Snapshot, Valuation};
use crate::product::Product;

/// The work of looking for calls.
const LISTING_WORK: u64 = 100_000;

/// The amounts of work that are tried on one call, until what is left unexplored is negligible.
const CALL_WORKS: [u64; 3] = [20_000, 100_000, 500_000];
const NEGLIGIBLE: f64 = 1e-12;

/// A graph that has cost this much is not kept for the next call.
const KEPT_WORK: u64 = 500_000;

/// One way in which a call ends, by the runs that have been explored.
pub(super) struct Outcome {
    /// `None` if the run is accepted inside the call.
    pub result: Option<Value>,
    /// 1 where the query does not weigh runs.
    pub probability: Bounds,
    /// The partial expected reward, or the best one.
    pub reward: Bounds,
}

pub(super) struct CallValue {
    pub outcomes: Vec<Outcome>,
    /// At most the probability of the runs that `outcomes` leaves out; 0 if there are none.
    pub unexplored: Rational,
    /// Whether some of those have results that are too large to write out, or not rational.
    pub hides_results: bool,
}

/// Calls that runs at these inputs make, the likeliest first, and at most `limit` of a function.
/// A state of the automaton is an `Int` among their arguments.
pub(super) fn calls_made(
    product: &Product,
    inputs: &[Value],
    limit: usize,
    budget: &Budget,
) -> Vec<(FunctionId, Vec<Value>)> {
    let program = &product.program;
    let mut graph = Graph::new(product, Style::WithCalls);
    graph.add_root(program.start, inputs, 0.0);
    _ = graph.explore(LISTING_WORK, budget);
    let mut nodes: Vec<NodeId> = (1..graph.store.nodes.len() as NodeId).collect();
    let cost = |node: NodeId| graph.store.nodes[node as usize].cost;
    nodes.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
    let (mut calls, mut words) = (IndexSet::new(), Vec::new());
    let mut counts = FxHashMap::<FunctionId, usize>::default();
    for node in nodes {
        let Point::Entry(function) = graph.store.read(node, &mut words) else { continue };
        let count = counts.entry(function).or_default();
        let types = program.functions[function].parameter_types();
        if *count < limit
            && let Some(arguments) = graph.machine.heap.decode(program, &types, &words)
        {
            *count += usize::from(calls.insert((function, arguments)));
        }
    }
    calls.into_iter().collect()
}

/// Works out one call after another.
pub(super) struct CallValues<'a> {
    product: &'a Product,
    /// What earlier calls have explored, as long as that is finite and small.
    graph: Option<Graph<'a>>,
}

impl<'a> CallValues<'a> {
    pub fn new(product: &'a Product) -> Self {
        Self { product, graph: None }
    }

    /// Explores one call for a few milliseconds.
    pub fn of(&mut self, function: FunctionId, arguments: &[Value], budget: &Budget) -> CallValue {
        let mut value =
            CallValue { outcomes: Vec::new(), unexplored: Rational::ONE, hides_results: false };
        let mut graph = self.graph.take().unwrap_or_else(|| Graph::new(self.product, Style::Fast));
        let Some(call) = graph.add_root(function, arguments, 0.0) else { return value };
        let before = graph.work();
        for work in CALL_WORKS {
            let Ok(is_open) = graph.explore(before + work, budget) else { break };
            let efforts: &[Effort] =
                if is_open { &[Effort::Floats] } else { &[Effort::Exact, Effort::Floats] };
            let snapshot = Snapshot::new(&mut graph, [call]);
            let solve = |&effort: &Effort| snapshot.solve(effort, budget).ok().flatten();
            if let Some(valuation) = efforts.iter().find_map(solve) {
                value = read(&valuation, call);
            }
            if !is_open {
                self.graph = (graph.work() < KEPT_WORK).then_some(graph);
                break;
            } else if value.unexplored.to_f64_fast() < NEGLIGIBLE {
                break;
            }
        }
        value
    }
}

fn read(valuation: &Valuation<'_>, call: ContextId) -> CallValue {
    let graph = valuation.graph;
    let context = &graph.contexts[call as usize];
    let mass = |exit| valuation.probability(exit).upper.finite().cloned().unwrap_or(Rational::ONE);
    let mut value = CallValue {
        outcomes: Vec::new(),
        hides_results: false,
        unexplored: valuation.equations.frontier[call as usize].map_or(Rational::ZERO, mass),
    };
    for &exit in context.exits.iter().filter(|&&exit| context.reject != Some(exit)) {
        let result = if context.accept == Some(exit) {
            None
        } else if let Some(result) = graph.result(exit) {
            Some(result)
        } else {
            value.hides_results = true;
            value.unexplored += mass(exit);
            continue;
        };
        let (probability, reward) = (valuation.probability(exit), valuation.reward(exit));
        value.outcomes.push(Outcome { result, probability, reward });
    }
    value
}
