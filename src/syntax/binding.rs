//! Parses `let` in all its forms, and the parameters of functions.

use rustc_hash::FxHashSet;

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{
    Definition, Expr, ExprKind, Label, LabelledFunction, Name, Pattern, PatternKind, RowField,
    Statement, TypeExpr, TypeKind,
};
use super::type_expression::TypeConstraint;
use crate::base::source::Span;

enum Parameter {
    Value { label: Label, pattern: Pattern, default: Option<Box<Expr>> },
    Type(Name),
}

impl Parameter {
    fn around(self, start: Span, body: Expr) -> Expr {
        let span = start.to(body.span);
        let kind = match self {
            Self::Value { label: Label::None, pattern, .. } => Expr::function(pattern, body).kind,
            Self::Value { label, pattern, default } => {
                let default = default.map(|default| *default);
                ExprKind::LabelledFunction(
                    LabelledFunction { label, pattern, default, body }.into(),
                )
            }
            Self::Type(name) => ExprKind::NewType(name, body.into()),
        };
        Expr { kind, span }
    }
}

impl Parser<'_> {
    /// From `let` up to any `in`.
    pub fn let_statement(&mut self) -> Parsed<Statement> {
        self.advance();
        match self.peek() {
            Token::Open => self.open(),
            Token::Module => self.module_definition(),
            Token::Exception => self.exception(),
            _ => {
                let recursive = self.eat(Token::Rec);
                let definitions = self.separated(Token::And, Self::definition)?;
                Ok(Statement::Let { recursive, definitions })
            }
        }
    }

    /// `let* x = a and* y = b in e` is `( let* ) (( and* ) a b) (fun (x, y) -> e)`.
    pub fn binding_operators(&mut self) -> Parsed<ExprKind> {
        let keyword = self.take_name();
        let Definition { mut pattern, mut value } = self.operator_definition()?;
        while self.at(Token::AndOperator) {
            let operator = self.take_name();
            let next = self.operator_definition()?;
            self.deepen()?;
            self.deepen()?;
            let span = pattern.span.to(next.pattern.span);
            pattern = Pattern { kind: PatternKind::Tuple(vec![pattern, next.pattern]), span };
            value = call_in_order(operator, value, next.value);
        }
        self.close(Token::In, "`in`", keyword.span)?;
        let rest = Expr::function(pattern, self.nested(Self::sequence)?);
        let span = self.since(keyword.span);
        Ok(Expr::call(keyword, vec![value, rest], span).kind)
    }

    /// `let* x in` is `let* x = x in`.
    fn operator_definition(&mut self) -> Parsed<Definition> {
        if !self.at(Token::Lowercase)
            || !matches!(self.peek_ahead(1), Token::In | Token::AndOperator)
        {
            return self.definition();
        }
        let name = self.take_name();
        Ok(Definition { pattern: Pattern::variable(name.clone()), value: Expr::variable(name) })
    }

    fn definition(&mut self) -> Parsed<Definition> {
        let start = self.position;
        if self.at_value_name() {
            let name = self.value_name()?;
            // A name starts a longer pattern in `x, y`, `x as y`, `x | y` and `x :: y`.
            if !matches!(self.text(), "," | "as" | "|" | "::") {
                return self.named_definition(Pattern::variable(name));
            }
            self.position = start;
        }
        let pattern = self.pattern()?.annotated(self.annotation()?);
        Ok(Definition { pattern, value: self.right_side()? })
    }

    fn right_side(&mut self) -> Parsed<Expr> {
        self.expect(Token::Equal, "`=`")?;
        self.sequence()
    }

    fn named_definition(&mut self, pattern: Pattern) -> Parsed<Definition> {
        if self.at_parameter() {
            let value = self.nested(|parser| parser.parameters_and_body(Token::Equal))?;
            return Ok(Definition { pattern, value });
        }
        if self.at(Token::Colon) && self.peek_ahead(1) == Token::Type {
            return self.nested(|parser| parser.locally_abstract_definition(pattern));
        }
        let ty = self.eat(Token::Colon).then(|| self.polymorphic_type()).transpose()?;
        if !self.eat(Token::Coerce) {
            return Ok(Definition { pattern: pattern.annotated(ty), value: self.right_side()? });
        }
        let constraint = TypeConstraint { ty, target: Some(self.type_expression()?) };
        Ok(Definition { pattern, value: constraint.apply(self.right_side()?) })
    }

    /// `: type a b. t = e`
    fn locally_abstract_definition(&mut self, pattern: Pattern) -> Parsed<Definition> {
        self.advance();
        let start = self.span();
        let names = self.new_types()?;
        self.expect(Token::Dot, "`.`")?;
        let ty = self.type_expression()?;
        let mut general = ty.clone();
        make_variables(&mut general, &names.iter().map(|name| name.text.as_str()).collect());
        let variables = names.iter().map(|name| Name::new(format!("'{}", name.text), name.span));
        let kind = TypeKind::Universal(variables.collect(), general.into());
        let pattern = pattern.annotated(Some(TypeExpr { kind, span: self.since(start) }));
        let mut value = self.right_side()?.annotated(Some(ty));
        for name in names.into_iter().rev() {
            self.deepen()?;
            value = Parameter::Type(name).around(value.span, value);
        }
        Ok(Definition { pattern, value })
    }

    /// `type a b`
    fn new_types(&mut self) -> Parsed<Vec<Name>> {
        self.advance();
        let mut names = vec![self.name(Token::Lowercase, "the name of a type")?];
        while self.at(Token::Lowercase) {
            names.push(self.take_name());
        }
        Ok(names)
    }

    pub fn at_parameter(&self) -> bool {
        self.at_simple_pattern() || matches!(self.peek(), Token::Tilde | Token::Question)
    }

    /// `x y : t = body` after a function's name, or `x y : t -> body` after `fun`.
    pub fn parameters_and_body(&mut self, separator: Token) -> Parsed<Expr> {
        let mut parameters = Vec::new();
        while self.at_parameter() {
            let start = self.span();
            if self.at(Token::LeftParen) && self.peek_ahead(1) == Token::Type {
                let names = self.bracketed(Self::new_types)?;
                parameters.extend(names.into_iter().map(|name| (start, Parameter::Type(name))));
            } else {
                parameters.push((start, self.nested(Self::parameter)?));
            }
        }
        let (result, wanted) = if separator == Token::Equal {
            (self.type_constraint()?, "`=`")
        } else {
            let ty = self.eat(Token::Colon).then(|| self.applied_type()).transpose()?;
            (TypeConstraint { ty, target: None }, "`->`")
        };
        self.expect(separator, wanted)?;
        let mut body = result.apply(self.sequence()?);
        for (start, parameter) in parameters.into_iter().rev() {
            self.deepen()?;
            body = parameter.around(start, body);
        }
        Ok(body)
    }

    fn parameter(&mut self) -> Parsed<Parameter> {
        let is_optional = self.at(Token::Question);
        let Some(label) = self.label_sign() else {
            let pattern = self.simple_pattern()?;
            return Ok(Parameter::Value { label: Label::None, pattern, default: None });
        };
        let type_and_default = |parser: &mut Self, pattern: Pattern| {
            let pattern = pattern.annotated(parser.annotation()?);
            let has_default = is_optional && parser.eat(Token::Equal);
            Ok((pattern, has_default.then(|| parser.sequence().map(Box::new)).transpose()?))
        };
        let (name, (pattern, default)) = if self.at(Token::LeftParen) {
            self.bracketed(|parser| {
                let name = parser.name(Token::Lowercase, "a label")?;
                Ok((name.clone(), type_and_default(parser, Pattern::variable(name))?))
            })?
        } else {
            let name = self.name(Token::Lowercase, "a label")?;
            let rest = if !(self.adjoins() && self.eat(Token::Colon)) {
                (Pattern::variable(name.clone()), None)
            } else if is_optional && self.at(Token::LeftParen) {
                self.bracketed(|parser| {
                    let pattern = parser.pattern()?;
                    type_and_default(parser, pattern)
                })?
            } else {
                (self.simple_pattern()?, None)
            };
            (name, rest)
        };
        Ok(Parameter::Value { label: label(name), pattern, default })
    }
}

/// OCaml evaluates the operands of `and*` from the left, unlike those of a call.
fn call_in_order(operator: Name, left: Expr, right: Expr) -> Expr {
    let (name, span) = (Name::new("%left", left.span), left.span.to(right.span));
    let definitions = vec![Definition { pattern: Pattern::variable(name.clone()), value: left }];
    let call = Expr::call(operator, vec![Expr::variable(name), right], span);
    let first = Statement::Let { recursive: false, definitions };
    Expr { kind: ExprKind::Block(vec![first], call.into()), span }
}

/// Writes `'a` for each of these types `a`.
fn make_variables(ty: &mut TypeExpr, names: &FxHashSet<&str>) {
    let visit = |part: &mut TypeExpr| make_variables(part, names);
    match &mut ty.kind {
        TypeKind::Named(path, arguments)
            if arguments.is_empty() && path.bare().is_some_and(|name| names.contains(name)) =>
        {
            ty.kind = TypeKind::Variable(format!("'{path}"));
        }
        TypeKind::Wildcard | TypeKind::Variable(_) => {}
        TypeKind::Named(_, parts) | TypeKind::Tuple(parts) => parts.iter_mut().for_each(visit),
        TypeKind::Arrow(_, parameter, result) => {
            visit(parameter);
            visit(result);
        }
        TypeKind::Universal(_, inner) | TypeKind::Alias(inner, _) => visit(inner),
        TypeKind::Variant(fields, _) => {
            for field in fields {
                match field {
                    RowField::Tag { arguments, .. } => arguments.iter_mut().for_each(visit),
                    RowField::Inherit(inherited) => visit(inherited),
                }
            }
        }
    }
}
