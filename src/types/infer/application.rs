//! Checks applications. Arguments find their parameters by OCaml's rules for labels, and the call
//! that comes of it is positional.

use std::collections::VecDeque;

use super::build::{NONE, apply, block, case};
use super::checker::{Checked, Checker};
use super::store::{Label, Shape};
use super::written::label_of;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, Argument, ExprKind as Written};
use crate::types::refusal::count_arguments;
use crate::types::tree::{Expr, ExprKind, Item, TypeId};

pub(super) enum Operand<'e> {
    Written(&'e syntax::Expr),
    Checked(Expr),
}

impl Operand<'_> {
    fn span(&self) -> Span {
        match self {
            Self::Written(written) => written.span,
            Self::Checked(checked) => checked.span,
        }
    }
}

/// One parameter of the function that is called.
struct Slot {
    label: Label,
    parameter: TypeId,
    /// The function's type after this parameter.
    rest: TypeId,
    /// With none, the call makes a function that awaits it.
    value: Option<Expr>,
    /// The argument's position as written.
    position: Option<usize>,
}

impl Checker<'_> {
    pub fn application(
        &mut self,
        function: &syntax::Expr,
        arguments: &[Argument],
        ty: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        let call = match &function.kind {
            Written::Construct(path, None) => {
                return Err(self.curried_constructor(path, arguments.len(), ty, span)?.into());
            }
            Written::Variable(path) => self.call_by_name(path, arguments, span)?,
            _ => {
                let function = self.infer(function)?;
                self.call(function, arguments, span)?
            }
        };
        self.expect(call.ty, ty, span)?;
        Ok(call.kind)
    }

    pub fn call(&mut self, function: Expr, arguments: &[Argument], span: Span) -> Checked<Expr> {
        let operands =
            arguments.iter().map(|it| (label_of(&it.label), Operand::Written(&it.value)));
        self.call_with(function, operands.collect(), span)
    }

    pub fn call_with(
        &mut self,
        function: Expr,
        operands: Vec<(Label, Operand<'_>)>,
        span: Span,
    ) -> Checked<Expr> {
        let ignores_labels = operands.iter().all(|(label, _)| *label == Label::None)
            && self.required_parameters(function.ty) == Some(operands.len());
        let mut remaining: VecDeque<_> = operands.into_iter().enumerate().collect();
        let (mut ty, mut slots) = (function.ty, Vec::new());
        while let Some((_, (first, operand))) = remaining.front() {
            let label = match self.store.get(ty) {
                Shape::Arrow(label, ..) => label.clone(),
                Shape::Variable => first.clone(),
                _ => return Err(self.unwanted(&function, &slots, first, operand.span()).into()),
            };
            let (parameter, rest) = self.arrow_parts(&label, ty, function.span)?;
            let name = if ignores_labels && !label.is_optional() { "" } else { label.name() };
            let found = remaining.iter().position(|(_, (given, _))| given.name() == name);
            let (value, position) = match found.and_then(|index| remaining.remove(index)) {
                Some((position, (given, operand))) => {
                    let is_wrapped = label.is_optional() && !given.is_optional();
                    (Some(self.operand(operand, parameter, is_wrapped)?), Some(position))
                }
                None if label.is_optional() && remaining.iter().any(|it| it.1.0 == Label::None) => {
                    (Some(absent(parameter, function.span)), None)
                }
                None => (None, None),
            };
            slots.push(Slot { label, parameter, rest, value, position });
            ty = rest;
        }
        Ok(self.positional(function, slots, span))
    }

    /// How many parameters are not optional, unless the result may be a function with more.
    fn required_parameters(&self, mut ty: TypeId) -> Option<usize> {
        let mut count = 0;
        while let Shape::Arrow(label, _, result) = self.store.get(ty) {
            (count, ty) = (count + usize::from(!label.is_optional()), *result);
        }
        (!self.store.is_variable(ty)).then_some(count)
    }

    fn operand(
        &mut self,
        operand: Operand<'_>,
        parameter: TypeId,
        is_wrapped: bool,
    ) -> Checked<Expr> {
        let ty = if is_wrapped { self.store.get(parameter).parts()[0] } else { parameter };
        let value = match operand {
            Operand::Written(written) => self.argument(written, ty)?,
            Operand::Checked(checked) => self.fit(checked, ty)?,
        };
        Ok(if is_wrapped { self.some(value) } else { value })
    }

    /// Checks an argument, a field or what is annotated. Where a plain function is expected, it may
    /// be one with optional parameters first.
    pub fn argument(&mut self, written: &syntax::Expr, ty: TypeId) -> Checked<Expr> {
        if matches!(self.store.get(ty), Shape::Arrow(Label::None, ..)) && has_own_type(written) {
            let function = self.infer(written)?;
            return self.fit(function, ty);
        }
        self.expression(written, ty)
    }

    /// Requires `value` to have the type `expected`, if need be once optional parameters are dropped.
    fn fit(&mut self, value: Expr, expected: TypeId) -> Checked<Expr> {
        let (mut ty, mut arguments, span) = (value.ty, Vec::new(), value.span);
        while let Shape::Arrow(Label::Optional(_), parameter, rest) = *self.store.get(ty) {
            arguments.push(absent(parameter, span));
            ty = rest;
        }
        let (
            Shape::Arrow(Label::None, parameter, result),
            Shape::Arrow(Label::None, ..) | Shape::Variable,
            false,
        ) = (self.store.get(expected).clone(), self.store.get(ty), arguments.is_empty())
        else {
            self.expect(value.ty, expected, span)?;
            return Ok(value);
        };
        self.expect(ty, expected, span)?;
        let mut items = Vec::new();
        let function = self.evaluate_first("function", value, &mut items);
        let (pattern, last) = self.hidden_variable("argument", parameter, span);
        arguments.push(last);
        let kind =
            ExprKind::Function(vec![case(pattern, apply(function, arguments, result, span))]);
        Ok(block(items, Expr { kind, ty, span }))
    }

    /// The call with its arguments in the order of the parameters, but evaluated as written.
    fn positional(&mut self, mut function: Expr, mut slots: Vec<Slot>, span: Span) -> Expr {
        let computed = |slot: &Slot| {
            slot.position.filter(|_| slot.value.as_ref().is_some_and(|it| !it.is_value()))
        };
        let is_whole = slots.iter().all(|slot| slot.value.is_some());
        let mut items = Vec::new();
        if !is_whole || !slots.iter().filter_map(computed).is_sorted() {
            function = self.evaluate_first("function", function, &mut items);
            let mut as_written: Vec<&mut Slot> = slots.iter_mut().collect();
            as_written.sort_by_key(|slot| slot.position);
            for slot in as_written {
                let name = if slot.label == Label::None { "argument" } else { slot.label.name() };
                slot.value = slot.value.take().map(|it| self.evaluate_first(name, it, &mut items));
            }
        }
        let call = self.feed(function, Vec::new(), &mut slots.into_iter(), span);
        block(items, call)
    }

    /// Applies `function` to `arguments` and then to the slots. As in OCaml, it gets what comes
    /// before an awaited parameter at once, unless all of that is optional.
    fn feed(
        &mut self,
        mut function: Expr,
        mut arguments: Vec<(Slot, Expr)>,
        slots: &mut std::vec::IntoIter<Slot>,
        span: Span,
    ) -> Expr {
        let applied = |function: Expr, arguments: Vec<(Slot, Expr)>| {
            let ty = arguments.last().map_or(function.ty, |(slot, _)| slot.rest);
            apply(function, arguments.into_iter().map(|(_, value)| value).collect(), ty, span)
        };
        while let Some(mut slot) = slots.next() {
            if let Some(value) = slot.value.take() {
                arguments.push((slot, value));
                continue;
            }
            let mut items = Vec::new();
            if arguments.iter().any(|(slot, _)| !slot.label.is_optional()) {
                let partial = applied(function, std::mem::take(&mut arguments));
                let (mut pattern, variable) = self.hidden_variable("function", partial.ty, span);
                // With a span of its own, the name does not pass for that of an operand.
                pattern.span.end = span.start;
                items.push(Item::Let(pattern, partial));
                function = variable;
            }
            let (label, parameter) = (slot.label.clone(), slot.parameter);
            let (pattern, awaited) = self.hidden_variable("argument", parameter, span);
            arguments.push((slot, awaited));
            let body = self.feed(function, arguments, slots, span);
            let ty = self.store.add(Shape::Arrow(label, parameter, body.ty), span);
            return block(
                items,
                Expr { kind: ExprKind::Function(vec![case(pattern, body)]), ty, span },
            );
        }
        applied(function, arguments)
    }

    /// The error for an argument that is left when the parameters have run out.
    fn unwanted(&self, function: &Expr, slots: &[Slot], label: &Label, span: Span) -> Diagnostic {
        let free = slots.iter().filter(|slot| slot.position.is_none() && slot.label != Label::None);
        let awaited = slots.iter().find(|slot| slot.value.is_none());
        let has_type = format!("has type `{}`", self.store.show(function.ty));
        if *label != Label::None && !slots.is_empty() {
            return Diagnostic::new(format!("the function has no parameter `~{}`", label.name()))
                .at(span, "not expected")
                .at(function.span, has_type)
                .suggest(label.name(), free.map(|slot| slot.label.name()));
        }
        if let Some(slot) = awaited {
            return Diagnostic::new(
                "the function has no parameter for an argument without a label",
            )
            .at(span, "has no label")
            .at(function.span, has_type)
            .help(format!("is `~{}:` missing?", slot.label.name()));
        }
        let message = match slots.iter().filter(|slot| slot.position.is_some()).count() {
            0 => "this is not a function, but it is given an argument".to_owned(),
            given => format!("this function takes {}, but is given more", count_arguments(given)),
        };
        Diagnostic::new(message)
            .at(function.span, has_type)
            .at(span, "one argument too many")
            .help("is a `;`, an operator or a pair of parentheses missing?")
    }
}

fn absent(option: TypeId, span: Span) -> Expr {
    Expr { kind: ExprKind::Construct(NONE, Vec::new()), ty: option, span }
}

/// Whether the type of this does not depend on the type that is expected of it.
pub(super) fn has_own_type(expression: &syntax::Expr) -> bool {
    match &expression.kind {
        Written::Variable(_)
        | Written::Apply(..)
        | Written::Field(..)
        | Written::Annotated(..)
        | Written::Coerce(..) => true,
        Written::Block(_, result) => has_own_type(result),
        Written::If(_, yes, Some(no)) => has_own_type(yes) && has_own_type(no),
        _ => false,
    }
}
