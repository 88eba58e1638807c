//! Checks calls of the few library functions that take labels, and makes them positional.

use itertools::Itertools;

use super::checker::{Checked, Checker};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, ExprKind as Written};
use crate::types::tree::{Case, Expr, ExprKind, Type};

/// The labels of a library function's parameters, if it has any; empty for a positional one.
pub(super) fn parameter_labels(function: &str) -> Option<&'static [&'static str]> {
    match function {
        "Option.value" | "Result.value" => Some(&["", "default"]),
        "Option.fold" => Some(&["none", "some", ""]),
        "Option.to_result" => Some(&["none", ""]),
        _ => None,
    }
}

impl Checker<'_> {
    /// Evaluates the arguments as they are written, and passes them as `labels` orders them.
    pub fn labelled_call(
        &mut self,
        function: Expr,
        labels: &[&str],
        arguments: &[syntax::Expr],
        span: Span,
    ) -> Checked<Expr> {
        let (mut ty, mut parameters) = (function.ty, Vec::new());
        for _ in labels {
            let (parameter, result) = self.arrow_parts(ty, span)?;
            parameters.push(parameter);
            ty = result;
        }
        let (mut items, mut passed) = (Vec::new(), vec![None; labels.len()]);
        for argument in arguments {
            let (label, value) = match &argument.kind {
                Written::Labelled(label, value) => (label.text.as_str(), &**value),
                _ => ("", argument),
            };
            let slot = (0..labels.len())
                .find(|&slot| labels[slot] == label && passed[slot].is_none())
                .ok_or_else(|| unwanted_argument(labels, argument.span))?;
            let value = self.expression(value, parameters[slot])?;
            passed[slot] = Some(self.evaluate_first("argument", value, &mut items));
        }
        // A partial application becomes a function of the parameters that are left.
        let mut awaited = Vec::new();
        let passed = passed.into_iter().zip(parameters).map(|(value, ty)| {
            value.unwrap_or_else(|| {
                let (pattern, variable) = self.hidden_variable("argument", ty, span);
                awaited.push(pattern);
                variable
            })
        });
        let mut body = Expr { kind: ExprKind::Apply(function.into(), passed.collect()), ty, span };
        for pattern in awaited.into_iter().rev() {
            ty = self.store.add(Type::Arrow(pattern.ty, ty), span);
            body = Expr {
                kind: ExprKind::Function(vec![Case { pattern, guard: None, body }]),
                ty,
                span,
            };
        }
        Ok(Expr { kind: body.after(items), ty, span })
    }
}

fn unwanted_argument(labels: &[&str], span: Span) -> Diagnostic {
    let mut shown = labels.iter().map(|&label| match label {
        "" => "…".to_owned(),
        _ => format!("~{label}:…"),
    });
    Diagnostic::new("the function has no parameter for this argument")
        .at(span, "not expected")
        .help(format!("its arguments are `{}`", shown.join(" ")))
}
