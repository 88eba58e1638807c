//! Parses expressions, by precedence climbing.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{
    Argument, Case, Expr, ExprKind, ForLoop, LIBRARY_ROOT, Label, Literal, Name, Path, Pattern,
    PatternKind, Statement,
};
use super::unsupported::{EFFECTS, refuse};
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
        matches!(self.peek(), Let | LetOperator | If | Match | Try | Fun | Function | While | For)
            || matches!(self.peek(), Assert | Lazy)
            || self.at_sign()
            || self.at_argument()
    }

    fn at_sign(&self) -> bool {
        matches!(self.text(), "-" | "-." | "+" | "+.")
    }

    fn at_argument(&self) -> bool {
        use Token::*;
        let token = self.peek();
        matches!(token, Lowercase | Uppercase | Number | Character | String | True | False)
            || matches!(token, Prefix | Tilde | Question | Backquote | Object | QuotedExtension)
            || matches!(token, LeftParen | LeftBracket | LeftArray | LeftBrace | Begin)
            || matches!(self.text(), "new" | "[%")
    }

    fn operators(&mut self, loosest: Precedence) -> Parsed<Expr> {
        self.nested(|parser| {
            let mut left = parser.operand()?;
            while matches!(parser.peek(), Token::Infix | Token::Equal | Token::Star | Token::Comma)
            {
                let (precedence, right) = infix_precedence(parser.text());
                // The attribute in `a + b [@x] * c` belongs to all of `a + b`.
                let is_closed = loosest > Precedence::Append && parser.follows_attribute();
                if precedence < loosest || is_closed {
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
                Expr { kind: ExprKind::Construct(operator.into(), Some(pair.into())), span }
            }
            _ => Expr::call(operator, operands, span),
        })
    }

    /// What may stand on either side of an infix operator.
    fn operand(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let rule = match self.peek() {
            Token::Let => return self.sequence(),
            Token::LetOperator => Self::binding_operators,
            Token::If => Self::conditional,
            Token::Match | Token::Try => Self::match_or_try,
            Token::Fun => Self::fun,
            Token::Function => Self::function,
            Token::While => Self::while_loop,
            Token::For => Self::for_loop,
            Token::Assert => Self::assertion,
            Token::Lazy => Self::delayed,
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
        if !self.at_parameter() {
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
            let start = parser.span();
            let may_be_handler = parser.text() == "effect";
            let pattern = parser.pattern()?;
            if may_be_handler && pattern.name().is_some() && parser.at_simple_pattern() {
                return Err(refuse(EFFECTS, start));
            }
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

    fn delayed(&mut self) -> Parsed<ExprKind> {
        let keyword = self.advance();
        let unit = Pattern { kind: PatternKind::Tuple(Vec::new()), span: keyword };
        let function = Expr::function(unit, self.nested(Self::simple)?);
        let delay = Path::within(&[LIBRARY_ROOT, "Lazy"], "from_fun", keyword);
        Ok(Expr::call(delay, vec![function], keyword).kind)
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
                let function = Name::new(format!("~{text}"), sign.span);
                Expr::call(function, vec![Expr { kind, span: operand.span }], sign.span).kind
            }
        })
    }

    fn application(&mut self) -> Parsed<Expr> {
        let head = self.simple_or_assignment()?;
        let mut arguments = Vec::new();
        while self.at_argument() {
            arguments.push(self.argument()?);
        }
        let is_payload = match arguments.as_slice() {
            [] => return Ok(head),
            others => matches!(others, [Argument { label: Label::None, .. }]),
        };
        let span = self.since(head.span);
        let mut payload = || arguments.pop().map(|argument| argument.value.into());
        let kind = match head.kind {
            ExprKind::Construct(path, None) if is_payload => ExprKind::Construct(path, payload()),
            ExprKind::Tag(name, None) if is_payload => ExprKind::Tag(name, payload()),
            _ => ExprKind::Apply(head.into(), arguments),
        };
        Ok(Expr { kind, span })
    }

    fn argument(&mut self) -> Parsed<Argument> {
        let Some(label) = self.label_sign() else {
            return Ok(Argument { label: Label::None, value: self.simple()? });
        };
        let opening = self.span();
        let is_enclosed = self.eat(Token::LeftParen);
        let name = self.name(Token::Lowercase, "a label")?;
        let mut value = Expr::variable(name.clone());
        if is_enclosed {
            value = self.type_constraint()?.apply(value);
            self.close(Token::RightParen, "`)`", opening)?;
        } else if self.adjoins() && self.eat(Token::Colon) {
            value = self.simple()?;
        }
        Ok(Argument { label: label(name), value })
    }

    /// Reads the `~` or `?` that starts here, if one does.
    pub fn label_sign(&mut self) -> Option<fn(Name) -> Label> {
        if self.eat(Token::Tilde) {
            return Some(Label::Required);
        }
        self.eat(Token::Question).then_some(Label::Optional)
    }
}

/// The body `.` of a case that cannot happen, as `assert false`.
fn refutation(span: Span) -> Expr {
    let never = Expr { kind: ExprKind::Literal(Literal::Bool(false)), span };
    Expr { kind: ExprKind::Assert(never.into()), span }
}
