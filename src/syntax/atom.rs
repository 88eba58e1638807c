//! Parses the expressions that need no parentheses to be an argument.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{Expr, ExprKind, Name, Statement};
use super::unsupported::{ARRAYS, refuse, unsupported};

impl Parser<'_> {
    /// An atom and the fields that are taken from it.
    pub fn simple(&mut self) -> Parsed<Expr> {
        let mut expression = self.atom()?;
        while self.at(Token::Dot) {
            let dot = self.advance();
            match self.peek() {
                Token::LeftParen | Token::LeftBrace => {
                    return Err(refuse(ARRAYS, dot.to(self.span())));
                }
                Token::LeftBracket => {
                    return Err(unsupported("operations on strings", dot.to(self.span())));
                }
                _ => self.deepen()?,
            }
            let label = self.label()?;
            let span = self.since(expression.span);
            expression = Expr { kind: ExprKind::Field(expression.into(), label), span };
        }
        Ok(expression)
    }

    pub fn label(&mut self) -> Parsed<Name> {
        self.qualified_name(Token::Lowercase, "the name of a field")
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            _ if self.at_value_name() => match self.value_name()? {
                cons if cons.text == "::" => ExprKind::Construct(cons, None),
                name => ExprKind::Variable(name),
            },
            Token::Uppercase => self.qualified()?,
            Token::Prefix => {
                let operator = Expr::variable(self.take_name());
                ExprKind::Apply(operator.into(), vec![self.nested(Self::atom)?])
            }
            Token::LeftParen => self.enclosed(Token::RightParen, "`)`")?,
            Token::Begin => self.enclosed(Token::End, "`end`")?,
            Token::LeftBracket => {
                self.advance();
                ExprKind::List(self.elements(start, Self::expression)?)
            }
            Token::LeftBrace => self.nested(Self::record)?,
            _ => {
                ExprKind::Literal(self.literal()?.ok_or_else(|| self.unexpected("an expression"))?)
            }
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    /// `C`, `M.C`, `M.x` or `M.(…)`.
    fn qualified(&mut self) -> Parsed<ExprKind> {
        let start = self.span();
        let path = self.module_path();
        if self.at(Token::Uppercase) {
            let name = Name::new(path + self.text(), start.to(self.advance()));
            return Ok(ExprKind::Construct(name, None));
        }
        if matches!(self.peek(), Token::LeftParen | Token::LeftBracket) && !self.at_value_name() {
            let module = Name::new(path.trim_end_matches('.'), self.since(start));
            return Ok(ExprKind::Block(vec![Statement::Open(module)], self.atom()?.into()));
        }
        let name = self.value_name()?;
        Ok(ExprKind::Variable(Name::new(path + &name.text, self.since(start))))
    }

    fn enclosed(&mut self, closing: Token, wanted: &str) -> Parsed<ExprKind> {
        let opening = self.advance();
        if self.eat(closing) {
            return Ok(ExprKind::Tuple(Vec::new()));
        }
        let inner = self.sequence()?;
        let kind = if self.eat(Token::Colon) {
            ExprKind::Annotated(inner.into(), self.type_expression()?.into())
        } else {
            inner.kind
        };
        self.close(closing, wanted, opening)?;
        Ok(kind)
    }

    fn record(&mut self) -> Parsed<ExprKind> {
        use Token::*;
        let opening = self.advance();
        let base = match (self.peek(), self.peek_ahead(1)) {
            // A field starts here, and not the `r` of `{r with …}`.
            (Lowercase, Equal | Semicolon | Colon | RightBrace) | (Uppercase | RightBrace, _) => {
                None
            }
            _ => {
                let base = self.simple()?;
                self.close(With, "`with`", opening)?;
                Some(base.into())
            }
        };
        Ok(ExprKind::Record(base, self.elements(opening, Self::record_field)?))
    }

    fn record_field(&mut self) -> Parsed<(Name, Expr)> {
        let label = self.label()?;
        let ty = self.annotation()?;
        let value =
            if self.eat(Token::Equal) { self.expression()? } else { Expr::variable(label.clone()) };
        Ok((label, value.annotated(ty)))
    }
}
