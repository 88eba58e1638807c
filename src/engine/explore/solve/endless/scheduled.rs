//! The probability of a parity condition under a scheduler, by end components.
//!
//! The best scheduler makes for an accepted end, or for an end component whose least priority is
//! even, where it stays and meets that priority again and again. The worst does that for the other
//! runs. A call without a choice in it is one step, of which the [`Chain`] knows all.

use std::collections::VecDeque;

use itertools::Itertools;

use super::chain::{Chain, Wanted};
use crate::base::budget::{Budget, Exhausted};
use crate::engine::explore::collections::Rows;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::label::PLAIN;
use crate::engine::explore::graph::store::{ContextId, NodeId};
use crate::engine::explore::machine::{Priority, UNMARKED};
use crate::engine::explore::solve::decisions::Decided;
use crate::engine::explore::solve::decisions::process::{
    ACCEPTED, Choice, EndComponents, FRONTIER, Process, REJECTED, State, Step, Via,
};
use crate::engine::explore::solve::decisions::reach::Reach;
use crate::engine::explore::solve::sums::{self, Effort};

/// A decision process, and the states in which the scheduler has got its way.
pub(crate) struct Goals {
    process: Process,
    wanted: Wanted,
    /// For each of those states, a choice that keeps it so.
    targets: Vec<Option<Choice>>,
    /// The exits that steps go by, each with whether its call surely takes one of them.
    exits: Vec<(NodeId, bool)>,
}

impl Goals {
    pub fn new(graph: &Graph<'_>, chain: &Chain, budget: &Budget) -> Result<Self, Exhausted> {
        let has_states = |call| graph.is_scheduled(call);
        let mut process =
            Process::new(graph, &chain.equations, has_states, budget).ok_or(Exhausted::Memory)?;
        let [won, lost] = match chain.wanted {
            Wanted::Accepted => [ACCEPTED, REJECTED],
            Wanted::Rejected => [REJECTED, ACCEPTED],
        };
        let exits = add_endless_calls(&mut process, graph, chain, [won, lost]);
        let mut targets = vec![None; process.len()];
        // That state has no choices, so any will do.
        targets[won as usize] = Some(0);

        // A choice whose call may not return is in no end component.
        let priority = |step: &Step| match step.via {
            Via::Exit(exit) => {
                let call = graph.store.nodes.get(exit as usize)?.context;
                chain.surely_returns[call as usize]
                    .then(|| chain.priorities.along(step.label, exit))
            }
            _ => Some(chain.priorities.of_label[step.label as usize]),
        };
        let least_of = |choice| {
            let mut steps = process.steps(choice).iter();
            steps.try_fold(UNMARKED, |least, step| Some(least.min(priority(step)?)))
        };
        let least: Vec<Option<Priority>> =
            (0..process.count_choices() as Choice).map(least_of).collect();
        let present = least.iter().flatten().copied().dedup().unique();
        for priority in present.filter(|&it| it != UNMARKED && chain.wanted.has(it)).sorted() {
            let found =
                process.end_components(|it| least[it as usize] >= Some(priority), budget)?;
            attract(&process, &found, |it| least[it as usize] == Some(priority), &mut targets);
        }
        Ok(Self { process, wanted: chain.wanted, targets, exits })
    }

    /// `None` if the effort is not enough.
    pub fn solve(
        &self,
        (graph, equations): (&Graph<'_>, &Equations),
        roots: &[ContextId],
        effort: Effort,
        budget: &Budget,
    ) -> Result<Option<Decided<'_>>, Exhausted> {
        let Self { process, wanted, targets, exits } = self;
        let goals: Vec<NodeId> = exits.iter().map(|&(exit, _)| exit).collect();
        let Some(solution) = sums::solve(graph, equations, &goals, effort, budget)? else {
            return Ok(None);
        };
        let reach = Reach { graph, process, roots, targets, exits, solution: &*solution };
        let best = reach.solve(effort, budget)?;
        Ok(if *wanted == Wanted::Accepted { best } else { best.map(Decided::complemented) })
    }
}

/// Gives each state that waits for a call the chain's exits, in place of the ends of the run inside
/// it. It returns the exits that steps now go by.
fn add_endless_calls(
    process: &mut Process,
    graph: &Graph<'_>,
    chain: &Chain,
    [won, lost]: [State; 2],
) -> Vec<(NodeId, bool)> {
    let mut callees = vec![None; graph.store.nodes.len()];
    graph.callers.iter().for_each(|caller| callees[caller.node as usize] = Some(caller.callee));
    let mut exits = Vec::new();
    process.change_steps(|node, steps| {
        let Some(callee) = callees[node as usize].map(|callee| callee as usize) else { return };
        let ends = [graph.contexts[callee].accept, graph.contexts[callee].reject];
        steps.retain(|step| matches!(step.via, Via::Exit(exit) if !ends.contains(&Some(exit))));
        let added = [(chain.equations.accepted[callee], won), (chain.undecided[callee], FRONTIER)];
        for (exit, target) in added {
            steps.extend(exit.map(|exit| Step { target, label: PLAIN, via: Via::Exit(exit) }));
        }
        for step in &*steps {
            if let Via::Exit(exit) = step.via {
                exits.push((exit, chain.is_safe[callee]));
            }
        }
        if steps.is_empty() {
            steps.push(Step { target: lost, label: PLAIN, via: Via::Nothing });
        }
    });
    exits.into_iter().unique().collect()
}

/// Makes a target of each state in an end component with a choice that `is_marked`, and gives it a
/// choice that leads there. Those that are targets already keep theirs.
fn attract(
    process: &Process,
    found: &EndComponents,
    is_marked: impl Fn(Choice) -> bool,
    targets: &mut [Option<Choice>],
) {
    let inside = || {
        let choices = |&state: &State| process.choices(state).map(move |choice| (state, choice));
        found
            .members
            .items()
            .iter()
            .flat_map(choices)
            .filter(|(_, it)| found.is_inside[*it as usize])
    };
    let into = Rows::grouped(process.len(), || {
        inside().flat_map(|way| process.steps(way.1).iter().map(move |step| (step.target, way)))
    });
    let mut queue: VecDeque<_> = inside().filter(|&(_, choice)| is_marked(choice)).collect();
    while let Some((state, choice)) = queue.pop_front() {
        if targets[state as usize].is_none() {
            targets[state as usize] = Some(choice);
            queue.extend(into.row(state));
        }
    }
}
