//! Parses patterns.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{Literal, Name, Pattern, PatternKind};
use super::unsupported;
use crate::base::source::Span;

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Alias,
    Or,
    Tuple,
    Cons,
}

impl Parser<'_> {
    pub fn pattern(&mut self) -> Parsed<Pattern> {
        self.pattern_operators(Precedence::Alias)
    }

    pub fn at_simple_pattern(&self) -> bool {
        use Token::*;
        let token = self.peek();
        matches!(token, Lowercase | Uppercase | Underscore | Number | String | True | False)
            || matches!(token, LeftParen | LeftBracket | LeftBrace)
            || matches!(self.text(), "-" | "+") && self.peek_ahead(1) == Number
    }

    fn pattern_operators(&mut self, loosest: Precedence) -> Parsed<Pattern> {
        self.nested(|parser| {
            let mut left = parser.constructor_pattern()?;
            loop {
                let precedence = match parser.text() {
                    "as" => Precedence::Alias,
                    "|" => Precedence::Or,
                    "," => Precedence::Tuple,
                    "::" => Precedence::Cons,
                    _ => return Ok(left),
                };
                if precedence < loosest {
                    return Ok(left);
                }
                parser.deepen()?;
                left = parser.infix_pattern(left, precedence)?;
            }
        })
    }

    fn infix_pattern(&mut self, left: Pattern, operator: Precedence) -> Parsed<Pattern> {
        let start = left.span;
        self.advance();
        let kind = match operator {
            Precedence::Alias => PatternKind::Alias(left.into(), self.value_name()?),
            Precedence::Or => {
                PatternKind::Or(left.into(), self.pattern_operators(Precedence::Tuple)?.into())
            }
            Precedence::Tuple => {
                let part = |parser: &mut Self| parser.pattern_operators(Precedence::Cons);
                let rest = self.separated(Token::Comma, part)?;
                PatternKind::Tuple(std::iter::once(left).chain(rest).collect())
            }
            Precedence::Cons => return Ok(cons(left, self.pattern_operators(Precedence::Cons)?)),
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    fn constructor_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        if self.eat(Token::Exception) {
            let caught = self.nested(Self::constructor_pattern)?;
            let kind = PatternKind::Exception(caught.into());
            return Ok(Pattern { kind, span: self.since(start) });
        }
        let may_take_argument = self.at(Token::Uppercase);
        let mut pattern = self.simple_pattern()?;
        if may_take_argument
            && self.at_simple_pattern()
            && let PatternKind::Construct(_, argument) = &mut pattern.kind
        {
            *argument = Some(self.nested(Self::constructor_pattern)?.into());
            pattern.span = self.since(start);
        }
        Ok(pattern)
    }

    /// A pattern that needs no parentheses to be a parameter.
    pub fn simple_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = match self.peek() {
            _ if self.at_value_name() => PatternKind::Variable(self.value_name()?),
            Token::Underscore => {
                self.advance();
                PatternKind::Wildcard
            }
            Token::Uppercase => PatternKind::Construct(
                self.qualified_name(Token::Uppercase, "a constructor")?,
                None,
            ),
            Token::LeftParen => self.enclosed_pattern()?,
            Token::LeftBracket => self.nested(Self::list_pattern)?,
            Token::LeftBrace => {
                self.advance();
                let fields = self.elements(start, Self::field_pattern)?;
                PatternKind::Record(fields.into_iter().flatten().collect())
            }
            _ => PatternKind::Literal(self.signed_literal()?),
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    fn signed_literal(&mut self) -> Parsed<Literal> {
        let negative = self.text() == "-";
        if self.at(Token::Infix) && self.at_simple_pattern() {
            self.advance();
        }
        Ok(match self.literal()?.ok_or_else(|| self.unexpected("a pattern"))? {
            Literal::Int(n) if negative => Literal::Int(-n),
            Literal::Float(x) if negative => Literal::Float(-x),
            literal => literal,
        })
    }

    fn enclosed_pattern(&mut self) -> Parsed<PatternKind> {
        let opening = self.advance();
        if self.eat(Token::RightParen) {
            return Ok(PatternKind::Tuple(Vec::new()));
        }
        if self.at(Token::Type) {
            return Err(unsupported("locally abstract types", self.span()));
        }
        let inner = self.pattern()?.annotated(self.annotation()?);
        self.close(Token::RightParen, "`)`", opening)?;
        Ok(inner.kind)
    }

    fn list_pattern(&mut self) -> Parsed<PatternKind> {
        let opening = self.advance();
        let elements = self.elements(opening, Self::pattern)?;
        let mut list = construct("[]", None, self.since(opening));
        for element in elements.into_iter().rev() {
            self.deepen()?;
            list = cons(element, list);
        }
        Ok(list.kind)
    }

    /// `None` for the `_` that stands for the other fields.
    fn field_pattern(&mut self) -> Parsed<Option<(Name, Pattern)>> {
        if self.peek_ahead(1) != Token::Equal && self.eat(Token::Underscore) {
            return Ok(None);
        }
        let label = self.label()?;
        let ty = self.annotation()?;
        let pattern =
            if self.eat(Token::Equal) { self.pattern()? } else { Pattern::variable(label.clone()) };
        Ok(Some((label, pattern.annotated(ty))))
    }
}

fn construct(name: &str, argument: Option<Pattern>, span: Span) -> Pattern {
    Pattern { kind: PatternKind::Construct(Name::new(name, span), argument.map(Box::new)), span }
}

fn cons(head: Pattern, tail: Pattern) -> Pattern {
    let span = head.span.to(tail.span);
    construct("::", Some(Pattern { kind: PatternKind::Tuple(vec![head, tail]), span }), span)
}
