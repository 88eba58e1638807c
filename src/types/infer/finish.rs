//! Replaces the types of inference by final ones, in which equal types have equal ids.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::checker::{Checked, Checker};
use super::store::{Store, too_large};
use crate::base::limits::TYPE_SIZE;
use crate::base::source::Span;
use crate::types::tree::{
    BindingId, Case, Expr, ExprKind, Input, Item, Pattern, PatternKind, Program, Type, TypeId,
};

impl Checker<'_> {
    /// The whole program, with every input free.
    pub fn finish(self, user_items: Vec<Item>, inputs: Vec<BindingId>) -> Checked<Program> {
        let Self { store, mut declarations, mut bindings, library, .. } = self;
        let mut items = library.items;
        items.extend(user_items);

        let mut finisher =
            Finisher { store: &store, types: IndexSet::default(), finished: FxHashMap::default() };
        for declaration in &mut declarations {
            let fields = declaration.constructors.iter_mut().flat_map(|each| &mut each.fields);
            for ty in declaration.parameters.iter_mut().chain(fields) {
                finisher.finish(ty, store.origin(*ty))?;
            }
        }
        for binding in &mut bindings {
            for ty in binding.generalised.iter_mut().chain([&mut binding.ty]) {
                finisher.finish(ty, binding.span)?;
            }
        }
        finisher.items(&mut items)?;

        let types = finisher.types.into_iter().collect();
        let inputs = inputs.into_iter().map(|binding| Input { binding, fixed: None }).collect();
        Ok(Program { types, declarations, bindings, items, inputs, library: library.source })
    }
}

struct Finisher<'a> {
    store: &'a Store,
    types: IndexSet<Type, FxBuildHasher>,
    /// The final id of each type that has been met, and its size as a tree.
    finished: FxHashMap<TypeId, (TypeId, usize)>,
}

impl Finisher<'_> {
    fn finish(&mut self, ty: &mut TypeId, span: Span) -> Checked<()> {
        (*ty, _) = self.final_type(*ty, 0).ok_or_else(|| too_large(span))?;
        Ok(())
    }

    /// The final id and the size as a tree; `None` past the limit on that size.
    fn final_type(&mut self, ty: TypeId, depth: usize) -> Option<(TypeId, usize)> {
        let ty = self.store.find(ty);
        if let Some(&known) = self.finished.get(&ty) {
            return Some(known);
        }
        let shape = self.store.get(ty);
        let (mut parts, mut size) = (shape.parts(), 1);
        for part in &mut parts {
            if depth > TYPE_SIZE {
                return None;
            }
            let (finished, part_size) = self.final_type(*part, depth + 1)?;
            (*part, size) = (finished, size + part_size);
        }
        let finished = TypeId::new(self.types.insert_full(shape.with_parts(&parts)).0);
        self.finished.insert(ty, (finished, size));
        (size <= TYPE_SIZE).then_some((finished, size))
    }

    fn items(&mut self, items: &mut [Item]) -> Checked<()> {
        items.iter_mut().try_for_each(|item| match item {
            Item::Let(pattern, value) => {
                self.pattern(pattern)?;
                self.expression(value)
            }
            Item::Recursive(functions) => self.all(functions.iter_mut().map(|(_, value)| value)),
        })
    }

    fn all<'e>(&mut self, expressions: impl IntoIterator<Item = &'e mut Expr>) -> Checked<()> {
        expressions.into_iter().try_for_each(|expression| self.expression(expression))
    }

    fn cases(&mut self, cases: &mut [Case]) -> Checked<()> {
        cases.iter_mut().try_for_each(|case| {
            self.pattern(&mut case.pattern)?;
            self.all(case.guard.iter_mut().chain([&mut case.body]))
        })
    }

    fn expression(&mut self, expression: &mut Expr) -> Checked<()> {
        self.finish(&mut expression.ty, expression.span)?;
        match &mut expression.kind {
            ExprKind::Literal(_) | ExprKind::Primitive(_) => Ok(()),
            ExprKind::Variable(_, types) => {
                types.iter_mut().try_for_each(|ty| self.finish(ty, expression.span))
            }
            ExprKind::Tagged(_, argument) => self.all(argument.as_deref_mut()),
            ExprKind::Function(cases) => self.cases(cases),
            ExprKind::Apply(function, arguments) => {
                self.expression(function)?;
                self.all(arguments)
            }
            ExprKind::Block(items, result) => {
                self.items(items)?;
                self.expression(result)
            }
            ExprKind::If(condition, yes, no) => self.all([condition, yes, no].map(Box::as_mut)),
            ExprKind::Match(subject, returned, raised) => {
                self.expression(subject)?;
                self.cases(returned)?;
                self.cases(raised)
            }
            ExprKind::Try(body, cases) => {
                self.expression(body)?;
                self.cases(cases)
            }
            ExprKind::Tuple(parts)
            | ExprKind::Construct(_, parts)
            | ExprKind::List(parts)
            | ExprKind::Array(parts) => self.all(parts),
            ExprKind::Field(inner, _) | ExprKind::Assert(inner) => self.expression(inner),
            ExprKind::While(condition, body) => self.all([condition, body].map(Box::as_mut)),
            ExprKind::For { from, to, body, .. } => self.all([from, to, body].map(Box::as_mut)),
        }
    }

    fn pattern(&mut self, pattern: &mut Pattern) -> Checked<()> {
        self.finish(&mut pattern.ty, pattern.span)?;
        match &mut pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Literal(_) => Ok(()),
            PatternKind::Tagged(_, None) => Ok(()),
            PatternKind::Alias(inner, _)
            | PatternKind::Cell(inner)
            | PatternKind::Tagged(_, Some(inner)) => self.pattern(inner),
            PatternKind::Tuple(parts)
            | PatternKind::Construct(_, parts)
            | PatternKind::Array(parts) => parts.iter_mut().try_for_each(|part| self.pattern(part)),
            PatternKind::Or(left, right) => {
                self.pattern(left)?;
                self.pattern(right)
            }
        }
    }
}
