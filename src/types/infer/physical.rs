//! Allows `==` and `!=` only at the types where they agree with `=` and `<>`.

use rustc_hash::FxHashMap;

use super::checker::{Checked, Checker};
use super::store::Substitution;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::types::tree::{Type, TypeId};

#[derive(Default)]
pub(super) struct PhysicalEqualities {
    /// The types of the operands of each use.
    compared: Vec<(TypeId, Span)>,
    /// What each generic variable has stood for, and where.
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
        while let Some((ty, span)) = pending.pop() {
            let immediate = match self.store.get(ty) {
                Type::Variable(_) => {
                    pending.extend(instances.remove(&self.store.find(ty)).unwrap_or_default());
                    true
                }
                Type::Int | Type::Bool => true,
                Type::Tuple(parts) => parts.is_empty(),
                Type::Named(declaration, _) => {
                    self.declarations[*declaration].field_types().next().is_none()
                }
                _ => false,
            };
            if !immediate {
                let ty = self.show_type(ty);
                return Err(Diagnostic::new(format!(
                    "physical equality is not supported on `{ty}`"
                ))
                .at(span, "compares with `==` or `!=`")
                .help("use `=` or `<>`; `==` is for ints, bools and constructors without fields")
                .into());
            }
        }
        Ok(())
    }
}
