//! The calculus, and the translation of a typed program into it.

pub(crate) mod term;

use crate::base::budget::Budget;
use crate::base::diagnostic::Failure;
use crate::base::source::Span;
use crate::types::tree;

/// A program in the calculus, and what the task has to know about its effects.
#[derive(Clone, Debug)]
pub(crate) struct Core {
    pub program: term::Program,
    /// The events that the program may emit, in alphabetical order, each with one of its `emit`s.
    pub events: Vec<(String, Span)>,
    /// A use of `choose` or `any_int`, if the entry can reach one.
    pub nondeterminism: Option<Span>,
}

pub(crate) fn translate(_program: &tree::Program, _budget: &Budget) -> Result<Core, Failure> {
    todo!()
}

impl std::fmt::Display for Core {
    fn fmt(&self, _out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}
