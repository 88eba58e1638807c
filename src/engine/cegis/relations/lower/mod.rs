//! Proves that every input has an accepted run that earns at least a bound.
//!
//! A strategy decides each of the choices by one of its rules, which leaves one run for each
//! input. The [`search`] finds a strategy that does well at some inputs. That its run ends, is accepted
//! and earns enough at all of them are its obligations: upper bounds on three variants of the
//! product, which the [`prover`] can prove by clauses that over-approximate. No run is ever taken from
//! the clauses. Meanwhile, a [`refutation`] is sought at one input.

mod prover;
mod refutation;
mod report;
mod search;

pub(super) use prover::LowerProver;
pub(super) use refutation::Refutation;
pub(super) use report::publish;
pub(super) use search::Search;

/// At how many inputs a bound is tried out.
const SAMPLES: usize = 16;
