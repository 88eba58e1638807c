//! Gets a tree with exact texts and places out of the YAML library.
//!
//! The library rounds a number unless it is asked for a string, and it can be asked for one only
//! where a scalar is known to stand. So a first pass finds the document's shape, and a second
//! one its nodes. `saphyr-parser` would need only one pass, but it refuses a `[…]` or `{…}`
//! that goes on in a line which is not indented further, and people write those.

use super::refusal::{TOO_DEEP, explain};
use super::{Node, nodes};
use crate::base::diagnostic::Diagnostic;
use crate::base::file::{fenced, fences};
use crate::base::limits::NESTING;
use crate::base::source::{SourceId, Sources, Span};

const TAB_WIDTHS: [usize; 3] = [8, 4, 2];
const NO_BREAK_SPACE: char = '\u{a0}';

/// Parses a source that holds one document. Tabs may indent it.
pub(crate) fn parse(sources: &mut Sources, file: SourceId) -> Result<Node, Diagnostic> {
    let text = &sources.get(file).text;
    if !text.contains(['\t', NO_BREAK_SPACE]) {
        return read(file, text);
    }
    // The width matters only where tabs and spaces are mixed. There a wrong one rarely parses.
    let spaced = |width| text.split_inclusive('\n').map(|line| with_spaces(line, width)).collect();
    let parsing = TAB_WIDTHS.into_iter().map(spaced).find(|text: &String| read(file, text).is_ok());
    let spaced = parsing.unwrap_or_else(|| spaced(TAB_WIDTHS[0]));
    sources.rewrite(file, spaced);
    read(file, &sources.get(file).text)
}

fn read(file: SourceId, text: &str) -> Result<Node, Diagnostic> {
    if let Some(bracket) = far_too_deep(text) {
        return Err(Diagnostic::new(TOO_DEEP).at(Span::new(file, bracket..bracket + 1), ""));
    }
    nodes::read(file, text).map_err(|error| match fences(text).next() {
        Some(fence) => fenced(Span::new(file, fence)),
        None => explain(&error, file, text),
    })
}

/// The library would refuse such brackets too, but only after time that is quadratic in their depth.
fn far_too_deep(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    text.bytes().position(|byte| {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > NESTING
    })
}

/// The line with plain spaces where YAML needs them: in its indentation, and after a key.
fn with_spaces(line: &str, tab_width: usize) -> String {
    let rest = line.trim_start_matches([' ', '\t', NO_BREAK_SPACE]);
    let width = line[..line.len() - rest.len()].chars().fold(0, |column, blank| match blank {
        '\t' => (column / tab_width + 1) * tab_width,
        _ => column + 1,
    });
    " ".repeat(width) + &rest.replace(":\u{a0}", ": ")
}
