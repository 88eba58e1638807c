//! From OCaml text to a syntax tree.
//!
//! The parser follows OCaml's precedences. It knows enough of the rest of OCaml to name a feature
//! that it refuses, and no tree that it returns is deeper than [`limits::NESTING`].
//!
//! `lexer` makes the tokens and `parser` holds the place among them. The rules are in `item`,
//! `expression`, `atom`, `pattern` and `type_expression`, and they build a [`tree`].
//!
//! [`limits::NESTING`]: crate::base::limits::NESTING

mod atom;
mod expression;
mod item;
mod lexer;
mod literal;
mod parser;
mod pattern;
pub(crate) mod tree;
mod type_expression;
mod unsupported;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::{SourceId, Sources};
use lexer::Token;
use parser::Parser;

pub(crate) use unsupported::{ARRAYS, Feature, LABELS, LAZY_VALUES, refuse, unsupported};

/// Parses a user's program.
pub(crate) fn parse_program(
    sources: &Sources,
    source: SourceId,
) -> Result<Vec<tree::Item>, Diagnostic> {
    let mut parser = Parser::new(sources, source)?;
    let items = parser.items()?;
    parser.expect(Token::EndOfFile, "a definition")?;
    Ok(items)
}

/// Parses a run of `module M = struct … end`, which only the library may have.
pub(crate) fn parse_modules(
    sources: &Sources,
    source: SourceId,
) -> Result<Vec<tree::Module>, Diagnostic> {
    let mut parser = Parser::new(sources, source)?;
    let mut modules = Vec::new();
    while !parser.at(Token::EndOfFile) {
        modules.push(parser.module()?);
    }
    Ok(modules)
}

/// Parses a source that holds one expression.
pub(crate) fn parse_expression(
    sources: &Sources,
    source: SourceId,
) -> Result<tree::Expr, Diagnostic> {
    let mut parser = Parser::new(sources, source)?;
    let expression = parser.expression()?;
    parser.expect(Token::EndOfFile, "the end of the value")?;
    Ok(expression)
}
