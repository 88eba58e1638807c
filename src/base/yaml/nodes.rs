//! The second pass over a document: the exact text and the place of each node.
//!
//! The library gives no places, but a text that it borrows from the source tells its own.

use std::fmt;

use rustc_hash::FxHashSet;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::refusal::TAG;
use super::shape::Shape;
use super::{Content, Entry, Node};
use crate::base::source::{SourceId, Span};

/// The most characters of a first word that stand for a list or a mapping in a message.
const LONGEST_OPENING: usize = 40;

pub(super) fn read(file: SourceId, text: &str) -> Result<Node, serde_yaml::Error> {
    let start = Span::new(file, 0..0);
    let mut cursor = Cursor { file, text, position: 0, last: start, is_exact: true };
    if cursor.next_value("") == text.len() {
        return Ok(Node { span: start, content: Content::Missing });
    }
    let reader = NodeReader { shape: &Shape::read(text)?, cursor: &mut cursor };
    reader.deserialize(serde_yaml::Deserializer::from_str(text))
}

/// How far the pass has got in the source.
struct Cursor<'a> {
    file: SourceId,
    text: &'a str,
    position: usize,
    /// The last scalar, which is blamed if the next one is missing.
    last: Span,
    /// False after a scalar with escapes or line breaks, whose end is not known.
    is_exact: bool,
}

impl Cursor<'_> {
    /// Where the next value starts, after blanks, comments and the punctuation in `skipped`.
    fn next_value(&self, skipped: &str) -> usize {
        let mut rest = &self.text[self.position..];
        loop {
            rest = rest
                .trim_start_matches(|next: char| next.is_whitespace() || skipped.contains(next));
            match rest.strip_prefix('#') {
                Some(comment) => rest = comment.trim_start_matches(|next| next != '\n'),
                None => return self.text.len() - rest.len(),
            }
        }
    }

    fn scalar<E: de::Error>(&mut self, scalar: &str) -> Result<Node, E> {
        let content = Content::Scalar(scalar.to_owned());
        let next = self.next_value(":,-?[]{}");
        // The library keeps quiet about a tag such as `!!F`.
        if self.is_exact && self.text[next..].starts_with('!') {
            return Err(E::custom(TAG));
        }
        let offset = scalar.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        self.is_exact = offset < self.text.len();
        let range = if self.is_exact {
            offset..offset + scalar.len()
        } else {
            let rest = &self.text[next..];
            let window = &rest[..rest.ceil_char_boundary(scalar.len() + 2)];
            next..next + window.find('\n').unwrap_or(window.len())
        };
        let closing_quote = usize::from(self.text[range.end..].starts_with(['"', '\'']));
        self.position = self.position.max(range.end + closing_quote);
        self.last = Span::new(self.file, range);
        Ok(Node { span: self.last, content })
    }

    /// In quotes, `<<` is a key like any other.
    fn is_merge_key(&self, key: &str, span: Span) -> bool {
        key == "<<"
            && self.text[span.range()] == *key
            && !self.text[..span.start as usize].ends_with(['"', '\''])
    }

    /// The opening bracket of the list or mapping that comes next, or its first word.
    fn opening(&self) -> Span {
        let start = self.next_value(":,]}");
        let word = self.text[start..]
            .chars()
            .take(LONGEST_OPENING)
            .take_while(|next| next.is_alphanumeric());
        let length = word.map(char::len_utf8).sum::<usize>().max(1);
        Span::new(self.file, start..self.text.ceil_char_boundary(start + length))
    }
}

struct NodeReader<'a, 'text> {
    shape: &'a Shape,
    cursor: &'a mut Cursor<'text>,
}

impl<'de> DeserializeSeed<'de> for NodeReader<'_, '_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Node, D::Error> {
        match self.shape {
            Shape::Null | Shape::Scalar => input.deserialize_str(self),
            Shape::List(_) | Shape::Map(_) => input.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for NodeReader<'_, '_> {
    type Value = Node;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a name as the key")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        match self.shape {
            Shape::Null if text.is_empty() => {
                Ok(Node { span: self.cursor.last, content: Content::Missing })
            }
            _ => self.cursor.scalar(text),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Node, A::Error> {
        let span = self.cursor.opening();
        let mut items = Vec::new();
        for shape in self.shape.parts() {
            items.extend(list.next_element_seed(NodeReader { shape, cursor: self.cursor })?);
        }
        Ok(Node { span, content: Content::List(items) })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Node, A::Error> {
        let span = self.cursor.opening();
        let (mut entries, mut merged) = (Vec::new(), Vec::new());
        for shape in self.shape.parts() {
            let key =
                map.next_key_seed(NodeReader { shape: &Shape::Scalar, cursor: self.cursor })?;
            let value = map.next_value_seed(NodeReader { shape, cursor: self.cursor })?;
            if let Some(Node { span: key_span, content: Content::Scalar(key) }) = key {
                let maps = value.list().iter().map(|node| match &node.content {
                    Content::Map(entries) => Some(entries.clone()),
                    _ => None,
                });
                let is_merge = self.cursor.is_merge_key(&key, key_span);
                match is_merge.then(|| maps.collect::<Option<Vec<_>>>()).flatten() {
                    Some(maps) => merged.extend(maps),
                    None => entries.push(Entry { key, key_span, value }),
                }
            }
        }
        // The mapping's own keys win, and then those that are merged first. A key that one mapping
        // repeats stays, so that it is still an error.
        let (mut taken, mut counted) = (FxHashSet::default(), 0);
        for map in merged {
            taken.extend(entries[counted..].iter().map(|entry| entry.key.clone()));
            counted = entries.len();
            entries.extend(map.into_iter().filter(|entry| !taken.contains(&entry.key)));
        }
        Ok(Node { span, content: Content::Map(entries) })
    }
}
