//! The parser's place among the tokens, its count of nesting, and what all of its rules share.

use super::lexer::{Token, tokenise};
use super::literal;
use super::tree::{Literal, Name};
use super::unsupported::feature_of;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::{LITERAL_BITS, NESTING};
use crate::base::number::bits;
use crate::base::source::{SourceId, Sources, Span};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

pub(super) struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    position: usize,
    /// How many constructs enclose the current one.
    depth: usize,
    /// The depth of the deepest leaf of the current construct, as far as it has been read.
    deepest: usize,
    /// The size of the floats so far: a short literal such as `1e300000` can be a large one.
    float_bits: usize,
}

impl<'a> Parser<'a> {
    pub fn new(sources: &'a Sources, source: SourceId) -> Parsed<Self> {
        let text = &sources.get(source).text;
        Ok(Self {
            text,
            tokens: tokenise(text, source)?,
            position: 0,
            depth: 0,
            deepest: 0,
            float_bits: 0,
        })
    }

    pub fn peek(&self) -> Token {
        self.tokens[self.position].0
    }

    pub fn peek_ahead(&self, distance: usize) -> Token {
        self.tokens.get(self.position + distance).map_or(Token::EndOfFile, |&(token, _)| token)
    }

    pub fn at(&self, token: Token) -> bool {
        self.peek() == token
    }

    pub fn span(&self) -> Span {
        self.tokens[self.position].1
    }

    pub fn text(&self) -> &'a str {
        &self.text[self.span().range()]
    }

    /// From `start` to the last token that was read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].1)
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.at(token);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: Token, wanted: &str) -> Parsed<Span> {
        if self.at(token) { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    /// Expects the token that goes with the one at `opening`, as `)` with `(` or `then` with `if`.
    pub fn close(&mut self, token: Token, wanted: &str, opening: Span) -> Parsed<()> {
        if self.eat(token) {
            return Ok(());
        }
        Err(feature_of(self.peek(), self.text(), self.span()).unwrap_or_else(|| {
            let label = format!("to go with this `{}`", &self.text[opening.range()]);
            self.unexpected(wanted).at(opening, label)
        }))
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        feature_of(self.peek(), self.text(), self.span()).unwrap_or_else(|| {
            let found = match self.peek() {
                Token::EndOfFile => "the end of the text".to_owned(),
                Token::String => "a string".to_owned(),
                Token::Number => "a number".to_owned(),
                _ => format!("`{}`", self.text()),
            };
            let error = Diagnostic::new(format!("expected {wanted}, but found {found}"))
                .at(self.span(), format!("expected {wanted}"));
            match self.peek() {
                Token::Else if wanted != "`then`" => error
                    .help("a `;` ends the `then` branch: put statements between `begin` and `end`"),
                _ => error,
            }
        })
    }

    /// Parses a construct one level further down.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        self.deepen()?;
        let result = rule(self);
        self.depth -= 1;
        self.deepest = self.deepest.max(outer);
        result
    }

    /// Notes that all of the current construct so far moves one level down, as `a + b` does when
    /// `+ c` follows.
    pub fn deepen(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest <= NESTING {
            return Ok(());
        }
        Err(Diagnostic::new(format!("this is nested past the limit of {NESTING} levels"))
            .at(self.span(), "the limit is reached here")
            .help("name some of the parts with `let`"))
    }

    /// One or more, with `separator` between them.
    pub fn separated<T>(
        &mut self,
        separator: Token,
        mut rule: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut parts = vec![rule(self)?];
        while self.eat(separator) {
            parts.push(rule(self)?);
        }
        Ok(parts)
    }

    /// The `a; b; c` of a list or a record, and the bracket that closes the one at `opening`.
    pub fn elements<T>(
        &mut self,
        opening: Span,
        mut rule: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let (closing, wanted) = match &self.text[opening.range()] {
            "[" => (Token::RightBracket, "`]`"),
            _ => (Token::RightBrace, "`}`"),
        };
        // A record has at least one field.
        let empty = closing == Token::RightBracket && self.at(closing);
        let mut parts = if empty { Vec::new() } else { vec![rule(self)?] };
        while self.eat(Token::Semicolon) && !self.at(closing) {
            parts.push(rule(self)?);
        }
        self.close(closing, wanted, opening)?;
        Ok(parts)
    }

    /// The current token, whatever it is, as a name.
    pub fn take_name(&mut self) -> Name {
        Name::new(self.text(), self.advance())
    }

    pub fn name(&mut self, token: Token, wanted: &str) -> Parsed<Name> {
        if self.at(token) { Ok(self.take_name()) } else { Err(self.unexpected(wanted)) }
    }

    /// Whether `x` or `( + )` starts here.
    pub fn at_value_name(&self) -> bool {
        let operator =
            matches!(self.peek_ahead(1), Token::Infix | Token::Prefix | Token::Equal | Token::Star);
        self.at(Token::Lowercase)
            || self.at(Token::LeftParen) && operator && self.peek_ahead(2) == Token::RightParen
    }

    pub fn value_name(&mut self) -> Parsed<Name> {
        if !self.at(Token::LeftParen) || !self.at_value_name() {
            return self.name(Token::Lowercase, "a name");
        }
        let start = self.advance();
        let operator = self.take_name();
        Ok(Name { span: start.to(self.advance()), ..operator })
    }

    /// Reads any `A.B.` that starts here, and returns it with its dots.
    pub fn module_path(&mut self) -> String {
        let mut path = String::new();
        while self.at(Token::Uppercase) && self.peek_ahead(1) == Token::Dot {
            path.extend([self.text(), "."]);
            self.position += 2;
        }
        path
    }

    /// A name that may start with a module.
    pub fn qualified_name(&mut self, token: Token, wanted: &str) -> Parsed<Name> {
        let start = self.span();
        let path = self.module_path();
        let name = self.name(token, wanted)?;
        Ok(Name::new(path + &name.text, self.since(start)))
    }

    fn number(&mut self) -> Parsed<Literal> {
        let number = literal::number(self.text(), self.span())?;
        if let Literal::Float(value) = &number {
            self.float_bits += bits(value);
        }
        if self.float_bits > LITERAL_BITS {
            return Err(Diagnostic::new(format!(
                "the floats written here are together past the limit of {LITERAL_BITS} bits"
            ))
            .at(self.span(), "the limit is reached here"));
        }
        Ok(number)
    }

    /// Reads the literal that starts here, if one does.
    pub fn literal(&mut self) -> Parsed<Option<Literal>> {
        let literal = match self.peek() {
            Token::True => Literal::Bool(true),
            Token::False => Literal::Bool(false),
            Token::Number => self.number()?,
            Token::String => Literal::String(literal::string(self.text(), self.span())?.into()),
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(literal))
    }
}
