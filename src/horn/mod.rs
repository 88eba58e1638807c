//! From the weakest precondition to Horn clauses.

pub(crate) mod clause;
