//! From a syntax tree to a typed tree with every name resolved.
//!
//! [`check`] runs the steps: `infer` builds the [`tree`] from the [`files`] and the `library`, `input`
//! reads the fixed inputs, and `order` warns of operands that OCaml would evaluate differently.
//! [`show`] writes types and values.

pub(crate) mod files;
mod infer;
mod input;
pub(crate) mod instance;
mod library;
mod order;
mod project;
mod refusal;
pub(crate) mod show;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod tree;

use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::{SourceId, Sources, Span};
pub(crate) use project::Project;

/// OCaml definitions of the effect functions, with which `ocaml` itself runs a program.
pub(crate) const PRELUDE: &str = include_str!("prelude.ml");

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

/// Parses and types a program, with the library in scope. It recurses as deep as the program nests.
pub(crate) fn check(
    sources: &mut Sources,
    project: &Project,
    entry: &EntryRequest,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<tree::Program, Failure> {
    let (mut program, fixed) = infer::program(sources, project, entry, warnings, budget)?;
    input::fix_inputs(&mut program, sources, &fixed)?;
    warnings.extend(order::warnings(&program, budget)?);
    Ok(program)
}
