//! Checks the cases of `function`, `match` and `try`. What a plain pattern cannot test, a `lazy`
//! pattern or the stamp of a local exception, becomes a guard.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::build::{apply, case, wildcard};
use super::checker::{Checked, Checker};
use super::pattern::Variables;
use super::walk::{bound_by, size, subpatterns};
use crate::base::diagnostic::Diagnostic;
use crate::syntax::tree::{self as syntax, LIBRARY_ROOT, Path, PatternKind as Written};
use crate::syntax::unsupported;
use crate::types::tree::{
    BindingId, Case, Expr, ExprKind, Item, Literal, Pattern, PatternKind, Primitive, TypeId,
};

/// A test that is made of a hidden variable once the rest of the pattern has matched.
#[derive(Clone)]
pub(super) enum Deferred {
    /// It is the very cell that a local exception's declaration has made.
    Stamp(BindingId),
    /// Forced, it matches this.
    Lazy(Pattern),
}

/// A case, and the alternatives of its pattern that are for one subject.
type Arm<'c> = (&'c syntax::Case, Vec<&'c syntax::Pattern>);

impl Checker<'_> {
    pub fn cases(
        &mut self,
        cases: &[syntax::Case],
        subject: TypeId,
        result: TypeId,
    ) -> Checked<Vec<Case>> {
        let arms: Vec<Arm<'_>> = cases.iter().map(|case| (case, vec![&case.pattern])).collect();
        let patterns = self.column(&arms, subject)?;
        self.bodies(&arms, patterns, result)
    }

    /// The cases of a `match`: those for values, and those for exceptions.
    pub fn match_cases(
        &mut self,
        cases: &[syntax::Case],
        subject: TypeId,
        result: TypeId,
    ) -> Checked<(Vec<Case>, Vec<Case>)> {
        let (mut returned, mut raised) = (Vec::new(), Vec::new());
        for case in cases {
            let (mut values, mut exceptions) = (Vec::new(), Vec::new());
            split_alternatives(&case.pattern, &mut values, &mut exceptions);
            returned.extend((!values.is_empty()).then_some((case, values)));
            raised.extend((!exceptions.is_empty()).then_some((case, exceptions)));
        }
        let Some((first, _)) = returned.first() else {
            return Err(Diagnostic::new("this `match` has no case for a value")
                .at(cases[0].pattern.span, "every case is for an exception")
                .help("add a case for the result, or use `try`")
                .into());
        };
        let handler = raised.first().map(|(case, _)| case.pattern.span);
        let exception = self.exception_type(handler.unwrap_or(first.pattern.span));
        let (values, exceptions) =
            (self.column(&returned, subject)?, self.column(&raised, exception)?);
        // What comes first in the text settles the type of the result.
        if handler.is_some_and(|handler| handler.start < first.pattern.span.start) {
            let raised = self.bodies(&raised, exceptions, result)?;
            return Ok((self.bodies(&returned, values, result)?, raised));
        }
        Ok((self.bodies(&returned, values, result)?, self.bodies(&raised, exceptions, result)?))
    }

    /// Checks all the patterns for one subject, which OCaml does before any body.
    fn column(&mut self, arms: &[Arm<'_>], subject: TypeId) -> Checked<Vec<(Pattern, Variables)>> {
        let mut patterns = Vec::new();
        for (_, alternatives) in arms {
            let mut variables = Variables::default();
            patterns.push((self.alternatives(alternatives, subject, &mut variables)?, variables));
        }
        if patterns.iter().any(|(_, variables)| variables.has_tags) {
            self.close_rows(patterns.iter_mut().map(|(pattern, _)| pattern).collect());
        }
        Ok(patterns)
    }

    /// Checks a pattern that has no other beside it.
    pub fn only_pattern(
        &mut self,
        written: &syntax::Pattern,
        ty: TypeId,
        variables: &mut Variables,
    ) -> Checked<Pattern> {
        let mut pattern = self.pattern(written, ty, variables)?;
        if variables.has_tags {
            self.close_rows(vec![&mut pattern]);
        }
        Ok(pattern)
    }

    /// Where no pattern takes every value, a polymorphic variant can have no further tags.
    fn close_rows(&mut self, mut column: Vec<&mut Pattern>) {
        let mut inner: IndexMap<_, Vec<&mut Pattern>, FxBuildHasher> = IndexMap::default();
        let mut rows = Vec::new();
        while let Some(pattern) = column.pop() {
            let head = match &pattern.kind {
                PatternKind::Wildcard | PatternKind::Bind(_) => return,
                PatternKind::Or(..) | PatternKind::Alias(..) => {
                    column.extend(subpatterns(pattern));
                    continue;
                }
                PatternKind::Tagged(tag, _) => {
                    rows.push(pattern.ty);
                    (Some(tag.clone()), 0)
                }
                PatternKind::Construct(position, _) => (None, *position),
                PatternKind::Array(parts) => (None, parts.len()),
                PatternKind::Literal(_) | PatternKind::Tuple(_) | PatternKind::Cell(_) => (None, 0),
            };
            for (position, part) in subpatterns(pattern).into_iter().enumerate() {
                inner.entry((head.clone(), position)).or_default().push(part);
            }
        }
        rows.into_iter().for_each(|row| self.store.close(row));
        inner.into_values().for_each(|column| self.close_rows(column));
    }

    fn bodies(
        &mut self,
        arms: &[Arm<'_>],
        patterns: Vec<(Pattern, Variables)>,
        result: TypeId,
    ) -> Checked<Vec<Case>> {
        let mut cases = Vec::new();
        for ((written, _), (pattern, variables)) in arms.iter().zip(patterns) {
            let (guard, body) =
                self.under(&variables, written.guard.as_ref(), &written.body, result)?;
            cases.append(&mut self.settle(Case { pattern, guard, body }, &variables)?);
        }
        Ok(cases)
    }

    /// Checks a guard and a body, which see the variables of a pattern.
    pub fn under(
        &mut self,
        variables: &Variables,
        guard: Option<&syntax::Expr>,
        body: &syntax::Expr,
        result: TypeId,
    ) -> Checked<(Option<Expr>, Expr)> {
        self.scoped(|checker| {
            checker.define_variables(variables);
            let guard = guard.map(|guard| checker.condition(guard)).transpose()?;
            Ok((guard, checker.expression(body, result)?))
        })
    }

    /// The cases that make the deferred tests of one case. Each side of an or-pattern has its own.
    pub fn settle(&mut self, mut whole: Case, variables: &Variables) -> Checked<Vec<Case>> {
        if variables.deferred.is_empty() {
            return Ok(vec![whole]);
        }
        let size = size(&mut whole.body) + whole.guard.as_mut().map_or(0, size);
        let (mut pending, mut cases) = (vec![whole.pattern], Vec::new());
        while let Some(mut pattern) = pending.pop() {
            self.count_copy(size, pattern.span)?;
            let mut other = pattern.clone();
            if choose_side(&mut pattern, variables, 0) {
                choose_side(&mut other, variables, 1);
                pending.extend([other, pattern]);
                continue;
            }
            let mut case = Case { pattern, guard: whole.guard.clone(), body: whole.body.clone() };
            for binding in bound_by(&mut case.pattern).into_iter().rev() {
                if let Some(deferred) = variables.deferred.get(&binding) {
                    case = self.test_first(binding, deferred, case, variables)?;
                }
            }
            cases.push(case);
        }
        Ok(cases)
    }

    fn test_first(
        &mut self,
        tested: BindingId,
        deferred: &Deferred,
        rest: Case,
        variables: &Variables,
    ) -> Checked<Case> {
        let Case { pattern, guard, body } = rest;
        let span = self.bindings[tested].span;
        let (subject, no) = (self.deferred_subject(tested, deferred)?, self.truth(false, span));
        let truth = no.ty;
        let Deferred::Lazy(inner) = deferred else {
            let guard = match guard {
                Some(rest) => Expr {
                    kind: ExprKind::If(subject.into(), rest.into(), no.into()),
                    ty: truth,
                    span,
                },
                None => subject,
            };
            return Ok(Case { pattern, guard: Some(guard), body });
        };
        let matched = |cases, ty| Expr {
            kind: ExprKind::Match(subject.clone().into(), cases, Vec::new()),
            ty,
            span,
        };
        let is_total = inner.is_tuple_of_names() && !has_deferred(&mut inner.clone(), variables);
        let guard = match guard {
            None if is_total => None,
            guard => {
                let yes = guard.unwrap_or_else(|| self.truth(true, span));
                let mut cases = self.settle(case(inner.clone(), yes), variables)?;
                cases.push(case(wildcard(inner.ty, span), no));
                Some(matched(cases, truth))
            }
        };
        // The guard's variables end with it. To force the value again has no effect.
        let ty = body.ty;
        Ok(Case {
            pattern,
            guard,
            body: matched(self.settle(case(inner.clone(), body), variables)?, ty),
        })
    }

    /// Whether the stamp is the right one, or the forced value.
    fn deferred_subject(&mut self, tested: BindingId, deferred: &Deferred) -> Checked<Expr> {
        let span = self.bindings[tested].span;
        let value = self.plain_use(tested, span);
        match deferred {
            Deferred::Stamp(cell) => {
                let (operands, truth) =
                    (vec![value, self.plain_use(*cell, span)], self.truth(true, span).ty);
                Ok(self.call_primitive(Primitive::Same, operands, truth, span))
            }
            Deferred::Lazy(inner) => {
                let force = self.variable(&Path::within(&[LIBRARY_ROOT, "Lazy"], "force", span))?;
                let wanted = self.store.arrow(value.ty, inner.ty, span);
                self.expect(force.ty, wanted, span)?;
                Ok(apply(force, vec![value], inner.ty, span))
            }
        }
    }

    /// Appends `let pattern = value`, and then its deferred tests.
    pub fn settle_let(
        &mut self,
        mut pattern: Pattern,
        value: Expr,
        variables: &Variables,
        items: &mut Vec<Item>,
    ) -> Checked<()> {
        if variables.deferred.is_empty() {
            items.push(Item::Let(pattern, value));
            return Ok(());
        }
        if choose_side(&mut pattern, variables, 0) {
            let feature = "`lazy` patterns and local exceptions inside the or-pattern of a `let`";
            return Err(unsupported(feature, pattern.span).help("use `match`").into());
        }
        let bound = bound_by(&mut pattern);
        items.push(Item::Let(pattern, value));
        for binding in bound {
            let Some(deferred) = variables.deferred.get(&binding) else { continue };
            let subject = self.deferred_subject(binding, deferred)?;
            let pattern = match deferred {
                Deferred::Lazy(inner) => inner.clone(),
                Deferred::Stamp(_) => Pattern {
                    kind: PatternKind::Literal(Literal::Bool(true)),
                    ty: subject.ty,
                    span: subject.span,
                },
            };
            self.settle_let(pattern, subject, variables, items)?;
        }
        Ok(())
    }
}

fn has_deferred(pattern: &mut Pattern, variables: &Variables) -> bool {
    bound_by(pattern).iter().any(|binding| variables.deferred.contains_key(binding))
}

/// Replaces the first or-pattern that holds a deferred test by one of its sides, if there is one.
fn choose_side(pattern: &mut Pattern, variables: &Variables, side: usize) -> bool {
    if !matches!(pattern.kind, PatternKind::Or(..)) {
        return subpatterns(pattern).into_iter().any(|part| choose_side(part, variables, side));
    }
    let is_split = has_deferred(pattern, variables);
    if is_split {
        *pattern = subpatterns(pattern).swap_remove(side).clone();
    }
    is_split
}

fn split_alternatives<'p>(
    pattern: &'p syntax::Pattern,
    values: &mut Vec<&'p syntax::Pattern>,
    exceptions: &mut Vec<&'p syntax::Pattern>,
) {
    match &pattern.kind {
        Written::Or(left, right) => {
            split_alternatives(left, values, exceptions);
            split_alternatives(right, values, exceptions);
        }
        Written::Exception(caught) => exceptions.push(caught),
        _ => values.push(pattern),
    }
}
