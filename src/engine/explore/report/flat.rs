//! A finite product as an explicit Markov chain or decision process without calls, for other tools.

use super::names::Names;
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::number::Rational;
use crate::engine::explore::graph::label::Factor;
use crate::engine::explore::graph::{Graph, Style};
use crate::engine::explore::machine::{Priority, UNMARKED};
use crate::engine::explore::solve::decisions::process::{ACCEPTED, FRONTIER, Process, State, Step};
use crate::product::Product;

pub(super) struct FlatProcess {
    pub states: Vec<FlatState>,
    pub start: usize,
    /// Like the state of the runs that do not count, it has no choices.
    pub accepted: usize,
}

pub(super) struct FlatState {
    pub name: String,
    /// The probabilities of each add up to 1. Several steps may have one target.
    pub choices: Vec<Vec<FlatStep>>,
}

pub(super) struct FlatStep {
    pub target: usize,
    pub probability: Rational,
    /// What a run earns when it takes the step.
    pub reward: Rational,
    pub priority: Option<Priority>,
}

/// The product has to average over its random choices.
pub(super) fn flat_process(product: &Product, budget: &Budget) -> Result<FlatProcess, Failure> {
    let mut graph = Graph::new(product, Style::Flat);
    graph.is_sweeping = true;
    let Some(root) = graph.add_root(product.program.start, &[], 0.0) else {
        let refusal = Diagnostic::new("an explicit model needs a value for each input");
        return Err(refusal.help("give them with `--input NAME=VALUE`").into());
    };
    graph.explore(u64::MAX, budget)?;
    let process = Process::of(&mut graph, budget)?;
    if !process.is_closed() {
        return Err(Diagnostic::new(
            "an explicit model is out of reach, as some runs cannot be followed",
        )
        .into());
    } else if !graph.labels.are_exact() {
        return Err(
            Diagnostic::new("an explicit model needs rational probabilities and rewards").into()
        );
    }
    let number = |word| graph.machine.heap.numbers.rational(word);
    let weights = graph.labels.evaluate(
        (Rational::ONE, Rational::ZERO),
        |(probability, reward), factor, _| {
            Ok::<_, Exhausted>(match factor {
                Factor::Scale(share) => (probability * number(share), reward.clone()),
                Factor::Reward(amount) => (probability.clone(), reward + number(amount)),
                _ => (probability.clone(), reward.clone()),
            })
        },
    )?;
    // No step leads to the frontier, which is left out.
    let position = |state: State| (state - State::from(state > FRONTIER)) as usize;
    let priorities = graph.labels.priorities();
    let step = |step: &Step| {
        let (probability, reward) = weights[step.label as usize].clone();
        let priority = Some(priorities[step.label as usize]).filter(|&it| it != UNMARKED);
        FlatStep { target: position(step.target), probability, reward, priority }
    };
    let (names, mut states) = (Names::new(product), Vec::new());
    for state in (0..process.len() as State).filter(|&state| state != FRONTIER) {
        budget.check()?;
        let name = match process.node(state) {
            Some(node) => names.node(&graph, node),
            None => (if state == ACCEPTED { "accepted" } else { "does not count" }).to_owned(),
        };
        let choices = process.choices(state).map(|it| process.steps(it).iter().map(step).collect());
        states.push(FlatState { name, choices: choices.collect() });
    }
    let accepted = position(ACCEPTED);
    Ok(FlatProcess { states, start: position(process.start(root)), accepted })
}
