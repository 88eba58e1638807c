//! Proves that a product's value is at most a bound, by finding a model of its Horn clauses.
//!
//! The [`prover`] takes each encoding through [`stages`], cheap ones first, which add lemmas to its
//! [`problem`] until they exclude every violation. None of that is trusted: the model counts once its
//! certificate is checked. Besides inference, the lemmas come from:
//!
//! - a user's [`suggestion`];
//! - the [`equations`] that some derivable [`facts`] meet;
//! - a [`potential`], whose [`slack`] is not negative in the [`cube`] around each [`instance`];
//! - a [`conjunction`] that is fitted to instances.
//!
//! The last three are made of the terms in a predicate's [`vocabulary`].

mod conjunction;
mod cube;
mod equations;
mod facts;
mod instance;
mod potential;
mod problem;
mod prover;
mod slack;
mod stages;
mod suggestion;
#[cfg(test)]
mod tests;
mod vocabulary;

pub(super) use prover::UpperProver;
