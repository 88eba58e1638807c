//! Checks expressions against the types that their places expect.

use super::checker::{Checked, Checker};
use super::scope::Value;
use super::store::{Label, NamedId, RowTag, Shape};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, ExprKind as Written, Name, TypeExpr};
use crate::types::tree::{Expr, ExprKind, Literal, NIL, Tag, TypeId};

impl Checker<'_> {
    pub fn infer(&mut self, expression: &syntax::Expr) -> Checked<Expr> {
        let ty = self.store.variable(expression.span);
        self.expression(expression, ty)
    }

    pub fn condition(&mut self, expression: &syntax::Expr) -> Checked<Expr> {
        let ty = self.store.apply(NamedId::BOOL, &[], expression.span);
        self.expression(expression, ty)
    }

    fn expressions(&mut self, parts: &[syntax::Expr], types: &[TypeId]) -> Checked<Vec<Expr>> {
        parts.iter().zip(types).map(|(part, &ty)| self.expression(part, ty)).collect()
    }

    pub fn expression(&mut self, expression: &syntax::Expr, ty: TypeId) -> Checked<Expr> {
        self.poll()?;
        let span = expression.span;
        if let Written::Annotated(inner, annotation) = &expression.kind {
            let annotated = self.annotation(annotation)?;
            let inner = self.argument(inner, annotated)?;
            self.expect(annotated, ty, span)?;
            return Ok(inner);
        }
        let kind =
            self.nested(span, |checker| checker.expression_kind(&expression.kind, ty, span))?;
        Ok(Expr { kind, ty, span })
    }

    fn expression_kind(&mut self, written: &Written, ty: TypeId, span: Span) -> Checked<ExprKind> {
        Ok(match written {
            Written::Literal(Literal::String(text))
                if self.store.head(ty) == Some(self.library.format) =>
            {
                self.format(text, ty, span)?
            }
            Written::Literal(literal) => {
                self.expect_literal(literal, ty, span)?;
                ExprKind::Literal(literal.clone())
            }
            Written::Variable(path) => {
                let variable = self.variable(path)?;
                self.expect(variable.ty, ty, span)?;
                variable.kind
            }
            Written::Construct(path, argument) => {
                self.construct(path, argument.as_deref(), ty, span)?
            }
            Written::Tag(name, argument) => self.tagged(name, argument.as_deref(), ty, span)?,
            Written::Function(cases) => {
                let (parameter, result) = self.arrow_parts(&Label::None, ty, span)?;
                ExprKind::Function(self.cases(cases, parameter, result)?)
            }
            Written::LabelledFunction(function) => self.labelled_function(function, ty, span)?,
            Written::NewType(name, body) => self.with_abstract_type(name, body, ty)?.kind,
            Written::Apply(function, arguments) => {
                self.application(function, arguments, ty, span)?
            }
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
            Written::List(elements) if self.is_own_list(ty, span)? => {
                self.expression(&spelled_out(elements, span), ty)?.kind
            }
            Written::List(elements) => match self.elements(NamedId::LIST, elements, ty, span)? {
                none if none.is_empty() => ExprKind::Construct(NIL, none),
                elements => ExprKind::List(elements),
            },
            Written::Array(elements) => {
                ExprKind::Array(self.elements(NamedId::ARRAY, elements, ty, span)?)
            }
            Written::Record(base, fields) => self.record(base.as_deref(), fields, ty, span)?,
            Written::Field(record, label) => self.field(record, label, ty, span)?,
            Written::SetField(record, label, value) => {
                self.expect_shape(Shape::unit(), ty, span)?;
                self.set_field(record, label, value, span)?
            }
            Written::Assert(condition) => self.assertion(condition, ty, span)?,
            Written::While(condition, body) => {
                self.expect_shape(Shape::unit(), ty, span)?;
                let condition = self.condition(condition)?;
                ExprKind::While(condition.into(), self.infer(body)?.into())
            }
            Written::For(for_loop) => {
                self.expect_shape(Shape::unit(), ty, span)?;
                self.for_loop(for_loop)?
            }
            Written::Coerce(inner, wide) => self.coercion(inner, wide, ty, span)?,
            Written::Annotated(..) | Written::Hole => {
                self.failures += 1;
                ExprKind::UNIT
            }
        })
    }

    /// Whether `[]` here is a constructor that the program has defined.
    fn is_own_list(&mut self, ty: TypeId, span: Span) -> Checked<bool> {
        let nil = self.constructor_at(&Name::new("[]", span).into(), ty)?;
        Ok(self.store.head(nil.result) != Some(NamedId::LIST))
    }

    fn elements(
        &mut self,
        container: NamedId,
        elements: &[syntax::Expr],
        ty: TypeId,
        span: Span,
    ) -> Checked<Vec<Expr>> {
        let element = self.element_of(container, ty, span)?;
        elements.iter().map(|written| self.expression(written, element)).collect()
    }

    fn tagged(
        &mut self,
        name: &Name,
        argument: Option<&syntax::Expr>,
        ty: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        let content = self.expect_tag(name, argument.is_some(), true, ty, span)?;
        let argument = argument.zip(content).map(|(written, ty)| self.argument(written, ty));
        Ok(ExprKind::Tagged(Tag(name.text.clone()), argument.transpose()?.map(Box::new)))
    }

    /// Makes `ty` a polymorphic variant that knows this tag. Returns the type of its argument.
    pub fn expect_tag(
        &mut self,
        name: &Name,
        has_argument: bool,
        required: bool,
        ty: TypeId,
        span: Span,
    ) -> Checked<Option<TypeId>> {
        if let Shape::Row(row) = self.store.get(ty) {
            match row.tags.get(name.text.as_str()) {
                Some(tag) if tag.argument.is_some() == has_argument && tag.required >= required => {
                    return Ok(tag.argument);
                }
                None if row.closed && (required || row.is_exact()) => {
                    let owner = self.store.show(ty);
                    let message = format!("the type `{owner}` has no tag `{}", name.text);
                    let error = Diagnostic::new(message).at(name.span, "no such tag");
                    return Err(error.suggest(&name.text, row.tags.keys().map(|it| &**it)).into());
                }
                _ => {}
            }
        }
        let argument = has_argument.then(|| self.store.variable(span));
        let row = self.store.row_with(&name.text, RowTag { argument, required }, span);
        self.expect(row, ty, span)?;
        Ok(argument)
    }

    fn coercion(
        &mut self,
        inner: &syntax::Expr,
        wide: &TypeExpr,
        ty: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        let (inner, wide) = (self.infer(inner)?, self.annotation(wide)?);
        let (from, to) = (self.store.show(inner.ty), self.store.show(wide));
        if let Err(conflict) = self.store.coerce(inner.ty, wide) {
            let error = Diagnostic::new(format!("the type `{from}` is not a subtype of `{to}`"))
                .at(inner.span, format!("has type `{from}`"));
            return Err(self.explain(error, conflict, span, &mut self.store.writer()).into());
        }
        self.expect(wide, ty, span)?;
        Ok(inner.kind)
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
        let unit = self.store.add(Shape::unit(), span);
        if self.store.unify(branch.ty, unit).is_err() {
            return Err(Diagnostic::new("an `if` without `else` has to give `unit`")
                .at(branch.span, format!("has type `{}`", self.store.show(branch.ty)))
                .help("add an `else`, or discard the value with `ignore`")
                .into());
        }
        self.expect(unit, ty, span)?;
        Ok(branch)
    }

    fn assertion(&mut self, condition: &syntax::Expr, ty: TypeId, span: Span) -> Checked<ExprKind> {
        if !matches!(condition.kind, Written::Literal(Literal::Bool(false))) {
            self.expect_shape(Shape::unit(), ty, span)?;
        }
        Ok(ExprKind::Assert(self.condition(condition)?.into()))
    }

    fn for_loop(&mut self, written: &syntax::ForLoop) -> Checked<ExprKind> {
        let int = self.store.apply(NamedId::INT, &[], written.counter.span);
        let from = self.expression(&written.from, int)?.into();
        let to = self.expression(&written.to, int)?.into();
        let counter = self.new_binding(&written.counter.text, int, written.counter.span);
        let body = self.scoped(|checker| {
            checker.define_value(&written.counter, Value::Binding(counter));
            checker.infer(&written.body)
        })?;
        Ok(ExprKind::For { counter, from, to, upward: written.upward, body: body.into() })
    }
}

/// `a :: b :: []` from `[a; b]`.
fn spelled_out(elements: &[syntax::Expr], span: Span) -> syntax::Expr {
    let construct = |name, argument: Option<Written>| syntax::Expr {
        kind: Written::Construct(
            Name::new(name, span).into(),
            argument.map(|kind| syntax::Expr { kind, span }.into()),
        ),
        span,
    };
    elements.iter().rfold(construct("[]", None), |tail, head| {
        construct("::", Some(Written::Tuple(vec![head.clone(), tail])))
    })
}
