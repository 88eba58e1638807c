//! Finds the entry function, names its inputs, and calls it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{NONE, apply};
use super::checker::{Checked, Checker};
use super::scope::{Names, Value};
use super::store::{Label, NamedId, Representation, Shape};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::parse_expression;
use crate::syntax::tree::{Name, Path};
use crate::types::refusal::require_distinct;
use crate::types::tree::{BindingId, Expr, ExprKind, Item, Pattern, PatternKind, RECORD, TypeId};
use crate::types::{EntryRequest, FixedInput};

struct Input {
    binding: BindingId,
    /// Its name is the user's, and not `arg1`.
    is_named: bool,
}

impl Checker<'_> {
    /// Appends the call of the entry to the items, if there is one, and returns its inputs. A fixed
    /// input that is no plain data becomes a definition, and is taken out of `fixed`.
    pub fn call_entry(
        &mut self,
        request: &EntryRequest,
        defined: &Names,
        fixed: &mut Vec<FixedInput>,
    ) -> Checked<Vec<BindingId>> {
        let names: Vec<Name> = fixed.iter().map(|it| Name::new(&it.name, it.name_span)).collect();
        require_distinct("input", &names)?;
        let Some(function) = self.find_entry(request, defined)? else { return Ok(Vec::new()) };
        let (span, mut ty, mut parameters) = (function.span, function.ty, Vec::new());
        // The arity is settled first: `'a -> 'a` has one parameter.
        while let Shape::Arrow(label, parameter, result) = self.store.get(ty).clone() {
            parameters.push((label, parameter));
            ty = result;
        }
        for variable in self.store.variables(parameters.iter().map(|(_, parameter)| *parameter)) {
            self.expect_shape(Shape::Named(NamedId::INT, Default::default()), variable, span)?;
        }
        let patterns = parameter_patterns(&function, &self.units.items);
        let mut patterns =
            Vec::from_iter(patterns.into_iter().map(Option::<&_>::cloned)).into_iter();
        let (mut arguments, mut inputs) = (Vec::new(), Vec::new());
        for (label, parameter) in parameters {
            let pattern = patterns.next().flatten();
            let is_whole = !matches!(
                &pattern,
                Some(Pattern { kind: PatternKind::Tuple(_) | PatternKind::Construct(..), .. })
            );
            let at = pattern.as_ref().map_or(span, |pattern| pattern.span);
            arguments.push(match &label {
                Label::Optional(name) if fixed.iter().any(|input| input.name == **name) => {
                    let content = self.store.get(parameter).parts()[0];
                    let input = self.input(Some(name), content, at, &mut inputs);
                    self.some(input)
                }
                Label::Optional(_) => {
                    Expr { kind: ExprKind::Construct(NONE, Vec::new()), ty: parameter, span }
                }
                Label::Required(name) if is_whole => {
                    self.input(Some(name), parameter, at, &mut inputs)
                }
                _ => self.input_for(pattern.as_ref(), parameter, span, &mut inputs)?,
            });
        }
        self.name_apart(&inputs);
        let mut plain = Vec::new();
        for Input { binding, .. } in inputs {
            if self.is_plain_input(binding, fixed)? {
                plain.push(binding);
            }
        }
        if !arguments.is_empty() {
            self.units.items.push(Item::evaluate(apply(function, arguments, ty, span)));
        }
        Ok(plain)
    }

    fn find_entry(&mut self, request: &EntryRequest, defined: &Names) -> Checked<Option<Expr>> {
        let value = match &request.name {
            None => defined.values.get("main").cloned(),
            Some((name, span)) => Some(match name.rsplit_once('.') {
                Some((modules, last)) if modules.split('.').all(is_module_name) => {
                    self.value_at(&Path::within(&Vec::from_iter(modules.split('.')), last, *span))?
                }
                _ => defined.values.get(name).cloned().ok_or_else(|| {
                    Diagnostic::new(format!("the program defines no `{name}` at its top level"))
                        .at(*span, "asked for as the entry")
                        .suggest(name, defined.values.names())
                })?,
            }),
        };
        let span = match (&value, &request.name) {
            (Some(Value::Binding(binding)), _) => self.bindings[*binding].span,
            (Some(Value::Viewed(view)), _) => view.span,
            (_, Some((_, span))) => *span,
            _ => return Ok(None),
        };
        value.map(|value| self.use_value(&value, span)).transpose()
    }

    fn input(
        &mut self,
        name: Option<&str>,
        ty: TypeId,
        span: Span,
        inputs: &mut Vec<Input>,
    ) -> Expr {
        let unnamed = format!("arg{}", inputs.len() + 1);
        let binding = self.new_binding(name.unwrap_or(&unnamed), ty, span);
        inputs.push(Input { binding, is_named: name.is_some() });
        self.plain_use(binding, span)
    }

    /// The argument for one parameter. Each variable of a tuple or record pattern is an input.
    fn input_for(
        &mut self,
        pattern: Option<&Pattern>,
        ty: TypeId,
        entry: Span,
        inputs: &mut Vec<Input>,
    ) -> Checked<Expr> {
        let span = pattern.map_or(entry, |pattern| pattern.span);
        let mut arguments = |checker: &mut Self, parts: &[Pattern], types: &[TypeId]| {
            let parts = parts.iter().zip(types);
            parts
                .map(|(part, &ty)| checker.input_for(Some(part), ty, entry, inputs))
                .collect::<Checked<_>>()
        };
        let kind = match (pattern.map(|pattern| &pattern.kind), self.store.get(ty).clone()) {
            (_, Shape::Tuple(types)) if types.is_empty() => ExprKind::UNIT,
            (Some(PatternKind::Tuple(parts)), Shape::Tuple(types)) => {
                ExprKind::Tuple(arguments(self, parts, &types)?)
            }
            (Some(PatternKind::Construct(_, parts)), Shape::Named(named, _))
                if let Some(record) = self.store.named[named].record().cloned()
                    && !record.has_mutable_field()
                    && !record.private =>
            {
                let types = self.fields(&record, ty, span)?;
                ExprKind::Construct(RECORD, arguments(self, parts, &types)?)
            }
            (Some(PatternKind::Bind(named) | PatternKind::Alias(_, named)), _) => {
                let name = self.bindings[*named].name.clone();
                return Ok(self.input(Some(&name), ty, span, inputs));
            }
            _ => return Ok(self.input(None, ty, span, inputs)),
        };
        Ok(Expr { kind, ty, span })
    }

    /// Whether an input is plain data. Any other has to be fixed, and is then defined here.
    fn is_plain_input(&mut self, input: BindingId, fixed: &mut Vec<FixedInput>) -> Checked<bool> {
        let site = self.bindings[input].clone();
        let Some((what, advice)) = self.all_inside(site.ty).find_map(|it| self.not_plain(it))
        else {
            return Ok(true);
        };
        let Some(position) = fixed.iter().position(|input| input.name == site.name) else {
            return Err(Diagnostic::new(format!(
                "the free input `{}` cannot hold {what}",
                site.name
            ))
            .at(site.span, format!("has type `{}`", self.store.show(site.ty)))
            .help(format!("{advice}; or fix it with `--input`"))
            .into());
        };
        let written =
            parse_expression(self.sources, self.sources.whole(fixed.remove(position).value))?;
        let value = self.as_item(|it| it.locally(|it| it.argument(&written, site.ty)))?;
        self.units.items.push(Item::Let(self.binder(input), value));
        Ok(false)
    }

    /// What this is if solvers cannot range over it, and what to do instead.
    fn not_plain(&self, ty: TypeId) -> Option<(&'static str, &'static str)> {
        let id = match self.store.get(ty) {
            Shape::Arrow(..) => {
                return Some(("a function", "write a `main` that passes a function of its own"));
            }
            Shape::Row(_) => {
                return Some(("a polymorphic variant", "declare a variant type for it"));
            }
            _ => self.store.head(ty)?,
        };
        let named = &self.store.named[id];
        let is_abstract = match named.representation {
            Representation::Hidden(_) => named.constructors.is_empty(),
            representation => representation == Representation::Unknown,
        };
        let is_closed = id != NamedId::EXCEPTION
            && named.constructors.iter().any(|it| it.private || it.concealed);
        Some(match id {
            NamedId::CELL => ("a cell", "take its content as the input, and make the cell inside"),
            NamedId::ARRAY => ("an array", "take a list, and use `Array.of_list`"),
            NamedId::CHAR => ("a character", "take an int, and use `Char.chr`"),
            _ if named.constructors.iter().any(|it| it.stamp.is_some()) => {
                ("a local exception", "declare the exception at the top level")
            }
            _ if is_abstract || is_closed => {
                ("an abstract type", "write a `main` that builds the value from plain inputs")
            }
            _ if self.is_mutable(ty) => {
                ("a mutable field", "take the fields as inputs, and make the record inside")
            }
            _ => return None,
        })
    }

    /// Of two inputs with one name, the later keeps it, as it does in the function's body. The
    /// user's names come before `arg1` and its kind.
    fn name_apart(&mut self, inputs: &[Input]) {
        let mut taken = FxHashSet::default();
        for is_named in [true, false] {
            for input in inputs.iter().rev().filter(|input| input.is_named == is_named) {
                let name = &mut self.bindings[input.binding].name;
                while !taken.insert(name.clone()) {
                    name.push('\'');
                }
            }
        }
    }
}

fn is_module_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_uppercase())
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
                    // A parameter that inference has made up has the span of its whole function.
                    0 => patterns
                        .push(only.map(|it| &it.pattern).filter(|it| it.span != expression.span)),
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
