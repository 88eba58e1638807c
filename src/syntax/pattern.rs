//! Parses patterns.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{Literal, Name, Path, Pattern, PatternKind};
use super::unsupported::{FIRST_CLASS_MODULES, GADTS, refuse};
use crate::base::diagnostic::Diagnostic;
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
            || matches!(token, LeftParen | LeftBracket | LeftArray | LeftBrace)
            || matches!(token, Character | Backquote | Hash)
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
        if self.eat(Token::Lazy) {
            let kind = PatternKind::Lazy(self.nested(Self::simple_pattern)?.into());
            return Ok(Pattern { kind, span: self.since(start) });
        }
        let may_take_argument = !self.at(Token::LeftParen) || self.at_cons_name();
        let mut pattern = self.simple_pattern()?;
        if may_take_argument
            && (self.at_simple_pattern() || self.at(Token::Lazy))
            && let PatternKind::Construct(_, argument @ None) | PatternKind::Tag(_, argument) =
                &mut pattern.kind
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
            _ if self.at(Token::Uppercase) || self.at_cons_name() => self.qualified_pattern()?,
            Token::Backquote => PatternKind::Tag(self.tag()?, None),
            Token::Hash => {
                self.advance();
                PatternKind::TagsOf(self.type_path()?)
            }
            Token::LeftArray => {
                self.advance();
                PatternKind::Array(self.elements(start, Self::pattern)?)
            }
            Token::LeftParen => self.enclosed_pattern()?,
            Token::LeftBracket => self.nested(Self::list_pattern)?,
            Token::LeftBrace => {
                self.advance();
                let fields = self.elements(start, Self::field_pattern)?;
                PatternKind::Record(fields.into_iter().flatten().collect())
            }
            _ => self.literal_or_range()?,
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    /// `C`, `M.C` or `M.(…)`.
    fn qualified_pattern(&mut self) -> Parsed<PatternKind> {
        match self.module_prefix()? {
            Some(module) if self.at_opening_bracket() && !self.at_cons_name() => {
                Ok(PatternKind::Open(*module, self.nested(Self::simple_pattern)?.into()))
            }
            module => {
                Ok(PatternKind::Construct(Path { module, name: self.constructor_name()? }, None))
            }
        }
    }

    fn literal_or_range(&mut self) -> Parsed<PatternKind> {
        let start = self.span();
        let first = self.signed_literal()?;
        if !self.eat(Token::DoubleDot) {
            return Ok(PatternKind::Literal(first));
        }
        let (Literal::Char(first), Literal::Char(last)) = (first, self.signed_literal()?) else {
            return Err(Diagnostic::new("only characters can be matched by a range")
                .at(self.since(start), "")
                .help("use a guard: `n when 1 <= n && n <= 9`"));
        };
        Ok(range(first.min(last), first.max(last), self.since(start)).kind)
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
        match self.peek() {
            // As in `C (type a) x`.
            Token::Type => return Err(refuse(GADTS, self.span())),
            Token::Module => return Err(refuse(FIRST_CLASS_MODULES, opening.to(self.span()))),
            _ => {}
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
    fn field_pattern(&mut self) -> Parsed<Option<(Path, Pattern)>> {
        if self.peek_ahead(1) != Token::Equal && self.eat(Token::Underscore) {
            return Ok(None);
        }
        let label = self.field_path()?;
        let ty = self.annotation()?;
        let pattern = if self.eat(Token::Equal) {
            self.pattern()?
        } else {
            Pattern::variable(label.name.clone())
        };
        Ok(Some((label, pattern.annotated(ty))))
    }
}

/// Balanced, so that it is at most eight levels deep.
fn range(first: u8, last: u8, span: Span) -> Pattern {
    if first == last {
        return Pattern { kind: PatternKind::Literal(Literal::Char(first)), span };
    }
    let middle = first.midpoint(last);
    let (low, high) = (range(first, middle, span), range(middle + 1, last, span));
    Pattern { kind: PatternKind::Or(low.into(), high.into()), span }
}

fn construct(name: &str, argument: Option<Pattern>, span: Span) -> Pattern {
    Pattern {
        kind: PatternKind::Construct(Name::new(name, span).into(), argument.map(Box::new)),
        span,
    }
}

fn cons(head: Pattern, tail: Pattern) -> Pattern {
    let span = head.span.to(tail.span);
    construct("::", Some(Pattern { kind: PatternKind::Tuple(vec![head, tail]), span }), span)
}
