//! Turns the YAML library's errors into messages that say what to write instead.

use crate::base::diagnostic::Diagnostic;
use crate::base::source::{SourceId, Span, line_end, line_start};

pub(super) const TAG: &str = "YAML takes an unquoted `!` for a tag, and would drop it";
pub(super) const TOO_LARGE: &str =
    "with its aliases written out, this is past the limit on a file's size";
pub(super) const TOO_DEEP: &str = "this is past the limit of 128 levels of nesting in YAML";

/// The library's errors have no kinds, so they are told apart by their texts.
pub(super) fn explain(error: &serde_yaml::Error, file: SourceId, text: &str) -> Diagnostic {
    let start = text.floor_char_boundary(error.location().map_or(0, |place| place.index()));
    let span = Span::new(file, start..text.ceil_char_boundary(start + 1));
    let full = error.to_string();
    let line = &text[line_start(text, start)..line_end(text, start)];
    let value = line.split_once(": ").map_or("", |(_, value)| value.trim());
    let quotes = format!("put the whole value in single quotes: '{}'", value.replace('\'', "''"));
    let refuse = |message: &str| Diagnostic::new(message).at(span, "");
    if full.contains(TAG) || value.starts_with('!') {
        refuse(TAG).help(quotes)
    } else if full.contains(TOO_LARGE) || full.starts_with("repetition limit") {
        refuse(TOO_LARGE)
    } else if full.starts_with("recursion limit") {
        refuse(TOO_DEEP)
    } else if full.contains("more than one document") {
        let divider = text.find("\n---").map_or(span, |end| Span::new(file, end + 1..end + 4));
        Diagnostic::new("this file holds more than one YAML document")
            .at(divider, "")
            .help("remove the `---` between them")
    } else {
        let cause =
            full.split(" at line ").next().and_then(|cause| cause.split(" at position").next());
        let diagnostic = refuse(&format!("this is not valid YAML: {}", cause.unwrap_or(&full)));
        if value.starts_with(['[', '"', '*', '&', '|', '>', '@', '`', '%']) {
            diagnostic.help(format!("if it is meant as text, {quotes}"))
        } else {
            diagnostic.help("check the indentation, the brackets, and the space after each `:`")
        }
    }
}
