//! Complete deterministic parity automata: a word is accepted if its least recurring priority is even.

use std::hash::Hash;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Tails, Work};
use crate::base::diagnostic::Failure;
use crate::base::number::Rational;
use crate::spec::alphabet::Alphabet;
use crate::spec::automaton::{Automaton, State, Transition};
use crate::spec::lasso::{Property, Written};

/// Every state can be reached from state 0.
#[derive(Clone)]
pub(in crate::spec) struct Parity {
    pub(super) letters: usize,
    /// For each state, one for each letter.
    pub(super) edges: Vec<Edge>,
    pub(super) tails: Vec<Tails>,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: u32,
    pub priority: u32,
}

impl Parity {
    /// Numbers the states that can be reached, breadth first.
    pub(super) fn explore<State: Clone + Eq + Hash>(
        initial: State,
        letters: usize,
        work: &Work,
        tails: impl Fn(&State) -> Tails,
        mut step: impl FnMut(&State, usize) -> Result<(State, u32), Failure>,
    ) -> Result<Self, Failure> {
        let mut states = IndexSet::<_, FxBuildHasher>::from_iter([initial]);
        let mut automaton = Self { letters, edges: Vec::new(), tails: Vec::new() };
        while let Some(state) = states.get_index(automaton.len()).cloned() {
            for letter in 0..letters {
                let (to, priority) = step(&state, letter)?;
                automaton.edges.push(Edge { to: states.insert_full(to).0 as u32, priority });
            }
            automaton.tails.push(tails(&state));
            work.spend(1 + letters)?;
            work.construction.check_size(states.len(), letters)?;
        }
        Ok(automaton)
    }

    pub(super) fn len(&self) -> usize {
        self.tails.len()
    }

    pub(super) fn row(&self, state: u32) -> &[Edge] {
        &self.edges[state as usize * self.letters..][..self.letters]
    }

    pub fn complement(mut self) -> Self {
        self.edges.iter_mut().for_each(|edge| edge.priority += 1);
        self.tails.iter_mut().for_each(|tails| *tails = tails.map(|accepted| !accepted));
        self
    }

    /// Whether the state stays as it is, and accepts nothing.
    pub(super) fn is_dead(&self, state: u32) -> bool {
        let rejects = |edge: &Edge| edge.to == state && edge.priority % 2 == 1;
        self.tails[state as usize] == [false; 3] && self.row(state).iter().all(rejects)
    }

    /// Gives each event its letter's transitions.
    pub fn into_automaton(
        self,
        written: Written,
        alphabet: &Alphabet,
        work: &Work,
    ) -> Result<Automaton, Failure> {
        let (events, letters) = alphabet.columns();
        work.construction.check_size(self.len(), letters.len())?;
        let states = (0..).zip(&self.tails).map(|(state, tails)| {
            let [accepting, accepts_crash, accepts_silence] = *tails;
            let transitions = letters.iter().map(|&letter| {
                let Edge { to, priority } = self.row(state)[letter];
                Transition { to, reward: Rational::ZERO, priority }
            });
            let (name, dead, transitions) =
                (format!("q{state}"), self.is_dead(state), transitions.collect());
            State { name, accepting, accepts_crash, accepts_silence, dead, transitions }
        });
        let states = states.collect();
        let property = Property { written, letters, unnamed: alphabet.unnamed() };
        Ok(Automaton { events, states, property: Some(Arc::new(property)) })
    }
}
