//! Parses the definitions of types and exceptions.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{
    Exception, FieldDefinition, Name, Path, Payload, Statement, TypeBody, TypeDefinition,
    TypeGroup, Variant,
};
use super::unsupported::{EFFECTS, EXTENSIBLE_TYPES, GADTS, refuse, unsupported};

impl Parser<'_> {
    /// From `type` on.
    pub fn type_group(&mut self) -> Parsed<TypeGroup> {
        self.advance();
        let recursive = !self.eat(Token::Nonrec);
        let definitions = self.separated(Token::And, |parser| parser.type_definition("="))?;
        Ok(TypeGroup { recursive, definitions })
    }

    /// `sign` is `=` or `:=`.
    pub fn type_definition(&mut self, sign: &str) -> Parsed<TypeDefinition> {
        let parameters = self.type_parameters()?;
        let start = self.position;
        if self.at_type_path() {
            let path = self.type_path()?;
            if self.text() == "+=" {
                let is_effect = matches!(path.to_string().as_str(), "Effect.t" | "eff");
                let feature = if is_effect { EFFECTS } else { EXTENSIBLE_TYPES };
                return Err(refuse(feature, path.span().to(self.span())));
            }
            self.position = start;
        }
        let name = self.name(Token::Lowercase, "the name of a type")?;
        let mut definition = abstract_type(name, parameters);
        if self.eat_text(sign) {
            self.type_information(&mut definition)?;
        }
        if self.at(Token::Bar) || self.at(Token::Of) {
            return Err(self
                .unexpected("a definition")
                .help("a constructor starts with a capital"));
        }
        self.type_constraints(&mut definition)?;
        Ok(definition)
    }

    /// `'a M.t = u` or `'a M.t := u`, after `with type`, and whether it is the latter.
    pub fn constrained_type(&mut self) -> Parsed<(Path, bool, TypeDefinition)> {
        let parameters = self.type_parameters()?;
        let path = self.type_path()?;
        let destructive = self.constraint_sign()?;
        let mut definition = abstract_type(path.name.clone(), parameters);
        definition.private = self.eat(Token::Private);
        definition.manifest = Some(self.type_expression()?);
        self.type_constraints(&mut definition)?;
        Ok((path, destructive, definition))
    }

    /// Reads `=` or `:=`, and says whether it was the latter.
    pub fn constraint_sign(&mut self) -> Parsed<bool> {
        if self.eat_text(":=") {
            return Ok(true);
        }
        self.expect(Token::Equal, "`=` or `:=`").map(|_| false)
    }

    fn type_constraints(&mut self, definition: &mut TypeDefinition) -> Parsed<()> {
        while self.eat(Token::Constraint) {
            let left = self.type_expression()?;
            self.expect(Token::Equal, "`=`")?;
            definition.constraints.push((left, self.type_expression()?));
        }
        Ok(())
    }

    fn type_parameters(&mut self) -> Parsed<Vec<Name>> {
        match self.text() {
            "(" => self.bracketed(|parser| parser.separated(Token::Comma, Self::type_parameter)),
            "'" | "_" | "+" | "-" | "!" | "+!" | "-!" | "!+" | "!-" => {
                Ok(vec![self.type_parameter()?])
            }
            _ => Ok(Vec::new()),
        }
    }

    fn type_parameter(&mut self) -> Parsed<Name> {
        // Variance matters only to subtyping, and the `!` of injectivity only to GADTs.
        while matches!(self.text(), "+" | "-" | "!" | "+!" | "-!" | "!+" | "!-") {
            self.advance();
        }
        if self.at(Token::Underscore) { Ok(self.take_name()) } else { self.type_variable() }
    }

    /// What follows the first `=`.
    fn type_information(&mut self, definition: &mut TypeDefinition) -> Parsed<()> {
        definition.private = self.eat(Token::Private);
        let opening = self.span();
        if !self.at_constructor() && !matches!(self.text(), "|" | "{" | "..") {
            definition.manifest = Some(self.type_expression()?);
            if definition.private || !self.eat(Token::Equal) {
                return Ok(());
            }
            definition.private = self.eat(Token::Private);
        }
        if self.at(Token::DoubleDot) {
            return Err(refuse(EXTENSIBLE_TYPES, self.span()));
        }
        if self.at(Token::LeftBrace) {
            definition.body = TypeBody::Record(self.field_definitions()?);
            return Ok(());
        }
        let is_empty = self.eat(Token::Bar) && !self.at_constructor() && !self.at(Token::Lowercase);
        let variants =
            if is_empty { Vec::new() } else { self.separated(Token::Bar, Self::variant)? };
        // In an expression these are literals, which no definition can hide.
        let is_literal = |variant: &Variant| matches!(&*variant.name.text, "()" | "true" | "false");
        if definition.manifest.is_none() && variants.iter().any(is_literal) {
            let feature = "new constructors with the names `()`, `true` and `false`";
            return Err(unsupported(feature, self.since(opening)));
        }
        definition.body = TypeBody::Variants(variants);
        Ok(())
    }

    fn at_constructor(&self) -> bool {
        match self.peek() {
            Token::Uppercase => !self.at_type_path(),
            Token::True | Token::False => true,
            Token::LeftParen | Token::LeftBracket => {
                self.at_cons_name() || self.peek().closing() == Some(self.peek_ahead(1))
            }
            _ => false,
        }
    }

    fn field_definitions(&mut self) -> Parsed<Vec<FieldDefinition>> {
        let opening = self.advance();
        self.elements(opening, |parser| {
            let mutable = parser.eat(Token::Mutable);
            let name = parser.name(Token::Lowercase, "the name of a field")?;
            parser.expect(Token::Colon, "`:`")?;
            Ok(FieldDefinition { name, mutable, ty: parser.polymorphic_type()? })
        })
    }

    pub fn variant(&mut self) -> Parsed<Variant> {
        let name = match self.peek() {
            Token::True | Token::False => self.take_name(),
            Token::LeftParen | Token::LeftBracket
                if self.at_constructor() && !self.at_cons_name() =>
            {
                let (opening, closing) = (self.take_name(), self.take_name());
                Name::new(opening.text + &closing.text, opening.span.to(closing.span))
            }
            _ => self.constructor_name()?,
        };
        if self.at(Token::Colon) {
            return Err(refuse(GADTS, name.span.to(self.span()))
                .help(format!("declare the constructor as `{} of …`", name.text)));
        }
        let payload = if !self.eat(Token::Of) {
            Payload::Tuple(Vec::new())
        } else if self.at(Token::LeftBrace) {
            Payload::Record(self.field_definitions()?)
        } else {
            Payload::Tuple(self.separated(Token::Star, Self::applied_type)?)
        };
        if self.at(Token::Arrow) {
            return Err(self.unexpected("`*` or `|`").help("put a function type in parentheses"));
        }
        Ok(Variant { name, payload })
    }

    /// From `exception` on.
    pub fn exception(&mut self) -> Parsed<Statement> {
        self.advance();
        let exception = if self.peek_ahead(1) == Token::Equal {
            let name = self.constructor_name()?;
            self.advance();
            let module = self.module_prefix()?;
            Exception::Rebind(name, Path { module, name: self.constructor_name()? })
        } else {
            Exception::New(self.exception_variant()?)
        };
        Ok(Statement::Exception(exception.into()))
    }

    pub fn exception_variant(&mut self) -> Parsed<Variant> {
        if !self.at(Token::Uppercase) {
            return Err(self.unexpected("a constructor, which starts with a capital"));
        }
        self.variant()
    }
}

fn abstract_type(name: Name, parameters: Vec<Name>) -> TypeDefinition {
    let (body, constraints) = (TypeBody::Abstract, Vec::new());
    TypeDefinition { name, parameters, manifest: None, body, private: false, constraints }
}
