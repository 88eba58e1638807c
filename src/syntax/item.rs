//! Parses definitions: of values, types, exceptions and external functions.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{
    Definition, Expr, Item, Module, Name, Pattern, Statement, TypeBody, TypeDefinition, TypeExpr,
    Variant,
};
use super::{literal, unsupported};

impl Parser<'_> {
    pub fn module(&mut self) -> Parsed<Module> {
        self.expect(Token::Module, "`module`")?;
        let name = self.name(Token::Uppercase, "a name")?;
        self.expect(Token::Equal, "`=`")?;
        let opening = self.expect(Token::Struct, "`struct`")?;
        let items = self.items()?;
        self.close(Token::End, "`end`", opening)?;
        Ok(Module { name, items })
    }

    /// Reads items up to the first token that starts none.
    pub fn items(&mut self) -> Parsed<Vec<Item>> {
        let mut items = Vec::new();
        loop {
            let mut expression_allowed = items.is_empty();
            while self.eat(Token::DoubleSemicolon) {
                expression_allowed = true;
            }
            items.push(match self.peek() {
                Token::Let => Item::Statement(self.top_level_let(expression_allowed)?),
                Token::Open => Item::Statement(self.open()?),
                Token::Type => {
                    self.advance();
                    Item::Types(self.separated(Token::And, Self::type_definition)?)
                }
                Token::Exception => self.exception()?,
                Token::External => self.external()?,
                _ if self.text() == "#" && expression_allowed => {
                    return Err(unsupported("toplevel directives", self.span()));
                }
                _ if expression_allowed && self.at_expression() => {
                    Item::Statement(Statement::Evaluate(self.sequence()?))
                }
                _ => return Ok(items),
            });
        }
    }

    fn top_level_let(&mut self, expression_allowed: bool) -> Parsed<Statement> {
        let start = self.span();
        let statement = self.nested(Self::let_statement)?;
        if !self.at(Token::In) {
            return Ok(statement);
        }
        if !expression_allowed {
            return Err(self
                .unexpected("a definition")
                .at(start, "this `let` is at the top level")
                .help("remove the `in`, or end the definition before this `let` with `;;`"));
        }
        self.advance();
        Ok(Statement::Evaluate(self.block(start, vec![statement])?))
    }

    /// From `let` up to any `in`.
    pub fn let_statement(&mut self) -> Parsed<Statement> {
        let keyword = self.advance();
        match self.text() {
            "open" => self.open(),
            "exception" => Err(unsupported("local exceptions", keyword.to(self.span()))
                .help("declare the exception at the top level")),
            "%" => Err(unsupported("extension nodes", keyword.to(self.span()))),
            _ => {
                let recursive = self.eat(Token::Rec);
                let definitions = self.separated(Token::And, Self::definition)?;
                Ok(Statement::Let { recursive, definitions })
            }
        }
    }

    fn open(&mut self) -> Parsed<Statement> {
        self.advance();
        if self.text() == "!" {
            self.advance();
        }
        Ok(Statement::Open(self.qualified_name(Token::Uppercase, "the name of a module")?))
    }

    fn definition(&mut self) -> Parsed<Definition> {
        // A name starts a longer pattern in `x, y`, `x as y`, `x | y` and `x :: y`.
        let named = self.at_value_name()
            && !matches!(self.peek_ahead(1), Token::Comma | Token::As | Token::Bar)
            && (self.at(Token::LeftParen) || self.peek_ahead(1) != Token::Infix);
        let pattern = if named { Pattern::variable(self.value_name()?) } else { self.pattern()? };
        if named && self.at_simple_pattern() {
            let value = self.nested(|parser| parser.parameters_and_body(Token::Equal))?;
            return Ok(Definition { pattern, value });
        }
        let pattern = pattern.annotated(self.annotation()?);
        self.expect(Token::Equal, "`=`")?;
        Ok(Definition { pattern, value: self.sequence()? })
    }

    /// `x y : t = body` after a function's name, or `x y : t -> body` after `fun`.
    pub fn parameters_and_body(&mut self, separator: Token) -> Parsed<Expr> {
        let mut parameters = Vec::new();
        while self.at_simple_pattern() {
            parameters.push(self.simple_pattern()?);
        }
        let (result, wanted) = match separator {
            Token::Equal => (self.annotation()?, "`=`"),
            _ if self.eat(Token::Colon) => (Some(self.applied_type()?), "`->`"),
            _ => (None, "`->`"),
        };
        self.expect(separator, wanted)?;
        let mut body = self.sequence()?.annotated(result);
        for parameter in parameters.into_iter().rev() {
            self.deepen()?;
            body = Expr::function(parameter, body);
        }
        Ok(body)
    }

    fn exception(&mut self) -> Parsed<Item> {
        self.advance();
        let variant = self.variant()?;
        if self.at(Token::Equal) {
            return Err(unsupported("second names for exceptions", self.span()));
        }
        Ok(Item::Exception(variant))
    }

    fn external(&mut self) -> Parsed<Item> {
        self.advance();
        let name = self.value_name()?;
        self.expect(Token::Colon, "`:`")?;
        let ty = self.type_expression()?;
        self.expect(Token::Equal, "`=`")?;
        let quoted = self.name(Token::String, "a string")?;
        let primitive = Name::new(literal::string(&quoted.text, quoted.span)?, quoted.span);
        Ok(Item::External { name, ty, primitive })
    }

    fn type_definition(&mut self) -> Parsed<TypeDefinition> {
        let parameters = self.type_parameters()?;
        let name = self.name(Token::Lowercase, "the name of a type")?;
        if self.text() == "+=" {
            return Err(unsupported("extensible types", self.span()));
        }
        if !self.eat(Token::Equal) {
            return Err(unsupported("abstract types", name.span)
                .help(format!("define it; `type {} = |` has no values", name.text)));
        }
        let body = self.type_body()?;
        if self.at(Token::Bar) || self.at(Token::Of) {
            return Err(self
                .unexpected("a definition")
                .help("a constructor starts with a capital"));
        }
        if self.at(Token::Equal) {
            return Err(unsupported("re-exported types", self.span()));
        }
        Ok(TypeDefinition { name, parameters, body })
    }

    fn type_parameters(&mut self) -> Parsed<Vec<Name>> {
        let opening = self.span();
        if self.eat(Token::LeftParen) {
            let parameters = self.separated(Token::Comma, Self::type_parameter)?;
            self.close(Token::RightParen, "`)`", opening)?;
            return Ok(parameters);
        }
        match self.text() {
            "'" | "_" | "+" | "-" => Ok(vec![self.type_parameter()?]),
            _ => Ok(Vec::new()),
        }
    }

    fn type_parameter(&mut self) -> Parsed<Name> {
        // Variance says nothing where there is no subtyping.
        if matches!(self.text(), "+" | "-") {
            self.advance();
        }
        if self.at(Token::Underscore) { Ok(self.take_name()) } else { self.type_variable() }
    }

    fn type_body(&mut self) -> Parsed<TypeBody> {
        let opening = self.span();
        if self.eat(Token::LeftBrace) {
            return Ok(TypeBody::Record(self.elements(opening, Self::field_declaration)?));
        }
        let bar = self.eat(Token::Bar);
        Ok(if self.at(Token::Uppercase) && self.peek_ahead(1) != Token::Dot {
            TypeBody::Variants(self.separated(Token::Bar, Self::variant)?)
        } else if bar {
            TypeBody::Variants(Vec::new())
        } else {
            TypeBody::Alias(self.type_expression()?)
        })
    }

    fn field_declaration(&mut self) -> Parsed<(Name, TypeExpr)> {
        let label = self.name(Token::Lowercase, "the name of a field")?;
        Ok((label, self.annotation()?.ok_or_else(|| self.unexpected("`:`"))?))
    }

    fn variant(&mut self) -> Parsed<Variant> {
        let name = self.name(Token::Uppercase, "a constructor, which starts with a capital")?;
        if self.at(Token::Colon) {
            return Err(unsupported("GADTs", name.span.to(self.span()))
                .help(format!("declare the constructor as `{} of …`", name.text)));
        }
        let fields = if self.eat(Token::Of) {
            self.separated(Token::Star, Self::applied_type)?
        } else {
            Vec::new()
        };
        if self.at(Token::Arrow) {
            return Err(self.unexpected("`*` or `|`").help("put a function type in parentheses"));
        }
        Ok(Variant { name, fields })
    }
}
