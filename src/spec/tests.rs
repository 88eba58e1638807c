//! Automata against judging each trace directly.
