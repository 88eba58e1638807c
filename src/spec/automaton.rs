//! The minimal complete automaton over a program's events, with rewards on its transitions.

use unicode_normalization::UnicodeNormalization;

use crate::base::number::Rational;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Automaton {
    /// The program's events, in alphabetical order. If it computes some, these are its literals
    /// and those that the specification names.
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
    /// One for each event and, if the program computes events, a last one for all the others.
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

    /// The same for a program that computes events.
    pub(super) fn accepting_any_event(events: Vec<String>) -> Self {
        let mut automaton = Self::accepting_all(events);
        automaton.states[0].transitions.push(Transition { to: 0, reward: Rational::ZERO });
        automaton
    }

    /// The column of all the events that are not listed, if the program may emit any.
    pub fn others(&self) -> Option<usize> {
        (self.states[0].transitions.len() > self.events.len()).then_some(self.events.len())
    }

    /// The column of an event among a state's transitions. `None` if the program cannot emit it.
    pub fn position(&self, event: &[u8]) -> Option<usize> {
        if let Ok(exact) = self.events.binary_search_by(|known| known.as_bytes().cmp(event)) {
            return Some(exact);
        }
        let others = self.others()?;
        let listed = self.events.iter().map(String::as_str);
        Some(str::from_utf8(event).ok().and_then(|name| respelled(name, listed)).unwrap_or(others))
    }
}

/// The position of another spelling of a name: editors differ on whether `é` is one character or two.
pub(super) fn respelled<'a>(name: &str, mut known: impl Iterator<Item = &'a str>) -> Option<usize> {
    if name.is_ascii() { None } else { known.position(|known| known.nfc().eq(name.nfc())) }
}
