//! Parses types.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{Expr, ExprKind, Label, Name, RowBound, RowField, TypeExpr, TypeKind};
use super::unsupported::{FIRST_CLASS_MODULES, OBJECTS, refuse};

/// `: ty :> target`, of which either may be missing.
pub(super) struct TypeConstraint {
    pub ty: Option<TypeExpr>,
    pub target: Option<TypeExpr>,
}

impl TypeConstraint {
    pub fn apply(self, expression: Expr) -> Expr {
        let inner = expression.annotated(self.ty);
        let Some(target) = self.target else { return inner };
        Expr { span: inner.span, kind: ExprKind::Coerce(inner.into(), target.into()) }
    }
}

impl Parser<'_> {
    /// Reads the `: t` that starts here, if one does.
    pub fn annotation(&mut self) -> Parsed<Option<TypeExpr>> {
        self.eat(Token::Colon).then(|| self.type_expression()).transpose()
    }

    pub fn type_constraint(&mut self) -> Parsed<TypeConstraint> {
        let ty = self.annotation()?;
        let target = self.eat(Token::Coerce).then(|| self.type_expression()).transpose()?;
        Ok(TypeConstraint { ty, target })
    }

    /// A type that may start with `'a 'b.`.
    pub fn polymorphic_type(&mut self) -> Parsed<TypeExpr> {
        let mut variables = 0;
        while self.peek_ahead(2 * variables) == Token::Quote {
            variables += 1;
        }
        if variables == 0 || self.peek_ahead(2 * variables) != Token::Dot {
            return self.type_expression();
        }
        let start = self.span();
        let names = (0..variables).map(|_| self.type_variable()).collect::<Parsed<_>>()?;
        self.advance();
        let kind = TypeKind::Universal(names, self.type_expression()?.into());
        Ok(TypeExpr { kind, span: self.since(start) })
    }

    pub fn type_expression(&mut self) -> Parsed<TypeExpr> {
        let start = self.span();
        let mut ty = self.function_type()?;
        while self.eat(Token::As) {
            self.deepen()?;
            let kind = TypeKind::Alias(ty.into(), self.type_variable()?);
            ty = TypeExpr { kind, span: self.since(start) };
        }
        Ok(ty)
    }

    fn function_type(&mut self) -> Parsed<TypeExpr> {
        self.nested(|parser| {
            let start = parser.span();
            let label = parser.arrow_label()?;
            let first = parser.span();
            let mut parts = parser.separated(Token::Star, Self::applied_type)?;
            let left = match parts.len() {
                1 => parts.remove(0),
                _ => TypeExpr { kind: TypeKind::Tuple(parts), span: parser.since(first) },
            };
            if matches!(label, Label::None) && !parser.at(Token::Arrow) {
                return Ok(left);
            }
            if !parser.eat(Token::Arrow) {
                return Err(parser
                    .unexpected("`->`")
                    .at(start, "this is the label of a parameter"));
            }
            let kind = TypeKind::Arrow(label, left.into(), parser.function_type()?.into());
            Ok(TypeExpr { kind, span: parser.since(start) })
        })
    }

    fn arrow_label(&mut self) -> Parsed<Label> {
        let label = if self.eat(Token::Question) {
            Label::Optional(self.name(Token::Lowercase, "a label")?)
        } else if self.at(Token::Lowercase) && self.peek_ahead(1) == Token::Colon {
            Label::Required(self.take_name())
        } else {
            return Ok(Label::None);
        };
        self.expect(Token::Colon, "`:`")?;
        Ok(label)
    }

    /// A type such as `int list option`, with no `*` or `->` outside parentheses.
    pub fn applied_type(&mut self) -> Parsed<TypeExpr> {
        self.nested(|parser| {
            let start = parser.span();
            let mut arguments = parser.type_arguments()?;
            while arguments.len() != 1 || parser.at_type_path() {
                parser.deepen()?;
                let kind = TypeKind::Named(parser.type_path()?, arguments);
                arguments = vec![TypeExpr { kind, span: parser.since(start) }];
            }
            Ok(arguments.remove(0))
        })
    }

    /// What stands before a type's name: nothing, `'a`, `_`, a variant, or types in parentheses.
    fn type_arguments(&mut self) -> Parsed<Vec<TypeExpr>> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Quote => TypeKind::Variable(self.type_variable()?.text),
            Token::Underscore => {
                self.advance();
                TypeKind::Wildcard
            }
            Token::LeftParen if self.peek_ahead(1) == Token::Module => {
                self.advance();
                return Err(refuse(FIRST_CLASS_MODULES, start.to(self.span())));
            }
            Token::LeftParen => {
                return self
                    .bracketed(|parser| parser.separated(Token::Comma, Self::type_expression));
            }
            Token::LeftBracket | Token::LeftRow => {
                let opening = self.text();
                self.bracketed(|parser| parser.row(opening))?
            }
            _ if self.text().starts_with(['<', '#']) => return Err(refuse(OBJECTS, start)),
            _ => return Ok(Vec::new()),
        };
        Ok(vec![TypeExpr { kind, span: self.since(start) }])
    }

    fn row(&mut self, opening: &str) -> Parsed<TypeKind> {
        if opening == "[>" && self.at(Token::RightBracket) {
            return Ok(TypeKind::Variant(Vec::new(), RowBound::AtLeast));
        }
        self.eat(Token::Bar);
        let fields = self.separated(Token::Bar, Self::row_field)?;
        let bound = match opening {
            "[" => RowBound::Exact,
            "[>" => RowBound::AtLeast,
            _ => {
                let mut present =
                    Vec::from_iter(self.eat_text(">").then(|| self.tag()).transpose()?);
                while !present.is_empty() && self.at(Token::Backquote) {
                    present.push(self.tag()?);
                }
                RowBound::AtMost(present)
            }
        };
        Ok(TypeKind::Variant(fields, bound))
    }

    fn row_field(&mut self) -> Parsed<RowField> {
        if !self.at(Token::Backquote) {
            return self.type_expression().map(RowField::Inherit);
        }
        let name = self.tag()?;
        if !self.eat(Token::Of) {
            return Ok(RowField::Tag { name, arguments: Vec::new() });
        }
        self.eat_text("&");
        let mut arguments = vec![self.type_expression()?];
        while self.eat_text("&") {
            arguments.push(self.type_expression()?);
        }
        Ok(RowField::Tag { name, arguments })
    }

    pub fn type_variable(&mut self) -> Parsed<Name> {
        let quote = self.expect(Token::Quote, "a type variable")?;
        let name = self.identifier("the name of a type variable")?;
        Ok(Name::new(format!("'{}", name.text), quote.to(name.span)))
    }
}
