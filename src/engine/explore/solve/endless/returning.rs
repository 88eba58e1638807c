//! Decides which calls return with probability exactly 1. No tolerance is sound here: a loop that
//! makes a call for ever is sure to meet any chance that it fails to return.
//!
//! Mostly the graph shows it. What is left are the recursions in which every path can still return.
//! For those it takes numbers, which come from the same call with the automaton *blind*: that cannot
//! change the answer, and it keeps a double root rational.

use rustc_hash::FxHashMap;

use super::steps::Steps;
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Extended, Rational};
use crate::engine::explore::collections::{Rows, components};
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::store::{ContextId, NodeId};
use crate::engine::explore::solve::arithmetic::{Arithmetic, Floats, Meter, Round};
use crate::engine::explore::solve::sums::{self, Effort, Solution};
use crate::engine::explore::solve::system::Polynomials;
use crate::engine::explore::solve::system::method::{GUIDED_BITS, Method, Workspace};

/// Blind calls and rationals may each take this many times the work of exploring, or the least.
const WORK_RATIO: u64 = 4;
const LEAST_WORK: u64 = 50_000_000;

/// A call is at least as bad as each that it makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Return {
    Sure,
    Undecided,
    Unsure,
}

/// Which calls may fail to return, because the run ends, gets to the frontier or goes on for ever.
pub(super) struct Returning {
    /// For each node, whether some path from it returns.
    pub may_return: Vec<bool>,
    /// For each node, false only if its call almost surely returns from there. Where it is true that
    /// is not so, or the node leads to an undecided call.
    pub may_stay: Vec<bool>,
    pub undecided: Vec<ContextId>,
}

impl Returning {
    /// It may explore blind calls, and gives the graph's equations after that.
    pub fn new(graph: &mut Graph<'_>, budget: &Budget) -> Result<(Self, Equations), Exhausted> {
        loop {
            let equations = graph.equations();
            let mut returning = Self::by_paths(&Steps::new(graph, &equations));
            let calls = Calls::new(graph, &returning.may_stay);
            let known = graph.contexts.len() as ContextId;
            let blind = |group: &[ContextId]| (group[0], graph.blind_call(group[0]));
            let twins: Vec<_> = calls.recursions().map(blind).collect();
            if graph.contexts.len() as ContextId == known {
                returning.add_recursions(&Steps::new(graph, &equations), &calls, &twins, budget)?;
                return Ok((returning, equations));
            }
            // What a blind call makes is blind already, so the next turn adds none.
            let is_new =
                |graph: &Graph<'_>, node| graph.store.nodes[node as usize].context >= known;
            graph.explore_only(graph.work() + allowance(graph), budget, is_new)?;
        }
    }

    fn by_paths(steps: &Steps<'_>) -> Self {
        let may_return = steps.may_return();
        let mut may_stay: Vec<bool> = may_return.iter().map(|returns| !returns).collect();
        // Only by an edge from a node that may return, or by an entry, does the set grow.
        let staying = steps.nodes().filter(|&node| !may_return[node as usize]);
        let sources = staying.flat_map(|node| steps.before(node)).map(|edge| edge.source);
        steps.add_leading_to(sources.chain(steps.unexplored()), &mut may_stay);
        Self { may_return, may_stay, undecided: Vec::new() }
    }

    /// `twins` has a call of each recursion, and the same call when blind.
    fn add_recursions(
        &mut self,
        steps: &Steps<'_>,
        calls: &Calls,
        twins: &[(ContextId, ContextId)],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let returns = calls.decide(steps, twins, budget)?;
        for verdict in [Return::Unsure, Return::Undecided] {
            for &(call, twin) in twins {
                let entry = steps.entry(call);
                if returns[twin as usize] == verdict && !self.may_stay[entry as usize] {
                    steps.add_leading_to([entry], &mut self.may_stay);
                    self.undecided.extend((verdict == Return::Undecided).then_some(call));
                }
            }
        }
        Ok(())
    }
}

fn allowance(graph: &Graph<'_>) -> u64 {
    LEAST_WORK.max(WORK_RATIO * graph.work())
}

/// The calls in which every path can still return, and those that each of them makes.
struct Calls {
    made: Rows<(NodeId, ContextId)>,
    /// Their strongly connected components, callees first.
    groups: Rows<ContextId>,
}

impl Calls {
    fn new(graph: &Graph<'_>, may_stay: &[bool]) -> Self {
        let (count, context) =
            (graph.contexts.len(), |node: NodeId| graph.store.nodes[node as usize].context);
        let made = Rows::grouped(count, || {
            graph.callers.iter().map(|caller| (context(caller.node), (caller.node, caller.callee)))
        });
        let is_closed = |&call: &ContextId| !may_stay[graph.contexts[call as usize].entry as usize];
        let callees = |call| made.row(call).iter().map(|&(_, callee)| callee);
        Self { groups: components(count, (0..count as u32).filter(is_closed), callees), made }
    }

    fn callees(&self, group: &[ContextId]) -> impl Iterator<Item = ContextId> {
        group.iter().flat_map(|&call| self.made.row(call)).map(|&(_, callee)| callee)
    }

    fn recursions(&self) -> impl Iterator<Item = &[ContextId]> {
        self.groups.iter().filter(|group| self.callees(group).any(|callee| callee == group[0]))
    }

    /// A verdict for each context, which is undecided unless that is blind.
    fn decide(
        &self,
        steps: &Steps<'_>,
        twins: &[(ContextId, ContextId)],
        budget: &Budget,
    ) -> Result<Vec<Return>, Exhausted> {
        let Steps { graph, equations, .. } = *steps;
        let mut returns = vec![Return::Undecided; graph.contexts.len()];
        self.groups.items().iter().for_each(|&call| returns[call as usize] = Return::Sure);
        self.recursions().for_each(|group| returns[group[0] as usize] = Return::Undecided);
        let blind = self.recursions().zip(twins).filter(|(_, (call, twin))| call == twin);
        let mut open: Vec<&[ContextId]> = blind.map(|(group, _)| group).collect();
        let rationals = |bits| Effort::Rationals { bits, work: allowance(graph) };
        let finer = [GUIDED_BITS, GUIDED_BITS << 2, GUIDED_BITS << 4].map(rationals);
        for effort in [Effort::Floats, Effort::Exact].into_iter().chain(finer) {
            let exits = |&call: &ContextId| equations.exits(graph, call);
            let goals: Vec<_> = open.iter().copied().flatten().flat_map(exits).collect();
            if goals.is_empty() {
                break;
            }
            if let Some(solution) = sums::solve(graph, equations, &goals, effort, budget)? {
                open.retain(|group| {
                    returns[group[0] as usize] = self.judge(graph, group, &*solution, budget);
                    returns[group[0] as usize] == Return::Undecided
                });
            }
        }
        for group in self.groups.iter() {
            let involved = self.callees(group).chain([group[0]]);
            let worst = involved.map(|call| returns[call as usize]).fold(Return::Sure, Return::max);
            group.iter().for_each(|&call| returns[call as usize] = worst);
        }
        Ok(returns)
    }

    /// A recursion is sure here if it returns whenever its other callees do.
    fn judge(
        &self,
        graph: &Graph<'_>,
        group: &[ContextId],
        solution: &dyn Solution,
        budget: &Budget,
    ) -> Return {
        let is_below_one = |call: ContextId, round| {
            let sum =
                graph.contexts[call as usize].returns().try_fold(Rational::ZERO, |sum, exit| {
                    let bounds = solution.probability(exit);
                    let bound: Extended =
                        if round == Round::Up { bounds.upper } else { bounds.lower };
                    Some(sum + bound.finite()?)
                });
            sum.is_some_and(|sum| sum < Rational::ONE)
        };
        if group.iter().any(|&call| is_below_one(call, Round::Up)) {
            Return::Unsure
        } else if group.iter().any(|&call| !is_below_one(call, Round::Down))
            || self.are_finitely_many(graph, group, solution, budget)
        {
            Return::Sure
        } else {
            Return::Undecided
        }
    }

    /// Whether `y = 1 + M y` has a finite solution, where `M` counts the recursive calls that each
    /// call is expected to make. The chances `d` not to return have `d <= M d`, so they are then 0.
    fn are_finitely_many(
        &self,
        graph: &Graph<'_>,
        group: &[ContextId],
        solution: &dyn Solution,
        budget: &Budget,
    ) -> bool {
        let floats = Floats(Meter::new(budget, allowance(graph), graph.spare_bytes(budget)));
        let positions: FxHashMap<ContextId, u32> = group.iter().copied().zip(0..).collect();
        let mut system = Polynomials::new();
        for &call in group {
            for (node, callee) in self.made.row(call) {
                if let Some(&position) = positions.get(callee) {
                    let visits = solution.probability(*node).upper;
                    system.push(floats.extended(&visits, Round::Up), position, None);
                }
            }
            system.end_row(Floats::ONE);
        }
        let counts = floats.bound(&system, Round::Up, &mut Workspace::new());
        counts.is_ok_and(|counts| !counts.contains(&Floats::INFINITY))
    }
}
