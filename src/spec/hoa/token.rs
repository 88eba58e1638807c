//! The tokens of the Hanoi format, between which stand blanks and nested comments.

use crate::base::diagnostic::Diagnostic;
use crate::base::limits::NESTING;
use crate::base::source::{SourceId, Sources, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name with its colon, such as `States:`.
    Key,
    Word,
    Alias,
    Number,
    String,
    /// One character, or a line such as `--BODY--`.
    Sign,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

pub(super) struct Tokens<'a> {
    text: &'a str,
    pub next: Token<'a>,
    /// That of the last token taken.
    pub last: Span,
}

impl<'a> Tokens<'a> {
    pub fn new(sources: &'a Sources, source: SourceId) -> Result<Self, Diagnostic> {
        let last = Span::new(source, 0..0);
        let next = Token { kind: Kind::End, text: "", span: last };
        let mut tokens = Self { text: &sources.get(source).text, next, last };
        tokens.take()?;
        Ok(tokens)
    }

    pub fn take(&mut self) -> Result<Token<'a>, Diagnostic> {
        let start = self.skip_blanks(self.next.span.end as usize)?;
        let rest = &self.text[start..];
        let is_name = |letter: char| letter.is_ascii_alphanumeric() || "_-.".contains(letter);
        let run = |from: usize, goes_on: &dyn Fn(char) -> bool| {
            rest[from..].find(|letter| !goes_on(letter)).map_or(rest.len(), |length| from + length)
        };
        let line = ["--BODY--", "--END--", "--ABORT--"].into_iter().find(|it| rest.starts_with(it));
        let (kind, length) = match rest.chars().next() {
            None => (Kind::End, 0),
            Some('"') => (Kind::String, self.string_length(start)?),
            Some('@') => (Kind::Alias, run(1, &is_name)),
            Some('0'..='9') => (Kind::Number, run(0, &|letter| letter.is_ascii_digit())),
            Some('a'..='z' | 'A'..='Z' | '_') => match run(0, &is_name) {
                length if rest[length..].starts_with(':') => (Kind::Key, length + 1),
                length => (Kind::Word, length),
            },
            Some(sign) => (Kind::Sign, line.map_or(sign.len_utf8(), str::len)),
        };
        let next = Token { kind, text: &rest[..length], span: self.span(start, length) };
        self.last = self.next.span;
        Ok(std::mem::replace(&mut self.next, next))
    }

    fn span(&self, start: usize, length: usize) -> Span {
        Span::new(self.last.source, start..start + length)
    }

    fn skip_blanks(&self, mut position: usize) -> Result<usize, Diagnostic> {
        let mut open = Vec::new();
        while let Some(letter) = self.text[position..].chars().next() {
            position += match self.text.as_bytes()[position..] {
                [b'/', b'*', ..] => {
                    open.push(position);
                    2
                }
                [b'*', b'/', ..] if open.pop().is_some() => 2,
                _ if letter.is_whitespace() || !open.is_empty() => letter.len_utf8(),
                _ => break,
            };
        }
        let unclosed =
            |start| Diagnostic::new("this comment is never closed").at(self.span(start, 2), "");
        open.pop().map_or(Ok(position), |start| Err(unclosed(start)))
    }

    fn string_length(&self, start: usize) -> Result<usize, Diagnostic> {
        let mut bytes = self.text.bytes().enumerate().skip(start + 1);
        while let Some((position, byte)) = bytes.next() {
            match byte {
                b'"' => return Ok(position + 1 - start),
                b'\\' => _ = bytes.next(),
                _ => {}
            }
        }
        Err(Diagnostic::new("this quote is never closed").at(self.span(start, 1), ""))
    }

    pub fn eat(&mut self, text: &str) -> Result<bool, Diagnostic> {
        Ok(self.next.text == text && self.take().map(|_| true)?)
    }

    pub fn require(&mut self, text: &str) -> Result<(), Diagnostic> {
        if self.eat(text)? { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn take_if(&mut self, kind: Kind) -> Result<Option<Token<'a>>, Diagnostic> {
        (self.next.kind == kind).then(|| self.take()).transpose()
    }

    pub fn number(&mut self, what: &str) -> Result<u32, Diagnostic> {
        let token = self.take_if(Kind::Number)?.ok_or_else(|| self.expected(what))?;
        token
            .text
            .parse()
            .map_err(|_| Diagnostic::new("this number is too large").at(token.span, ""))
    }

    /// An error at the next token.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let message = match (self.next.kind, self.next.text) {
            (Kind::End, _) => format!("expected {what}, but the file ends"),
            (Kind::String, _) => format!("expected {what}, but found a string"),
            (_, "--ABORT--") => "the tool that wrote this automaton gave up on it".to_owned(),
            (_, found) => format!("expected {what}, but found `{found}`"),
        };
        Diagnostic::new(message)
            .at(if self.next.kind == Kind::End { self.last } else { self.next.span }, "")
    }

    /// The depth one level further in, unless that is past the limit.
    pub fn deeper(&self, depth: usize) -> Result<usize, Diagnostic> {
        let message = || format!("this is past the limit of {NESTING} levels of nesting");
        if depth < NESTING {
            Ok(depth + 1)
        } else {
            Err(Diagnostic::new(message()).at(self.last, ""))
        }
    }
}

impl Token<'_> {
    /// What a string stands for.
    pub fn unquoted(&self) -> String {
        let mut letters = self.text[1..self.text.len() - 1].chars();
        let unescaped =
            || letters.next().and_then(|it| if it == '\\' { letters.next() } else { Some(it) });
        std::iter::from_fn(unescaped).collect()
    }
}
