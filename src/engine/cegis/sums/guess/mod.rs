//! Guesses bounds. Nothing here is trusted: a guess counts once it has become a proof.

mod bases;
mod divisors;
mod fit;
mod linear;
mod newton;
mod positivity;
pub(super) mod search;
mod suggestion;
mod template;
