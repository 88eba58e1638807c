//! Finds the entry function, names its inputs, and calls it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Checked, Checker, Meaning};
use super::declaration::Member;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::Name;
use crate::types::EntryRequest;
use crate::types::tree::{
    BindingId, Expr, ExprKind, Item, Pattern, PatternKind, RECORD, Type, TypeId,
};

impl Checker<'_> {
    /// Appends the call of the entry to `items`, if there is one, and returns its inputs.
    pub fn call_entry(
        &mut self,
        request: &EntryRequest,
        items: &mut Vec<Item>,
    ) -> Checked<Vec<BindingId>> {
        let Some(entry) = self.find_entry(request)? else { return Ok(Vec::new()) };
        let span = self.bindings[entry].span;
        let function = self.variable(&Name::new(&self.bindings[entry].name, span))?;
        let (mut ty, mut parameters) = (function.ty, Vec::new());
        // The arity is settled first: `'a -> 'a` has one parameter.
        while let Type::Arrow(parameter, result) = *self.store.get(ty) {
            self.default_to_int(parameter, span)?;
            parameters.push(parameter);
            ty = result;
        }
        let mut patterns = parameter_patterns(&function, items).into_iter();
        let (mut arguments, mut inputs) = (Vec::new(), Vec::new());
        for parameter in parameters {
            let pattern = patterns.next().flatten();
            arguments.push(self.argument(pattern, parameter, span, &mut inputs)?);
        }
        self.name_apart(&inputs);
        if !arguments.is_empty() {
            let kind = ExprKind::Apply(function.into(), arguments);
            items.push(Item::evaluate(Expr { kind, ty, span }));
        }
        Ok(inputs)
    }

    fn find_entry(&self, request: &EntryRequest) -> Checked<Option<BindingId>> {
        let defined = |name: &str| match self.scope.get(name) {
            Some(Meaning::Binding(binding)) => Some(binding),
            _ => None,
        };
        let Some((name, span)) = &request.name else { return Ok(defined("main")) };
        let entry = defined(name).ok_or_else(|| {
            Diagnostic::new(format!("the program defines no `{name}` at its top level"))
                .at(*span, "asked for as the entry")
                .suggest(name, self.scope.names().filter(|name| defined(name).is_some()))
        })?;
        Ok(Some(entry))
    }

    fn default_to_int(&mut self, ty: TypeId, span: Span) -> Checked<()> {
        self.poll()?;
        match self.store.get(ty) {
            Type::Variable(_) => self.expect_shape(Type::Int, ty, span),
            shape => shape.parts().into_iter().try_for_each(|part| self.default_to_int(part, span)),
        }
    }

    /// The argument for one parameter. Each variable of a tuple or record pattern is an input.
    fn argument(
        &mut self,
        pattern: Option<&Pattern>,
        ty: TypeId,
        entry: Span,
        inputs: &mut Vec<BindingId>,
    ) -> Checked<Expr> {
        let span = pattern.map_or(entry, |pattern| pattern.span);
        let mut arguments = |checker: &mut Self, parts: &[Pattern], types: &[TypeId]| {
            let parts = parts.iter().zip(types);
            parts
                .map(|(part, &ty)| checker.argument(Some(part), ty, entry, inputs))
                .collect::<Checked<_>>()
        };
        let kind = match (pattern.map(|pattern| &pattern.kind), self.store.get(ty).clone()) {
            (_, Type::Tuple(types)) if types.is_empty() => ExprKind::UNIT,
            (Some(PatternKind::Tuple(parts)), Type::Tuple(types)) => {
                ExprKind::Tuple(arguments(self, parts, &types)?)
            }
            (Some(PatternKind::Construct(_, parts)), Type::Named(record, _))
                if self.declarations[record].labels.is_some() =>
            {
                let types = self.fields(Member::record(record), ty, span)?;
                ExprKind::Construct(RECORD, arguments(self, parts, &types)?)
            }
            (pattern, _) => {
                let name = match pattern {
                    Some(PatternKind::Bind(named) | PatternKind::Alias(_, named)) => {
                        self.bindings[*named].name.clone()
                    }
                    _ => format!("arg{}", inputs.len() + 1),
                };
                self.require_plain_data(&name, ty, span)?;
                let input = self.new_binding(&name, ty, span);
                inputs.push(input);
                ExprKind::Variable(input, Vec::new())
            }
        };
        Ok(Expr { kind, ty, span })
    }

    fn require_plain_data(&self, name: &str, ty: TypeId, span: Span) -> Result<(), Diagnostic> {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(part) = pending.pop() {
            let shape = self.store.get(part);
            let (what, advice) = match shape {
                Type::Arrow(..) => {
                    ("a function", "write a `main` that passes a function of its own")
                }
                Type::Cell(_) => {
                    ("a cell", "take its content as the input, and make the cell inside")
                }
                _ => {
                    pending.extend(shape.parts());
                    if let Type::Named(declaration, _) = shape
                        && seen.insert(*declaration)
                    {
                        pending.extend(self.declarations[*declaration].field_types());
                    }
                    continue;
                }
            };
            return Err(Diagnostic::new(format!("the input `{name}` cannot hold {what}"))
                .at(span, format!("has type `{}`", self.show_type(ty)))
                .help(advice));
        }
        Ok(())
    }

    /// Of two inputs with one name, the later keeps it, as it does in the function's body.
    fn name_apart(&mut self, inputs: &[BindingId]) {
        let mut taken = FxHashSet::default();
        for &input in inputs.iter().rev() {
            let name = &mut self.bindings[input].name;
            while !taken.insert(name.clone()) {
                name.push('\'');
            }
        }
    }
}

/// The patterns of a function's parameters, as far as its definition shows them. Of
/// `let main = f 0`, they are those of `f` after the first.
fn parameter_patterns<'p>(function: &'p Expr, items: &'p [Item]) -> Vec<Option<&'p Pattern>> {
    let mut definitions = FxHashMap::default();
    note_definitions(items, &mut definitions);
    let (mut current, mut patterns, mut already_given) = (Some(function), Vec::new(), 0);
    while let Some(expression) = current {
        current = match &expression.kind {
            ExprKind::Function(cases) => {
                let only = cases.first().filter(|_| cases.len() == 1);
                match already_given {
                    0 => patterns.push(only.map(|case| &case.pattern)),
                    _ => already_given -= 1,
                }
                only.map(|case| &case.body)
            }
            ExprKind::Block(items, result) => {
                note_definitions(items, &mut definitions);
                Some(result)
            }
            ExprKind::Apply(function, arguments) => {
                already_given += arguments.len();
                Some(function)
            }
            // Taking it out keeps a recursive definition from being followed for ever.
            ExprKind::Variable(binding, _) => definitions.remove(binding),
            _ => None,
        };
    }
    patterns
}

fn note_definitions<'p>(items: &'p [Item], definitions: &mut FxHashMap<BindingId, &'p Expr>) {
    for item in items {
        match item {
            Item::Let(Pattern { kind: PatternKind::Bind(binding), .. }, value) => {
                definitions.insert(*binding, value);
            }
            Item::Let(..) => {}
            Item::Recursive(functions) => {
                definitions.extend(functions.iter().map(|(binding, value)| (*binding, value)));
            }
        }
    }
}
