//! The only maker of bounds. Engines bring evidence, and get a [`Proved`] for it or nothing.
//!
//! The kernel imports no engine and does no search. These are all the ways to a [`Proved`]:
//!
//! | evidence | made by | shows |
//! | --- | --- | --- |
//! | a run to replay | [`run::Replayer::witness`] | a lower bound on the best run at one input |
//! | a model of Horn clauses | [`horn::Invariant`]: `bound`, `claim`, `formula`, `ceiling` | an upper bound |
//! | a strategy, and a model for each obligation | [`strategy::Strategy`]: `claim`, `formula`, `tight`, `unbounded`, `infinite_at` | a lower bound on the best run |
//! | a ranking, and a model of the clauses that it gives | the same, for a [`horn::Goal`] that is `ranked` | that no run counts, even if endless |
//! | a strategy, and both for the complement | [`endless::recurrence::Recurrence::proved`] | that a run counts, which need not end |
//! | functions that meet a rule's conditions | [`fixpoint::Proof`]: `claim`, `at`, `infinite_at` | a bound on a sum over runs |
//! | the same, as a formula in the inputs | [`fixpoint::input_bound::InputBound`]: `formula`, `ceiling`, `unbounded`, `tight` | that formula, and its supremum |
//! | the calls to unroll | [`fixpoint::unroll::Unrolling::proved`] | bounds on a sum at one input |
//! | an `assume` that nothing meets | [`inputs`]: `none_admitted`, `plainly_none` | that there is no input |
//! | a solved graph, or all paths | [`exhaustive`]: `explored`, `explored_everywhere`, `followed_every_path`, `endless_path` | what they report |
//!
//! Only the last row takes an engine's word, as far as `docs/trust.md` says. The vectors that
//! `explore` guesses on its way are checked by [`finite`]. A [`certificate`] is written only from
//! conditions that have been confirmed here.

pub(crate) mod certificate;
pub(crate) mod endless;
pub(crate) mod exhaustive;
pub(crate) mod finite;
pub(crate) mod fixpoint;
pub(crate) mod formulas;
pub(crate) mod horn;
pub(crate) mod inputs;
mod proved;
mod question;
pub(crate) mod run;
mod side;
pub(crate) mod strategy;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use proved::{Decider, Fact, Proved};
pub(crate) use question::Question;
pub(crate) use side::{BySide, Side};
