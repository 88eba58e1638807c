//! Strategies, as both `chc` and `cegis` try them: each of the [`choices`] follows one of its [`rules`].

mod choices;
mod rules;
#[cfg(test)]
mod tests;

pub(super) use choices::{Choice, Choices, Strategy};
