//! The complete deterministic automaton over a program's events. For finite traces it is minimal,
//! and has rewards on its transitions. For infinite words it is a reduced parity automaton.
//!
//! An infinite word is accepted if the least priority that recurs on its transitions is even. A
//! [`Tail`] is never followed by anything else, so it has no transitions: each state has its verdict.

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::lasso::Property;
use crate::base::number::Rational;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Automaton {
    /// The program's events, in alphabetical order. If it computes some, these are its literals
    /// and those that the specification names.
    pub events: Vec<String>,
    /// State 0 is the initial one.
    pub states: Vec<State>,
    /// The specification as written, if it is about infinite words.
    pub property: Option<Arc<Property>>,
}

/// The event that follows a finite trace for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Tail {
    End,
    Crash,
    Silent,
}

impl Tail {
    pub const ALL: [Self; 3] = [Self::End, Self::Crash, Self::Silent];

    pub fn name(self) -> &'static str {
        match self {
            Self::End => "@end",
            Self::Crash => "@crash",
            Self::Silent => "@silent",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    /// The user's name where there is one. No two states share it.
    pub name: String,
    /// A run that terminates here is accepted.
    pub accepting: bool,
    pub accepts_crash: bool,
    pub accepts_silence: bool,
    /// Nothing is accepted from here, whatever follows.
    pub dead: bool,
    /// One for each event and, if the program computes events, a last one for all the others.
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Transition {
    pub to: u32,
    pub reward: Rational,
    /// Odd throughout an automaton for finite traces, which accepts no endless run.
    pub priority: u32,
}

impl State {
    /// A state of an automaton for finite traces.
    pub fn finite(name: String, accepting: bool, dead: bool, transitions: Vec<Transition>) -> Self {
        Self { name, accepting, accepts_crash: false, accepts_silence: false, dead, transitions }
    }

    /// Whether this event for ever is accepted from here.
    pub fn accepts(&self, tail: Tail) -> bool {
        match tail {
            Tail::End => self.accepting,
            Tail::Crash => self.accepts_crash,
            Tail::Silent => self.accepts_silence,
        }
    }
}

impl Transition {
    /// A transition of an automaton for finite traces.
    pub fn finite(to: u32, reward: Rational) -> Self {
        Self { to, reward, priority: 1 }
    }
}

impl Automaton {
    /// What holds when there is no specification.
    pub fn accepting_all(events: Vec<String>) -> Self {
        let transitions = vec![Transition::finite(0, Rational::ZERO); events.len()];
        let state = State::finite("q0".to_owned(), true, false, transitions);
        Self { events, states: vec![state], property: None }
    }

    /// The same for a program that computes events.
    pub(super) fn accepting_any_event(events: Vec<String>) -> Self {
        let mut automaton = Self::accepting_all(events);
        automaton.states[0].transitions.push(Transition::finite(0, Rational::ZERO));
        automaton
    }

    /// From one for finite traces: accepts the runs that crash after a trace that it accepts.
    pub fn of_accepted_crashes(mut self) -> Self {
        for state in &mut self.states {
            state.accepts_crash = std::mem::take(&mut state.accepting);
        }
        self
    }

    /// From one for finite traces: accepts the endless runs whose trace it accepts again and again.
    pub fn of_lasting_acceptance(mut self) -> Self {
        for state in &mut self.states {
            state.accepts_silence = std::mem::take(&mut state.accepting);
            let priority = u32::from(!state.accepts_silence);
            state.transitions.iter_mut().for_each(|transition| transition.priority = priority);
        }
        self
    }

    /// Whether it judges infinite words, and not finite traces.
    pub fn is_parity(&self) -> bool {
        self.property.is_some()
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
