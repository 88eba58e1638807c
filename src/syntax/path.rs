//! Parses names and paths.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{ModulePath, Name, Path};

impl Parser<'_> {
    /// The number of tokens between the parentheses of the `( + )` or `( .%() )` that starts here.
    fn operator_length(&self) -> Option<usize> {
        use Token::*;
        if !self.at(LeftParen) || self.at_cons_name() {
            return None;
        }
        let length = match self.peek_ahead(1) {
            Infix | Prefix | Equal | Star | HashOperator | LetOperator | AndOperator => 1,
            IndexOperator => {
                let rest = [2, 3, 4, 5, 6].map(|distance| self.peek_ahead(distance));
                let (length, closing, after) = match rest {
                    [_, Semicolon, DoubleDot, closing, after] => (5, closing, after),
                    [_, closing, after, ..] => (3, closing, after),
                };
                if rest[0].closing() != Some(closing) {
                    return None;
                }
                length + usize::from(after == Assign)
            }
            _ => return None,
        };
        (self.peek_ahead(length + 1) == RightParen).then_some(length)
    }

    /// Whether `x` or `( + )` starts here.
    pub fn at_value_name(&self) -> bool {
        self.at(Token::Lowercase) || self.operator_length().is_some()
    }

    pub fn value_name(&mut self) -> Parsed<Name> {
        match self.operator_length() {
            Some(length) => Ok(self.enclosed_name(length)),
            None => self.name(Token::Lowercase, "a name"),
        }
    }

    fn enclosed_name(&mut self, length: usize) -> Name {
        let start = self.advance();
        let text: String = (0..length).map(|_| self.take_name().text).collect();
        Name::new(text, start.to(self.advance()))
    }

    /// Whether `(::)` starts here.
    pub fn at_cons_name(&self) -> bool {
        self.at(Token::LeftParen)
            && self.text_at(self.position + 1) == "::"
            && self.peek_ahead(2) == Token::RightParen
    }

    pub fn constructor_name(&mut self) -> Parsed<Name> {
        if self.at_cons_name() {
            return Ok(self.enclosed_name(1));
        }
        self.name(Token::Uppercase, "a constructor, which starts with a capital")
    }

    /// `` `A ``
    pub fn tag(&mut self) -> Parsed<Name> {
        let backquote = self.expect(Token::Backquote, "a tag, such as `` `A ``")?;
        let name = self.identifier("the name of a tag")?;
        Ok(Name { span: backquote.to(name.span), ..name })
    }

    /// In either case.
    pub fn identifier(&mut self, wanted: &str) -> Parsed<Name> {
        if self.at(Token::Uppercase) {
            return Ok(self.take_name());
        }
        self.name(Token::Lowercase, wanted)
    }

    /// Whether what follows is in the scope of an `M.` before it.
    pub fn at_opening_bracket(&self) -> bool {
        use Token::*;
        matches!(self.peek(), LeftParen | LeftBracket | LeftArray | LeftBrace)
    }

    /// Reads any `A.B.` that starts here.
    pub fn module_prefix(&mut self) -> Parsed<Option<Box<ModulePath>>> {
        self.prefix(false)
    }

    /// With `applications`, also `F(X).`.
    fn prefix(&mut self, applications: bool) -> Parsed<Option<Box<ModulePath>>> {
        if !self.at(Token::Uppercase) {
            return Ok(None);
        }
        self.nested(|parser| {
            let mut module = None;
            while parser.at(Token::Uppercase) {
                let is_applied = applications && parser.peek_ahead(1) == Token::LeftParen;
                if !is_applied && parser.peek_ahead(1) != Token::Dot {
                    break;
                }
                parser.deepen()?;
                let mut path = ModulePath::Named(parser.module_within(module)?);
                if is_applied {
                    path = parser.applied_path(path)?;
                }
                parser.expect(Token::Dot, "`.`")?;
                module = Some(path.into());
            }
            Ok(module)
        })
    }

    fn applied_path(&mut self, mut path: ModulePath) -> Parsed<ModulePath> {
        while self.at(Token::LeftParen) {
            self.deepen()?;
            let opening = self.advance();
            let argument = self.extended_module_path()?.into();
            self.close(Token::RightParen, "`)`", opening)?;
            let span = self.since(path.span());
            path = ModulePath::Apply { functor: path.into(), argument, span };
        }
        Ok(path)
    }

    /// `M.N`
    pub fn module_path(&mut self) -> Parsed<Path> {
        let outer = self.module_prefix()?;
        self.module_within(outer)
    }

    /// Reads one name of a path of modules.
    pub fn module_within(&mut self, outer: Option<Box<ModulePath>>) -> Parsed<Path> {
        if outer.is_none() && self.at(Token::Uppercase) {
            self.modules.push(self.text());
        }
        Ok(Path { module: outer, name: self.module_name()? })
    }

    /// `M.F(X).N(Y)`
    pub fn extended_module_path(&mut self) -> Parsed<ModulePath> {
        self.nested(|parser| {
            let mut module = None;
            loop {
                let named = ModulePath::Named(parser.module_within(module)?);
                let path = parser.applied_path(named)?;
                if !parser.eat(Token::Dot) {
                    return Ok(path);
                }
                parser.deepen()?;
                module = Some(path.into());
            }
        })
    }

    pub fn module_name(&mut self) -> Parsed<Name> {
        self.name(Token::Uppercase, "the name of a module")
    }

    pub fn field_path(&mut self) -> Parsed<Path> {
        let module = self.module_prefix()?;
        Ok(Path { module, name: self.name(Token::Lowercase, "the name of a field")? })
    }

    pub fn at_type_path(&self) -> bool {
        use Token::*;
        self.at(Lowercase) || self.at(Uppercase) && matches!(self.peek_ahead(1), Dot | LeftParen)
    }

    pub fn type_path(&mut self) -> Parsed<Path> {
        Ok(Path { module: self.prefix(true)?, name: self.name(Token::Lowercase, "a type")? })
    }

    pub fn module_type_path(&mut self) -> Parsed<Path> {
        Ok(Path { module: self.prefix(true)?, name: self.identifier("a signature")? })
    }
}
