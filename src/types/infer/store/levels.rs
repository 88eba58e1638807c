//! Generalises types, and makes instances of them.

use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Conflict, GENERIC, MATCHING, NamedId, Parts, Shape, Store, Walk, too_large};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::types::tree::TypeId;

/// The types that stand for generic variables and rows in one instance.
pub(in crate::types::infer) type Substitution = indexmap::IndexMap<TypeId, TypeId, FxBuildHasher>;

/// For some named types, the generic parameters and the body of what is to replace each.
pub(in crate::types::infer) type Renaming = FxHashMap<NamedId, (Vec<TypeId>, TypeId)>;

struct Copying<'a> {
    substitution: &'a mut Substitution,
    renaming: Option<&'a Renaming>,
    span: Span,
    walk: Walk,
}

impl Store {
    /// Keeps what is in `ty` from being generalised above `level`. Only inside a row may it have
    /// the variable `solved`.
    pub(super) fn lower(
        &mut self,
        ty: TypeId,
        level: u32,
        mut solved: Option<TypeId>,
        walk: &mut Walk,
    ) -> Result<(), Conflict> {
        walk.step()?;
        let ty = self.find(ty);
        let node = &mut self.nodes[ty];
        match &node.shape {
            _ if solved == Some(ty) => return Err(Conflict::Cyclic),
            Shape::Variable | Shape::Row(_) if node.level == GENERIC => {
                return if level < MATCHING { Err(Conflict::Escape(ty)) } else { Ok(()) };
            }
            Shape::Variable | Shape::Row(_) if node.level <= level => return Ok(()),
            Shape::Variable | Shape::Row(_) => (node.level, solved) = (level, None),
            Shape::Named(named, _) if self.named[*named].level > level => {
                return Err(Conflict::Escape(ty));
            }
            _ => {}
        }
        node.shape.parts().into_iter().try_for_each(|part| self.lower(part, level, solved, walk))
    }

    /// Adds the variables and rows of `ty` that belong to a finished definition to `found`.
    fn locals(
        &self,
        ty: TypeId,
        found: &mut indexmap::IndexSet<TypeId, FxBuildHasher>,
        walk: &mut Walk,
    ) -> Result<(), Conflict> {
        walk.step()?;
        let ty = self.find(ty);
        let node = &self.nodes[ty];
        match &node.shape {
            Shape::Variable | Shape::Row(_) if node.level <= self.level || !found.insert(ty) => {
                Ok(())
            }
            Shape::Named(named, _) if self.named[*named].level > self.level => {
                Err(Conflict::Escape(ty))
            }
            shape => shape.parts().into_iter().try_for_each(|part| self.locals(part, found, walk)),
        }
    }

    /// Whether the type of a finished definition has a variable that could be generalised.
    pub fn has_local_variable(&self, ty: TypeId) -> bool {
        let mut found = Default::default();
        self.locals(ty, &mut found, &mut Walk::default()).is_ok()
            && found.iter().any(|&it| self.is_variable(it))
    }

    /// Makes the variables and rows of a finished definition generic, and lists them.
    pub fn generalise(&mut self, ty: TypeId) -> Result<Vec<TypeId>, Conflict> {
        let mut found = Default::default();
        self.locals(ty, &mut found, &mut Walk::default())?;
        found.iter().for_each(|&local| self.nodes[local].level = GENERIC);
        Ok(found.into_iter().collect())
    }

    /// Ends the definition of something computed, which is not to be [generalised](Self::generalise)
    /// in any variable. Its covariant rows still may be, since no final type depends on them.
    pub fn restrict(&mut self, ty: TypeId) -> Result<(), Conflict> {
        let mut found = Default::default();
        self.locals(ty, &mut found, &mut Walk::default())?;
        let (mut fixed, rows): (Vec<_>, Vec<_>) =
            found.iter().partition(|&&it| self.is_variable(it));
        if !rows.is_empty() {
            fixed.extend(self.invariant_parts(ty, &mut Default::default()));
        }
        fixed.into_iter().try_for_each(|part| self.keep(part))
    }

    /// Lets nothing in `ty` be generalised by the definition that has just ended.
    pub fn keep(&mut self, ty: TypeId) -> Result<(), Conflict> {
        self.lower(ty, self.level, None, &mut Walk::default())
    }

    /// A copy of `ty` that originates at `span`. Generic variables that `substitution` lacks get
    /// fresh ones, which are added to it.
    pub fn instantiate(
        &mut self,
        ty: TypeId,
        substitution: &mut Substitution,
        span: Span,
    ) -> Result<TypeId, Diagnostic> {
        let mut copying = Copying { substitution, renaming: None, span, walk: Walk::default() };
        self.copy(ty, &mut copying).map_err(|_| too_large(span))
    }

    /// An instance of `ty` in which some named types are replaced.
    pub fn rename(
        &mut self,
        ty: TypeId,
        substitution: &mut Substitution,
        renaming: &Renaming,
        span: Span,
    ) -> Result<TypeId, Diagnostic> {
        let (renaming, walk) = (Some(renaming), Walk::default());
        self.copy(ty, &mut Copying { substitution, renaming, span, walk })
            .map_err(|_| too_large(span))
    }

    fn copy(&mut self, ty: TypeId, copying: &mut Copying<'_>) -> Result<TypeId, Conflict> {
        copying.walk.step()?;
        let (ty, span) = (self.find(ty), copying.span);
        let node = &self.nodes[ty];
        // The user's own code is a better place to show than the use, but the library's is not.
        let origin = if node.origin.source == span.source { node.origin } else { span };
        let shape = match node.shape.clone() {
            Shape::Variable | Shape::Row(_) if node.level != GENERIC => return Ok(ty),
            Shape::Variable => {
                return Ok(*copying.substitution.entry(ty).or_insert_with(|| self.variable(span)));
            }
            Shape::Row(mut row) => {
                if let Some(&known) = copying.substitution.get(&ty) {
                    return Ok(known);
                }
                let copy = self.variable(origin);
                copying.substitution.insert(ty, copy);
                for tag in Rc::make_mut(&mut row).tags.values_mut() {
                    tag.argument = tag.argument.map(|it| self.copy(it, copying)).transpose()?;
                }
                self.nodes[copy].shape = Shape::Row(row);
                return Ok(copy);
            }
            Shape::Named(named, parts) => {
                let parts = self.copy_all(parts, copying)?;
                if let Some((parameters, body)) = copying.renaming.and_then(|it| it.get(&named)) {
                    let parameters = parameters.iter().map(|&parameter| self.find(parameter));
                    let replaced =
                        self.instantiate(*body, &mut parameters.zip(parts).collect(), span);
                    return replaced.map_err(|_| Conflict::TooLarge);
                }
                Shape::Named(named, parts)
            }
            Shape::Tuple(parts) => Shape::Tuple(self.copy_all(parts, copying)?),
            Shape::Arrow(label, parameter, result) => {
                Shape::Arrow(label, self.copy(parameter, copying)?, self.copy(result, copying)?)
            }
        };
        Ok(self.add(shape, origin))
    }

    fn copy_all(&mut self, parts: Parts, copying: &mut Copying<'_>) -> Result<Parts, Conflict> {
        parts.into_iter().map(|part| self.copy(part, copying)).collect()
    }
}
