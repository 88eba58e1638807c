//! The formulas that solvers read and write, with SMT-LIB's meaning.

pub(crate) mod term;
