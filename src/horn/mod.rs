//! From the weakest precondition to Horn clauses.

pub(crate) mod clause;
#[cfg(test)]
pub(crate) mod examples;
pub(crate) mod linearise;
mod normal;
pub(crate) mod relational;
pub(crate) mod script;
mod simplify;
pub(crate) mod sums;
pub(crate) mod symbolic;
