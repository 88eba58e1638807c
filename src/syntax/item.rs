//! Parses the items of structures and signatures.

use super::lexer::Token;
use super::literal;
use super::parser::{Parsed, Parser};
use super::tree::{Item, ModuleType, ModuleTypeKind, Name, Specification, Statement, TypeExpr};
use super::unsupported::{DIRECTIVES, RECURSIVE_MODULES, refuse};
use crate::base::diagnostic::Diagnostic;

impl Parser<'_> {
    /// Reads items up to `closing`.
    pub fn structure(&mut self, closing: Token) -> Vec<Item> {
        self.items(closing, Self::item, Item::Hole)
    }

    pub fn signature(&mut self, closing: Token) -> Vec<Specification> {
        self.items(closing, |parser, _| parser.specification(), Specification::Hole)
    }

    fn item(&mut self, expression_allowed: bool) -> Parsed<Item> {
        Ok(match self.peek() {
            Token::Let => Item::Statement(self.top_level_let(expression_allowed)?),
            Token::Open => Item::Statement(self.open()?),
            Token::Type => Item::Types(self.type_group()?),
            Token::Exception => Item::Statement(self.exception()?),
            Token::External => {
                let (name, ty) = self.value_description()?;
                Item::External { name, ty, primitive: self.primitive()? }
            }
            Token::Module if self.peek_ahead(1) == Token::Type => {
                let name = self.module_type_name()?;
                Item::ModuleType(name, self.module_type_definition()?)
            }
            Token::Module => Item::Statement(self.module_definition()?),
            Token::Include => {
                self.advance();
                Item::Include(self.module_expression()?)
            }
            Token::Hash => return Err(refuse(DIRECTIVES, self.span())),
            Token::Val => {
                let help = "`val` belongs in a signature or an `.mli` file";
                return Err(self.unexpected("a definition").help(help));
            }
            _ if expression_allowed && self.at_expression() => {
                Item::Statement(Statement::Evaluate(self.sequence()?))
            }
            _ => return Err(self.unexpected("a definition")),
        })
    }

    fn top_level_let(&mut self, expression_allowed: bool) -> Parsed<Statement> {
        let start = self.span();
        let statement = self.nested(Self::let_statement)?;
        if !self.at(Token::In) {
            return match statement {
                Statement::Let { .. } | Statement::Open(_) => Ok(statement),
                _ => Err(self.unexpected("`in`").at(start, "to go with this `let`")),
            };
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

    pub fn open(&mut self) -> Parsed<Statement> {
        self.advance();
        self.eat_text("!");
        Ok(Statement::Open(self.module_expression()?.into()))
    }

    /// `val x : t` or `external x : t`
    fn value_description(&mut self) -> Parsed<(Name, TypeExpr)> {
        self.advance();
        let name = self.value_name()?;
        self.expect(Token::Colon, "`:`")?;
        Ok((name, self.polymorphic_type()?))
    }

    /// `= "name"`. Further strings are for the native compiler.
    fn primitive(&mut self) -> Parsed<Name> {
        self.expect(Token::Equal, "`=`")?;
        let quoted = self.name(Token::String, "a string")?;
        let bytes = literal::string(&quoted.text, quoted.span)?;
        while self.eat(Token::String) {}
        Ok(Name::new(String::from_utf8_lossy(&bytes), quoted.span))
    }

    /// `module type S`
    fn module_type_name(&mut self) -> Parsed<Name> {
        self.advance();
        self.advance();
        self.identifier("the name of a signature")
    }

    fn module_type_definition(&mut self) -> Parsed<Option<ModuleType>> {
        self.eat(Token::Equal).then(|| self.module_type()).transpose()
    }

    /// `module M` or `module _`
    pub fn module_header(&mut self) -> Parsed<Name> {
        let keyword = self.advance();
        if self.at(Token::Rec) {
            return Err(refuse(RECURSIVE_MODULES, keyword.to(self.span())));
        }
        self.module_binder()
    }

    fn specification(&mut self) -> Parsed<Specification> {
        Ok(match self.peek() {
            keyword @ (Token::Val | Token::External) => {
                let (name, ty) = self.value_description()?;
                if keyword == Token::External {
                    self.primitive()?;
                }
                Specification::Value(name, ty)
            }
            Token::Type => self.type_specification()?,
            Token::Exception => {
                self.advance();
                Specification::Exception(self.exception_variant()?)
            }
            Token::Module if self.peek_ahead(1) == Token::Type => {
                let name = self.module_type_name()?;
                if self.eat_text(":=") {
                    return Ok(Specification::ModuleTypeSubstitution(name, self.module_type()?));
                }
                Specification::ModuleType(name, self.module_type_definition()?)
            }
            Token::Module => self.module_specification()?,
            Token::Open => {
                self.advance();
                self.eat_text("!");
                Specification::Open(self.extended_module_path()?)
            }
            Token::Include => {
                self.advance();
                Specification::Include(self.module_type()?)
            }
            Token::Let => {
                let help = "a signature gives only the type: `val name : type`";
                return Err(self.unexpected("a declaration").help(help));
            }
            _ => return Err(self.unexpected("a declaration")),
        })
    }

    fn type_specification(&mut self) -> Parsed<Specification> {
        let keyword = self.position;
        let group = self.type_group()?;
        if self.text() != ":=" {
            return Ok(Specification::Types(group));
        }
        self.position = keyword + 1;
        let definitions = self.separated(Token::And, |parser| parser.type_definition(":="))?;
        if let Some(bare) = definitions.iter().find(|definition| definition.manifest.is_none()) {
            return Err(Diagnostic::new("expected `:=` and a type after this name")
                .at(bare.name.span, "nothing is substituted for it"));
        }
        Ok(Specification::TypeSubstitution(definitions))
    }

    fn module_specification(&mut self) -> Parsed<Specification> {
        let name = self.module_header()?;
        if self.eat_text(":=") {
            return Ok(Specification::ModuleSubstitution(name, self.extended_module_path()?));
        }
        if self.eat(Token::Equal) {
            let path = self.module_path()?;
            let alias = ModuleType { span: path.span(), kind: ModuleTypeKind::Alias(path) };
            return Ok(Specification::Module(name, alias));
        }
        Ok(Specification::Module(name, self.functor_type(Token::Colon, "`:`")?))
    }
}
