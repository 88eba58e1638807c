//! From the weakest precondition to Horn clauses.
//!
//! - [`clause`] is the language of clauses. [`script`] writes it for solvers, after [`normal`].
//! - [`relational`] makes the clauses for the best run: `exists`, `asserts` and `max-reward`.
//! - [`sums`] makes clauses from the equations of `probability` and `reward`.
//! - [`simplify`], [`linearise`] and [`lockstep`] make a system easier to solve.

pub(crate) mod clause;
#[cfg(test)]
pub(crate) mod examples;
pub(crate) mod linearise;
pub(crate) mod lockstep;
mod normal;
pub(crate) mod relational;
pub(crate) mod script;
mod simplify;
pub(crate) mod sums;
