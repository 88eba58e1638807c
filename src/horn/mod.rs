//! From the weakest precondition to Horn clauses.

pub(crate) mod clause;
#[cfg(test)]
pub(crate) mod examples;
mod normal;
pub(crate) mod relational;
pub(crate) mod script;
pub(crate) mod symbolic;
