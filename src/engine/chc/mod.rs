//! The engine that hands Horn clauses to a solver, and checks what comes back.

pub(crate) mod race;
pub(crate) mod witness;
