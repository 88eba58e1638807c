//! The minimal complete automaton over a program's events, with rewards on its transitions.

use crate::base::number::Rational;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Automaton {
    /// The program's events, in alphabetical order.
    pub events: Vec<String>,
    /// State 0 is the initial one.
    pub states: Vec<State>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    /// The user's name where there is one. No two states share it.
    pub name: String,
    pub accepting: bool,
    /// No accepting state can be reached from here, not even by the empty trace.
    pub dead: bool,
    /// One for each event.
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Transition {
    pub to: u32,
    pub reward: Rational,
}

impl Automaton {
    /// What holds when there is no specification.
    pub fn accepting_all(events: Vec<String>) -> Self {
        let transitions = vec![Transition { to: 0, reward: Rational::ZERO }; events.len()];
        let state = State { name: "q0".to_owned(), accepting: true, dead: false, transitions };
        Self { events, states: vec![state] }
    }
}
