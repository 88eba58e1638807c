//! The warnings of inference, for programs that may not mean what their authors think.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Checked, Checker};
use super::scope::{ModuleEntry, Names, Value};
use super::store::{NamedId, Representation, Shape};
use super::walk::{Inside, visit};
use crate::base::builtin::Builtin;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::Name;
use crate::types::tree::{
    BindingId, Expr, ExprKind, Item, Literal, Pattern, PatternKind, Primitive, TypeId,
};

/// OCaml's `Random.int` raises from this bound on.
const RANDOM_BOUND: i128 = 1 << 30;

/// How many functions the warning about a missing entry lists.
const LISTED_FUNCTIONS: usize = 8;

#[derive(Default)]
pub(super) struct Cautions {
    /// The places that have a warning, which a functor's body may reach many times.
    pub warned: FxHashSet<Option<Span>>,
    /// Refusals that matter only if something else fails, which they then explain.
    pub likely_causes: Vec<Diagnostic>,
    constants: FxHashMap<BindingId, i128>,
    /// The types of the functions that make or fill a `Hashtbl`, at each use.
    tables: Vec<(TypeId, Span)>,
}

impl Checker<'_> {
    pub fn note_constant(&mut self, pattern: &Pattern, value: &Expr) {
        if let PatternKind::Bind(binding) = pattern.kind
            && let Some(number) = self.known_int(value)
        {
            self.cautions.constants.insert(binding, number);
        }
    }

    /// The value of plain arithmetic on constants, or a bound of it if that is very large.
    fn known_int(&self, value: &Expr) -> Option<i128> {
        let (function, operands) = match &value.kind {
            ExprKind::Literal(Literal::Int(number)) => {
                return i128::try_from(number).ok().or((*number > 0.into()).then_some(i128::MAX));
            }
            ExprKind::Variable(binding, _) => return self.cautions.constants.get(binding).copied(),
            ExprKind::Apply(function, operands) => (function, operands),
            _ => return None,
        };
        let (ExprKind::Primitive(primitive), [left, right]) = (&function.kind, &operands[..])
        else {
            return None;
        };
        let (left, right) = (self.known_int(left)?, self.known_int(right)?);
        match primitive {
            Primitive::Add => left.checked_add(right),
            Primitive::Subtract => left.checked_sub(right),
            Primitive::Multiply => left.checked_mul(right),
            Primitive::Builtin(Builtin::ShiftLeft) => {
                left.checked_mul(2_i128.checked_pow(right.try_into().ok()?)?)
            }
            _ => None,
        }
    }

    /// Looks at a call of `Random.int`, and returns it.
    pub fn caution_about_bound(&mut self, call: Expr) -> Expr {
        if let ExprKind::Apply(_, arguments) = &call.kind
            && self.known_int(&arguments[0]).is_some_and(|bound| bound >= RANDOM_BOUND)
        {
            let warning =
                Diagnostic::new("OCaml's `Random.int` raises for a bound of 2^30 or more")
                    .at(arguments[0].span, "is that large")
                    .help("here any bound is allowed; in OCaml, use `Random.full_int`");
            self.warn(warning);
        }
        call
    }

    /// These types, their parts, and what their definitions mention.
    pub fn all_inside(&self, ty: TypeId) -> impl Iterator<Item = TypeId> + use<> {
        let mut seen = FxHashSet::default();
        let reached = self.store.reach([ty], |shape| {
            let mut parts = shape.parts();
            if let Shape::Named(id, _) = shape
                && seen.insert(*id)
            {
                let named = &self.store.named[*id];
                parts.extend(named.field_types());
                if let Representation::Hidden(body) = named.representation {
                    parts.push(body);
                }
            }
            parts
        });
        reached.into_iter()
    }

    fn is_table(&self, ty: TypeId) -> bool {
        self.store.head(ty).is_some_and(|id| {
            let named = &self.store.named[id];
            named.name == "Hashtbl.t" && named.constructors.iter().any(|it| it.concealed)
        })
    }

    /// Looks at a use of a value, which may be a function of `Hashtbl`.
    pub fn caution_about(&mut self, usage: &Expr, name: &Name) {
        let ExprKind::Variable(binding, _) = usage.kind else { return };
        let binding = &self.bindings[binding];
        if self.in_library(name.span)
            || !matches!(self.library.module_around(binding.span), Some("Hashtbl" | "MoreLabels"))
        {
            return;
        }
        if matches!(name.text.as_str(), "create" | "of_seq" | "add" | "replace") {
            self.cautions.tables.push((usage.ty, usage.span));
        }
    }

    pub fn caution_about_keys(&mut self) -> Checked<()> {
        let mut seen = FxHashSet::default();
        for (ty, span) in std::mem::take(&mut self.cautions.tables) {
            self.poll()?;
            let parts = self.store.reach([ty], Shape::parts);
            let Some(&table) = parts.iter().find(|&&part| self.is_table(part)) else { continue };
            let key = self.store.get(table).parts()[0];
            if self.all_inside(key).any(|part| self.is_mutable(part))
                && seen.insert(self.store.show(key))
            {
                let warning = Diagnostic::new("the keys of this `Hashtbl` hold mutable values")
                    .at(span, format!("has keys of type `{}`", self.store.show(key)))
                    .help("a key that changes inside a table may be found here where OCaml loses it, or the reverse");
                self.warn(warning);
            }
        }
        Ok(())
    }

    pub fn is_mutable(&self, ty: TypeId) -> bool {
        self.store.head(ty).is_some_and(|id| {
            let constructors = &self.store.named[id].constructors;
            id == NamedId::ARRAY || constructors.iter().any(|it| it.has_mutable_field())
        })
    }

    /// Warns of a program without an entry if its items do nothing but define functions and data.
    pub fn caution_about_entry(&mut self, defined: &Names) {
        let mut items = std::mem::take(&mut self.units.items);
        let is_idle = items.iter_mut().all(|item| self.only_defines(item));
        self.units.items = items;
        if !is_idle {
            return;
        }
        let mut functions = Vec::new();
        self.list_functions(defined, "", &mut functions);
        functions.sort_unstable();
        let Some(&(span, _)) = functions.last() else { return };
        let earlier = functions.len().saturating_sub(LISTED_FUNCTIONS);
        let listed = functions[earlier..].iter().map(|(_, name)| format!("`{name}`")).join(", ");
        let dots = if earlier > 0 { "…, " } else { "" };
        let warning =
            Diagnostic::new("the program has no `main`, so nothing but its definitions runs")
                .at(span, "never called")
                .help(format!("name the function to run with `--entry`: {dots}{listed}"));
        self.warnings.push(warning);
    }

    /// Warns if a top-level item runs `main`, which is then run again as the entry.
    pub fn caution_about_second_call(&mut self, main: &Expr) {
        let ExprKind::Variable(entry, _) = main.kind else { return };
        let mut call = None;
        for item in &mut self.units.items {
            let Item::Let(_, value) = item else { continue };
            if !value.is_value() {
                visit(value, &mut |part| {
                    if matches!(part.kind, ExprKind::Variable(used, _) if used == entry) {
                        call.get_or_insert(part.span);
                    }
                    true
                });
            }
        }
        if let Some(call) = call {
            let warning = Diagnostic::new("`main` runs twice: here, and then as the entry")
                .at(call, "the first call")
                .help("remove this call, or give the function another name");
            self.warn(warning);
        }
    }

    /// Lists the user's functions in a structure, and in the submodules of the outermost.
    fn list_functions(&self, names: &Names, prefix: &str, functions: &mut Vec<(Span, String)>) {
        for (name, value) in names.values.iter() {
            let (ty, span) = match value {
                Value::Binding(binding) => {
                    (self.bindings[*binding].ty, self.bindings[*binding].span)
                }
                Value::Viewed(view) => (view.ty, view.span),
                _ => continue,
            };
            if matches!(self.store.get(ty), Shape::Arrow(..)) && !self.in_library(span) {
                functions.push((span, format!("{prefix}{name}")));
            }
        }
        for (name, entry) in names.modules.iter().filter(|_| prefix.is_empty()) {
            if let ModuleEntry::Ready(module) = entry
                && let Some(inner) = module.names()
            {
                self.list_functions(inner, &format!("{name}."), functions);
            }
        }
    }

    /// Whether an item calls none of the user's functions, and has no effect that a query sees.
    fn only_defines(&self, item: &mut Item) -> bool {
        let Item::Let(pattern, value) = item else { return true };
        if value.is_value() {
            return true;
        }
        let mut runs = match &pattern.kind {
            PatternKind::Tuple(parts) => parts.is_empty(),
            kind => matches!(kind, PatternKind::Wildcard),
        };
        visit(value, &mut |part| {
            use Primitive::*;
            match &mut part.kind {
                ExprKind::Function(_) => return false,
                ExprKind::Assert(_) | ExprKind::While(..) | ExprKind::For { .. } => runs = true,
                kind @ ExprKind::Apply(..) => {
                    runs |= Inside::expression(kind).expressions.iter().any(|it| match it.kind {
                        ExprKind::Primitive(primitive) => matches!(
                            primitive,
                            Emit | Flip
                                | UniformInt
                                | Reward
                                | Choose
                                | ChooseInt
                                | AnyInt
                                | Assume
                                | Raise
                                | Exit
                        ),
                        ExprKind::Variable(binding, _)
                            if self.in_library(self.bindings[binding].span) =>
                        {
                            self.library.module_around(self.bindings[binding].span)
                                == Some("Random")
                        }
                        _ => matches!(self.store.get(it.ty), Shape::Arrow(..)),
                    });
                }
                _ => {}
            }
            !runs
        });
        !runs
    }
}
