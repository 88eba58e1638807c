//! YAML as people write it: every scalar keeps its exact text and its place, keys are matched
//! whatever their case, and nothing is dropped in silence.

mod nodes;
mod read;
mod refusal;
mod shape;

use rustc_hash::FxHashMap;

use super::diagnostic::Diagnostic;
use super::number::{BadNumber, Rational, parse_number};
use super::render::is_control;
use super::source::{SourceId, Sources, Span};
pub(crate) use read::parse;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub span: Span,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    /// Nothing stands where a value could.
    Missing,
    /// The text as it was written, so `0.10`, `true` and `null` too.
    Scalar(String),
    List(Vec<Node>),
    Map(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub key: String,
    pub key_span: Span,
    pub value: Node,
}

const QUOTE_IT: &str = "if it is meant as text, put all of it in single quotes";

impl Node {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.span, "")
    }

    pub fn is_map(&self) -> bool {
        matches!(self.content, Content::Map(_))
    }

    pub fn text(&self) -> Result<&str, Diagnostic> {
        match &self.content {
            Content::Missing => Err(self.error("a value is missing")),
            Content::Scalar(text) => Ok(text),
            Content::List(_) => Err(self.error("expected one value, not a list").help(QUOTE_IT)),
            Content::Map(_) => Err(self.error("expected one value, not a mapping").help(QUOTE_IT)),
        }
    }

    /// The scalar as a source for a parser of its own, whose messages then point into this file.
    pub fn embed(&self, sources: &mut Sources) -> Result<SourceId, Diagnostic> {
        Ok(sources.embed(self.text()?, self.span))
    }

    pub fn number(&self) -> Result<Rational, Diagnostic> {
        parse_number(self.text()?).map_err(|cause| self.error(cause.to_string()))
    }

    /// A whole number that is not negative.
    pub fn count(&self) -> Result<usize, Diagnostic> {
        usize::try_from(self.number()?).map_err(|_| self.error("expected a whole number, from 0"))
    }

    pub fn boolean(&self) -> Result<bool, Diagnostic> {
        parse_boolean(self.text()?).ok_or_else(|| self.error("expected `true` or `false`"))
    }

    /// The position in `names` of the one that this scalar spells. `what` they are is for the message.
    pub fn one_of(&self, what: &str, names: &[&str]) -> Result<usize, Diagnostic> {
        find_name(self.text()?, self.span, what, names)
    }

    /// The items of a list. Any other value is a list of itself, and a missing one an empty list.
    pub fn list(&self) -> &[Node] {
        match &self.content {
            Content::List(items) => items,
            Content::Missing => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// A mapping whose keys are the user's own names. None is repeated.
    pub fn entries(&self) -> Result<&[Entry], Diagnostic> {
        let entries = match &self.content {
            Content::Map(entries) => entries.as_slice(),
            Content::Missing => &[],
            _ => {
                let help = "write `key: value`, with a space after the colon";
                return Err(self.error("expected a mapping").help(help));
            }
        };
        if let Some(span) = entries.windows(2).find_map(|pair| decimal_comma(&pair[0], &pair[1])) {
            return Err(Diagnostic::new(BadNumber::Comma.to_string()).at(span, ""));
        }
        let mut seen = FxHashMap::default();
        for entry in entries {
            if let Some(first) = seen.insert(&entry.key, entry) {
                return Err(repeated(first, entry));
            }
        }
        Ok(entries)
    }

    /// A mapping whose keys are among `keys`, in any letter case and with `_` for `-`.
    pub fn fields<'a>(&'a self, keys: &'a [&'a str]) -> Result<Fields<'a>, Diagnostic> {
        let mut found = vec![None; keys.len()];
        for entry in self.entries()? {
            let position = find_name(&entry.key, entry.key_span, "key", keys)?;
            if let Some(first) = found[position].replace(entry) {
                return Err(repeated(first, entry));
            }
        }
        Ok(Fields { span: self.span, keys, found })
    }
}

/// The values of a mapping with known keys.
pub(crate) struct Fields<'a> {
    span: Span,
    keys: &'a [&'a str],
    found: Vec<Option<&'a Entry>>,
}

impl<'a> Fields<'a> {
    pub fn entry(&self, key: &str) -> Option<&'a Entry> {
        debug_assert!(self.keys.contains(&key), "`{key}` is not among the known keys");
        self.found[self.keys.iter().position(|known| *known == key)?]
    }

    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.entry(key).map(|entry| &entry.value)
    }

    pub fn require(&self, key: &str) -> Result<&'a Node, Diagnostic> {
        self.get(key).ok_or_else(|| {
            Diagnostic::new(format!("the key `{key}` is missing")).at(self.span, "in this mapping")
        })
    }
}

/// Between braces, YAML reads `p: 0,5` as `p: 0` and a key `5` with no value.
fn decimal_comma(entry: &Entry, next: &Entry) -> Option<Span> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let Content::Scalar(text) = &entry.value.content else { return None };
    // After a `(` the comma is that of a tuple, which gets another message.
    let is_split = text.ends_with(is_digit)
        && !text.contains('(')
        && matches!(next.value.content, Content::Missing)
        && next.key.starts_with(is_digit);
    is_split.then(|| entry.value.span.to(next.key_span))
}

fn repeated(first: &Entry, again: &Entry) -> Diagnostic {
    Diagnostic::new(format!("the key `{}` is repeated", again.key))
        .at(again.key_span, "given again here")
        .at(first.key_span, "first given here")
        .help("keep one of them")
}

/// Whether two words differ only in letter case and in what separates their parts.
pub(crate) fn same_name(one: &str, other: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        let kept = name.chars().filter(|letter| !matches!(letter, '-' | '_' | ' '));
        kept.flat_map(char::to_lowercase)
    }
    letters(one).eq(letters(other))
}

/// The position of a word among `names`, or a message that suggests one of them.
fn find_name(word: &str, span: Span, what: &str, names: &[&str]) -> Result<usize, Diagnostic> {
    names.iter().position(|name| same_name(name, word)).ok_or_else(|| {
        Diagnostic::new(format!("unknown {what} `{word}`"))
            .at(span, "")
            .help(format!("expected one of `{}`", names.join("`, `")))
            .suggest(word, names.iter().copied())
    })
}

pub(crate) fn parse_boolean(text: &str) -> Option<bool> {
    match text.trim().to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}

/// A name as a scalar that reads back as that name, in a block or between braces.
pub(crate) fn quote(name: &str) -> String {
    let is_word = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_alphanumeric() || matches!(letter, '_' | '-'));
    if is_word && parse_boolean(name).is_none() && !name.eq_ignore_ascii_case("null") {
        return name.to_owned();
    }
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if is_control(letter) || matches!(letter, '\u{feff}' | '\u{fffe}' | '\u{ffff}') => {
            format!("\\u{:04x}", letter as u32)
        }
        _ => letter.to_string(),
    };
    format!("\"{}\"", name.chars().map(escape).collect::<String>())
}
