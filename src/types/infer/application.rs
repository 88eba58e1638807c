//! Checks applications. A few of the library's functions are translated where they are called,
//! since they decide what is evaluated, or mean more with certain arguments.

use super::checker::{Checked, Checker, Meaning};
use super::labelled::parameter_labels;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, ExprKind as Written, Name};
use crate::types::refusal::{count_arguments, require_arity};
use crate::types::tree::{Expr, ExprKind, Literal, Type, TypeId};

impl Checker<'_> {
    pub fn application(
        &mut self,
        function: &syntax::Expr,
        arguments: &[syntax::Expr],
        ty: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        if let Written::Construct(name, None) = &function.kind {
            require_arity(name, self.arity(self.constructor(name, ty)?), arguments.len(), span)?;
            return Err(curried_constructor(name, span));
        }
        let library_name = self.library_name(function).unwrap_or_default().to_owned();
        let call = match (library_name.as_str(), arguments) {
            ("&&" | "&", [left, right]) => self.short_circuit(left, right, false, function.span)?,
            ("||" | "or", [left, right]) => self.short_circuit(left, right, true, function.span)?,
            ("|>", [argument, function]) => self.pipe(argument, function)?,
            ("@@", [function, argument]) => self.apply_operator(function, argument)?,
            ("Random.int", [bound]) if is_zero(bound) => {
                self.infer(&library_call("any_int", vec![syntax::Expr::unit(bound.span)], span))?
            }
            (name @ ("incr" | "decr"), [syntax::Expr { kind: Written::Variable(cell), .. }]) => {
                self.infer(&counting(cell, if name == "incr" { "+" } else { "-" }, function.span))?
            }
            ("==" | "!=", [left, right]) if is_constant(left) || is_constant(right) => {
                let structural = if library_name == "==" { "Stdlib.=" } else { "Stdlib.<>" };
                let function = self.variable(&Name::new(structural, function.span))?;
                self.call(function, arguments)?
            }
            (name, _) => {
                let function = self.infer(function)?;
                match parameter_labels(name) {
                    Some(labels) => self.labelled_call(function, labels, arguments, span)?,
                    None => self.call(function, arguments)?,
                }
            }
        };
        self.expect(call.ty, ty, span)?;
        Ok(call.kind)
    }

    /// The library's name for this, if it is a variable that stands for a value of the library.
    fn library_name(&self, function: &syntax::Expr) -> Option<&str> {
        let Written::Variable(name) = &function.kind else { return None };
        match self.resolve(name)? {
            Meaning::Library(entry) => Some(self.library.name(entry)),
            _ => None,
        }
    }

    fn call(&mut self, function: Expr, arguments: &[syntax::Expr]) -> Checked<Expr> {
        let (mut ty, mut checked) = (function.ty, Vec::new());
        for argument in arguments {
            let (parameter, result) =
                self.next_parameter(&function, ty, checked.len(), argument.span)?;
            checked.push(self.expression(argument, parameter)?);
            ty = result;
        }
        Ok(Expr { span: function.span, kind: ExprKind::Apply(function.into(), checked), ty })
    }

    /// Splits `rest`, which is what `function` gives for `given` arguments, for one more.
    fn next_parameter(
        &mut self,
        function: &Expr,
        rest: TypeId,
        given: usize,
        argument: Span,
    ) -> Checked<(TypeId, TypeId)> {
        if matches!(self.store.get(rest), Type::Arrow(..) | Type::Variable(_)) {
            return self.arrow_parts(rest, function.span);
        }
        let message = match given {
            0 => "this is not a function, but it is given an argument".to_owned(),
            _ => format!("this function takes {}, but is given more", count_arguments(given)),
        };
        Err(Diagnostic::new(message)
            .at(function.span, format!("has type `{}`", self.show_type(function.ty)))
            .at(argument, "one argument too many")
            .help("is a `;`, an operator or a pair of parentheses missing?")
            .into())
    }

    /// `left && right` or `left || right`: if `left` is `decisive`, that is the result.
    fn short_circuit(
        &mut self,
        left: &syntax::Expr,
        right: &syntax::Expr,
        decisive: bool,
        span: Span,
    ) -> Checked<Expr> {
        let ty = self.store.add(Type::Bool, span);
        let (left, right) = (self.expression(left, ty)?, self.expression(right, ty)?);
        let decided = Expr { kind: ExprKind::Literal(Literal::Bool(decisive)), ty, span };
        let (yes, no) = if decisive { (decided, right) } else { (right, decided) };
        Ok(Expr { kind: ExprKind::If(left.into(), yes.into(), no.into()), ty, span })
    }

    /// `argument |> function`, where the argument is evaluated first.
    fn pipe(&mut self, argument: &syntax::Expr, function: &syntax::Expr) -> Checked<Expr> {
        let mut argument = self.infer(argument)?;
        let ty = self.store.variable(function.span);
        let arrow = self.store.add(Type::Arrow(argument.ty, ty), argument.span);
        let function = self.expression(function, arrow)?;
        let span = argument.span.to(function.span);
        let mut items = Vec::new();
        if !function.is_value() && !is_call_on_values(&function) {
            argument = self.evaluate_first("piped", argument, &mut items);
        }
        let call = Expr { kind: with_last_argument(function, argument), ty, span };
        Ok(Expr { kind: call.after(items), ty, span })
    }

    /// `function @@ argument`, where a call in `function` is made before the argument is evaluated.
    fn apply_operator(
        &mut self,
        function: &syntax::Expr,
        argument: &syntax::Expr,
    ) -> Checked<Expr> {
        let function = self.infer(function)?;
        let (parameter, ty) = self.next_parameter(&function, function.ty, 0, argument.span)?;
        let argument = self.expression(argument, parameter)?;
        let span = function.span.to(argument.span);
        let kind = if argument.is_value() {
            with_last_argument(function, argument)
        } else {
            ExprKind::Apply(function.into(), vec![argument])
        };
        Ok(Expr { kind, ty, span })
    }
}

fn curried_constructor(name: &Name, span: Span) -> Failure {
    Diagnostic::new("a constructor takes its arguments as one tuple")
        .at(span, "given one by one")
        .help(format!("write `{} (x, y)`", name.text))
        .into()
}

fn is_zero(expression: &syntax::Expr) -> bool {
    matches!(&expression.kind, Written::Literal(Literal::Int(number)) if number.is_zero())
}

/// Whether this is a constructor without fields, which `==` tells apart just as `=` does.
fn is_constant(expression: &syntax::Expr) -> bool {
    match &expression.kind {
        Written::List(elements) => elements.is_empty(),
        kind => matches!(kind, Written::Construct(_, None)),
    }
}

fn is_call_on_values(expression: &Expr) -> bool {
    matches!(&expression.kind, ExprKind::Apply(function, arguments)
        if function.is_value() && arguments.iter().all(Expr::is_value))
}

/// `f x y` from `f x` and `y`.
fn with_last_argument(function: Expr, last: Expr) -> ExprKind {
    match function.kind {
        ExprKind::Apply(inner, mut arguments) => {
            arguments.push(last);
            ExprKind::Apply(inner, arguments)
        }
        _ => ExprKind::Apply(function.into(), vec![last]),
    }
}

/// A call of a function of `Stdlib`, whatever the program has shadowed.
pub(super) fn library_call(
    function: &str,
    arguments: Vec<syntax::Expr>,
    span: Span,
) -> syntax::Expr {
    syntax::Expr::call(Name::new(format!("Stdlib.{function}"), span), arguments, span)
}

/// `cell := !cell + 1` or `- 1`, so that counting does not pass the cell to a function.
fn counting(cell: &Name, operator: &str, span: Span) -> syntax::Expr {
    let one = syntax::Expr { kind: Written::Literal(Literal::Int(1.into())), span };
    let old = library_call("!", vec![syntax::Expr::variable(cell.clone())], span);
    let new = library_call(operator, vec![old, one], span);
    library_call(":=", vec![syntax::Expr::variable(cell.clone()), new], span)
}
