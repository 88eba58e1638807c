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
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(IndexVec<SourceId, Source>);

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> SourceId {
        self.0.push(Source { name: name.into(), text: text.into() })
    }

    pub fn get(&self, id: SourceId) -> &Source {
        &self.0[id]
    }

    /// The line on which a span starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        let before = &self.get(span.source).text.as_bytes()[..span.start as usize];
        1 + before.iter().filter(|&&byte| byte == b'\n').count()
    }
}
