//! Expressions, in the order of their evaluation. Loops become tail-recursive functions.

use super::function::Callee;
use super::{Desugared, Desugaring, Term, Typed};
use crate::base::source::Span;
use crate::calculus::term::{Expr, Operator, Type};
use crate::calculus::translate::flow::node_of;
use crate::types::tree::{self, BindingId, BuiltinException, ExprKind, Literal, Tag, TypeId};

impl<'a> Desugaring<'a> {
    pub(super) fn expression(&mut self, source: &'a tree::Expr) -> Desugared<Typed> {
        let span = source.span;
        self.grow(span)?;
        match &source.kind {
            ExprKind::Literal(literal) => Ok(self.literal(literal)),
            ExprKind::Variable(..) | ExprKind::Primitive(_) | ExprKind::Function(_) => {
                let callee = self.callee(source)?;
                Ok(self.apply(callee, Vec::new(), span))
            }
            ExprKind::Apply(head, arguments) => self.application(source, head, arguments),
            ExprKind::Block(items, result) => {
                items.iter().try_for_each(|item| self.item(item))?;
                self.expression(result)
            }
            ExprKind::If(test, yes, no) => {
                let test = self.expression(test)?.expr;
                let ty = self.fresh_type(source.ty, span)?;
                let yes = self.block(&ty, |this| this.expression(yes))?;
                let no = self.block(&ty, |this| this.expression(no))?;
                Ok(self.run(conditional(test, yes, no), ty))
            }
            ExprKind::Match(subject, cases, handlers) if handlers.is_empty() => {
                let subject = self.expression(subject)?;
                self.match_value(subject, cases, source.ty, span)
            }
            ExprKind::Match(subject, cases, handlers) => {
                self.catch(source, subject, Some(cases), handlers)
            }
            ExprKind::Try(body, handlers) => self.catch(source, body, None, handlers),
            ExprKind::Tuple(parts) => Ok(tuple(self.expressions(parts)?)),
            ExprKind::Construct(constructor, fields) => {
                let fields = self.expressions(fields)?;
                let ty = self.fresh_type(source.ty, span)?;
                Ok(self.construct(ty, *constructor, fields))
            }
            ExprKind::List(elements) => {
                let elements = self.expressions(elements)?;
                let ty = self.fresh_type(source.ty, span)?;
                let empty = self.construct(ty.clone(), 0, Vec::new());
                let prepend = |tail, head| self.construct(ty.clone(), 1, vec![head, tail]);
                Ok(elements.into_iter().rev().fold(empty, prepend))
            }
            ExprKind::Field(record, index) => {
                let record = self.expression(record)?;
                let ty = self.field_types(&record.ty, 0).swap_remove(*index);
                Ok(Typed { expr: record.expr.field(*index), ty })
            }
            ExprKind::Array(elements) => {
                let elements = self.expressions(elements)?;
                let ty = self.fresh_type(source.ty, span)?;
                Ok(self.array_literal(elements, ty, span))
            }
            ExprKind::Tagged(tag, argument) => {
                let constructor = self.tag(tag, argument.as_ref().map(|it| it.ty), span)?;
                let field = argument.as_deref().map(|it| self.expression(it)).transpose()?;
                let ty = self.fresh_type(source.ty, span)?;
                Ok(self.construct(ty, constructor, Vec::from_iter(field)))
            }
            ExprKind::Assert(test) => self.assertion(source, test),
            ExprKind::While(test, body) => self.while_loop(source, test, body),
            ExprKind::For { counter, from, to, upward, body } => {
                let range = (self.expression(from)?, self.expression(to)?);
                self.for_loop(source, *counter, range, *upward, body)
            }
        }
    }

    fn expressions(&mut self, sources: &'a [tree::Expr]) -> Desugared<Vec<Typed>> {
        sources.iter().map(|source| self.expression(source)).collect()
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Typed {
        let (expr, ty) = match literal {
            Literal::Bool(value) => (Expr::Bool(*value), Type::Bool),
            Literal::Int(value) => (Expr::Int(value.clone()), Type::Int),
            Literal::Float(value) => (Expr::Real(value.clone()), Type::Real),
            Literal::Char(code) => (Expr::int((*code).into()), Type::Int),
            Literal::String(text) => (self.string(text), Type::String),
        };
        Typed { expr, ty }
    }

    pub(super) fn tag(
        &mut self,
        tag: &Tag,
        argument: Option<TypeId>,
        span: Span,
    ) -> Desugared<usize> {
        let argument = argument.map(|ty| self.monotype(ty, span)).transpose()?;
        let constructor = self.monotypes.tag(tag, argument, &mut self.flow);
        self.locate(constructor, span)
    }

    pub(super) fn construct(&mut self, ty: Type, constructor: usize, fields: Vec<Typed>) -> Typed {
        for (field, declared) in fields.iter().zip(self.field_types(&ty, constructor)) {
            self.flow.unify(&field.ty, &declared);
        }
        self.name_cells(&ty, &fields);
        let fields = fields.into_iter().map(|field| field.expr).collect();
        Typed { expr: Expr::Construct(node_of(&ty), constructor, fields), ty }
    }

    pub(super) fn callee(&mut self, source: &'a tree::Expr) -> Desugared<Callee> {
        match &source.kind {
            ExprKind::Variable(binding, _) => self.variable(*binding, source),
            ExprKind::Primitive(primitive) => self.wrap(*primitive, source).map(Callee::Known),
            ExprKind::Function(_) => self.lambda(source).map(Callee::Known),
            _ => self.expression(source).map(Callee::Value),
        }
    }

    fn application(
        &mut self,
        source: &tree::Expr,
        head: &'a tree::Expr,
        arguments: &'a [tree::Expr],
    ) -> Desugared<Typed> {
        if let ExprKind::Primitive(primitive) = head.kind
            && primitive.arity() == arguments.len()
        {
            let arguments = self.expressions(arguments)?;
            let result = self.fresh_type(source.ty, source.span)?;
            return self.primitive(primitive, arguments, result, source.span);
        }
        if let ExprKind::Variable(binding, _) = head.kind
            && let Some(small) = self.inlinable(binding, arguments.len())
        {
            let arguments = self.expressions(arguments)?;
            return self.inline(small, binding, head, arguments);
        }
        let callee = self.callee(head)?;
        let arguments = self.expressions(arguments)?;
        Ok(self.apply(callee, arguments, source.span))
    }

    fn assertion(&mut self, source: &tree::Expr, test: &'a tree::Expr) -> Desugared<Typed> {
        self.uses.assertion.get_or_insert(source.span);
        let failure = self.raise_builtin(BuiltinException::AssertFailure, "", source.span);
        let term = match self.expression(test)?.expr {
            Expr::Bool(false) => failure,
            test => Term::branch(test, Term::unit(), failure),
        };
        let ty = self.fresh_type(source.ty, source.span)?;
        Ok(self.run(term, ty))
    }

    fn while_loop(
        &mut self,
        source: &tree::Expr,
        test: &'a tree::Expr,
        body: &'a tree::Expr,
    ) -> Desugared<Typed> {
        let round = self.declare_part("loop", source.span, Vec::new(), Type::unit());
        self.define(round, |this| {
            let test = this.expression(test)?.expr;
            this.repeat_if(test, body, Term::Call(round, Vec::new()))
        })?;
        Ok(self.call(round, Vec::new()))
    }

    fn for_loop(
        &mut self,
        source: &tree::Expr,
        counter: BindingId,
        (first, last): (Typed, Typed),
        upward: bool,
        body: &'a tree::Expr,
    ) -> Desugared<Typed> {
        let last = self.share(last).expr;
        if let Expr::Variable(limit) = last
            && self.variables[limit].is_temporary()
        {
            self.variables[limit].name = "last".into();
        }
        let index = self.temporary(Type::Int);
        if self.program.bindings[counter].name == "_" {
            self.variables[index].name = "i".into();
        }
        let round = self.declare_part("loop", source.span, vec![index], Type::unit());
        self.define(round, |this| {
            this.bind(counter, this.typed(index));
            let index = Expr::Variable(index);
            let (ordered, step) = match upward {
                true => ([index.clone(), last], Operator::Add),
                false => ([last, index.clone()], Operator::Subtract),
            };
            let next = Term::Call(round, vec![Expr::operation(step, [index, Expr::int(1)])]);
            this.repeat_if(Expr::operation(Operator::LessEqual, ordered), body, next)
        })?;
        Ok(self.call(round, vec![first]))
    }

    fn repeat_if(&mut self, test: Expr, body: &'a tree::Expr, next: Term) -> Desugared<Typed> {
        let again = self.block(&Type::unit(), |this| {
            this.expression(body)?;
            Ok(this.run(next, Type::unit()))
        })?;
        Ok(self.run(Term::branch(test, again, Term::unit()), Type::unit()))
    }
}

pub(super) fn tuple(parts: Vec<Typed>) -> Typed {
    let (exprs, types): (_, Vec<_>) = parts.into_iter().map(|part| (part.expr, part.ty)).unzip();
    Typed { expr: Expr::Tuple(exprs), ty: Type::Tuple(types.into()) }
}

/// A branch, as an expression if neither side has an effect.
pub(super) fn conditional(test: Expr, yes: Term, no: Term) -> Term {
    match (yes, no) {
        (Term::Return(yes), Term::Return(no)) => Term::Return(Expr::conditional(test, yes, no)),
        (yes, no) => Term::branch(test, yes, no),
    }
}
