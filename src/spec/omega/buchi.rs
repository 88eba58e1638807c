//! Nondeterministic generalised Büchi automata, with their conditions on the edges.
//!
//! An edge lists the promises that it leaves pending. A run is accepted if no promise is pending on
//! all of its edges from some point on.

use std::hash::Hash;
use std::ops::Range;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::{Tails, Work};
use crate::base::components::components;
use crate::base::diagnostic::Failure;
use crate::base::rows::Rows;
use crate::spec::formula::Letter;

/// The targets of a state's edges on one letter, each with its pending promises in order.
pub(in crate::spec) type Successors<State> = Vec<(State, Vec<u32>)>;

pub(in crate::spec) struct Buchi {
    pub(super) initial: Vec<u32>,
    pub(super) letters: usize,
    /// A row for each state and letter.
    edges: Rows<Edge>,
    pub(super) tails: Vec<Tails>,
    pending: IndexSet<Vec<u32>, FxBuildHasher>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub to: u32,
    pending: u32,
}

/// The strongly connected components of an automaton.
pub(super) struct Components {
    /// By state.
    pub of: Vec<u32>,
    /// For a component with an accepting cycle, the promises that are pending on some edge in it.
    pub promises: Vec<Option<Vec<u32>>>,
    /// Whether some word is accepted from the component.
    live: Vec<bool>,
}

impl Buchi {
    /// The part of an automaton that can be reached, without its edges to states that accept nothing.
    pub fn explore<State: Clone + Eq + Hash>(
        initial: impl IntoIterator<Item = State>,
        events: usize,
        work: &Work,
        mut successors: impl FnMut(&State, Letter) -> Result<Successors<State>, Failure>,
    ) -> Result<Self, Failure> {
        let letters = Letter::all(events).collect_vec();
        let mut states = IndexSet::<_, FxBuildHasher>::from_iter(initial);
        let mut automaton = Self {
            initial: (0..states.len() as u32).collect(),
            letters: letters.len(),
            edges: Rows::default(),
            tails: Vec::new(),
            pending: IndexSet::default(),
        };
        while let Some(state) = states.get_index(automaton.tails.len()).cloned() {
            for &letter in &letters {
                let edges = successors(&state, letter)?.into_iter().map(|(to, pending)| Edge {
                    to: states.insert_full(to).0 as u32,
                    pending: automaton.pending.insert_full(pending).0 as u32,
                });
                work.spend(4 * (1 + edges.len()))?;
                edges.sorted().dedup().for_each(|edge| automaton.edges.push(edge));
                automaton.edges.end_row();
            }
            automaton.tails.push(Tails::default());
            work.construction.check_size(states.len(), letters.len())?;
        }
        automaton.judge_tails(events);
        automaton.keep_live_edges(events);
        Ok(automaton)
    }

    fn judge_tails(&mut self, events: usize) {
        let verdicts = [0, 1, 2].map(|tail| self.components_on(events + tail..events + tail + 1));
        for (state, tails) in (0..).zip(&mut self.tails) {
            *tails = verdicts.each_ref().map(|components| components.is_live(state));
        }
    }

    /// The letters of the tails go too, now that each state has its verdict on them.
    fn keep_live_edges(&mut self, events: usize) {
        let components = self.components_on(0..events);
        let mut kept = Rows::default();
        for (state, letter) in (0..self.tails.len() as u32).cartesian_product(0..events) {
            let live = self.edges(state, letter).iter().filter(|edge| components.is_live(edge.to));
            live.for_each(|edge| kept.push(*edge));
            kept.end_row();
        }
        (self.edges, self.letters) = (kept, events);
    }

    pub(super) fn edges(&self, state: u32, letter: usize) -> &[Edge] {
        self.edges.row(state * self.letters as u32 + letter as u32)
    }

    pub(super) fn pending(&self, edge: Edge) -> &[u32] {
        &self.pending[edge.pending as usize]
    }

    /// How many more edges it has than a deterministic automaton could.
    pub fn guesses(&self) -> usize {
        self.edges.iter().map(|row| row.len().saturating_sub(1)).sum()
    }

    /// Whether a run that takes just these edges for ever is accepted.
    pub(super) fn keeps_promises(&self, mut cycle: impl Iterator<Item = Edge>) -> bool {
        let Some(first) = cycle.next() else { return false };
        let mut broken = self.pending(first).to_vec();
        while let Some(edge) = cycle.next().filter(|_| !broken.is_empty()) {
            broken.retain(|promise| self.pending(edge).binary_search(promise).is_ok());
        }
        broken.is_empty()
    }

    pub(super) fn components(&self) -> Components {
        self.components_on(0..self.letters)
    }

    fn components_on(&self, letters: Range<usize>) -> Components {
        let count = self.tails.len();
        let edges =
            |state| letters.clone().flat_map(move |letter| self.edges(state, letter)).copied();
        let found = components(count, 0..count as u32, |state| edges(state).map(|edge| edge.to));
        let mut result = Components { of: vec![0; count], promises: Vec::new(), live: Vec::new() };
        for (number, members) in (0..).zip(found.iter()) {
            members.iter().for_each(|&state| result.of[state as usize] = number);
            let all = members.iter().flat_map(|&state| edges(state));
            let (inner, exits): (Vec<_>, Vec<_>) =
                all.partition(|edge| result.of[edge.to as usize] == number);
            let promises = self.keeps_promises(inner.iter().copied()).then(|| {
                let distinct = inner.iter().unique_by(|edge| edge.pending);
                distinct.flat_map(|edge| self.pending(*edge)).copied().sorted().dedup().collect()
            });
            let has_tail = members.iter().any(|&state| self.tails[state as usize].contains(&true));
            let leads_on = exits.iter().any(|edge| result.is_live(edge.to));
            result.live.push(promises.is_some() || has_tail || leads_on);
            result.promises.push(promises);
        }
        result
    }
}

impl Components {
    fn is_live(&self, state: u32) -> bool {
        self.live[self.of[state as usize] as usize]
    }

    /// The promises of the state's component, if it has an accepting cycle.
    pub fn promises_at(&self, state: u32) -> Option<&[u32]> {
        self.promises[self.of[state as usize] as usize].as_deref()
    }

    /// Whether an edge between these states lies in a component with an accepting cycle.
    pub fn may_recur(&self, from: u32, to: u32) -> bool {
        self.of[from as usize] == self.of[to as usize] && self.promises_at(from).is_some()
    }
}
