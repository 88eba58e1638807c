//! The parser alone: what it reads alike, what it reports, and what it makes of formats.

mod errors;
mod format;
mod grammar;

use std::fmt::Debug;

use super::parse_structure;
use super::tree::Item;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Sources;

struct Parsed {
    sources: Sources,
    items: Vec<Item>,
    errors: Vec<Diagnostic>,
}

fn parse(text: &str) -> Parsed {
    let (mut sources, mut errors) = (Sources::default(), Vec::new());
    let source = sources.add("program.ml", text);
    let items = parse_structure(&sources, sources.whole(source), &mut errors);
    Parsed { sources, items, errors }
}

/// A tree without its spans.
fn shape(tree: &impl Debug) -> String {
    let text = format!("{tree:?}");
    let mut parts = text.split("Span {");
    let first = parts.next().unwrap();
    parts.fold(first.to_owned(), |shape, part| shape + part.split_once('}').unwrap().1)
}

/// Names that only the parser can write are spelled `made'name`, and its library `Made'Stdlib`.
fn shape_of(text: &str) -> String {
    let parsed = parse(text);
    assert_eq!(parsed.errors, [], "{text}");
    shape(&parsed.items).replace("made'", "%").replace("Made'", "%")
}
