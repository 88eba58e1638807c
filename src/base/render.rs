//! Turns a diagnostic into text with an excerpt of the source. A user's text never acts on the terminal.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use itertools::Itertools;

use super::diagnostic::Diagnostic;
use super::limits::ERRORS;
use super::source::{Source, Sources, Span, line_end, line_number, line_start};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
}

/// A longer line is cut down to the part around the label.
const LONGEST_LINE: usize = 400;
const AROUND_LABEL: usize = 40;
const LONGEST_MESSAGE: usize = 2_000;

struct Label {
    span: Span,
    text: String,
    kind: AnnotationKind,
}

/// The message in colour. Whoever prints it strips the colour where it is not wanted.
pub(crate) fn render(diagnostic: &Diagnostic, severity: Severity, sources: &Sources) -> String {
    let level = if severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(paragraph(&diagnostic.message)));
    let labels: Vec<Label> = (diagnostic.labels.iter().enumerate())
        .map(|(position, (span, text))| Label {
            span: sources.as_written(*span),
            text: paragraph(text),
            kind: if position == 0 { AnnotationKind::Primary } else { AnnotationKind::Context },
        })
        .collect();
    for labels in labels.chunk_by(|one, other| one.span.source == other.span.source) {
        group = add_excerpts(group, sources.get(labels[0].span.source), labels);
    }
    if let Some(help) = &diagnostic.help {
        group = group.element(Level::HELP.message(paragraph(help)));
    }
    Renderer::styled().render(&[group])
}

/// The first errors of each file in turn, each once, with an empty line between two.
pub(crate) fn render_errors(errors: &[Diagnostic], sources: &Sources) -> String {
    let place = |error: &&Diagnostic| {
        let span = error.labels.first().map(|(span, _)| sources.as_written(*span));
        span.map(|span| (span.source, span.start))
    };
    let mut errors = errors.iter().unique().sorted_by_key(place);
    let shown = errors.by_ref().take(ERRORS).map(|error| render(error, Severity::Error, sources));
    let mut text = shown.collect_vec().join("\n\n");
    if errors.next().is_some() {
        let more = Diagnostic::new(format!("there are more errors than these {ERRORS}"));
        text = text + "\n\n" + &render(&more, Severity::Error, sources);
    }
    text
}

/// The text without its colour.
pub(crate) fn plain(styled: &str) -> String {
    anstream::adapter::strip_str(styled).to_string()
}

/// The message of a rendered diagnostic that has no colour.
pub(crate) fn headline(plain: &str) -> &str {
    let first = plain.lines().next().unwrap_or_default();
    first.split_once(": ").map_or(first, |(_severity, message)| message)
}

/// The text on one line, with control characters written as escapes.
pub(crate) fn harmless(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        if is_control(letter) { safe.extend(letter.escape_default()) } else { safe.push(letter) }
    }
    safe
}

/// Control characters, and those that break lines or reorder the text around them.
pub(crate) fn is_control(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text, or its two ends if it has more than `longest` bytes.
pub(crate) fn abridged(text: &str, longest: usize) -> String {
    if text.len() <= longest {
        return text.to_owned();
    }
    let head = &text[..text.floor_char_boundary(longest / 2)];
    let tail = &text[text.ceil_char_boundary(text.len() - longest / 2)..];
    format!("{head}…{tail}")
}

fn paragraph(text: &str) -> String {
    abridged(text, LONGEST_MESSAGE).split('\n').map(harmless).join("\n")
}

/// One excerpt for all labels of a source or, if its lines are too long, a short one for each.
fn add_excerpts<'a>(group: Group<'a>, source: &'a Source, labels: &'a [Label]) -> Group<'a> {
    let text = source.text.as_str();
    let ranges = || labels.iter().map(|label| within(text, label.span));
    let start = line_start(text, ranges().map(|range| range.start).min().unwrap_or(0));
    let end = line_end(text, ranges().map(|range| range.end).max().unwrap_or(0));
    if text[start..end].lines().all(|line| line.len() <= LONGEST_LINE) {
        return group.element(excerpt(text, start..end, labels).path(harmless(&source.name)));
    }
    labels.chunks(1).zip(ranges()).fold(group, |group, (label, range)| {
        let first = line_start(text, range.start);
        let origin = Origin::path(harmless(&source.name))
            .line(line_number(text, first))
            .char_column(text[first..range.start].chars().count() + 1);
        let start = text.ceil_char_boundary(range.start.saturating_sub(AROUND_LABEL));
        let end = text.floor_char_boundary(range.start + 2 * AROUND_LABEL);
        let window = start.max(first)..end.min(line_end(text, range.start));
        group.element(origin).element(excerpt(text, window, label))
    })
}

fn excerpt<'a>(
    text: &str,
    window: Range<usize>,
    labels: &'a [Label],
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let annotations = labels.iter().map(|label| {
        let range = within(text, label.span);
        let shown = range.start - window.start..range.end.min(window.end) - window.start;
        label.kind.span(shown).label(Some(label.text.as_str()).filter(|text| !text.is_empty()))
    });
    // The renderer defuses the other control characters. This stand-in has as many bytes as these.
    let shown = text[window.clone()].replace(|letter| ('\u{80}'..='\u{9f}').contains(&letter), "¿");
    Snippet::source(shown).line_start(line_number(text, window.start)).annotations(annotations)
}

/// The span's bytes. One past the last line moves back to the end of that line.
fn within(text: &str, span: Span) -> Range<usize> {
    let last = text.trim_end_matches('\n').len();
    let start = text.floor_char_boundary((span.start as usize).min(last));
    start..text.ceil_char_boundary((span.end as usize).clamp(start, last))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn show(text: &str, range: Range<usize>, message: &str) -> String {
        let mut sources = Sources::default();
        let span = Span::new(sources.add("a.ml", text), range);
        render(&Diagnostic::new(message).at(span, "here"), Severity::Error, &sources)
    }

    #[test]
    fn errors_are_shown_in_order_and_once_up_to_the_limit() {
        let mut sources = Sources::default();
        let source = sources.add("a.ml", "x\n".repeat(100));
        let error = |line: usize| {
            Diagnostic::new(format!("fault {line}"))
                .at(Span::new(source, 2 * line..2 * line + 1), "")
        };
        let headlines = |lines: Vec<usize>| {
            let errors = lines.into_iter().map(error).collect_vec();
            let shown = plain(&render_errors(&errors, &sources));
            shown.split("\n\n").map(|error| headline(error).to_owned()).collect_vec()
        };
        assert_eq!(headlines(vec![7, 2, 7]), ["fault 2", "fault 7"]);
        assert_eq!(headlines((0..ERRORS).collect()).len(), ERRORS);
        let many = headlines((0..100).rev().collect());
        assert_eq!(many[ERRORS - 1..], ["fault 19", "there are more errors than these 20"]);
    }

    #[test]
    fn a_huge_line_is_cut_and_keeps_its_column() {
        let shown = plain(&show(&format!("\n{}", "é".repeat(500_000)), 2_001..900_001, "wrong"));
        assert!(shown.len() < 600 && shown.contains("a.ml:2:1001"), "{shown}");
    }

    #[test]
    fn control_characters_do_not_reach_the_terminal() {
        let attack = "\u{1b}]0;title\u{7}\u{9b}2J\u{202e}";
        let shown = show(attack, 0..1, attack);
        assert!(!shown.contains("\u{1b}]") && !shown.contains(['\u{7}', '\u{9b}', '\u{202e}']));
    }

    #[test]
    fn a_span_at_the_end_or_in_an_empty_file_is_shown() {
        assert!(plain(&show("let x =\n", 8..8, "wrong")).contains("a.ml:1:8"));
        assert!(plain(&show("", 0..0, "wrong")).contains("a.ml"));
    }
}
