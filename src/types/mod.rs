//! From a syntax tree to a typed tree with every name resolved.
//!
//! Inference is Hindley-Milner with levels. The expected type flows down into each expression,
//! which settles constructors and labels that several types share.

mod application;
mod checker;
mod data;
mod declaration;
mod definition;
mod effect;
mod entry;
mod expression;
mod finish;
mod input;
mod instance;
mod library;
mod missing;
mod order;
mod pattern;
mod physical;
pub(crate) mod show;
mod store;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod tree;

use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::{SourceId, Sources, Span};
use crate::syntax;
use checker::Checker;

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
    program: SourceId,
    entry: &EntryRequest,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<tree::Program, Failure> {
    let items = syntax::parse_program(sources, program)?;
    let library = sources.add("<library>", library::TEXT);
    let modules = syntax::parse_modules(sources, library)?;

    let mut checker = Checker::new(library, budget);
    checker.load_library(&modules)?;
    let mut checked = Vec::new();
    for item in &items {
        checker.top_level_item(item, &mut checked)?;
    }
    let inputs = checker.call_entry(entry, &mut checked)?;
    checker.check_physical_equalities()?;

    let mut program = checker.finish(checked, inputs)?;
    input::fix_inputs(&mut program, sources, &entry.inputs)?;
    warnings.extend(order::warnings(&program, budget)?);
    Ok(program)
}
