//! A finite product in Storm's explicit format, DRN.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::flat::{FlatProcess, FlatStep, flat_process};
use crate::base::budget::Budget;
use crate::base::diagnostic::Failure;
use crate::base::number::Rational;
use crate::base::objective::{Objective, Random, Scheduler, Target};
use crate::product::Product;

#[derive(Default)]
struct State {
    name: Option<String>,
    labels: Vec<String>,
    actions: Vec<Action>,
}

struct Action {
    reward: Rational,
    probabilities: BTreeMap<usize, Rational>,
}

impl Action {
    fn certain(target: usize, reward: Rational) -> Self {
        Self { reward, probabilities: [(target, Rational::ONE)].into() }
    }
}

/// A query about the best run gets the decision process in which draws keep their probabilities.
pub(crate) fn drn(mut product: Product, budget: &Budget) -> Result<String, Failure> {
    let asked = product.objective;
    if !asked.averages() {
        (product.objective.random, product.objective.scheduler) =
            (Random::Average, Some(Scheduler::Max));
    }
    let states = states(flat_process(&product, budget)?);
    let actions: usize = states.iter().map(|state| state.actions.len()).sum();
    let is_chain = actions == states.len();
    let priorities = states.iter().flat_map(|state| &state.labels);
    let priorities = priorities.filter_map(|label| label.strip_prefix("priority")?.parse().ok());
    let mut lines = header(asked, is_chain, &Vec::from_iter(priorities.sorted().dedup()));
    lines.push(format!(
        "@type: {}\n@value_type: rational\n@parameters\n\n@reward_models\nreward\n\
         @nr_states\n{}\n@nr_choices\n{actions}\n@model",
        if is_chain { "DTMC" } else { "MDP" },
        states.len()
    ));
    for (number, state) in states.into_iter().enumerate() {
        budget.check()?;
        lines.push([format!("state {number}")].iter().chain(&state.labels).join(" "));
        lines.extend(state.name.map(|name| format!("// {}", name.split_whitespace().join(" "))));
        for (number, action) in state.actions.iter().enumerate() {
            lines.push(format!("\taction {number} [{}]", action.reward));
            lines.extend(
                action.probabilities.iter().map(|(to, chance)| format!("\t\t{to} : {chance}")),
            );
        }
    }
    Ok(lines.join("\n"))
}

fn states(process: FlatProcess) -> Vec<State> {
    let count = process.states.len();
    let (mut states, mut waypoints) = (Vec::new(), Vec::new());
    for (number, state) in process.states.into_iter().enumerate() {
        let actions = state.choices.into_iter().map(|steps| action(steps, count, &mut waypoints));
        let mut actions = Vec::from_iter(actions);
        actions.extend(actions.is_empty().then(|| Action::certain(number, Rational::ZERO)));
        states.push(State { name: Some(state.name), labels: Vec::new(), actions });
    }
    states[process.start].labels.push("init".to_owned());
    states[process.accepted].labels.push("counts".to_owned());
    states.extend(waypoints);
    states
}

/// Storm pays for an action and labels a state. So a step with a priority, or with a reward that
/// the others lack, passes through a state of its own. Those are numbered from `first`.
fn action(steps: Vec<FlatStep>, first: usize, waypoints: &mut Vec<State>) -> Action {
    let reward = steps.iter().map(|step| &step.reward).min().cloned().unwrap_or_default();
    let mut probabilities = BTreeMap::<usize, Rational>::new();
    for step in steps {
        let mut target = step.target;
        if step.reward != reward || step.priority.is_some() {
            let labels = Vec::from_iter(step.priority.map(|it| format!("priority{it}")));
            let actions = vec![Action::certain(target, step.reward - &reward)];
            target = first + waypoints.len();
            waypoints.push(State { name: None, labels, actions });
        }
        *probabilities.entry(target).or_default() += step.probability;
    }
    Action { reward, probabilities }
}

fn header(objective: Objective, is_chain: bool, priorities: &[u32]) -> Vec<String> {
    let direction =
        if is_chain { "" } else { objective.scheduler.unwrap_or(Scheduler::Max).name() };
    let is_expected_reward = objective.averages() && objective.pays_reward();
    let recurs = |priority: &u32| format!("(G F \"priority{priority}\")");
    let is_least = |even: &u32| {
        let lower = priorities.iter().filter(|&odd| odd < even && odd % 2 == 1);
        format!(" | ({}{})", recurs(even), lower.map(|odd| format!(" & !{}", recurs(odd))).join(""))
    };
    let endless = priorities.iter().filter(|&priority| priority % 2 == 0).map(is_least).join("");
    let ends = "F \"counts\"";
    let path = if endless.is_empty() { ends.to_owned() } else { format!("({ends}){endless}") };
    let operator = if is_expected_reward { "R" } else { "P" };
    let mut lines = vec![
        "// A product from tracebound. The label `counts` marks the end of an accepted run."
            .to_owned(),
        format!("// property: {operator}{direction}=? [{path}]"),
    ];
    let caveat = if is_expected_reward {
        "That is the reward if all runs count. One that does not is worth 0 to tracebound, and infinity to Storm."
    } else if objective.averages() {
        return lines;
    } else if objective.target == Target::Parity {
        "That is the chance that a run counts. One may do so although that is 0."
    } else {
        "That is positive exactly if some run counts."
    };
    lines.push(format!("// {caveat}"));
    lines
}
