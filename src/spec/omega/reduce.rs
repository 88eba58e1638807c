//! Makes a parity automaton smaller. To make it least is NP-hard, so this lowers its priorities as
//! far as they go, and merges the states that then behave alike.

use rustc_hash::FxHashMap;

use super::cycles::Graph;
use super::{Parity, Work};
use crate::base::components::components;
use crate::base::diagnostic::Failure;
use crate::spec::minimise::{Incoming, classes};

pub(in crate::spec) fn reduce(mut automaton: Parity, work: &Work) -> Result<Parity, Failure> {
    loop {
        let size = automaton.len();
        let recurs = automaton.lower_priorities(work)?;
        automaton = automaton.redirect(&automaton.stand_ins(&recurs), work)?;
        automaton = automaton.redirect(&automaton.bisimilar(work)?, work)?;
        if automaton.len() == size {
            return Ok(automaton);
        }
    }
}

impl Parity {
    pub(super) fn graph(&self) -> Graph {
        let ends = (0..self.len() as u32)
            .flat_map(|state| self.row(state).iter().map(move |edge| [state, edge.to]));
        Graph::new(self.len(), ends.collect())
    }

    /// Numbers the priorities of each component from 0 or 1 on, without gaps, so that each is the
    /// least of some cycle. Tells which edges lie on a cycle.
    fn lower_priorities(&mut self, work: &Work) -> Result<Vec<bool>, Failure> {
        let mut graph = self.graph();
        let mut lowered = vec![None; self.edges.len()];
        let mut open: Vec<_> = graph.all_cycles(work)?.into_iter().map(|it| (it, 0)).collect();
        while let Some((cycle, floor)) = open.pop() {
            let priority = |edge: &u32| self.edges[*edge as usize].priority;
            let least = cycle.iter().map(priority).min().unwrap_or_default();
            let level = floor + (floor + least) % 2;
            cycle.iter().for_each(|&edge| lowered[edge as usize] = Some(level));
            let opposite = cycle.iter().map(priority).filter(|other| other % 2 != least % 2).min();
            if let Some(opposite) = opposite {
                let rest = cycle.iter().copied().filter(|edge| priority(edge) >= opposite);
                open.extend(graph.cycles(rest, work)?.into_iter().map(|inner| (inner, level)));
            }
        }
        // An edge on no cycle may have any priority, so it takes after the others into its target.
        let mut usual = vec![0; self.len()];
        for (edge, level) in self.edges.iter().zip(&lowered) {
            usual[edge.to as usize] = usual[edge.to as usize].max(level.unwrap_or_default());
        }
        for (edge, level) in self.edges.iter_mut().zip(&lowered) {
            edge.priority = level.unwrap_or(usual[edge.to as usize]);
        }
        Ok(lowered.iter().map(Option::is_some).collect())
    }

    /// For each state, itself or one with the same language from which it cannot be reached: one
    /// that has the same successors, or the first to accept everything or nothing.
    fn stand_ins(&self, recurs: &[bool]) -> Vec<u32> {
        let targets = |state: u32| self.row(state).iter().map(|edge| edge.to);
        let mut stand_in: Vec<u32> = (0..self.len() as u32).collect();
        // The first states found to accept nothing, and everything.
        let mut sinks = [None; 2];
        let mut by_successors = FxHashMap::default();
        for members in components(self.len(), [0], targets).iter() {
            let is_constant = |verdict: bool| {
                members.iter().all(|&state| {
                    let recurs = &recurs[state as usize * self.letters..];
                    let mut edges = self.row(state).iter().zip(recurs);
                    self.tails[state as usize] == [verdict; 3]
                        && edges.all(|(edge, recurs)| match recurs {
                            true => edge.priority.is_multiple_of(2) == verdict,
                            false => {
                                Some(stand_in[edge.to as usize]) == sinks[usize::from(verdict)]
                            }
                        })
                })
            };
            let signature = |state: u32| {
                let successors: Vec<_> = targets(state).map(|to| stand_in[to as usize]).collect();
                (self.tails[state as usize], successors)
            };
            let constant = [false, true].into_iter().find(|&verdict| is_constant(verdict));
            let signatures: Vec<_> = members.iter().map(|&state| signature(state)).collect();
            let known = constant.map(|it| *sinks[usize::from(it)].get_or_insert(members[0]));
            for (&state, signature) in members.iter().zip(&signatures) {
                let earlier = known.or_else(|| by_successors.get(signature).copied());
                stand_in[state as usize] = earlier.unwrap_or(state);
            }
            for (&state, signature) in members.iter().zip(signatures) {
                by_successors.entry(signature).or_insert(stand_in[state as usize]);
            }
        }
        stand_in
    }

    /// For each state, the first one that gives the same priorities and verdicts on every word.
    fn bisimilar(&self, work: &Work) -> Result<Vec<u32>, Failure> {
        work.spend(4 * self.edges.len())?;
        let states = 0..self.len() as u32;
        let incoming =
            Incoming::of(states.clone().map(|at| self.row(at).iter().map(|edge| edge.to)));
        let outputs = states.clone().map(|state| {
            let priorities: Vec<_> = self.row(state).iter().map(|edge| edge.priority).collect();
            (self.tails[state as usize], priorities)
        });
        let class_of = classes(outputs, &incoming, work.construction.budget)?;
        let mut first = FxHashMap::default();
        Ok(states
            .zip(class_of)
            .map(|(state, class)| *first.entry(class).or_insert(state))
            .collect())
    }

    fn redirect(&self, stand_in: &[u32], work: &Work) -> Result<Self, Failure> {
        let tails = |state: &u32| self.tails[*state as usize];
        let step = |state: &u32, letter: usize| {
            let edge = self.row(*state)[letter];
            Ok((stand_in[edge.to as usize], edge.priority))
        };
        Self::explore(stand_in[0], self.letters, work, tails, step)
    }
}
