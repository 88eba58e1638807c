//! A deterministic machine over letters. Each form of specification builds one, within the limits.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::automaton::Transition;
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{AUTOMATON_STATES, AUTOMATON_TRANSITIONS};
use crate::base::number::Rational;
use crate::base::source::Span;

/// Every state can be reached from state 0, and they are numbered breadth first.
pub(super) struct Machine {
    /// For each state, a transition for each letter.
    pub rows: Vec<Vec<Transition>>,
    pub accepting: Vec<bool>,
    /// Empty if the user gave no names.
    pub names: Vec<String>,
}

/// What bounds the building of a machine.
#[derive(Clone, Copy)]
pub(super) struct Construction<'a> {
    /// The specification, which is blamed for passing a limit.
    pub span: Span,
    /// What to do then.
    pub remedy: &'static str,
    pub budget: &'a Budget,
}

/// The states of a machine, described by values of any type.
pub(super) trait StateSpace {
    type State: Clone + Eq + Hash;

    fn is_accepting(&self, state: &Self::State) -> bool;

    fn step(&mut self, state: &Self::State, letter: usize) -> Result<Self::State, Failure>;

    fn reward(&self, _state: &Self::State, _letter: usize) -> Rational {
        Rational::ZERO
    }

    fn name(&self, _state: &Self::State) -> Option<String> {
        None
    }
}

impl Construction<'_> {
    pub fn past_limit(&self, limit: usize, unit: &str) -> Failure {
        Diagnostic::new(format!("this specification is past the limit of {limit} {unit}"))
            .at(self.span, "")
            .help(self.remedy)
            .into()
    }

    pub fn too_much_work(&self, limit: usize) -> Failure {
        self.past_limit(limit, "steps to find its automaton states")
    }

    /// The part of a space that can be reached from `initial`.
    pub fn explore<Space: StateSpace>(
        &self,
        space: &mut Space,
        initial: Space::State,
        letters: usize,
    ) -> Result<Machine, Failure> {
        let mut states = IndexSet::<_, FxBuildHasher>::from_iter([initial]);
        let mut rows = Vec::new();
        while let Some(state) = states.get_index(rows.len()).cloned() {
            self.budget.check()?;
            let mut row = Vec::with_capacity(letters);
            for letter in 0..letters {
                let (to, _) = states.insert_full(space.step(&state, letter)?);
                row.push(Transition::finite(to as u32, space.reward(&state, letter)));
            }
            rows.push(row);
            self.check_size(states.len(), letters)?;
        }
        let accepting = states.iter().map(|state| space.is_accepting(state)).collect();
        let names = states.iter().filter_map(|state| space.name(state)).collect();
        Ok(Machine { rows, accepting, names })
    }

    pub fn check_size(&self, states: usize, columns: usize) -> Result<(), Failure> {
        if states > AUTOMATON_STATES {
            Err(self.past_limit(AUTOMATON_STATES, "automaton states"))
        } else if states * columns > AUTOMATON_TRANSITIONS {
            Err(self.past_limit(AUTOMATON_TRANSITIONS, "automaton transitions"))
        } else {
            Ok(())
        }
    }
}
