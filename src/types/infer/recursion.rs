//! Checks `let rec`. A value that is no function is kept in a cell for the functions that use it,
//! and a mutable field that leads back to it is filled once it exists.

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Checked, Checker};
use super::pattern::Variables;
use super::scope::Value;
use super::store::Label;
use super::walk::{Inside, bound_by, visit};
use super::written::label_of;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::refuse;
use crate::syntax::tree::{self as syntax, Definition, TypeKind};
use crate::types::tree::{BindingId, Expr, ExprKind, Item, PatternKind, Primitive, TypeId};

type Bindings = FxHashSet<BindingId>;

impl Checker<'_> {
    pub fn recursive(&mut self, group: &[Definition], items: &mut Vec<Item>) -> Checked<()> {
        let mut variables = Variables::default();
        let mut members = self.inside(|checker| {
            checker.scoped(|it| it.locally(|it| it.recursive_members(group, &mut variables)))
        })?;
        let bound: Vec<BindingId> = variables.bindings().collect();
        self.note_purity(&bound, members.iter_mut().map(|(_, value)| value));
        let (functions, mut values): (Vec<_>, Vec<_>) =
            members.into_iter().partition(|(_, value)| matches!(value.kind, ExprKind::Function(_)));
        let all: Bindings = variables.bindings().collect();
        let is_polymorphic = match &mut values[..] {
            [(_, only)] if functions.is_empty() => only.is_value() && mention(only, &all).is_none(),
            others => others.is_empty(),
        };
        if values.is_empty() {
            items.push(Item::Recursive(functions));
        } else {
            self.recursive_values(functions, values, &all, items)?;
        }
        for binding in variables.bindings() {
            if !is_polymorphic {
                let kept = self.store.keep(self.bindings[binding].ty);
                self.well_scoped(kept, self.bindings[binding].span)?;
            }
            self.generalise(binding)?;
        }
        self.define_qualified(&variables);
        Ok(())
    }

    fn recursive_members(
        &mut self,
        group: &[Definition],
        variables: &mut Variables,
    ) -> Checked<Vec<(BindingId, Expr)>> {
        let mut promises = Vec::new();
        for Definition { pattern, .. } in group {
            let refusal = || {
                Diagnostic::new("`let rec` can only define names").at(pattern.span, "not a name")
            };
            let name = pattern.name().ok_or_else(refusal)?;
            if let syntax::PatternKind::Annotated(_, annotation) = &pattern.kind
                && let TypeKind::Universal(names, body) = &annotation.kind
            {
                let (universal, ty) = self.universal_type(names, body)?;
                let scheme = self.inside(|checker| checker.annotation(annotation))?;
                self.generalise_type(scheme, annotation.span)?;
                promises.push((name, self.bind(name, ty, variables)?, scheme, universal));
            } else {
                let ty = self.store.variable(pattern.span);
                self.pattern(pattern, ty, variables)?;
            }
        }
        self.define_variables(variables);
        for &(name, binding, scheme, _) in &promises {
            self.define_value(name, Value::Promised(binding, scheme, self.store.level));
        }
        // As in OCaml, each function's labels are known before any body is checked.
        for (binding, definition) in variables.bindings().zip(group) {
            self.outline(&definition.value, self.bindings[binding].ty)?;
        }
        let mut members = Vec::new();
        for (binding, definition) in variables.bindings().zip(group) {
            members.push((binding, self.expression(&definition.value, self.bindings[binding].ty)?));
        }
        for (_, binding, _, universal) in promises {
            self.keep_promise(binding, &universal)?;
        }
        Ok(members)
    }

    /// Gives `ty` the arrows that the text of a function shows, if one of them has a label.
    fn outline(&mut self, mut written: &syntax::Expr, mut ty: TypeId) -> Checked<()> {
        let mut labels = Vec::new();
        loop {
            let span = written.span;
            written = match &written.kind {
                syntax::ExprKind::NewType(_, inner) | syntax::ExprKind::Block(_, inner) => inner,
                syntax::ExprKind::Function(cases) => {
                    labels.push((Label::None, span));
                    &cases[0].body
                }
                syntax::ExprKind::LabelledFunction(function) => {
                    labels.push((label_of(&function.label), span));
                    &function.body
                }
                _ => break,
            };
        }
        if labels.iter().any(|(label, _)| *label != Label::None) {
            for (label, span) in labels {
                (_, ty) = self.arrow_parts(&label, ty, span)?;
            }
        }
        Ok(())
    }

    /// Makes the recursive uses of a function with a type `'a. t` agree with its definition, since
    /// one copy of it has to serve them all.
    fn keep_promise(&mut self, binding: BindingId, universal: &[TypeId]) -> Checked<()> {
        let freedom = |checker: &Self| {
            let free = universal.iter().filter(|&&it| checker.store.is_variable(it));
            free.map(|&it| checker.store.find(it)).collect::<FxHashSet<_>>().len()
        };
        for (ty, span) in self.promised_uses.remove(&binding).unwrap_or_default() {
            let advice = "a function has one type inside its own `let rec`";
            let refusal = refuse(("polymorphically recursive functions", advice), span);
            let before = freedom(self);
            if self.store.unify(ty, self.bindings[binding].ty).is_err() {
                return Err(refusal.into());
            }
            if freedom(self) < before {
                self.cautions.likely_causes.push(refusal);
            }
        }
        Ok(())
    }

    fn recursive_values(
        &mut self,
        mut functions: Vec<(BindingId, Expr)>,
        mut values: Vec<(BindingId, Expr)>,
        all: &Bindings,
        items: &mut Vec<Item>,
    ) -> Checked<()> {
        let mut undefined: Bindings = values.iter().map(|(binding, _)| *binding).collect();
        for (_, value) in &mut values {
            self.require_guarded(value, &mut all.clone())?;
        }
        let (mut cells, mut writes) = (FxHashMap::default(), Vec::new());
        for (_, value) in functions.iter_mut().chain(&mut values) {
            self.read_from_cells(value, &undefined, &mut cells, items);
        }
        for (_, value) in &mut values {
            self.fill_later(value, &undefined, &mut writes, items);
        }
        if !functions.is_empty() {
            items.push(Item::Recursive(functions));
        }
        values.reverse();
        while !values.is_empty() {
            let Some(next) =
                values.iter_mut().rposition(|it| mention(&mut it.1, &undefined).is_none())
            else {
                let (binding, value) = values.last_mut().expect("there is one left");
                let span = mention(value, &undefined).unwrap_or(self.bindings[*binding].span);
                let advice = "lead the cycle through a mutable field, a function or `lazy`";
                return Err(refuse(("cyclic immutable values", advice), span).into());
            };
            self.poll()?;
            let (binding, value) = values.remove(next);
            undefined.remove(&binding);
            items.push(Item::Let(self.binder(binding), value));
            if let Some(cell) = cells.remove(&binding) {
                let span = self.bindings[binding].span;
                items.push(Item::evaluate(self.write_cell(
                    cell,
                    self.plain_use(binding, span),
                    span,
                )));
            }
        }
        items.append(&mut writes);
        Ok(())
    }

    /// Requires `value` only to store what `unfinished` names, and never to use it.
    fn require_guarded(&self, value: &mut Expr, unfinished: &mut Bindings) -> Checked<()> {
        let is_storing = match &value.kind {
            ExprKind::Function(_) | ExprKind::Variable(..) => return Ok(()),
            ExprKind::Apply(function, _) => self.only_stores(function),
            ExprKind::Block(..) => true,
            kind => is_data(kind),
        };
        if !is_storing {
            return mention(value, unfinished)
                .map_or(Ok(()), |span| Err(used_too_early(span).into()));
        }
        let ExprKind::Block(items, result) = &mut value.kind else {
            let mut parts = Inside::expression(&mut value.kind).expressions.into_iter();
            return parts.try_for_each(|part| self.require_guarded(part, unfinished));
        };
        for item in items {
            match item {
                Item::Let(pattern, value) => {
                    let Some(span) = mention(value, unfinished) else { continue };
                    if !matches!(pattern.kind, PatternKind::Bind(_)) {
                        return Err(used_too_early(span).into());
                    }
                    self.require_guarded(value, unfinished)?;
                    unfinished.extend(bound_by(pattern));
                }
                Item::Recursive(functions) => {
                    if functions.iter_mut().any(|(_, it)| mention(it, unfinished).is_some()) {
                        unfinished.extend(functions.iter().map(|(binding, _)| *binding));
                    }
                }
            }
        }
        self.require_guarded(result, unfinished)
    }

    /// Whether this is `ref`, or what `lazy` calls.
    fn only_stores(&self, function: &Expr) -> bool {
        match function.kind {
            ExprKind::Variable(binding, _) => {
                let binding = &self.bindings[binding];
                binding.name == "Lazy.from_fun" && self.in_library(binding.span)
            }
            _ => matches!(function.kind, ExprKind::Primitive(Primitive::NewCell)),
        }
    }

    fn empty_cell(
        &mut self,
        name: &str,
        content: TypeId,
        span: Span,
        items: &mut Vec<Item>,
    ) -> Expr {
        let (ty, unit) = (self.cell_of(content, span), self.unit(span));
        let empty = self.call_primitive(Primitive::EmptyCell, vec![unit], ty, span);
        self.evaluate_first(name, empty, items)
    }

    /// Lets the functions inside `code` read each of `values` from a cell.
    fn read_from_cells(
        &mut self,
        code: &mut Expr,
        values: &Bindings,
        cells: &mut FxHashMap<BindingId, Expr>,
        items: &mut Vec<Item>,
    ) {
        let mut redirect = |usage: &mut Expr| {
            if let ExprKind::Variable(binding, _) = usage.kind
                && values.contains(&binding)
            {
                let site = self.bindings[binding].clone();
                let cell = cells
                    .entry(binding)
                    .or_insert_with(|| self.empty_cell(&site.name, site.ty, site.span, items));
                usage.kind =
                    self.read_cell(Expr { span: usage.span, ..cell.clone() }, usage.span).kind;
            }
            true
        };
        visit(code, &mut |part| {
            let is_function = matches!(part.kind, ExprKind::Function(_));
            if is_function {
                visit(part, &mut redirect);
            }
            !is_function
        });
    }

    /// Leaves empty each new cell in `code` whose content is plain data made of `values`.
    fn fill_later(
        &mut self,
        code: &mut Expr,
        values: &Bindings,
        writes: &mut Vec<Item>,
        items: &mut Vec<Item>,
    ) {
        let mut locals = Bindings::default();
        visit(code, &mut |part| match &mut part.kind {
            ExprKind::Function(_) => false,
            ExprKind::Block(inner, _) => {
                for item in inner {
                    match item {
                        Item::Let(pattern, _) => locals.extend(bound_by(pattern)),
                        Item::Recursive(functions) => {
                            locals.extend(functions.iter().map(|it| it.0))
                        }
                    }
                }
                true
            }
            ExprKind::Apply(function, arguments)
                if matches!(function.kind, ExprKind::Primitive(Primitive::NewCell)) =>
            {
                let content = &mut arguments[0];
                if mention(content, values).is_none()
                    || mention(content, &locals).is_some()
                    || !self.is_inert(content)
                {
                    return true;
                }
                let content = arguments.remove(0);
                let cell = self.empty_cell("link", content.ty, part.span, items);
                part.kind = cell.kind.clone();
                writes.push(Item::evaluate(self.write_cell(cell, content, part.span)));
                false
            }
            _ => true,
        });
    }

    /// Whether evaluating this can do nothing but allocate.
    fn is_inert(&self, value: &mut Expr) -> bool {
        let is_storing = match &value.kind {
            ExprKind::Apply(function, _) => self.only_stores(function),
            kind => is_data(kind),
        };
        value.is_value()
            || is_storing
                && Inside::expression(&mut value.kind)
                    .expressions
                    .into_iter()
                    .all(|it| self.is_inert(it))
    }
}

fn is_data(kind: &ExprKind) -> bool {
    use ExprKind::*;
    matches!(kind, Tuple(_) | Construct(..) | List(_) | Array(_) | Tagged(..))
}

/// The first place where `code` uses one of these.
fn mention(code: &mut Expr, bindings: &Bindings) -> Option<Span> {
    let mut found = None;
    visit(code, &mut |part| {
        if matches!(part.kind, ExprKind::Variable(binding, _) if bindings.contains(&binding)) {
            found.get_or_insert(part.span);
        }
        found.is_none()
    });
    found
}

fn used_too_early(span: Span) -> Diagnostic {
    Diagnostic::new("this is used before its `let rec` has defined it")
        .at(span, "has no value yet")
        .help("a recursive value can only be stored, or used inside a function or `lazy`")
}
