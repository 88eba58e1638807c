//! Explains a value: by what some calls of each function come to, and by the likeliest traces.

use indexmap::IndexMap;

use super::names::Names;
use crate::base::budget::Budget;
use crate::base::number::{Bounds, Extended, Rational, bits};
use crate::base::query::Query;
use crate::base::render::abridged;
use crate::base::rounding::{Direction, decimal};
use crate::base::value::Value;
use crate::calculus::term::{FunctionId, Role};
use crate::engine::board::Board;
use crate::engine::explore::graph::{Graph, Style};
use crate::engine::explore::probe::{CallValue, Outcome, Probe};
use crate::engine::explore::solve::runs;
use crate::product::Product;

const CALLS_PER_FUNCTION: usize = 3;
const MOST_CALLS: usize = 30;
const OUTCOMES_PER_CALL: usize = 4;
const TRACES: usize = 5;

/// How many runs are enumerated for those traces, and how much is explored for them.
const RUNS: usize = 100;
const TRACE_WORK: u64 = 1_000_000;

/// Explains the runs at one input.
pub(crate) fn explain(product: &Product, inputs: &[Value], board: &Board, budget: &Budget) {
    let names = Names::new(product);
    let add_section = |title, mut lines: Vec<String>| {
        if !lines.is_empty() {
            let place = (!inputs.is_empty())
                .then(|| format!("in {}:", names.call(product.program.start, inputs)));
            lines.splice(..0, place);
            board.explain(title, lines);
        }
    };
    add_section("Calls", calls(product, inputs, &names, budget));
    if product.query == Query::Probability {
        add_section("Likeliest accepted traces", likeliest_traces(product, inputs, board, budget));
    }
}

fn calls(product: &Product, inputs: &[Value], names: &Names<'_>, budget: &Budget) -> Vec<String> {
    let (program, mut probe) = (&product.program, Probe::new(product));
    let mut reached = probe.reached(inputs, CALLS_PER_FUNCTION, budget);
    reached.retain(|&(function, _)| {
        function != program.start && program.functions[function].role == Role::User
    });
    reached.truncate(MOST_CALLS);
    reached.sort_by_key(|&(function, _)| program.functions[function].span);
    let mut lines = Vec::new();
    for (function, arguments) in reached {
        let value = probe.call(function, &arguments, budget);
        lines.push(names.call(function, &arguments));
        lines.extend(
            outcomes(value, function, product.query, names)
                .into_iter()
                .map(|line| format!("  {line}")),
        );
    }
    lines
}

fn outcomes(
    mut value: CallValue,
    function: FunctionId,
    query: Query,
    names: &Names<'_>,
) -> Vec<String> {
    let is_complete = value.unexplored.is_zero();
    value.outcomes.sort_by(|a, b| b.probability.lower.cmp(&a.probability.lower));
    let describe = |Outcome { result, probability, reward }: &Outcome| {
        let ending = match (result, query) {
            (Some(result), _) => format!("returns {}", names.result(function, result)),
            (None, Query::Asserts) => "crashes".to_owned(),
            (None, _) => "is accepted".to_owned(),
        };
        let (probability, reward) = (amount(probability, is_complete), amount(reward, is_complete));
        match query {
            Query::Probability => format!("{ending} with probability {probability}"),
            Query::Reward => format!("{ending} with probability {probability} and reward {reward}"),
            Query::MaxReward => format!("{ending} on some run, with a best reward of {reward}"),
            Query::Exists | Query::Asserts => format!("{ending} on some run"),
        }
    };
    let mut lines: Vec<_> = value.outcomes.iter().take(OUTCOMES_PER_CALL).map(describe).collect();
    if value.outcomes.len() > OUTCOMES_PER_CALL {
        lines.push(format!("and ends in {} more ways", value.outcomes.len() - OUTCOMES_PER_CALL));
    }
    if !is_complete {
        let (mass, _) = decimal(&Extended::Finite(value.unexplored), 2, Direction::Up);
        let rest = if query.is_sum() {
            format!(", of probability at most {mass},")
        } else {
            String::new()
        };
        lines.push(format!("its other runs{rest} were not explored"));
    } else if lines.is_empty() {
        lines.push("has no run that counts".to_owned());
    }
    lines
}

/// A short fraction, or else decimals rounded outward. The upper one holds only if `is_complete`.
fn amount(bounds: &Bounds, is_complete: bool) -> String {
    let is_short = bounds.lower.finite().is_none_or(|value| bits(value) <= 40);
    let (lower, upper) =
        (decimal(&bounds.lower, 7, Direction::Down).0, decimal(&bounds.upper, 7, Direction::Up).0);
    match (is_complete, is_short && bounds.lower == bounds.upper) {
        (true, true) => bounds.lower.to_string(),
        (true, false) => format!("in [{lower}, {upper}]"),
        (false, _) => format!("at least {lower}"),
    }
}

/// The traces of the likeliest runs. A trace may have further runs, so its sum is a lower bound.
fn likeliest_traces(
    product: &Product,
    inputs: &[Value],
    board: &Board,
    budget: &Budget,
) -> Vec<String> {
    let mut graph = Graph::new(product, Style::WithChoices);
    let root = graph.add_root(product.program.start, inputs, 0.0);
    _ = graph.explore(TRACE_WORK, budget);
    let Some(goal) = root.and_then(|root| graph.contexts[root as usize].accept) else {
        return Vec::new();
    };
    let mut traces = IndexMap::<Vec<String>, Rational>::new();
    for (choices, probability) in runs::likeliest(&graph, goal, RUNS) {
        if let Some(trace) = budget.check().ok().and_then(|()| board.trace_of(inputs, &choices)) {
            *traces.entry(trace).or_default() += probability;
        }
    }
    traces.sort_by(|_, a, _, b| b.cmp(a));
    let describe = |(trace, probability): (Vec<String>, Rational)| {
        let events = if trace.is_empty() {
            "the empty trace".to_owned()
        } else {
            abridged(&trace.join(" "), 200)
        };
        format!("{events}: {}", amount(&Bounds::exactly(Extended::Finite(probability)), false))
    };
    traces.into_iter().take(TRACES).map(describe).collect()
}
