//! Allows `==` and `!=` only at the types where OCaml says what they give: immediate values, and
//! mutable ones. Structural comparison is kept from local exceptions, which it cannot tell apart.

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Checked, Checker};
use super::store::{NamedId, Shape, Substitution};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::types::tree::{Primitive, TypeId};

#[derive(Default)]
pub(super) struct PhysicalEqualities {
    /// The types of the operands of each use.
    compared: Vec<(TypeId, Span)>,
    /// The same for `=`, `compare` and their kind.
    structural: Vec<(TypeId, Span)>,
    /// What each generic variable or row has stood for, and where.
    instances: FxHashMap<TypeId, Vec<(TypeId, Span)>>,
}

impl PhysicalEqualities {
    /// Notes a use of a primitive whose first parameter has the type `operand`.
    pub fn note_primitive(&mut self, primitive: Primitive, operand: TypeId, span: Span) {
        use Primitive::*;
        match primitive {
            Same => self.compared.push((operand, span)),
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | Compare | Alike => {
                self.structural.push((operand, span))
            }
            _ => {}
        }
    }

    pub fn note_instance(&mut self, substitution: &Substitution, span: Span) {
        // A variable is generic before its first instance, so only an earlier use can compare it.
        if !(self.compared.is_empty() && self.structural.is_empty()) {
            for (&generic, &instance) in substitution {
                self.instances.entry(generic).or_default().push((instance, span));
            }
        }
    }
}

impl Checker<'_> {
    /// Follows a use in a polymorphic function to each type at which that function is used.
    pub fn check_physical_equalities(&mut self) -> Checked<()> {
        self.check_compared_exceptions()?;
        let PhysicalEqualities { compared: mut pending, mut instances, .. } =
            std::mem::take(&mut self.physical);
        pending.reverse();
        while let Some((written, span)) = pending.pop() {
            let ty = self.representation(written, span)?;
            pending.extend(instances.remove(&self.store.find(ty)).unwrap_or_default());
            if !self.has_physical_equality(ty) {
                let ty = self.store.show(written);
                let error = Diagnostic::new(format!("physical equality is not supported on `{ty}`"))
                    .at(span, "compares with `==` or `!=`")
                    .help("use `=` or `<>`; `==` is for mutable values, ints, characters and constructors without fields");
                self.report(error)?;
            }
        }
        Ok(())
    }

    /// Two exceptions from different runs of one local declaration differ, but their stamps are
    /// equal as data.
    fn check_compared_exceptions(&mut self) -> Checked<()> {
        let exceptions = self.store.named[NamedId::EXCEPTION].constructors.iter();
        let mut declared = exceptions.filter_map(|it| Some(self.bindings[it.stamp?.cell].span));
        let Some(local) = declared.find(|&span| !self.in_library(span)) else { return Ok(()) };
        let (mut pending, mut followed) =
            (std::mem::take(&mut self.physical.structural), FxHashSet::default());
        while let Some((ty, span)) = pending.pop() {
            self.poll()?;
            if self.all_inside(ty).any(|part| self.store.head(part) == Some(NamedId::EXCEPTION)) {
                let error = Diagnostic::new(
                    "exceptions cannot be compared in a program with a local exception",
                )
                .at(span, "compares exceptions")
                .at(local, "is local")
                .help("use `match`, or declare the exception at the top level");
                return self.report(error);
            }
            for part in
                self.store.reach([ty], Shape::parts).into_iter().filter(|&it| followed.insert(it))
            {
                pending.extend(self.physical.instances.get(&part).into_iter().flatten());
            }
        }
        Ok(())
    }

    /// The type that is behind all signatures.
    fn representation(&mut self, mut ty: TypeId, span: Span) -> Checked<TypeId> {
        loop {
            self.poll()?;
            let hidden = self.store.hidden_by(ty);
            match self.well_scoped(hidden, span)? {
                Some(hidden) => ty = hidden,
                None => return Ok(ty),
            }
        }
    }

    fn has_physical_equality(&self, ty: TypeId) -> bool {
        match self.store.get(ty) {
            Shape::Variable => true,
            Shape::Arrow(..) | Shape::Named(NamedId::FLOAT | NamedId::STRING, _) => false,
            shape @ (Shape::Tuple(_) | Shape::Row(_)) => shape.parts().is_empty(),
            Shape::Named(named, _) => self.store.named[*named].constructors.iter().all(|each| {
                each.stamp.is_none() && (each.fields.is_empty() || each.has_mutable_field())
            }),
        }
    }
}
