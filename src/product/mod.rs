//! The product of a program and an automaton: the automaton runs inside the program.
//!
//! `synchronise` makes each event a step of the automaton, as `parity` does where endless runs count,
//! and the calculus's store passing threads its state.
//! `slice` then drops the values that decide nothing.

mod parity;
mod slice;
mod synchronise;
#[cfg(test)]
mod tests;

use std::fmt;

use index_vec::IndexVec;

use crate::base::objective::{Objective, Scheduler, Target};
use crate::calculus::Core;
use crate::calculus::print::{Printer, identifier};
use crate::calculus::simplify::simplify;
use crate::calculus::store::{Stateful, pass_store};
use crate::calculus::term::{Program, StringId};
use crate::calculus::validate::validate;
use crate::spec::automaton::{Automaton, State, Transition};
use parity::Marker;
use synchronise::{Synchroniser, state_variable};

/// A program without events, whose `start` never returns: a run that ends does so at a `Stop`.
///
/// The query's value is the sum or the best, over the runs that end in `Accept`, of 1 or of their
/// reward. `prefix`, and the crashes that `asserts` looks for, are compiled into those endings.
///
/// Under [`Target::Parity`] a run that never stops makes infinitely many marks, and counts too if the
/// least priority that recurs is even.
#[derive(Clone, Debug)]
pub(crate) struct Product {
    pub program: Program,
    pub automaton: Automaton,
    pub objective: Objective,
    /// For each string that is an event, its position in `automaton.events`.
    event_of: IndexVec<StringId, Option<usize>>,
}

impl Product {
    pub fn new(core: &Core, automaton: Automaton, objective: Objective, prefix: bool) -> Self {
        Self::build(core, automaton, objective, prefix, |_| {})
    }

    /// The product in which every function takes and returns the automaton's state.
    #[cfg(test)]
    pub fn unselective(
        core: &Core,
        automaton: Automaton,
        objective: Objective,
        prefix: bool,
    ) -> Self {
        Self::build(core, automaton, objective, prefix, synchronise::touch_state_everywhere)
    }

    /// `adjust` may change the program between synchronisation and store passing.
    fn build(
        core: &Core,
        automaton: Automaton,
        objective: Objective,
        prefix: bool,
        adjust: fn(&mut Program<Stateful>),
    ) -> Self {
        let position = |string: &String| automaton.position(string.as_bytes());
        let event_of = core.program.strings.iter().map(position).collect();
        let source = core.program.clone();
        let mut synchronised = match objective.target {
            Target::Parity => Marker { automaton: &automaton, event_of: &event_of }.program(source),
            _ => Synchroniser::new(&automaton, &event_of, objective, prefix).program(source),
        };
        adjust(&mut synchronised);
        let mut program = pass_store(synchronised, index_vec::index_vec![state_variable()]);
        simplify(&mut program);
        program.remove_unused_code();
        validate(&program);
        Self { program, automaton, objective, event_of }
    }

    /// Drops the values that reach no branch or effect. Runs and their choices stay the same.
    pub fn sliced(mut self) -> Self {
        slice::slice(&mut self.program);
        simplify(&mut self.program);
        slice::remove_unused_parameters(&mut self.program);
        simplify(&mut self.program);
        self.program.remove_unused_code();
        validate(&self.program);
        self
    }

    /// Under [`Target::Parity`], the product in which just the other runs count, dropped ones
    /// included, and the scheduler has the opposite aim. The two probabilities add up to 1.
    pub fn complement(&self) -> Self {
        assert_eq!(self.objective.target, Target::Parity, "elsewhere no endless run counts");
        let mut other = self.clone();
        parity::complement(&mut other.program);
        other.objective.scheduler = self.objective.scheduler.map(|scheduler| match scheduler {
            Scheduler::Max => Scheduler::Min,
            Scheduler::Min => Scheduler::Max,
        });
        other
    }

    /// A printer that knows the automaton's states by name.
    pub fn printer(&self) -> Printer<'_> {
        let name = |(index, state): (usize, &State)| {
            let is_plain = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
            match state.name.chars().all(is_plain) && identifier(&state.name) == state.name {
                true => format!("`{}", state.name),
                false => format!("`state_{index}"),
            }
        };
        Printer::new(&self.program, self.automaton.states.iter().enumerate().map(name).collect())
    }

    /// What `Step`, `Payment` and `Priority` look up; `None` for a string that no `emit` can get.
    pub fn transition(&self, state: u32, event: StringId) -> Option<&Transition> {
        Some(&self.automaton.states[state as usize].transitions[self.event_of[event]?])
    }
}

impl fmt::Display for Product {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if self.objective.target == Target::Parity {
            "(* y is the automaton's state; step, priority, accepting, accepts_crash and\n   \
             accepts_silence are its tables. A run ends at accept (), where it counts, or at reject ().\n   \
             One that never ends counts if the least priority that it marks for ever is even. *)\n\n"
        } else {
            "(* y is the automaton's state; step, payment, accepting and dead are its tables.\n   \
             A run ends at accept (), where it counts, or at reject (). *)\n\n"
        })?;
        out.write_str(&self.printer().program())
    }
}
