//! A few of the library's functions are translated where they are called, since they decide what is
//! evaluated, or mean more with certain arguments. So are formats.

use super::application::{Operand, has_own_type};
use super::build::block;
use super::checker::{Checked, Checker};
use super::scope::{Value, View};
use super::store::{Label, NamedId, Shape};
use crate::base::source::Span;
use crate::syntax::format::expand;
use crate::syntax::tree::{self as syntax, Argument, ExprKind as Written, LIBRARY_ROOT, Path};
use crate::types::tree::{Expr, ExprKind, Item, Literal, RECORD, TypeId};

impl Checker<'_> {
    pub fn call_by_name(
        &mut self,
        path: &Path,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<Expr> {
        self.poll()?;
        let value = self.value_at(path);
        let value = self.recover(value)?.unwrap_or(Value::Broken);
        let is_plain = arguments.iter().all(|it| matches!(it.label, syntax::Label::None));
        let name = self.library.name_of(&value).filter(|_| is_plain).unwrap_or_default();
        let (operands, at) = (Vec::from_iter(arguments.iter().map(|it| &it.value)), path.span());
        match (name, operands.as_slice()) {
            (("Stdlib" | "Bool", "&&" | "&"), [left, right]) => {
                self.short_circuit(left, right, false, at)
            }
            (("Stdlib" | "Bool", "||" | "or"), [left, right]) => {
                self.short_circuit(left, right, true, at)
            }
            (("Stdlib", "|>"), [argument, function]) => self.pipe(argument, function, span),
            (("Stdlib", "@@"), [function, argument]) => {
                self.apply_operator(function, argument, span)
            }
            (("Random", "int"), [bound]) if is_zero(bound) => {
                self.infer(&library_call("any_int", vec![syntax::Expr::unit(bound.span)], span))
            }
            (("Stdlib", name @ ("incr" | "decr")), [cell])
                if matches!(cell.kind, Written::Variable(_)) =>
            {
                self.infer(&counting(cell, if name == "incr" { "+" } else { "-" }, at))
            }
            (("Stdlib", name @ ("==" | "!=")), [left, right])
                if is_constant(left) || is_constant(right) =>
            {
                let structural = if name == "==" { "=" } else { "<>" };
                let function = self.variable(&Path::within(&[LIBRARY_ROOT], structural, at))?;
                self.call(function, arguments, span)
            }
            _ => {
                let function = self.variable_for(&value, path)?;
                let call = self.call(function, arguments, span)?;
                Ok(match name {
                    ("Printf" | "Format", "printf" | "eprintf") => self.without_printing(call),
                    ("Random", "int") => self.caution_about_bound(call),
                    _ => call,
                })
            }
        }
    }

    /// `left && right` or `left || right`: if `left` is `decisive`, that is the result.
    fn short_circuit(
        &mut self,
        left: &syntax::Expr,
        right: &syntax::Expr,
        decisive: bool,
        span: Span,
    ) -> Checked<Expr> {
        let decided = self.truth(decisive, span);
        let ty = decided.ty;
        let (left, right) = (self.expression(left, ty)?, self.expression(right, ty)?);
        let (yes, no) = if decisive { (decided, right) } else { (right, decided) };
        Ok(Expr { kind: ExprKind::If(left.into(), yes.into(), no.into()), ty, span })
    }

    /// `argument |> function`, where the argument is evaluated first.
    fn pipe(
        &mut self,
        argument: &syntax::Expr,
        function: &syntax::Expr,
        span: Span,
    ) -> Checked<Expr> {
        // Whichever side knows its own type is checked first, and helps with the other.
        let (function, mut argument) = if !has_own_type(function) {
            let (argument, result) = (self.infer(argument)?, self.store.variable(function.span));
            let arrow = self.store.arrow(argument.ty, result, argument.span);
            (self.expression(function, arrow)?, argument)
        } else if has_own_type(argument) {
            let argument = self.infer(argument)?;
            (self.infer(function)?, argument)
        } else {
            let function = self.infer(function)?;
            let argument = match *self.store.get(function.ty) {
                Shape::Arrow(Label::None, parameter, _) => self.expression(argument, parameter)?,
                _ => self.infer(argument)?,
            };
            (function, argument)
        };
        let mut items = Vec::new();
        let is_next = matches!(self.store.get(function.ty), Shape::Arrow(Label::None, ..));
        if !(function.is_value() || is_next && is_call_on_values(&function)) {
            argument = self.evaluate_first("piped", argument, &mut items);
        }
        let call =
            self.call_with(function, vec![(Label::None, Operand::Checked(argument))], span)?;
        Ok(block(items, as_one_call(call)))
    }

    /// `function @@ argument`, where a call in `function` is made before the argument is evaluated.
    fn apply_operator(
        &mut self,
        function: &syntax::Expr,
        argument: &syntax::Expr,
        span: Span,
    ) -> Checked<Expr> {
        let function = self.infer(function)?;
        let call =
            self.call_with(function, vec![(Label::None, Operand::Written(argument))], span)?;
        Ok(match &call.kind {
            ExprKind::Apply(_, arguments) if arguments.iter().all(Expr::is_value) => {
                as_one_call(call)
            }
            _ => call,
        })
    }

    /// A whole call of `printf` on a literal with no printers does nothing but evaluate its operands.
    fn without_printing(&mut self, mut call: Expr) -> Expr {
        let is_function = |it: &Expr| matches!(self.store.get(it.ty), Shape::Arrow(..));
        if is_function(&call) {
            return call;
        }
        let ExprKind::Apply(_, arguments) = &mut call.kind else { return call };
        if !matches!(arguments[0].kind, ExprKind::Construct(..))
            || arguments.iter().any(is_function)
        {
            return call;
        }
        let mut computed: Vec<Expr> = arguments.drain(1..).filter(|it| !it.is_value()).collect();
        if computed.len() > 1 {
            let shape = Shape::Tuple(computed.iter().map(|operand| operand.ty).collect());
            let (ty, span) = (self.store.add(shape, call.span), call.span);
            computed = vec![Expr { kind: ExprKind::Tuple(computed), ty, span }];
        }
        block(
            computed.into_iter().map(Item::evaluate).collect(),
            Expr { kind: ExprKind::UNIT, ..call },
        )
    }

    /// A literal where a format is expected: the library's record of its text and its meaning.
    pub fn format(&mut self, text: &[u8], ty: TypeId, span: Span) -> Checked<ExprKind> {
        let record = self.store.named[self.library.format].constructors[RECORD].clone();
        let types = self.fields(&record, ty, span)?;
        let run = self.expression(&expand(text, span)?, types[1])?;
        let text =
            Expr { kind: ExprKind::Literal(Literal::String(text.to_vec())), ty: types[0], span };
        Ok(ExprKind::Construct(RECORD, vec![text, run]))
    }

    /// The value of `__LINE__` or one of its kind.
    pub fn location_constant(&mut self, path: &Path) -> Option<Value> {
        let span = path.span();
        let source = self.sources.get(span.source);
        let file = source.name.rsplit('/').next()?;
        let text = match path.bare()? {
            "__LINE__" => None,
            "__FILE__" => Some(file.to_owned()),
            "__MODULE__" => {
                let (first, rest) = file.split('.').next()?.split_at_checked(1)?;
                Some(first.to_uppercase() + rest)
            }
            "__LOC__" => {
                let start = source.text[..span.start as usize].rsplit('\n').next()?.len();
                let (line, end) = (self.sources.line(span), start + span.range().len());
                Some(format!("File \"{file}\", line {line}, characters {start}-{end}"))
            }
            _ => return None,
        };
        let (named, literal) = match text {
            Some(text) => (NamedId::STRING, Literal::String(text.into())),
            None => (NamedId::INT, Literal::Int(self.sources.line(span).into())),
        };
        let (ty, implementation) =
            (self.store.apply(named, &[], span), Some(ExprKind::Literal(literal)));
        Some(Value::Viewed(View { ty, implementation, span }.into()))
    }
}

fn is_zero(expression: &syntax::Expr) -> bool {
    matches!(&expression.kind, Written::Literal(Literal::Int(number)) if number.is_zero())
}

/// Whether this is a constructor without fields, which `==` tells apart just as `=` does.
fn is_constant(expression: &syntax::Expr) -> bool {
    match &expression.kind {
        Written::List(elements) => elements.is_empty(),
        kind => matches!(kind, Written::Construct(_, None) | Written::Tag(_, None)),
    }
}

fn is_call_on_values(expression: &Expr) -> bool {
    matches!(&expression.kind, ExprKind::Apply(function, arguments)
        if function.is_value() && arguments.iter().all(Expr::is_value))
}

/// `f x y` from `(f x) y`, also where `f x` has become a function that awaits `y`.
fn as_one_call(call: Expr) -> Expr {
    let ExprKind::Apply(function, mut last) = call.kind else { return call };
    let kind = match function.kind {
        ExprKind::Apply(inner, mut arguments) => {
            arguments.append(&mut last);
            ExprKind::Apply(inner, arguments)
        }
        ExprKind::Function(mut cases)
            if last.len() == 1 && cases[0].pattern.span == function.span =>
        {
            let awaiting = cases.remove(0);
            awaiting.body.after(vec![Item::Let(awaiting.pattern, last.remove(0))])
        }
        _ => ExprKind::Apply(function, last),
    };
    Expr { kind, ..call }
}

/// A call of a function of `Stdlib`, whatever the program has shadowed.
pub(super) fn library_call(
    function: &str,
    arguments: Vec<syntax::Expr>,
    span: Span,
) -> syntax::Expr {
    syntax::Expr::call(Path::within(&[LIBRARY_ROOT], function, span), arguments, span)
}

/// `cell := !cell + 1` or `- 1`, so that counting does not pass the cell to a function.
fn counting(cell: &syntax::Expr, operator: &str, span: Span) -> syntax::Expr {
    let one = syntax::Expr { kind: Written::Literal(Literal::Int(1.into())), span };
    let old = library_call("!", vec![cell.clone()], span);
    let new = library_call(operator, vec![old, one], span);
    library_call(":=", vec![cell.clone(), new], span)
}
