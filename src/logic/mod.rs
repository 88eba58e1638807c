//! The formulas that solvers read and write, with SMT-LIB's meaning.
//!
//! [`term`] defines them, `build` and `arithmetic` make them, and `traverse` walks and rewrites
//! them. [`claim`] translates a user's formula. [`smtlib`] prints them for solvers, with the safe
//! names of [`symbols`], and `infix` for people.

mod arithmetic;
mod build;
pub(crate) mod cases;
pub(crate) mod claim;
mod infix;
pub(crate) mod names;
pub(crate) mod smtlib;
pub(crate) mod symbols;
pub(crate) mod term;
mod traverse;
