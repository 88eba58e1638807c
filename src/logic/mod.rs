//! The formulas that solvers read and write, with SMT-LIB's meaning.

mod arithmetic;
mod build;
pub(crate) mod claim;
mod infix;
pub(crate) mod smtlib;
pub(crate) mod symbols;
pub(crate) mod term;
mod traverse;
