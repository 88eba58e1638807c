//! Lets a computed value be polymorphic, as OCaml does for `let empty = of_list []`.
//!
//! Specialisation evaluates a polymorphic definition again for each use, so it has to be one that
//! gives the same each time and does nothing else. That repeats work, and so is tried only for a
//! program that does not check otherwise.

use rustc_hash::FxHashSet;

use super::checker::Checker;
use super::store::{NamedId, Shape};
use super::walk::{Inside, bound_by, visit};
use crate::types::tree::{BindingId, Expr, ExprKind, Item, Primitive, TypeId};

#[derive(Default)]
pub(super) struct Repeatable {
    pub is_allowed: bool,
    /// Some definition was kept from being polymorphic.
    pub may_help: bool,
    /// What is defined by code that has no effect and touches nothing mutable, even when called.
    pure: FxHashSet<BindingId>,
}

impl Checker<'_> {
    /// Whether the code that defines these bindings is pure. If so, they are too.
    pub fn note_purity<'e>(
        &mut self,
        bindings: &[BindingId],
        code: impl IntoIterator<Item = &'e mut Expr>,
    ) -> bool {
        if !self.repeatable.is_allowed {
            return false;
        }
        let mut own: FxHashSet<BindingId> = bindings.iter().copied().collect();
        let mut is_pure = true;
        let mut look_at = |part: &mut Expr| {
            match &part.kind {
                ExprKind::Primitive(primitive) => is_pure &= has_no_effect(*primitive),
                ExprKind::Array(elements) => is_pure &= elements.is_empty(),
                ExprKind::Variable(binding, _) => {
                    is_pure &= own.contains(binding)
                        || self.repeatable.pure.contains(binding)
                        || self.is_inert_data(self.bindings[*binding].ty);
                }
                ExprKind::Block(items, _) => own.extend(items.iter().flat_map(recursive_names)),
                _ => {}
            }
            own.extend(Inside::expression(&mut part.kind).patterns.into_iter().flat_map(bound_by));
            is_pure
        };
        code.into_iter().for_each(|code| visit(code, &mut look_at));
        if is_pure {
            self.repeatable.pure.extend(bindings);
        }
        is_pure
    }

    /// Whether no value of this type can hold a function or anything mutable.
    fn is_inert_data(&self, ty: TypeId) -> bool {
        self.all_inside(ty).all(|part| match self.store.get(part) {
            Shape::Arrow(..) => false,
            Shape::Variable => self.store.is_generic(part),
            Shape::Row(row) => row.closed,
            _ => !self.is_mutable(part) && self.store.head(part) != Some(NamedId::EXCEPTION),
        })
    }
}

fn recursive_names(item: &Item) -> impl Iterator<Item = BindingId> {
    let functions = match item {
        Item::Recursive(functions) => functions.as_slice(),
        Item::Let(..) => &[],
    };
    functions.iter().map(|(binding, _)| *binding)
}

/// It may still raise, but then it does so the first time.
fn has_no_effect(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(
        primitive,
        Add | Subtract
            | Multiply
            | Negate
            | Divide
            | Modulo
            | FloatOfInt
            | IntOfFloat
            | Not
            | Equal
            | NotEqual
            | Less
            | LessEqual
            | Greater
            | GreaterEqual
            | Compare
            | Alike
            | Raise
            | CharCode
            | CharOfCode
            | Builtin(_)
    )
}
