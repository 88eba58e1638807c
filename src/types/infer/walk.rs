//! The parts of a typed expression, for the passes that rewrite it.

use crate::types::tree::{BindingId, Case, Expr, ExprKind, Item, Pattern, PatternKind};

/// The expressions and the patterns directly inside something.
#[derive(Default)]
pub(super) struct Inside<'t> {
    pub expressions: Vec<&'t mut Expr>,
    pub patterns: Vec<&'t mut Pattern>,
}

impl<'t> Inside<'t> {
    pub fn items(items: &'t mut [Item]) -> Self {
        let mut inside = Self::default();
        for item in items {
            match item {
                Item::Let(pattern, value) => {
                    inside.patterns.push(pattern);
                    inside.expressions.push(value);
                }
                Item::Recursive(all) => {
                    inside.expressions.extend(all.iter_mut().map(|it| &mut it.1))
                }
            }
        }
        inside
    }

    pub fn expression(kind: &'t mut ExprKind) -> Self {
        let mut inside = Self::default();
        let parts = &mut inside.expressions;
        match kind {
            ExprKind::Literal(_) | ExprKind::Primitive(_) | ExprKind::Variable(..) => {}
            ExprKind::Tagged(_, argument) => parts.extend(argument.as_deref_mut()),
            ExprKind::Function(cases) => inside.add_cases(cases),
            ExprKind::Apply(function, arguments) => {
                parts.push(function);
                parts.extend(arguments);
            }
            ExprKind::Block(items, result) => {
                inside = Self::items(items);
                inside.expressions.push(result);
            }
            ExprKind::If(condition, yes, no) => parts.extend([condition, yes, no].map(Box::as_mut)),
            ExprKind::Match(subject, returned, raised) => {
                parts.push(subject);
                inside.add_cases(returned);
                inside.add_cases(raised);
            }
            ExprKind::Try(body, cases) => {
                parts.push(body);
                inside.add_cases(cases);
            }
            ExprKind::Tuple(all)
            | ExprKind::Construct(_, all)
            | ExprKind::List(all)
            | ExprKind::Array(all) => parts.extend(all),
            ExprKind::Field(inner, _) | ExprKind::Assert(inner) => parts.push(inner),
            ExprKind::While(condition, body) => parts.extend([condition, body].map(Box::as_mut)),
            ExprKind::For { from, to, body, .. } => parts.extend([from, to, body].map(Box::as_mut)),
        }
        inside
    }

    fn add_cases(&mut self, cases: &'t mut [Case]) {
        for case in cases {
            self.patterns.push(&mut case.pattern);
            self.expressions.extend(case.guard.iter_mut().chain([&mut case.body]));
        }
    }
}

/// Calls `visit` on each expression, outermost first. It says whether to go on inside.
pub(super) fn visit(expression: &mut Expr, visit_one: &mut impl FnMut(&mut Expr) -> bool) {
    if visit_one(expression) {
        for part in Inside::expression(&mut expression.kind).expressions {
            visit(part, visit_one);
        }
    }
}

pub(super) fn size(expression: &mut Expr) -> usize {
    1 + Inside::expression(&mut expression.kind).expressions.into_iter().map(size).sum::<usize>()
}

pub(super) fn subpatterns(pattern: &mut Pattern) -> Vec<&mut Pattern> {
    match &mut pattern.kind {
        PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Literal(_) => Vec::new(),
        PatternKind::Tagged(_, argument) => Vec::from_iter(argument.as_deref_mut()),
        PatternKind::Alias(inner, _) | PatternKind::Cell(inner) => vec![inner],
        PatternKind::Tuple(parts)
        | PatternKind::Construct(_, parts)
        | PatternKind::Array(parts) => parts.iter_mut().collect(),
        PatternKind::Or(left, right) => vec![left, right],
    }
}

/// The variables of a pattern, from left to right. Those of an or-pattern come once for each side.
pub(super) fn bound_by(pattern: &mut Pattern) -> Vec<BindingId> {
    let (mut pending, mut bound) = (vec![pattern], Vec::new());
    while let Some(pattern) = pending.pop() {
        if let PatternKind::Bind(binding) | PatternKind::Alias(_, binding) = pattern.kind {
            bound.push(binding);
        }
        pending.extend(subpatterns(pattern).into_iter().rev());
    }
    bound
}
