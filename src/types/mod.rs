//! From a syntax tree to a typed tree with every name resolved.
//!
//! [`check`] runs the steps: `infer` builds the [`tree`], `input` reads the fixed inputs, and `order`
//! warns of operands that OCaml would evaluate differently. [`show`] writes types and values.

mod infer;
mod input;
pub(crate) mod instance;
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
use crate::syntax;
pub(crate) use project::Project;

/// The library that every program sees.
const LIBRARY: &str = include_str!("library.ml");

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
    let items = syntax::parse_program(sources, project.program)?;
    let library = sources.add("<library>", LIBRARY);
    let modules = syntax::parse_modules(sources, library)?;
    let mut program = infer::program(&items, library, &modules, entry, budget)?;
    input::fix_inputs(&mut program, sources, &entry.inputs)?;
    warnings.extend(order::warnings(&program, budget)?);
    Ok(program)
}
