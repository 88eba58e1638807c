//! Allows `==` and `!=` only at the types where OCaml says what they give: immediate values, and
//! mutable ones.

use rustc_hash::FxHashMap;

use super::checker::{Checked, Checker};
use super::store::{NamedId, Shape, Substitution};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::types::tree::TypeId;

#[derive(Default)]
pub(super) struct PhysicalEqualities {
    /// The types of the operands of each use.
    compared: Vec<(TypeId, Span)>,

    /// What each generic variable or row has stood for, and where.
    instances: FxHashMap<TypeId, Vec<(TypeId, Span)>>,
}

impl PhysicalEqualities {
    pub fn note_comparison(&mut self, operand: TypeId, span: Span) {
        self.compared.push((operand, span));
    }

    pub fn note_instance(&mut self, substitution: &Substitution, span: Span) {
        // A variable is generic before its first instance, so only an earlier use can compare it.
        if !self.compared.is_empty() {
            for (&generic, &instance) in substitution {
                self.instances.entry(generic).or_default().push((instance, span));
            }
        }
    }
}

impl Checker<'_> {
    /// Follows a use in a polymorphic function to each type at which that function is used.
    pub fn check_physical_equalities(&mut self) -> Checked<()> {
        let PhysicalEqualities { compared: mut pending, mut instances } =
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
            // A lazy constant may then be made anew for each use.
            Shape::Named(named, _) if *named == self.library.suspension => {
                !self.repeatable.is_allowed
            }
            Shape::Arrow(..) | Shape::Named(NamedId::FLOAT | NamedId::STRING, _) => false,
            shape @ (Shape::Tuple(_) | Shape::Row(_)) => shape.parts().is_empty(),
            Shape::Named(named, _) => self.store.named[*named].constructors.iter().all(|each| {
                each.stamp.is_none() && (each.fields.is_empty() || each.has_mutable_field())
            }),
        }
    }
}
