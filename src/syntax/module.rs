//! Parses modules and their types.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{
    Constraint, ConstraintKind, FunctorParameter, ModuleExpr, ModuleKind, ModuleType,
    ModuleTypeKind, Name, Statement,
};
use super::unsupported::{FIRST_CLASS_MODULES, refuse};
use crate::base::source::Span;

impl Parser<'_> {
    /// `module F (X : S) : T = M`
    pub fn module_definition(&mut self) -> Parsed<Statement> {
        let name = self.module_header()?;
        let module = self.nested(|parser| {
            let parameters = parser.functor_parameters()?;
            let signature = parser.eat(Token::Colon).then(|| parser.module_type()).transpose()?;
            parser.expect(Token::Equal, "`=`")?;
            let mut body = parser.module_expression()?;
            if let Some(signature) = signature {
                let span = body.span;
                body = ModuleExpr {
                    kind: ModuleKind::Constrained(body.into(), signature.into()),
                    span,
                };
            }
            parser.functor(parameters, body)
        })?;
        Ok(Statement::Module(name, module.into()))
    }

    pub fn module_binder(&mut self) -> Parsed<Name> {
        if self.at(Token::Underscore) { Ok(self.take_name()) } else { self.module_name() }
    }

    /// Each with the place where it starts.
    fn functor_parameters(&mut self) -> Parsed<Vec<(Span, FunctorParameter)>> {
        let mut parameters = Vec::new();
        while self.at(Token::LeftParen) {
            let start = self.span();
            let parameter = self.bracketed(|parser| {
                if parser.at(Token::RightParen) {
                    return Ok(FunctorParameter::Unit);
                }
                let name = parser.module_binder()?;
                parser.expect(Token::Colon, "`:`")?;
                Ok(FunctorParameter::Named(name, parser.module_type()?))
            })?;
            parameters.push((start, parameter));
        }
        Ok(parameters)
    }

    fn functor(
        &mut self,
        parameters: Vec<(Span, FunctorParameter)>,
        mut body: ModuleExpr,
    ) -> Parsed<ModuleExpr> {
        for (start, parameter) in parameters.into_iter().rev() {
            self.deepen()?;
            let kind = ModuleKind::Functor(parameter.into(), body.into());
            body = ModuleExpr { kind, span: self.since(start) };
        }
        Ok(body)
    }

    /// Reads the `functor` that starts here, if one does.
    fn functor_keyword(&mut self) -> Parsed<bool> {
        let found = self.eat(Token::Functor);
        if found && !self.at(Token::LeftParen) {
            return Err(self.unexpected("a parameter, such as `(X : S)`"));
        }
        Ok(found)
    }

    pub fn module_expression(&mut self) -> Parsed<ModuleExpr> {
        self.nested(|parser| {
            let start = parser.span();
            if parser.functor_keyword()? {
                let parameters = parser.functor_parameters()?;
                parser.expect(Token::Arrow, "`->`")?;
                let body = parser.module_expression()?;
                return parser.functor(parameters, body);
            }
            let mut module = parser.simple_module()?;
            while parser.at(Token::LeftParen) {
                parser.deepen()?;
                let argument = if parser.peek_ahead(1) == Token::RightParen {
                    parser.bracketed(|_| Ok(None))?
                } else {
                    Some(parser.simple_module()?.into())
                };
                let kind = ModuleKind::Apply(module.into(), argument);
                module = ModuleExpr { kind, span: parser.since(start) };
            }
            Ok(module)
        })
    }

    fn simple_module(&mut self) -> Parsed<ModuleExpr> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Struct => {
                self.advance();
                let items = self.nested(|parser| Ok(parser.structure(Token::End)))?;
                self.close(Token::End, "`end`", start)?;
                ModuleKind::Structure(items)
            }
            Token::LeftParen => self.bracketed(|parser| {
                if parser.at(Token::Val) {
                    return Err(refuse(FIRST_CLASS_MODULES, start.to(parser.span())));
                }
                let inner = parser.module_expression()?;
                if !parser.eat(Token::Colon) {
                    return Ok(inner.kind);
                }
                Ok(ModuleKind::Constrained(inner.into(), parser.module_type()?.into()))
            })?,
            Token::Uppercase => ModuleKind::Path(self.module_path()?),
            _ => return Err(self.unexpected("a module")),
        };
        Ok(ModuleExpr { kind, span: self.since(start) })
    }

    /// Any parameters, then `separator`, then the type of the result.
    pub fn functor_type(&mut self, separator: Token, wanted: &str) -> Parsed<ModuleType> {
        self.nested(|parser| {
            let parameters = parser.functor_parameters()?;
            parser.expect(separator, wanted)?;
            let mut result = parser.module_type()?;
            for (start, parameter) in parameters.into_iter().rev() {
                parser.deepen()?;
                let kind = ModuleTypeKind::Functor(parameter.into(), result.into());
                result = ModuleType { kind, span: parser.since(start) };
            }
            Ok(result)
        })
    }

    pub fn module_type(&mut self) -> Parsed<ModuleType> {
        if self.functor_keyword()? {
            return self.functor_type(Token::Arrow, "`->`");
        }
        self.nested(|parser| {
            let start = parser.span();
            let mut ty =
                ModuleType { kind: parser.simple_module_type()?, span: parser.since(start) };
            while parser.eat(Token::With) {
                parser.deepen()?;
                let constraints = parser.separated(Token::And, Self::constraint)?;
                let kind = ModuleTypeKind::With(ty.into(), constraints);
                ty = ModuleType { kind, span: parser.since(start) };
            }
            if !parser.eat(Token::Arrow) {
                return Ok(ty);
            }
            parser.deepen()?;
            let parameter = FunctorParameter::Named(Name::new("_", ty.span), ty);
            let kind = ModuleTypeKind::Functor(parameter.into(), parser.module_type()?.into());
            Ok(ModuleType { kind, span: parser.since(start) })
        })
    }

    fn simple_module_type(&mut self) -> Parsed<ModuleTypeKind> {
        let start = self.span();
        Ok(match self.peek() {
            Token::Sig => {
                self.advance();
                let items = self.nested(|parser| Ok(parser.signature(Token::End)))?;
                self.close(Token::End, "`end`", start)?;
                ModuleTypeKind::Signature(items)
            }
            Token::LeftParen => self.bracketed(Self::module_type)?.kind,
            Token::Module if self.peek_ahead(2) == Token::Of => {
                self.advance();
                self.expect(Token::Type, "`type`")?;
                self.advance();
                ModuleTypeKind::Of(self.module_expression()?.into())
            }
            _ => ModuleTypeKind::Named(self.module_type_path()?),
        })
    }

    fn constraint(&mut self) -> Parsed<Constraint> {
        if self.eat(Token::Type) {
            let (path, destructive, definition) = self.constrained_type()?;
            return Ok(Constraint { path, destructive, kind: ConstraintKind::Type(definition) });
        }
        self.expect(Token::Module, "`type` or `module`")?;
        let is_signature = self.eat(Token::Type);
        let path = if is_signature { self.module_type_path()? } else { self.module_path()? };
        let destructive = self.constraint_sign()?;
        let kind = if is_signature {
            ConstraintKind::ModuleType(self.module_type()?)
        } else {
            ConstraintKind::Module(self.extended_module_path()?)
        };
        Ok(Constraint { path, destructive, kind })
    }
}
