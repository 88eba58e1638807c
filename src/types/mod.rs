//! From a syntax tree to a typed tree with every name resolved.

pub(crate) mod tree;

use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::{SourceId, Sources, Span};

/// The entry function and its fixed inputs, as the user asked for them.
#[derive(Clone, Debug, Default)]
pub(crate) struct EntryRequest {
    /// With no name, the last `main`, if there is one.
    pub name: Option<(String, Span)>,
    pub inputs: Vec<FixedInput>,
}

#[derive(Clone, Debug)]
pub(crate) struct FixedInput {
    pub name: String,
    pub name_span: Span,
    /// A source that holds just the value, in OCaml syntax.
    pub value: SourceId,
}

/// Parses and types a program, with the library in scope.
pub(crate) fn check(
    _sources: &mut Sources,
    _program: SourceId,
    _entry: &EntryRequest,
    _warnings: &mut Vec<Diagnostic>,
    _budget: &Budget,
) -> Result<tree::Program, Failure> {
    todo!()
}
