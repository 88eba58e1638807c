//! Guesses bounds. Nothing here is trusted: a guess counts once it has become a proof.

mod bases;
mod divisors;
mod fit;
mod form;
mod newton;
pub(super) mod search;
mod strata;
pub(super) mod suggestion;
mod template;
mod termination;
