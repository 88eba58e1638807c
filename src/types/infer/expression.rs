//! Checks expressions against the types that their places expect.

use super::checker::{Checked, Checker, Meaning};
use super::missing;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, ExprKind as Written, Name};
use crate::syntax::{LABELS, refuse};
use crate::types::tree::{EXCEPTION, Expr, ExprKind, LIST, Literal, NIL, Type, TypeId};

impl Checker<'_> {
    pub fn infer(&mut self, expression: &syntax::Expr) -> Checked<Expr> {
        let ty = self.store.variable(expression.span);
        self.expression(expression, ty)
    }

    pub fn condition(&mut self, expression: &syntax::Expr) -> Checked<Expr> {
        let ty = self.store.add(Type::Bool, expression.span);
        self.expression(expression, ty)
    }

    pub fn expressions(&mut self, parts: &[syntax::Expr], types: &[TypeId]) -> Checked<Vec<Expr>> {
        parts.iter().zip(types).map(|(part, &ty)| self.expression(part, ty)).collect()
    }

    pub fn expression(&mut self, expression: &syntax::Expr, ty: TypeId) -> Checked<Expr> {
        self.poll()?;
        let span = expression.span;
        let kind = match &expression.kind {
            Written::Literal(literal) => {
                self.expect_literal(literal, ty, span)?;
                ExprKind::Literal(literal.clone())
            }
            Written::Variable(name) => {
                let variable = self.variable(name)?;
                self.expect(variable.ty, ty, span)?;
                variable.kind
            }
            Written::Construct(name, argument) => {
                self.construct(name, argument.as_deref(), ty, span)?
            }
            Written::Function(cases) => self.function(cases, ty, span)?,
            Written::Apply(function, arguments) => {
                self.application(function, arguments, ty, span)?
            }
            Written::Labelled(..) => return Err(refuse(LABELS, span).into()),
            Written::Block(statements, result) => self.block(statements, result, ty)?,
            Written::If(condition, yes, no) => {
                self.conditional(condition, yes, no.as_deref(), ty, span)?
            }
            Written::Match(subject, cases) => {
                let subject = self.infer(subject)?;
                let (returned, raised) = self.match_cases(cases, subject.ty, ty)?;
                ExprKind::Match(subject.into(), returned, raised)
            }
            Written::Try(body, cases) => {
                let body = self.expression(body, ty)?;
                let exception = self.exception_type(cases[0].pattern.span);
                ExprKind::Try(body.into(), self.cases(cases, exception, ty)?)
            }
            Written::Tuple(parts) => {
                let types = self.tuple_parts(parts.len(), ty, span)?;
                ExprKind::Tuple(self.expressions(parts, &types)?)
            }
            Written::List(elements) => self.list(elements, ty, span)?,
            Written::Record(base, fields) => self.record(base.as_deref(), fields, ty, span)?,
            Written::Field(record, label) => self.field(record, label, ty, span)?,
            Written::Assert(condition) => self.assertion(condition, ty, span)?,
            Written::While(condition, body) => {
                self.expect_shape(Type::UNIT, ty, span)?;
                let condition = self.condition(condition)?;
                ExprKind::While(condition.into(), self.infer(body)?.into())
            }
            Written::For(for_loop) => {
                self.expect_shape(Type::UNIT, ty, span)?;
                self.for_loop(for_loop)?
            }
            Written::Annotated(inner, annotation) => {
                let annotated = self.annotation(annotation)?;
                let inner = self.expression(inner, annotated)?;
                self.expect(annotated, ty, span)?;
                return Ok(inner);
            }
        };
        Ok(Expr { kind, ty, span })
    }

    pub fn variable(&mut self, name: &Name) -> Checked<Expr> {
        let span = name.span;
        match self.resolve(name).ok_or_else(|| self.unknown_value(name))? {
            Meaning::Library(entry) => self.library_value(entry, span),
            Meaning::Binding(binding) => self.use_of(binding, span),
            Meaning::NotRecursive => Err(missing::unknown("name", name, [])
                .help(format!("to call it in its own definition, write `let rec {}`", name.text))
                .into()),
            Meaning::Unfinished => Err(Diagnostic::new("only functions can be recursive")
                .at(span, format!("`{}` is used in its own definition", name.text))
                .help("give it a parameter, such as `()`")
                .into()),
        }
    }

    pub fn exception_type(&mut self, origin: Span) -> TypeId {
        self.store.add(Type::Named(EXCEPTION, Vec::new()), origin)
    }

    /// Makes `ty` a tuple of this size, and returns its parts.
    pub fn tuple_parts(&mut self, size: usize, ty: TypeId, span: Span) -> Checked<Vec<TypeId>> {
        let parts: Vec<TypeId> = (0..size).map(|_| self.store.variable(span)).collect();
        self.expect_shape(Type::Tuple(parts.clone()), ty, span)?;
        Ok(parts)
    }

    /// Makes `ty` a function's type, and returns its parameter and its result.
    pub fn arrow_parts(&mut self, ty: TypeId, span: Span) -> Checked<(TypeId, TypeId)> {
        if let Type::Arrow(parameter, result) = *self.store.get(ty) {
            return Ok((parameter, result));
        }
        let (parameter, result) = (self.store.variable(span), self.store.variable(span));
        self.expect_shape(Type::Arrow(parameter, result), ty, span)?;
        Ok((parameter, result))
    }

    fn function(&mut self, cases: &[syntax::Case], ty: TypeId, span: Span) -> Checked<ExprKind> {
        let (parameter, result) = self.arrow_parts(ty, span)?;
        Ok(ExprKind::Function(self.cases(cases, parameter, result)?))
    }

    fn list(&mut self, elements: &[syntax::Expr], ty: TypeId, span: Span) -> Checked<ExprKind> {
        let element = self.store.variable(span);
        self.expect_shape(Type::Named(LIST, vec![element]), ty, span)?;
        if elements.is_empty() {
            return Ok(ExprKind::Construct(NIL, Vec::new()));
        }
        Ok(ExprKind::List(self.expressions(elements, &vec![element; elements.len()])?))
    }

    fn block(
        &mut self,
        statements: &[syntax::Statement],
        result: &syntax::Expr,
        ty: TypeId,
    ) -> Checked<ExprKind> {
        self.scoped(|checker| {
            let mut items = Vec::new();
            statements.iter().try_for_each(|statement| checker.statement(statement, &mut items))?;
            Ok(checker.expression(result, ty)?.after(items))
        })
    }

    fn conditional(
        &mut self,
        condition: &syntax::Expr,
        yes: &syntax::Expr,
        no: Option<&syntax::Expr>,
        ty: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        let condition = self.condition(condition)?;
        let (yes, no) = match no {
            Some(no) => (self.expression(yes, ty)?, self.expression(no, ty)?),
            None => (self.lone_branch(yes, ty, span)?, Expr { kind: ExprKind::UNIT, ty, span }),
        };
        Ok(ExprKind::If(condition.into(), yes.into(), no.into()))
    }

    fn lone_branch(&mut self, branch: &syntax::Expr, ty: TypeId, span: Span) -> Checked<Expr> {
        let branch = self.infer(branch)?;
        let unit = self.store.add(Type::UNIT, span);
        if self.store.unify(branch.ty, unit).is_err() {
            return Err(Diagnostic::new("an `if` without `else` has to give `unit`")
                .at(branch.span, format!("has type `{}`", self.show_type(branch.ty)))
                .help("add an `else`, or discard the value with `ignore`")
                .into());
        }
        self.expect(unit, ty, span)?;
        Ok(branch)
    }

    fn assertion(&mut self, condition: &syntax::Expr, ty: TypeId, span: Span) -> Checked<ExprKind> {
        if !matches!(condition.kind, Written::Literal(Literal::Bool(false))) {
            self.expect_shape(Type::UNIT, ty, span)?;
        }
        Ok(ExprKind::Assert(self.condition(condition)?.into()))
    }

    fn for_loop(&mut self, written: &syntax::ForLoop) -> Checked<ExprKind> {
        let int = self.store.add(Type::Int, written.counter.span);
        let from = self.expression(&written.from, int)?.into();
        let to = self.expression(&written.to, int)?.into();
        let counter = self.new_binding(&written.counter.text, int, written.counter.span);
        let body = self.scoped(|checker| {
            checker.bring_into_scope(counter);
            checker.infer(&written.body)
        })?;
        Ok(ExprKind::For { counter, from, to, upward: written.upward, body: body.into() })
    }
}
