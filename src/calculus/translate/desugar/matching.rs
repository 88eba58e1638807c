//! `match`, `try` and patterns in `let`. A case that several tests lead to becomes a function.

use super::decision::{Decision, bindings, is_irrefutable};
use super::expression::{conditional, tuple};
use super::{Desugared, Desugaring, Term, Typed, sequence};
use crate::base::source::Span;
use crate::calculus::term::{Arm, Binder, Expr, FunctionId, Type};
use crate::calculus::translate::draft::{Handled, Operation, RAISED, RETURNED};
use crate::types::tree::{self, BindingId, BuiltinException, Case, Pattern, PatternKind, TypeId};

/// The values of a pattern's names.
type Bound = Vec<(BindingId, Typed)>;

/// Makes the term for a case, given what follows if its guard is false.
type Select<'s, 'a> =
    dyn FnMut(&mut Desugaring<'a>, usize, Bound, Option<Term>) -> Desugared<Term> + 's;

/// The functions that stand for a case which several tests lead to.
#[derive(Clone, Copy)]
struct SharedCase {
    guard: Option<FunctionId>,
    body: FunctionId,
}

impl<'a> Desugaring<'a> {
    /// Binds the names of a pattern for the rest of the current block.
    pub(super) fn destructure(&mut self, pattern: &'a Pattern, value: Typed) -> Desugared<()> {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(binding) => self.bind(*binding, value),
            PatternKind::Tuple(parts) => {
                let components = match value.expr {
                    Expr::Tuple(_) => self.components(value),
                    _ if parts.is_empty() => Vec::new(),
                    whole => self.name_components(Term::Return(whole), &value.ty),
                };
                for (part, component) in parts.iter().zip(components) {
                    self.destructure(part, component)?;
                }
            }
            _ => self.destructure_by_tests(pattern, value)?,
        }
        Ok(())
    }

    /// Matches the pattern to get a tuple of the values of its names.
    fn destructure_by_tests(&mut self, pattern: &'a Pattern, value: Typed) -> Desugared<()> {
        let names = bindings(pattern);
        let ty = Type::Tuple(self.types_of(&names)?.into());
        let decision = self.decide(value, [(pattern, false)].into_iter(), pattern.span)?;
        let failure = self.raise_builtin(BuiltinException::MatchFailure, "", pattern.span);
        let term = self.follow(decision, &failure, &mut |this, _, bound, _| {
            let values = tuple(in_order(&names, &bound));
            this.flow.unify(&values.ty, &ty);
            bound.into_iter().for_each(|(binding, value)| this.lend_name(binding, &value));
            Ok(Term::Return(values.expr))
        })?;
        for (binding, value) in names.into_iter().zip(self.name_components(term, &ty)) {
            self.bind(binding, value);
        }
        Ok(())
    }

    /// Runs a term that gives a tuple, and gives a variable for each component.
    fn name_components(&mut self, term: Term, ty: &Type) -> Vec<Typed> {
        let variables = self.temporaries(&self.field_types(ty, 0));
        let binders = variables.iter().copied().map(Binder::Variable).collect();
        self.statements.push((Binder::Tuple(binders), term));
        variables.into_iter().map(|variable| self.typed(variable)).collect()
    }

    fn types_of(&mut self, names: &[BindingId]) -> Desugared<Vec<Type>> {
        let bindings = &self.program.bindings;
        names.iter().map(|&name| self.fresh_type(bindings[name].ty, bindings[name].span)).collect()
    }

    pub(super) fn match_value(
        &mut self,
        subject: Typed,
        cases: &'a [Case],
        result: TypeId,
        span: Span,
    ) -> Desugared<Typed> {
        if let [Case { pattern, guard: None, body }] = cases
            && is_irrefutable(self.program, pattern)
        {
            self.destructure(pattern, subject)?;
            return self.expression(body);
        }
        let failure = self.raise_builtin(BuiltinException::MatchFailure, "", span);
        let result = self.fresh_type(result, span)?;
        self.match_or(failure, subject, cases, result, span)
    }

    /// A match that ends in `failure` if no case is selected.
    fn match_or(
        &mut self,
        failure: Term,
        subject: Typed,
        cases: &'a [Case],
        result: Type,
        span: Span,
    ) -> Desugared<Typed> {
        let patterns = cases.iter().map(|case| (&case.pattern, case.guard.is_some()));
        let decision = self.decide(subject, patterns, span)?;
        let mut leaves = vec![0; cases.len()];
        decision.count_cases(&mut leaves);
        let mut shared = Vec::new();
        for (case, leaves) in cases.iter().zip(leaves) {
            let is_shared = leaves > 1 && (case.guard.is_some() || !is_trivial(&case.body));
            shared.push(is_shared.then(|| self.share_case(case, &result)).transpose()?);
        }
        let term = self.follow(decision, &failure, &mut |this, index, bound, otherwise| {
            this.select(&cases[index], shared[index], bound, otherwise, &result)
        })?;
        Ok(self.run(term, result))
    }

    fn share_case(&mut self, case: &'a Case, result: &Type) -> Desugared<SharedCase> {
        let names = bindings(&case.pattern);
        let mut outline = |part: &str, source: &'a tree::Expr, result: Type| -> Desugared<_> {
            let types = self.types_of(&names)?;
            let parameters = self.temporaries(&types);
            let function = self.declare_part(part, source.span, parameters, result);
            let scope = self.inner_scope();
            self.within(scope, |this| {
                this.define(function, |this| {
                    for (&name, value) in names.iter().zip(this.parameters(function)) {
                        this.bind(name, value);
                    }
                    this.expression(source)
                })
            })?;
            Ok(function)
        };
        let guard = case.guard.as_ref().map(|guard| outline("guard", guard, Type::Bool));
        Ok(SharedCase {
            guard: guard.transpose()?,
            body: outline("case", &case.body, result.clone())?,
        })
    }

    /// The term for a case whose pattern has matched: its guard, if it has one, and its body.
    fn select(
        &mut self,
        case: &'a Case,
        shared: Option<SharedCase>,
        bound: Bound,
        otherwise: Option<Term>,
        result: &Type,
    ) -> Desugared<Term> {
        let arguments = in_order(&bindings(&case.pattern), &bound);
        let evaluate = |this: &mut Self, source, function| match function {
            Some(function) => Ok(this.call(function, arguments.clone())),
            None => this.expression(source),
        };
        // A name may be bound again in another case, or in both the guard and the body.
        let for_case = self.inner_scope();
        self.within(for_case, |this| {
            this.block(result, |this| {
                for (binding, value) in bound {
                    match shared {
                        Some(_) => this.lend_name(binding, &value),
                        None => this.bind(binding, value),
                    }
                }
                let body = shared.map(|shared| shared.body);
                let Some((guard, otherwise)) = case.guard.as_ref().zip(otherwise) else {
                    return evaluate(this, &case.body, body);
                };
                let (for_guard, function) =
                    (this.inner_scope(), shared.and_then(|shared| shared.guard));
                let test = this.within(for_guard, |this| evaluate(this, guard, function))?.expr;
                let chosen = this.block(result, |this| evaluate(this, &case.body, body))?;
                Ok(this.run(conditional(test, chosen, otherwise), result.clone()))
            })
        })
    }

    /// Writes a decision tree out as a term.
    fn follow(
        &mut self,
        decision: Decision,
        failure: &Term,
        select: &mut Select<'_, 'a>,
    ) -> Desugared<Term> {
        Ok(match decision {
            Decision::NoCase => failure.clone(),
            Decision::Case { index, bound, otherwise } => {
                bound.iter().for_each(|(binding, value)| self.lend_name(*binding, value));
                let otherwise = otherwise.map(|rest| self.follow(*rest, failure, select));
                select(self, index, bound, otherwise.transpose()?)?
            }
            Decision::Test(test, yes, no) => {
                let yes = self.follow(*yes, failure, select)?;
                conditional(test, yes, self.follow(*no, failure, select)?)
            }
            Decision::Read(reads, rest) => sequence(reads, self.follow(*rest, failure, select)?),
            Decision::Switch(subject, branches, default) => {
                let mut arms = Vec::new();
                for Arm { constructor, fields, body } in branches {
                    arms.push(Arm {
                        constructor,
                        fields,
                        body: self.follow(body, failure, select)?,
                    });
                }
                let default =
                    default.map(|rest| self.follow(*rest, failure, select)).transpose()?;
                Term::Match(subject, arms, default.map(Box::new))
            }
        })
    }

    /// A `try`, or with `cases` a `match` that has exception cases.
    pub(super) fn catch(
        &mut self,
        source: &tree::Expr,
        body: &'a tree::Expr,
        cases: Option<&'a [Case]>,
        handlers: &'a [Case],
    ) -> Desugared<Typed> {
        let span = self.blame(source.span);
        let returned = self.fresh_type(body.ty, span)?;
        let attempt = self.declare_part("try", span, Vec::new(), returned.clone());
        // Not `define`: the body goes back into the current function, which so owns its cells.
        self.functions[attempt].body = self.block(&returned, |this| this.expression(body))?;

        let result = self.fresh_type(source.ty, span)?;
        let value = self.temporary(returned);
        let on_value = self.block(&result, |this| match cases {
            Some(cases) => this.match_value(this.typed(value), cases, source.ty, span),
            None => Ok(this.typed(value)),
        })?;
        let raised = self.temporary(Type::Data(self.exception));
        let on_exception = self.block(&result, |this| {
            let again = Term::Effect(Operation::Raise, vec![Expr::Variable(raised)], span);
            this.match_or(again, this.typed(raised), handlers, result.clone(), span)
        })?;
        let arms = vec![
            Arm { constructor: RETURNED, fields: vec![value], body: on_value },
            Arm { constructor: RAISED, fields: vec![raised], body: on_exception },
        ];
        // The pass that removes exceptions gives this variable its type.
        let outcome = self.temporary(Type::unit());
        let run = Term::Effect(Operation::Catch(attempt, handled_by(handlers)), Vec::new(), span);
        let choose = Term::Match(Expr::Variable(outcome), arms, None);
        Ok(self.run(Term::bind_variable(outcome, run, choose), result))
    }
}

fn in_order(names: &[BindingId], bound: &Bound) -> Vec<Typed> {
    let value = |name: &BindingId| bound.iter().find(|(binding, _)| binding == name);
    names.iter().filter_map(value).map(|(_, value)| value.clone()).collect()
}

/// Whether a copy of this code is no larger than a call of it.
fn is_trivial(source: &tree::Expr) -> bool {
    match &source.kind {
        tree::ExprKind::Literal(_) | tree::ExprKind::Variable(..) => true,
        tree::ExprKind::Tuple(parts) | tree::ExprKind::Construct(_, parts) => {
            parts.len() <= 1 && parts.iter().all(is_trivial)
        }
        tree::ExprKind::Apply(head, arguments) => {
            let is_leaf = |part: &tree::Expr| {
                !matches!(part.kind, tree::ExprKind::Apply(..)) && is_trivial(part)
            };
            matches!(head.kind, tree::ExprKind::Primitive(_)) && arguments.iter().all(is_leaf)
        }
        _ => false,
    }
}

fn handled_by(handlers: &[Case]) -> Handled {
    let caught = handlers.iter().map(|handler| exceptions_of(&handler.pattern));
    let caught: Option<Vec<_>> = caught.collect();
    caught.map_or(Handled::All, |each| Handled::Constructors(each.concat()))
}

/// The exceptions that a pattern may match; `None` for any.
fn exceptions_of(pattern: &Pattern) -> Option<Vec<usize>> {
    match &pattern.kind {
        PatternKind::Construct(constructor, _) => Some(vec![*constructor]),
        PatternKind::Alias(inner, _) => exceptions_of(inner),
        PatternKind::Or(left, right) => {
            Some([exceptions_of(left)?, exceptions_of(right)?].concat())
        }
        _ => None,
    }
}
