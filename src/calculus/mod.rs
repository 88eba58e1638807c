//! The calculus, the translation of a typed program into it, and passes over its programs.
//!
//! - The language: `term` defines it, `build` and `walk` make and traverse it, `typing` gives its
//!   types and `validate` checks them, `inhabited` says which of them have values, `placeholder`
//!   gives a small one, `fragment` says what solvers can be asked about, `names` keeps names apart, and `print` shows it.
//! - `translate` gets there from the source.
//! - The passes that the product uses too: `store`, `simplify`, `compact` and `demand`. `spread`
//!   carries their facts along the call graph, and `unset` fills the slots that are out of scope.
//!   `termination` proves that some recursions return.

mod build;
mod compact;
pub(crate) mod demand;
mod fragment;
pub(crate) mod inhabited;
pub(crate) mod names;
pub(crate) mod placeholder;
pub(crate) mod print;
pub(crate) mod simplify;
mod spread;
pub(crate) mod store;
pub(crate) mod term;
pub(crate) mod termination;
#[cfg(test)]
pub(crate) mod tests;
mod translate;
mod typing;
mod unset;
pub(crate) mod validate;
mod walk;

pub(crate) use translate::{Core, translate};
