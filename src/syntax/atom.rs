//! Parses the expressions that need no parentheses to be an argument.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{Expr, ExprKind, ModuleExpr, ModuleKind, ModulePath, Name, Path, Statement};
use super::unsupported::{BIGARRAYS, FIRST_CLASS_MODULES, OBJECTS, refuse};
use crate::base::diagnostic::Diagnostic;

impl Parser<'_> {
    /// An atom, and the fields and elements that are taken from it.
    pub fn simple(&mut self) -> Parsed<Expr> {
        self.hash_operators(false)
    }

    /// The same, or `r.x <- e`.
    pub fn simple_or_assignment(&mut self) -> Parsed<Expr> {
        self.hash_operators(true)
    }

    fn hash_operators(&mut self, assignable: bool) -> Parsed<Expr> {
        let mut left = self.accesses(assignable)?;
        while self.at(Token::HashOperator) {
            self.deepen()?;
            let (operator, right) = (self.take_name(), self.accesses(false)?);
            let span = self.since(left.span);
            left = Expr::call(operator, vec![left, right], span);
        }
        Ok(left)
    }

    fn accesses(&mut self, assignable: bool) -> Parsed<Expr> {
        let mut expression = self.atom()?;
        loop {
            let start = expression.span;
            let kind = match self.peek() {
                Token::Dot | Token::IndexOperator => self.access(expression, assignable)?,
                Token::Hash if self.peek_ahead(1) == Token::Lowercase => {
                    let method = self.advance().to(self.advance());
                    self.hole(refuse(OBJECTS, method))
                }
                _ => return Ok(expression),
            };
            expression = Expr { kind, span: self.since(start) };
        }
    }

    /// `.x`, `.(i)`, `.[i]` or `.%(i)`, and any `<- e` after it.
    fn access(&mut self, subject: Expr, assignable: bool) -> Parsed<ExprKind> {
        self.deepen()?;
        let dot = self.span();
        if !self.eat(Token::Dot) {
            return self.index_operator(subject, None, assignable);
        }
        let module = match self.peek() {
            Token::LeftParen => "Array",
            Token::LeftBracket => "String",
            Token::LeftBrace => return Err(refuse(BIGARRAYS, dot.to(self.span()))),
            _ => return self.field(subject, assignable),
        };
        let mut arguments = vec![subject, self.bracketed(Self::sequence)?];
        let span = self.since(dot);
        arguments.extend(self.assigned(assignable)?);
        let name = if arguments.len() == 2 { "get" } else { "set" };
        Ok(Expr::call(Path::within(&[module], name, span), arguments, span).kind)
    }

    fn field(&mut self, record: Expr, assignable: bool) -> Parsed<ExprKind> {
        let module = self.module_prefix()?;
        if self.at(Token::Uppercase) && self.peek_ahead(1) == Token::IndexOperator {
            let module = ModulePath::Named(self.module_within(module)?);
            return self.index_operator(record, Some(module.into()), assignable);
        }
        let field = Path { module, name: self.name(Token::Lowercase, "the name of a field")? };
        Ok(match self.assigned(assignable)? {
            Some(value) => ExprKind::SetField(record.into(), field, value.into()),
            None => ExprKind::Field(record.into(), field),
        })
    }

    /// `.%(i)` calls `( .%() )`, and `.%(i; j)` calls `( .%(;..) )` with an array.
    fn index_operator(
        &mut self,
        subject: Expr,
        module: Option<Box<ModulePath>>,
        assignable: bool,
    ) -> Parsed<ExprKind> {
        let Name { mut text, span: start } = self.take_name();
        if !self.at_opening_bracket() || self.at(Token::LeftArray) {
            return Err(self.unexpected("`(`, `[` or `{`"));
        }
        text += self.text();
        let mut indices = self.bracketed(|parser| {
            let mut indices = vec![parser.expression()?];
            while parser.eat(Token::Semicolon) && parser.at_expression() {
                indices.push(parser.expression()?);
            }
            Ok(indices)
        })?;
        let span = self.since(start);
        let index = if indices.len() == 1 {
            indices.remove(0)
        } else {
            text += ";..";
            Expr { kind: ExprKind::Array(indices), span }
        };
        text += self.text_at(self.position - 1);
        let mut arguments = vec![subject, index];
        if let Some(value) = self.assigned(assignable)? {
            text += "<-";
            arguments.push(value);
        }
        Ok(Expr::call(Path { module, name: Name::new(text, span) }, arguments, span).kind)
    }

    fn assigned(&mut self, assignable: bool) -> Parsed<Option<Expr>> {
        (assignable && self.eat(Token::Assign)).then(|| self.expression()).transpose()
    }

    /// What stands between the `(`, `[` or `{` here and its partner.
    pub fn bracketed<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (closing, wanted) = match self.peek() {
            Token::LeftParen => (Token::RightParen, "`)`"),
            Token::LeftBrace => (Token::RightBrace, "`}`"),
            _ => (Token::RightBracket, "`]`"),
        };
        let opening = self.advance();
        let inside = rule(self)?;
        self.close(closing, wanted, opening)?;
        Ok(inside)
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            _ if self.at_value_name() => ExprKind::Variable(self.value_name()?.into()),
            _ if self.at(Token::Uppercase) || self.at_cons_name() => self.qualified()?,
            Token::Backquote => ExprKind::Tag(self.tag()?, None),
            Token::Prefix => {
                let operator = self.take_name();
                Expr::call(operator, vec![self.nested(Self::atom)?], start).kind
            }
            Token::LeftParen if self.peek_ahead(1) == Token::Module => {
                let keyword = start.to(self.tokens.list[self.position + 1].1);
                self.skip_atom(refuse(FIRST_CLASS_MODULES, keyword))?
            }
            Token::LeftParen => self.enclosed(Token::RightParen, "`)`")?,
            Token::Begin => self.enclosed(Token::End, "`end`")?,
            Token::LeftBracket => {
                self.advance();
                ExprKind::List(self.elements(start, Self::expression)?)
            }
            Token::LeftArray => {
                self.advance();
                ExprKind::Array(self.elements(start, Self::expression)?)
            }
            Token::LeftBrace => self.nested(Self::record)?,
            Token::Object | Token::Extension | Token::QuotedExtension => {
                self.skip_atom(self.unexpected("an expression"))?
            }
            Token::ClassKeyword if self.eat_text("new") => {
                self.type_path()?;
                self.hole(refuse(OBJECTS, start))
            }
            _ => match self.literal() {
                Ok(Some(literal)) => ExprKind::Literal(literal),
                Ok(None) => return Err(self.unexpected("an expression")),
                Err(error) => self.skip_atom(error)?,
            },
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    /// Leaves a hole for the token here, or for all that it opens.
    fn skip_atom(&mut self, error: Diagnostic) -> Parsed<ExprKind> {
        if self.peek().closing().is_some() {
            let Some(partner) = self.partner(self.position) else { return Err(error) };
            self.position = partner;
        }
        self.advance();
        Ok(self.hole(error))
    }

    fn hole(&mut self, error: Diagnostic) -> ExprKind {
        self.report(error);
        ExprKind::Hole
    }

    /// `C`, `M.C`, `M.x` or `M.(…)`.
    fn qualified(&mut self) -> Parsed<ExprKind> {
        let module = self.module_prefix()?;
        if self.at(Token::Uppercase) || self.at_cons_name() {
            return Ok(ExprKind::Construct(Path { module, name: self.constructor_name()? }, None));
        }
        if self.at_opening_bracket()
            && !self.at_value_name()
            && let Some(ModulePath::Named(path)) = module.as_deref()
        {
            let opened = ModuleExpr { span: path.span(), kind: ModuleKind::Path(path.clone()) };
            let inside = self.nested(Self::atom)?;
            return Ok(ExprKind::Block(vec![Statement::Open(opened.into())], inside.into()));
        }
        Ok(ExprKind::Variable(Path { module, name: self.value_name()? }))
    }

    fn enclosed(&mut self, closing: Token, wanted: &str) -> Parsed<ExprKind> {
        let opening = self.advance();
        if self.eat(closing) {
            return Ok(ExprKind::Tuple(Vec::new()));
        }
        let inner = self.sequence()?;
        let inner = self.type_constraint()?.apply(inner);
        self.close(closing, wanted, opening)?;
        Ok(inner.kind)
    }

    fn record(&mut self) -> Parsed<ExprKind> {
        use Token::*;
        let opening = self.advance();
        let mut name = 0;
        while self.peek_ahead(name) == Uppercase && self.peek_ahead(name + 1) == Dot {
            name += 2;
        }
        let base = match (self.peek_ahead(name), self.peek_ahead(name + 1)) {
            // A field starts here, and not the `r` of `{r with …}`.
            (Lowercase, Equal | Semicolon | Colon | Coerce | RightBrace) | (RightBrace, _) => None,
            _ => {
                let base = self.simple()?;
                self.close(With, "`with`", opening)?;
                Some(base.into())
            }
        };
        Ok(ExprKind::Record(base, self.elements(opening, Self::record_field)?))
    }

    fn record_field(&mut self) -> Parsed<(Path, Expr)> {
        let field = self.field_path()?;
        let constraint = self.type_constraint()?;
        let value = if self.eat(Token::Equal) {
            self.expression()?
        } else {
            Expr::variable(field.name.clone())
        };
        Ok((field, constraint.apply(value)))
    }
}
