//! From OCaml text to a syntax tree.
//!
//! The parser follows OCaml's precedences. It knows enough of the rest of OCaml to name a feature
//! that it refuses, and no tree that it returns is nested deeper than [`limits::NESTING`].
//!
//! `lexer` makes the tokens and `parser` holds the place among them. `recovery` goes on after an
//! error. The rules are in the other files, and they build a [`tree`]. [`mod@format`] builds one
//! from a format of `Printf`.
//!
//! [`limits::NESTING`]: crate::base::limits::NESTING

mod atom;
mod binding;
mod expression;
pub(crate) mod format;
mod item;
mod lexer;
mod literal;
mod module;
mod parser;
mod path;
mod pattern;
mod recovery;
#[cfg(test)]
mod tests;
pub(crate) mod tree;
mod type_definition;
mod type_expression;
mod unsupported;

use itertools::Itertools;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Sources, Span};
use lexer::Token;
use parser::Parser;

pub(crate) use unsupported::{Feature, refuse, unsupported};

/// Parses the text of an `.ml` file. Each error leaves a hole.
pub(crate) fn parse_structure(
    sources: &Sources,
    span: Span,
    errors: &mut Vec<Diagnostic>,
) -> Vec<tree::Item> {
    let mut parser = Parser::new(sources, span);
    let items = parser.structure(Token::EndOfFile);
    errors.append(&mut parser.errors);
    items
}

/// Parses the text of an `.mli` file. Each error leaves a hole.
pub(crate) fn parse_interface(
    sources: &Sources,
    span: Span,
    errors: &mut Vec<Diagnostic>,
) -> Vec<tree::Specification> {
    let mut parser = Parser::new(sources, span);
    let items = parser.signature(Token::EndOfFile);
    errors.append(&mut parser.errors);
    items
}

/// The modules that a file names, whether it defines them or not.
pub(crate) fn modules_named(sources: &Sources, span: Span, is_interface: bool) -> Vec<String> {
    let mut parser = Parser::new(sources, span);
    if is_interface {
        parser.signature(Token::EndOfFile);
    } else {
        parser.structure(Token::EndOfFile);
    }
    parser.modules.into_iter().unique().map(str::to_owned).collect()
}

/// Parses a text that holds one expression, up to its first error.
pub(crate) fn parse_expression(sources: &Sources, span: Span) -> Result<tree::Expr, Diagnostic> {
    let mut parser = Parser::new(sources, span);
    let parsed = parser.expression().and_then(|expression| {
        parser.expect(Token::EndOfFile, "the end of the value")?;
        Ok(expression)
    });
    parser.errors.into_iter().next().map_or(parsed, Err)
}
