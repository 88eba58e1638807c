//! What both generators need in order to run a CPS term on symbolic values.
//!
//! Their values, shapes and measures stay apart. For the best run, values are SMT terms under
//! guards, and a measure may be any fold. In a sum they are polynomials on one path at a time, and
//! every measure adds up over the nodes and is never negative.

pub(crate) mod data;
pub(crate) mod environment;
pub(crate) mod returns;
