//! The parser's place among the tokens, its count of nesting, and what all of its rules share.

use std::cell::OnceCell;

use super::lexer::{Token, Tokens, stray_character, tokenise};
use super::literal;
use super::recovery::Partners;
use super::tree::{Literal, Name};
use super::unsupported::{EXTENSIONS, feature_of, refuse};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::{LITERAL_BITS, NESTING};
use crate::base::number::bits;
use crate::base::source::{Sources, Span};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

pub(super) struct Parser<'a> {
    /// The whole source, of which the tokens may cover a part.
    pub source: &'a str,
    pub tokens: Tokens,
    pub position: usize,
    /// The errors after which the parser went on.
    pub errors: Vec<Diagnostic>,
    /// The first name of each path of modules so far.
    pub modules: Vec<&'a str>,
    /// Worked out at the first error.
    pub partners: OnceCell<Partners>,
    /// How many constructs enclose the current one.
    depth: usize,
    /// The depth of the deepest leaf of the current construct, as far as it has been read.
    deepest: usize,
    /// The size of the floats so far: a short literal such as `1e300000` can be a large one.
    float_bits: usize,
}

impl<'a> Parser<'a> {
    pub fn new(sources: &'a Sources, span: Span) -> Self {
        let source = &sources.get(span.source).text;
        Self {
            source,
            tokens: tokenise(source, span),
            position: 0,
            errors: Vec::new(),
            modules: Vec::new(),
            partners: OnceCell::new(),
            depth: 0,
            deepest: 0,
            float_bits: 0,
        }
    }

    pub fn token_at(&self, position: usize) -> Token {
        self.tokens.list.get(position).map_or(Token::EndOfFile, |&(token, _)| token)
    }

    pub fn text_at(&self, position: usize) -> &'a str {
        self.tokens.list.get(position).map_or("", |(_, span)| &self.source[span.range()])
    }

    /// Whether nothing stands between the last token and this one.
    pub fn adjoins(&self) -> bool {
        self.position > 0 && self.tokens.list[self.position - 1].1.end == self.span().start
    }

    pub fn follows_attribute(&self) -> bool {
        self.tokens.after_attribute.binary_search(&self.position).is_ok()
    }

    pub fn peek(&self) -> Token {
        self.tokens.list[self.position].0
    }

    pub fn peek_ahead(&self, distance: usize) -> Token {
        self.token_at(self.position + distance)
    }

    pub fn at(&self, token: Token) -> bool {
        self.peek() == token
    }

    pub fn span(&self) -> Span {
        self.tokens.list[self.position].1
    }

    pub fn text(&self) -> &'a str {
        &self.source[self.span().range()]
    }

    /// From `start` to the last token that was read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens.list[self.position.saturating_sub(1)].1)
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.position = (self.position + 1).min(self.tokens.list.len() - 1);
        span
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.at(token);
        if found {
            self.advance();
        }
        found
    }

    /// For an operator or a word that has no token of its own.
    pub fn eat_text(&mut self, text: &str) -> bool {
        self.text() == text && self.eat(self.peek())
    }

    pub fn expect(&mut self, token: Token, wanted: &str) -> Parsed<Span> {
        if self.at(token) { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    /// Expects the token that goes with the one at `opening`, as `)` with `(` or `then` with `if`.
    pub fn close(&mut self, token: Token, wanted: &str, opening: Span) -> Parsed<()> {
        if self.eat(token) {
            return Ok(());
        }
        Err(self.inherent_error().unwrap_or_else(|| {
            let label = format!("to go with this `{}`", &self.source[opening.range()]);
            self.unexpected(wanted).at(opening, label)
        }))
    }

    /// What is wrong with the current token wherever it stands.
    fn inherent_error(&self) -> Option<Diagnostic> {
        match self.peek() {
            Token::Stray => Some(stray_character(self.source, self.span())),
            Token::Unclosed => self.tokens.unclosed.clone(),
            // As in `let%lwt`.
            Token::Infix if self.text() == "%" && self.adjoins() => {
                Some(refuse(EXTENSIONS, self.span()))
            }
            token => feature_of(token).map(|feature| refuse(feature, self.span())),
        }
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        self.inherent_error().unwrap_or_else(|| {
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
                Token::Assign => error.help(
                    "`<-` sets a field or an element, as in `r.x <- 1`; a `ref` is set with `:=`",
                ),
                _ => error,
            }
        })
    }

    /// Parses a construct one level further down.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let result = self.deepen().and_then(|()| rule(self));
        self.depth -= 1;
        // What failed is not in the tree.
        self.deepest = if result.is_ok() { self.deepest.max(outer) } else { outer };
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

    /// The `a; b; c` of a list, an array or a record, and the bracket that closes the one at `opening`.
    pub fn elements<T>(
        &mut self,
        opening: Span,
        mut rule: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let (closing, wanted) = match &self.source[opening.range()] {
            "[" => (Token::RightBracket, "`]`"),
            "[|" => (Token::RightArray, "`|]`"),
            _ => (Token::RightBrace, "`}`"),
        };
        // A record has at least one field.
        let empty = closing != Token::RightBrace && self.at(closing);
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
            Token::Character => Literal::Char(literal::character(self.text(), self.span())?),
            Token::String => Literal::String(literal::string(self.text(), self.span())?),
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(literal))
    }
}
