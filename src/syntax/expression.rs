//! Parses expressions, by precedence climbing.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{Case, Expr, ExprKind, ForLoop, Literal, Name, Statement};
use crate::base::source::Span;

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Assignment,
    Tuple,
    Or,
    And,
    Comparison,
    Append,
    Cons,
    Sum,
    Product,
    Power,
}

/// The precedence of an infix operator, and the loosest that its right operand may have.
fn infix_precedence(operator: &str) -> (Precedence, Precedence) {
    use Precedence::*;
    match operator {
        ":=" => (Assignment, Assignment),
        "," => (Tuple, Or),
        "||" | "or" => (Or, Or),
        "&&" | "&" => (And, And),
        "::" => (Cons, Cons),
        "mod" | "land" | "lor" | "lxor" => (Product, Power),
        "lsl" | "lsr" | "asr" => (Power, Power),
        _ if operator.starts_with("**") => (Power, Power),
        _ if operator.starts_with(['*', '/', '%']) => (Product, Power),
        _ if operator.starts_with(['+', '-']) => (Sum, Product),
        _ if operator.starts_with(['@', '^']) => (Append, Append),
        _ => (Comparison, Append),
    }
}

impl Parser<'_> {
    /// An expression that may hold `;`. A run of `let … in` and `…;` makes one flat block.
    pub fn sequence(&mut self) -> Parsed<Expr> {
        self.block(self.span(), Vec::new())
    }

    /// The rest of a sequence that began with `statements`.
    pub fn block(&mut self, start: Span, mut statements: Vec<Statement>) -> Parsed<Expr> {
        let result = loop {
            if self.at(Token::Let) {
                let keyword = self.span();
                statements.push(self.nested(Self::let_statement)?);
                self.close(Token::In, "`in`", keyword)?;
                continue;
            }
            let expression = self.expression()?;
            if !(self.eat(Token::Semicolon) && self.at_expression()) {
                break expression;
            }
            statements.push(Statement::Evaluate(expression));
        };
        if statements.is_empty() {
            return Ok(result);
        }
        Ok(Expr { span: start.to(result.span), kind: ExprKind::Block(statements, result.into()) })
    }

    /// An expression that stops at `;`.
    pub fn expression(&mut self) -> Parsed<Expr> {
        self.operators(Precedence::Assignment)
    }

    pub fn at_expression(&self) -> bool {
        use Token::*;
        matches!(self.peek(), Let | If | Match | Try | Fun | Function | While | For | Assert)
            || self.at_sign()
            || self.at_argument()
    }

    fn at_sign(&self) -> bool {
        matches!(self.text(), "-" | "-." | "+" | "+.")
    }

    fn at_argument(&self) -> bool {
        use Token::*;
        let token = self.peek();
        matches!(token, Lowercase | Uppercase | Number | String | True | False | Prefix | Tilde)
            || matches!(token, LeftParen | LeftBracket | LeftBrace | Begin)
    }

    fn operators(&mut self, loosest: Precedence) -> Parsed<Expr> {
        self.nested(|parser| {
            let mut left = parser.operand()?;
            while matches!(parser.peek(), Token::Infix | Token::Equal | Token::Star | Token::Comma)
            {
                let (precedence, right) = infix_precedence(parser.text());
                if precedence < loosest {
                    break;
                }
                parser.deepen()?;
                left = parser.infix(left, right)?;
            }
            Ok(left)
        })
    }

    fn infix(&mut self, left: Expr, right: Precedence) -> Parsed<Expr> {
        let (start, operator) = (left.span, self.take_name());
        let mut operands = vec![left, self.operators(right)?];
        while operator.text == "," && self.eat(Token::Comma) {
            operands.push(self.operators(right)?);
        }
        let span = self.since(start);
        Ok(match operator.text.as_str() {
            "," => Expr { kind: ExprKind::Tuple(operands), span },
            "::" => {
                let pair = Expr { kind: ExprKind::Tuple(operands), span };
                Expr { kind: ExprKind::Construct(operator, Some(pair.into())), span }
            }
            _ => Expr::call(operator, operands, span),
        })
    }

    /// What may stand on either side of an infix operator.
    fn operand(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let rule = match self.peek() {
            Token::Let => return self.sequence(),
            Token::If => Self::conditional,
            Token::Match | Token::Try => Self::match_or_try,
            Token::Fun => Self::fun,
            Token::Function => Self::function,
            Token::While => Self::while_loop,
            Token::For => Self::for_loop,
            Token::Assert => Self::assertion,
            Token::Infix if self.at_sign() => Self::signed,
            _ => return self.application(),
        };
        Ok(Expr { kind: rule(self)?, span: self.since(start) })
    }

    fn conditional(&mut self) -> Parsed<ExprKind> {
        let keyword = self.advance();
        let condition = self.sequence()?;
        self.close(Token::Then, "`then`", keyword)?;
        let yes = self.expression()?;
        let no = if self.eat(Token::Else) { Some(self.expression()?.into()) } else { None };
        Ok(ExprKind::If(condition.into(), yes.into(), no))
    }

    fn match_or_try(&mut self) -> Parsed<ExprKind> {
        let build = if self.at(Token::Match) { ExprKind::Match } else { ExprKind::Try };
        let keyword = self.advance();
        let subject = self.sequence()?;
        self.close(Token::With, "`with`", keyword)?;
        Ok(build(subject.into(), self.cases()?))
    }

    fn fun(&mut self) -> Parsed<ExprKind> {
        self.advance();
        if !self.at_simple_pattern() {
            return Err(self.unexpected("a parameter"));
        }
        Ok(self.parameters_and_body(Token::Arrow)?.kind)
    }

    fn function(&mut self) -> Parsed<ExprKind> {
        self.advance();
        Ok(ExprKind::Function(self.cases()?))
    }

    fn cases(&mut self) -> Parsed<Vec<Case>> {
        self.eat(Token::Bar);
        self.separated(Token::Bar, |parser| {
            let pattern = parser.pattern()?;
            let guard = if parser.eat(Token::When) { Some(parser.sequence()?) } else { None };
            parser.expect(Token::Arrow, "`->`")?;
            let body = if parser.at(Token::Dot) {
                refutation(parser.advance())
            } else {
                parser.sequence()?
            };
            Ok(Case { pattern, guard, body })
        })
    }

    fn while_loop(&mut self) -> Parsed<ExprKind> {
        let keyword = self.advance();
        let condition = self.sequence()?;
        Ok(ExprKind::While(condition.into(), self.loop_body(keyword)?.into()))
    }

    fn for_loop(&mut self) -> Parsed<ExprKind> {
        let keyword = self.advance();
        let counter =
            if self.at(Token::Underscore) { self.take_name() } else { self.value_name()? };
        self.expect(Token::Equal, "`=`")?;
        let from = self.sequence()?;
        let upward = !self.eat(Token::Downto);
        if upward {
            self.close(Token::To, "`to` or `downto`", keyword)?;
        }
        let to = self.sequence()?;
        let body = self.loop_body(keyword)?;
        Ok(ExprKind::For(Box::new(ForLoop { counter, from, to, upward, body })))
    }

    fn loop_body(&mut self, keyword: Span) -> Parsed<Expr> {
        self.close(Token::Do, "`do`", keyword)?;
        let body = self.sequence()?;
        self.close(Token::Done, "`done`", keyword)?;
        Ok(body)
    }

    fn assertion(&mut self) -> Parsed<ExprKind> {
        self.advance();
        Ok(ExprKind::Assert(self.simple()?.into()))
    }

    /// A sign before a literal is part of it, so that `-0.5` is a float.
    fn signed(&mut self) -> Parsed<ExprKind> {
        let sign = self.take_name();
        let operand = self.nested(Self::operand)?;
        Ok(match (sign.text.as_str(), operand.kind) {
            ("-", ExprKind::Literal(Literal::Int(n))) => ExprKind::Literal(Literal::Int(-n)),
            ("-" | "-.", ExprKind::Literal(Literal::Float(x))) => {
                ExprKind::Literal(Literal::Float(-x))
            }
            ("+", number @ ExprKind::Literal(Literal::Int(_) | Literal::Float(_))) => number,
            (text, kind) => {
                let function = Expr::variable(Name::new(format!("~{text}"), sign.span));
                ExprKind::Apply(function.into(), vec![Expr { kind, span: operand.span }])
            }
        })
    }

    fn application(&mut self) -> Parsed<Expr> {
        let head = self.simple()?;
        let mut arguments = Vec::new();
        while self.at_argument() {
            arguments.push(self.argument()?);
        }
        if arguments.is_empty() {
            return Ok(head);
        }
        let span = self.since(head.span);
        let kind = match head.kind {
            ExprKind::Construct(name, None) if arguments.len() == 1 => {
                ExprKind::Construct(name, arguments.pop().map(Box::new))
            }
            _ => ExprKind::Apply(head.into(), arguments),
        };
        Ok(Expr { kind, span })
    }

    fn argument(&mut self) -> Parsed<Expr> {
        let start = self.span();
        if !self.eat(Token::Tilde) {
            return self.simple();
        }
        let label = self.name(Token::Lowercase, "a label")?;
        let value =
            if self.eat(Token::Colon) { self.simple()? } else { Expr::variable(label.clone()) };
        Ok(Expr { kind: ExprKind::Labelled(label, value.into()), span: self.since(start) })
    }
}

/// The body `.` of a case that cannot happen, as `assert false`.
fn refutation(span: Span) -> Expr {
    let never = Expr { kind: ExprKind::Literal(Literal::Bool(false)), span };
    Expr { kind: ExprKind::Assert(never.into()), span }
}
