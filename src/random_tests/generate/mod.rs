//! Makes random questions from a `tape` of decisions.
//!
//! A `question` has `inputs`, a `specification`, and a program of one of four kinds. A general
//! `program` is made of `statement`s, `expression`s and `pattern`s over fixed `types`. A program of
//! `folds` has data of random `shapes`, and is small enough for the solvers. An `ordinary` one
//! has modules, labels and shared mutable values, and `games` mix draws and choices.

mod expression;
mod folds;
mod games;
mod inputs;
mod ordinary;
mod pattern;
mod program;
mod question;
mod shapes;
mod specification;
mod statement;
mod tape;
mod types;

pub(super) use program::EVENTS;
pub(super) use question::{Kind, RandomQuestion};
pub(super) use tape::Tape;
