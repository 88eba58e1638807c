//! Functions: their parameters, their bodies, and their application to any number of arguments.
//!
//! Nested `fun`s become one function of several parameters, and a partial application a closure.

use super::decision::is_irrefutable;
use super::scope::ScopeId;
use super::{Desugared, Desugaring, Term, Typed};
use crate::base::source::Span;
use crate::calculus::term::{FunctionId, Type};
use crate::calculus::translate::draft::Operation;
use crate::calculus::translate::flow::{Node, node_of};
use crate::types::tree::{self, Case, ExprKind, TypeId};

/// A function whose body has yet to be desugared.
pub(super) struct Postponed<'a> {
    function: FunctionId,
    scope: ScopeId,
    source: &'a tree::Expr,
}

/// What stands at the head of an application.
pub(super) enum Callee {
    Known(FunctionId),
    Value(Typed),
}

impl<'a> Desugaring<'a> {
    /// The types of a function's parameters, then that of its result.
    pub(super) fn signature(&self, source: &tree::Expr, monotype: TypeId) -> Vec<TypeId> {
        let mut parts = Vec::new();
        let mut rest = monotype;
        for _ in self.layers(source) {
            let &tree::Type::Arrow(parameter, result) = self.monotypes.get(rest) else {
                unreachable!("a function has an arrow type");
            };
            parts.push(parameter);
            rest = result;
        }
        parts.push(rest);
        parts
    }

    /// The cases for each parameter. A pattern that may fail ends them, since it fails at once.
    pub(super) fn layers<'s>(&self, mut source: &'s tree::Expr) -> Vec<&'s [Case]> {
        let mut layers = Vec::new();
        while let ExprKind::Function(cases) = &source.kind {
            layers.push(cases.as_slice());
            match cases.as_slice() {
                [Case { pattern, guard: None, body }] if is_irrefutable(self.program, pattern) => {
                    source = body;
                }
                _ => break,
            }
        }
        layers
    }

    /// Declares a function. Its body is desugared later, so that recursion ends.
    pub(super) fn lambda(&mut self, source: &'a tree::Expr) -> Desugared<FunctionId> {
        let monotype = self.monotype(source.ty, source.span)?;
        let mut types = Vec::new();
        for part in self.signature(source, monotype) {
            let fresh = self.monotypes.fresh(part, &mut self.flow);
            types.push(self.locate(fresh, source.span)?);
        }
        let result = types.pop().expect("a signature ends in its result");
        let parameters = self.temporaries(&types);
        let function = self.declare_part("fun", source.span, parameters, result);
        self.postponed.push_back(Postponed { function, scope: self.scope, source });
        Ok(function)
    }

    pub(super) fn desugar_function(&mut self, postponed: Postponed<'a>) -> Desugared<()> {
        let Postponed { function, scope, source } = postponed;
        self.scope = scope;
        self.define(function, |this| this.enter(source, this.parameters(function)))
    }

    /// Runs a function's source on all of its arguments.
    pub(super) fn enter(
        &mut self,
        source: &'a tree::Expr,
        mut arguments: Vec<Typed>,
    ) -> Desugared<Typed> {
        let mut layers = self.layers(source);
        let mut result = source.ty;
        for _ in &layers {
            if let tree::Type::Arrow(_, rest) = self.program.types[result] {
                result = rest;
            }
        }
        let (cases, subject) =
            layers.pop().zip(arguments.pop()).expect("a function has a parameter");
        for (layer, argument) in layers.into_iter().zip(arguments) {
            self.destructure(&layer[0].pattern, argument)?;
        }
        self.match_value(subject, cases, result, source.span)
    }

    /// Applies a callee to any number of arguments, none included.
    pub(super) fn apply(&mut self, callee: Callee, mut arguments: Vec<Typed>, span: Span) -> Typed {
        let span = self.blame(span);
        match callee {
            Callee::Value(value) if arguments.is_empty() => value,
            Callee::Value(closure) => {
                let mut result = closure.ty.clone();
                let mut operands = vec![closure.expr];
                for argument in arguments {
                    let parameter;
                    (parameter, result) = self.flow.arrow(node_of(&result));
                    self.flow.unify(&argument.ty, &parameter);
                    operands.push(argument.expr);
                }
                let apply = Operation::Apply(node_of(&closure.ty));
                self.run(Term::Effect(apply, operands, span), result)
            }
            Callee::Known(function) => {
                let parameters = self.parameters(function);
                if arguments.len() >= parameters.len() {
                    let extra = arguments.split_off(parameters.len());
                    let result = self.call(function, arguments);
                    return self.apply(Callee::Value(result), extra, span);
                }
                let mut ty = self.functions[function].result.clone();
                for missing in parameters.into_iter().skip(arguments.len()).rev() {
                    let arrow = Node::Function { parameter: missing.ty, result: ty };
                    ty = Type::Data(self.flow.add(arrow));
                }
                let given = self.pass(function, arguments);
                self.run(Term::Effect(Operation::Close(function, node_of(&ty)), given, span), ty)
            }
        }
    }
}
