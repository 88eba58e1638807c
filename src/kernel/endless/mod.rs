//! Whether some run counts, where runs need not end.
//!
//! A run that never stops is an endless chain of calls, each made by the one before, of which none
//! returns. A *step* leads from the start of one call to the start of the next, and its priority is
//! the least that is marked on the way. The [`monitor`] shows each step to the Horn clauses, by the
//! [`features`] of both calls. They stay [`open`] until a [`ranking`] says which steps are allowed,
//! and then have a model only if no run counts.
//!
//! That a run does count is the same statement about the complement, once a strategy has left that
//! run alone. Such a [`recurrence`] may begin where a concrete [`run`] has got to.

pub(crate) mod features;
mod monitor;
pub(crate) mod open;
pub(crate) mod ranking;
pub(crate) mod recurrence;
pub(crate) mod run;
#[cfg(test)]
mod tests;
