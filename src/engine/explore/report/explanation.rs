//! Explains a value: by what some calls of each function come to, and by the likeliest traces.

use indexmap::IndexMap;

use super::call_values::{CallValue, CallValues, Outcome, calls_made};
use super::fates::fates;
use super::names::Names;
use crate::base::budget::Budget;
use crate::base::number::{Bounds, Extended, Rational, bits};
use crate::base::objective::{Objective, Payoff, Random, Target};
use crate::base::render::abridged;
use crate::base::rounding::{Direction, decimal};
use crate::base::value::Value;
use crate::calculus::term::{FunctionId, Role};
use crate::engine::board::Board;
use crate::engine::explore::graph::{Graph, Style};
use crate::engine::explore::solve::runs;
use crate::product::Product;

const CALLS_PER_FUNCTION: usize = 3;
const MOST_CALLS: usize = 30;
const OUTCOMES_PER_CALL: usize = 4;
const TRACES: usize = 5;

/// How many runs are enumerated for those traces, and how much is explored for them.
const RUNS: usize = 100;
const TRACE_WORK: u64 = 1_000_000;

/// A fraction of up to so many bits is shown as it is, and a longer one with so many digits.
const FRACTION_BITS: usize = 40;
const DIGITS: usize = 7;

/// The most bytes of one trace.
const LONGEST_TRACE: usize = 200;

/// Explains the runs at one input.
pub(super) fn explain(product: &Product, inputs: &[Value], board: &Board, budget: &Budget) {
    let names = Names::new(product);
    add_section("Calls", calls(product, inputs, &names, budget), product, inputs, board);
    if product.objective.is_probability() && product.objective.target == Target::Parity {
        add_section(
            "Where endless runs end up",
            fates(product, inputs, &names, budget),
            product,
            inputs,
            board,
        );
    }
    if product.objective.is_probability() {
        let traces = likeliest_traces(product, inputs, board, budget);
        add_section("Likeliest accepted traces", traces, product, inputs, board);
    }
}

pub(super) fn add_section(
    title: &str,
    mut lines: Vec<String>,
    product: &Product,
    inputs: &[Value],
    board: &Board,
) {
    if !lines.is_empty() {
        let place =
            (!inputs.is_empty()).then(|| format!("at {}:", Names::new(product).inputs(inputs)));
        lines.splice(..0, place);
        board.explain(title, lines);
    }
}

fn calls(product: &Product, inputs: &[Value], names: &Names<'_>, budget: &Budget) -> Vec<String> {
    let program = &product.program;
    let mut reached = calls_made(product, inputs, CALLS_PER_FUNCTION, budget);
    reached.retain(|&(function, _)| {
        function != program.start && program.functions[function].role == Role::User
    });
    reached.truncate(MOST_CALLS);
    reached.sort_by_key(|&(function, _)| program.functions[function].span);
    let (mut values, mut lines) = (CallValues::new(product), Vec::new());
    for (function, arguments) in reached {
        lines.push(names.call(function, &arguments));
        let value = values.of(function, &arguments, budget);
        for line in outcomes(value, function, product.objective, names) {
            lines.push(format!("  {line}"));
        }
    }
    lines
}

fn outcomes(
    mut value: CallValue,
    function: FunctionId,
    objective: Objective,
    names: &Names<'_>,
) -> Vec<String> {
    let is_complete = value.unexplored.is_zero();
    value.outcomes.sort_by(|a, b| b.probability.lower.cmp(&a.probability.lower));
    let describe = |Outcome { result, probability, reward }: &Outcome| {
        let ending = match (result, objective.target) {
            (Some(result), _) => format!("returns {}", names.result(function, result)),
            (None, Target::Crash) => "crashes".to_owned(),
            (None, _) => "is accepted".to_owned(),
        };
        let amount =
            |bounds: &Bounds| if is_complete { between(bounds) } else { at_least(&bounds.lower) };
        let (probability, reward) = (amount(probability), amount(reward));
        match (objective.random, objective.payoff) {
            (Random::Average, Payoff::One) => format!("{ending} with probability {probability}"),
            (Random::Average, Payoff::Reward) => {
                format!("{ending} with probability {probability} and reward {reward}")
            }
            (Random::Best, Payoff::Reward) => {
                format!("{ending} on some run, with a best reward of {reward}")
            }
            (Random::Best, Payoff::One) => format!("{ending} on some run"),
        }
    };
    let mut lines: Vec<_> = value.outcomes.iter().take(OUTCOMES_PER_CALL).map(describe).collect();
    if value.outcomes.len() > OUTCOMES_PER_CALL {
        lines.push(format!("and ends in {} more ways", value.outcomes.len() - OUTCOMES_PER_CALL));
    }
    if !is_complete {
        let (mass, _) = decimal(&Extended::Finite(value.unexplored), 2, Direction::Up);
        let rest = if objective.averages() {
            format!(", of probability at most {mass},")
        } else {
            String::new()
        };
        let fate = if value.hides_results { "cannot be shown" } else { "were not explored" };
        lines.push(format!("its other runs{rest} {fate}"));
    } else if lines.is_empty() && objective.target == Target::Parity {
        lines.push("never returns".to_owned());
    } else if lines.is_empty() {
        lines.push("has no run that counts".to_owned());
    }
    lines
}

/// A short fraction, or else decimals rounded outward.
fn between(Bounds { lower, upper }: &Bounds) -> String {
    if lower == upper && lower.finite().is_none_or(|value| bits(value) <= FRACTION_BITS) {
        return lower.to_string();
    }
    let (lower, _) = decimal(lower, DIGITS, Direction::Down);
    let (upper, _) = decimal(upper, DIGITS, Direction::Up);
    format!("in [{lower}, {upper}]")
}

fn at_least(lower: &Extended) -> String {
    let (lower, _) = decimal(lower, DIGITS, Direction::Down);
    format!("at least {lower}")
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
    let Some(goal) = root.and_then(|root| graph.accept(root)) else {
        return Vec::new();
    };
    let mut traces = IndexMap::<Vec<String>, Rational>::new();
    for (choices, probability) in runs::likeliest(&graph, goal, RUNS, budget) {
        if let Some(trace) = board.trace_of(inputs, &choices) {
            *traces.entry(trace).or_default() += probability;
        }
    }
    traces.sort_by(|_, a, _, b| b.cmp(a));
    let describe = |(trace, probability): (Vec<String>, Rational)| {
        let events = if trace.is_empty() {
            "the empty trace".to_owned()
        } else {
            abridged(&trace.join(" "), LONGEST_TRACE)
        };
        format!("{events}: {}", at_least(&Extended::Finite(probability)))
    };
    traces.into_iter().take(TRACES).map(describe).collect()
}
