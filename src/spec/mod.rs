//! From an automaton, a regular expression or an LTLf formula to one minimal automaton.

pub(crate) mod automaton;
