//! The texts that a user gave, and places in them.

use std::ops::Range;

use index_vec::IndexVec;

index_vec::define_index_type! { pub(crate) struct SourceId = u32; }

/// A range of bytes in one source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(source: SourceId, range: Range<usize>) -> Self {
        Self { source, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self { end: last.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A decoded file, or the text of a flag.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    /// Where the text stands in another source, as a formula does in a task file.
    origin: Option<Span>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(IndexVec<SourceId, Source>);

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> SourceId {
        self.0.push(Source { name: name.into(), text: text.into(), origin: None })
    }

    /// Makes a source of a text that was written at `origin`. Messages about it point there.
    pub fn embed(&mut self, text: impl Into<String>, origin: Span) -> SourceId {
        let name = self.get(origin.source).name.clone();
        self.0.push(Source { name, text: text.into(), origin: Some(origin) })
    }

    /// Changes a text into which no span points yet.
    pub(super) fn rewrite(&mut self, id: SourceId, text: String) {
        self.0[id].text = text;
    }

    pub fn whole(&self, id: SourceId) -> Span {
        Span::new(id, 0..self.get(id).text.len())
    }

    /// The place in a file or a flag where the user wrote this span.
    pub(super) fn as_written(&self, span: Span) -> Span {
        let source = self.get(span.source);
        let Some(origin) = source.origin else { return span };
        let verbatim = self.get(origin.source).text.get(origin.range()) == Some(&source.text);
        let shifted =
            Span { start: origin.start + span.start, end: origin.start + span.end, ..origin };
        self.as_written(if verbatim { shifted } else { origin })
    }

    pub fn get(&self, id: SourceId) -> &Source {
        &self.0[id]
    }

    /// In the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.0.iter()
    }

    /// The line on which a span starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        line_number(&self.get(span.source).text, span.start as usize)
    }
}

/// Where the line that holds this byte starts.
pub(super) fn line_start(text: &str, position: usize) -> usize {
    text[..position].rfind('\n').map_or(0, |newline| newline + 1)
}

/// Where the line that holds this byte ends, before its line break.
pub(super) fn line_end(text: &str, position: usize) -> usize {
    text[position..].find('\n').map_or(text.len(), |newline| position + newline)
}

/// The line that holds this byte, counted from 1.
pub(super) fn line_number(text: &str, position: usize) -> usize {
    1 + text.as_bytes()[..position].iter().filter(|&&byte| byte == b'\n').count()
}
