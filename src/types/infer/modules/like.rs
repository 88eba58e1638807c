//! Takes a module for a signature, as `module type of` and `with module` do.

use std::rc::Rc;

use super::Target;
use super::constraint::Constraints;
use crate::base::source::Span;
use crate::types::infer::checker::{Checked, Checker};
use crate::types::infer::declaration::alias;
use crate::types::infer::scope::{HIDDEN, Module, ModuleEntry, Names, TypeEntry, Value, View};
use crate::types::infer::store::{Constructor, GENERIC, NamedId, Renaming, Substitution};

impl Checker<'_> {
    /// Describes the target by `module type of model`. It may have types of its own for the model's.
    pub(super) fn describe_like(
        &mut self,
        model: &Module,
        target: &Target,
        constraints: &Constraints,
        span: Span,
    ) -> Checked<Module> {
        self.expand(span, |checker| {
            let mut renaming = Renaming::default();
            checker.pair_types(model, target.module.as_ref(), constraints, &mut renaming)?;
            checker.copy_module(model, target, constraints, &renaming, span)
        })
    }

    /// The target with the signature of `model`, and with the very same types.
    pub(super) fn equal_module(
        &mut self,
        model: &Module,
        target: &Target,
        span: Span,
    ) -> Checked<Module> {
        let (constraints, renaming) = (Constraints::default(), Renaming::default());
        let module =
            self.expand(span, |it| it.copy_module(model, target, &constraints, &renaming, span))?;
        Ok(Module { identity: model.identity, ..self.match_values(module, target)? })
    }

    /// Notes what stands for each of the model's own types.
    fn pair_types(
        &mut self,
        model: &Module,
        actual: Option<&Module>,
        constraints: &Constraints,
        renaming: &mut Renaming,
    ) -> Checked<()> {
        let Some(names) = model.names() else { return Ok(()) };
        self.count_expansion(names.len())?;
        let actual = actual.and_then(Module::names);
        for (key, entry) in names.types.iter().filter(|(_, entry)| entry.is_new) {
            let replaced = constraints.on_type(key).map(|replaced| replaced.by);
            if let Some(other) = replaced.or_else(|| actual?.types.get(key).cloned())
                && other.parameters.len() == entry.parameters.len()
                && let Some(named) = self.store.head(entry.body)
            {
                renaming.insert(named, (other.parameters.clone(), other.body));
            }
        }
        for (key, entry) in names.modules.iter() {
            if let (ModuleEntry::Ready(inner), other) =
                (entry, actual.and_then(|it| it.modules.get(key)))
            {
                let other = other.map(|other| self.force_module(other)).transpose()?;
                self.pair_types(inner, other.as_ref(), &constraints.inside(key), renaming)?;
            }
        }
        Ok(())
    }

    fn copy_module(
        &mut self,
        model: &Module,
        target: &Target,
        constraints: &Constraints,
        renaming: &Renaming,
        span: Span,
    ) -> Checked<Module> {
        let Some(original) = model.names().filter(|_| !model.is_broken()) else {
            return Ok(target.module.as_ref().unwrap_or(model).clone());
        };
        self.count_expansion(original.len())?;
        self.identity_for(target, span)?;
        let mut names = Names { signatures: original.signatures.clone(), ..Names::default() };
        for (key, entry) in original.types.iter().filter(|(key, _)| !key.starts_with(HIDDEN)) {
            if !constraints.on_type(key).is_some_and(|replaced| replaced.is_removed) {
                names.add_type(key, &self.copy_type(key, entry, target, renaming, span)?);
            }
        }
        for exception in original.constructors.iter().filter_map(|(_, it)| it.first()) {
            if self.store.head(exception.result) == Some(NamedId::EXCEPTION) {
                let mut required = Constructor::clone(exception);
                for field in &mut required.fields {
                    field.ty = self.at_level(GENERIC, |checker| {
                        checker.store.rename(field.ty, &mut Substitution::default(), renaming, span)
                    })?;
                }
                names.add_constructor(&self.match_exception(required, span, target)?.into());
            }
        }
        for (key, value) in original.values.iter().filter(|(key, _)| !key.starts_with(HIDDEN)) {
            let ty = self.inside(|checker| checker.use_value(value, span))?.ty;
            self.generalise_type(ty, span)?;
            let ty = self
                .inside(|it| it.store.rename(ty, &mut Substitution::default(), renaming, span))?;
            self.generalise_type(ty, span)?;
            names
                .values
                .insert(key.clone(), Value::Viewed(View { ty, implementation: None, span }.into()));
        }
        for (key, entry) in original.modules.iter().filter(|(key, _)| !key.starts_with(HIDDEN)) {
            if constraints.on_module(key).is_some_and(|replaced| replaced.is_removed) {
                continue;
            }
            let part = target.part(key, self.implemented_module(key, span, target)?);
            let entry = match entry {
                ModuleEntry::Ready(inner) => {
                    let inner =
                        self.copy_module(inner, &part, &constraints.inside(key), renaming, span)?;
                    ModuleEntry::Ready(self.match_values(inner, &part)?)
                }
                _ => part.module.map_or_else(|| entry.clone(), ModuleEntry::Ready),
            };
            names.modules.insert(key.clone(), entry);
        }
        Ok(Module::structure(target.module.as_ref().unwrap_or(model).identity, names))
    }

    fn copy_type(
        &mut self,
        key: &str,
        entry: &Rc<TypeEntry>,
        target: &Target,
        renaming: &Renaming,
        span: Span,
    ) -> Checked<Rc<TypeEntry>> {
        let mut kept = entry.parameters.iter().map(|&it| (self.store.find(it), it)).collect();
        let body =
            self.at_level(GENERIC, |it| it.store.rename(entry.body, &mut kept, renaming, span))?;
        let required = alias(entry.parameters.clone(), body, span);
        match self.implemented_type(key, entry.parameters.len(), span, target)? {
            Some(actual) => self.match_type(key, &actual, &required, target).map(|()| actual),
            None if renaming.is_empty() => Ok(entry.clone()),
            None => Ok(required),
        }
    }
}
