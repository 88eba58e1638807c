//! Parses types.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{Name, TypeExpr, TypeKind};
use super::unsupported;

impl Parser<'_> {
    /// Reads the `: t` that starts here, if one does.
    pub fn annotation(&mut self) -> Parsed<Option<TypeExpr>> {
        if !self.eat(Token::Colon) {
            return Ok(None);
        }
        let mut variables = 0;
        while self.peek_ahead(2 * variables) == Token::Quote {
            variables += 1;
        }
        if variables == 0 || self.peek_ahead(2 * variables) != Token::Dot {
            return self.type_expression().map(Some);
        }
        let start = self.span();
        let names = (0..variables).map(|_| self.type_variable()).collect::<Parsed<_>>()?;
        self.advance();
        let kind = TypeKind::Universal(names, self.type_expression()?.into());
        Ok(Some(TypeExpr { kind, span: self.since(start) }))
    }

    pub fn type_expression(&mut self) -> Parsed<TypeExpr> {
        self.nested(|parser| {
            let start = parser.span();
            if parser.at(Token::Lowercase) && parser.peek_ahead(1) == Token::Colon {
                return Err(unsupported("labelled and optional arguments", start));
            }
            let mut parts = parser.separated(Token::Star, Self::applied_type)?;
            let left = match parts.len() {
                1 => parts.remove(0),
                _ => TypeExpr { kind: TypeKind::Tuple(parts), span: parser.since(start) },
            };
            if !parser.eat(Token::Arrow) {
                return Ok(left);
            }
            let kind = TypeKind::Arrow(left.into(), parser.type_expression()?.into());
            Ok(TypeExpr { kind, span: parser.since(start) })
        })
    }

    /// A type such as `int list option`, with no `*` or `->` outside parentheses.
    pub fn applied_type(&mut self) -> Parsed<TypeExpr> {
        self.nested(|parser| {
            let start = parser.span();
            let mut arguments = parser.type_arguments()?;
            while arguments.len() != 1 || parser.at_type_name() {
                parser.deepen()?;
                let name = parser.qualified_name(Token::Lowercase, "a type")?;
                let kind = TypeKind::Named(name, arguments);
                arguments = vec![TypeExpr { kind, span: parser.since(start) }];
            }
            Ok(arguments.remove(0))
        })
    }

    fn at_type_name(&self) -> bool {
        self.at(Token::Lowercase) || self.at(Token::Uppercase) && self.peek_ahead(1) == Token::Dot
    }

    /// What stands before a type's name: nothing, `'a`, `_`, or types in parentheses.
    fn type_arguments(&mut self) -> Parsed<Vec<TypeExpr>> {
        let start = self.span();
        let kind = match self.text() {
            "'" => TypeKind::Variable(self.type_variable()?.text),
            "_" => {
                self.advance();
                TypeKind::Wildcard
            }
            "(" => {
                self.advance();
                let types = self.separated(Token::Comma, Self::type_expression)?;
                self.close(Token::RightParen, "`)`", start)?;
                return Ok(types);
            }
            "[" => return Err(unsupported("polymorphic variants", start)),
            "<" => return Err(unsupported("objects and classes", start)),
            "{" => return Err(unsupported("inline records", start).help("name the record's type")),
            "type" => return Err(unsupported("locally abstract types", start)),
            _ => return Ok(Vec::new()),
        };
        Ok(vec![TypeExpr { kind, span: self.since(start) }])
    }

    pub fn type_variable(&mut self) -> Parsed<Name> {
        let quote = self.expect(Token::Quote, "a type variable")?;
        let token = if self.at(Token::Uppercase) { Token::Uppercase } else { Token::Lowercase };
        let name = self.name(token, "the name of a type variable")?;
        Ok(Name { span: quote.to(name.span), ..name })
    }
}
