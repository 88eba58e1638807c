//! A cursor over a short text, for the parsers of regular expressions, formulas and claims.
//!
//! There is no lexer: the three have different tokens, and each asks for the one that it can use.

use super::diagnostic::Diagnostic;
use super::limits::NESTING;
use super::source::{SourceId, Sources, Span};

#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    source: SourceId,
    text: &'a str,
    /// The end of the last token.
    position: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(sources: &'a Sources, source: SourceId) -> Self {
        Self { source, text: &sources.get(source).text, position: 0 }
    }

    /// The text from the next token on.
    pub fn rest(&self) -> &'a str {
        self.text[self.position..].trim_start()
    }

    /// Where the next token starts.
    pub fn mark(&self) -> usize {
        self.text.len() - self.rest().len()
    }

    /// From a mark to the end of the last token.
    pub fn since(&self, mark: usize) -> Span {
        Span::new(self.source, mark..self.position.max(mark))
    }

    /// The last character of the last token, if the next token follows it without a blank.
    pub fn adjoining(&self) -> Option<char> {
        self.text[..self.position].chars().next_back().filter(|_| self.mark() == self.position)
    }

    pub fn take(&mut self, bytes: usize) -> &'a str {
        let token = &self.rest()[..bytes];
        self.position = self.mark() + bytes;
        token
    }

    /// Takes this symbol or this whole word, if it comes next.
    pub fn eat(&mut self, token: &str) -> bool {
        let is_word = token.starts_with(is_word_letter);
        let found = self.rest().starts_with(token) && (!is_word || self.peek_word() == token);
        if found {
            self.take(token.len());
        }
        found
    }

    /// The word that comes next, or nothing.
    pub fn peek_word(&self) -> &'a str {
        let rest = self.rest();
        if !rest.starts_with(is_word_letter) {
            return "";
        }
        &rest[..rest.find(|next| !is_word_letter(next) && next != '\'').unwrap_or(rest.len())]
    }

    pub fn word(&mut self) -> Option<&'a str> {
        let length = self.peek_word().len();
        (length > 0).then(|| self.take(length))
    }

    /// An error at the next token.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let start = self.mark();
        let end = self.text.ceil_char_boundary(start + self.peek_word().len().max(1));
        let message = match &self.text[start..end] {
            "" => format!("expected {what}, but the text ends"),
            found => format!("expected {what}, but found `{found}`"),
        };
        Diagnostic::new(message).at(Span::new(self.source, start..end), "")
    }

    /// Takes the bracket that closes the one at `opening`.
    pub fn close(&mut self, bracket: &str, opening: usize) -> Result<(), Diagnostic> {
        if self.eat(bracket) {
            return Ok(());
        }
        let opening = Span::new(self.source, opening..opening + 1);
        Err(self.expected(&format!("`{bracket}`")).at(opening, "to close this"))
    }

    /// The depth one level further in, unless that is past the limit.
    pub fn deeper(&self, depth: usize) -> Result<usize, Diagnostic> {
        if depth < NESTING {
            return Ok(depth + 1);
        }
        let message = format!("this is past the limit of {NESTING} levels of nesting");
        Err(Diagnostic::new(message).at(self.since(self.mark()), ""))
    }
}

fn is_word_letter(letter: char) -> bool {
    // An accent may be a character of its own.
    letter.is_alphanumeric() || matches!(letter, '_' | '\u{300}'..='\u{36f}')
}
