//! Gets a tree with exact texts and places out of the YAML library.
//!
//! The library rounds a number unless it is asked for a string, and it can be asked for one only
//! where a scalar is known to stand. So a first pass finds the document's shape, and a second one
//! its texts. A text that the library borrows from the source tells its place.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, Visitor};

use super::{Content, Entry, Node};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::{FILE_BYTES, NESTING};
use crate::base::source::{SourceId, Sources, Span};

const TAG: &str = "YAML takes an unquoted `!` for a tag, and would drop it";
const TOO_LARGE: &str = "with its aliases written out, this is past the limit on a file's size";
const TOO_DEEP: &str = "this is past the limit of 128 levels of nesting in YAML";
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
    let document = || serde_yaml::Deserializer::from_str(text);
    let shape = ShapeReader { room: &mut { 2 * FILE_BYTES } }.deserialize(document());
    let mut cursor =
        Cursor { file, text, position: 0, last: Span::new(file, 0..0), is_exact: true };
    if cursor.next_value("") == text.len() {
        return Ok(Node { span: cursor.last, content: Content::Missing });
    }
    shape
        .and_then(|shape| NodeReader { shape: &shape, cursor: &mut cursor }.deserialize(document()))
        .map_err(|error| explain(&error, file, text))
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

fn explain(error: &serde_yaml::Error, file: SourceId, text: &str) -> Diagnostic {
    let start = text.floor_char_boundary(error.location().map_or(0, |place| place.index()));
    let span = Span::new(file, start..text.ceil_char_boundary(start + 1));
    let full = error.to_string();
    let line = &text[text[..start].rfind('\n').map_or(0, |newline| newline + 1)..];
    let line = line.lines().next().unwrap_or_default();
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

enum Shape {
    /// Nothing, `null` or `~`.
    Null,
    Scalar,
    List(Vec<Shape>),
    /// The shapes of the values.
    Map(Vec<Shape>),
}

impl Shape {
    fn parts(&self) -> &[Shape] {
        match self {
            Self::Null | Self::Scalar => &[],
            Self::List(parts) | Self::Map(parts) => parts,
        }
    }
}

struct ShapeReader<'a> {
    /// The bytes that may still be read, since aliases can repeat much with little.
    room: &'a mut usize,
}

impl ShapeReader<'_> {
    fn spend<E: de::Error>(&mut self, bytes: usize) -> Result<(), E> {
        *self.room = self.room.checked_sub(bytes).ok_or_else(|| E::custom(TOO_LARGE))?;
        Ok(())
    }

    fn inner(&mut self) -> ShapeReader<'_> {
        ShapeReader { room: self.room }
    }
}

impl<'de> DeserializeSeed<'de> for ShapeReader<'_> {
    type Value = Shape;

    fn deserialize<D: Deserializer<'de>>(mut self, input: D) -> Result<Shape, D::Error> {
        self.spend(4)?;
        input.deserialize_any(self)
    }
}

macro_rules! visit_as_scalars {
    ($($visit:ident($value:ty)),*) => {
        $(fn $visit<E>(self, _: $value) -> Result<Shape, E> { Ok(Shape::Scalar) })*
    };
}

impl<'de> Visitor<'de> for ShapeReader<'_> {
    type Value = Shape;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a value")
    }

    visit_as_scalars!(visit_bool(bool), visit_f64(f64), visit_i64(i64), visit_u64(u64));
    visit_as_scalars!(visit_i128(i128), visit_u128(u128));

    fn visit_unit<E>(self) -> Result<Shape, E> {
        Ok(Shape::Null)
    }

    fn visit_str<E: de::Error>(mut self, text: &str) -> Result<Shape, E> {
        self.spend(text.len()).map(|()| Shape::Scalar)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Shape, A::Error> {
        let items = std::iter::from_fn(|| list.next_element_seed(self.inner()).transpose());
        items.collect::<Result<_, _>>().map(Shape::List)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Shape, A::Error> {
        let mut values = Vec::new();
        while map.next_key_seed(self.inner())?.is_some() {
            values.push(map.next_value_seed(self.inner())?);
        }
        Ok(Shape::Map(values))
    }

    fn visit_enum<A: EnumAccess<'de>>(self, _tagged: A) -> Result<Shape, A::Error> {
        Err(de::Error::custom(TAG))
    }
}

/// How far the second pass has got in the source.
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

    /// The opening bracket of the list or mapping that comes next, or its first word.
    fn opening(&self) -> Span {
        let start = self.next_value(":,]}");
        let word = self.text[start..].chars().take(40).take_while(|next| next.is_alphanumeric());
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
        let mut entries = Vec::new();
        for shape in self.shape.parts() {
            let key =
                map.next_key_seed(NodeReader { shape: &Shape::Scalar, cursor: self.cursor })?;
            let value = map.next_value_seed(NodeReader { shape, cursor: self.cursor })?;
            if let Some(Node { span: key_span, content: Content::Scalar(key) }) = key {
                entries.push(Entry { key, key_span, value });
            }
        }
        Ok(Node { span, content: Content::Map(entries) })
    }
}
