//! Guesses bounds. Nothing here is trusted: a guess counts once it has become a proof.
//!
//! A [`search`] pursues one [`aim`]. In each round it takes the equations by [`strata`], and for
//! each stratum:
//!
//! 1. [`assembly`] gathers the functions: a [`template`] with its [`features`], a user's
//!    [`suggestion`], or what [`termination`] and [`recurrence`] have found beforehand;
//! 2. [`problem`] states what their coefficients have to meet;
//! 3. [`fit`] solves that, through a [`form`] for each inequality, and through [`newton`] where
//!    coefficients are multiplied. The result is a [`candidate`].

pub(super) mod aim;
mod assembly;
mod candidate;
pub(super) mod features;
mod fit;
mod form;
mod newton;
mod problem;
pub(super) mod recurrence;
pub(super) mod search;
mod strata;
pub(super) mod suggestion;
mod template;
mod termination;
