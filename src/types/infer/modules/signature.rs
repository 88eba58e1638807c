//! Reads a module type, and makes the module that has just that type.
//!
//! Given an implementation, each part is matched with it as it is read. The abstract types that the
//! signature makes stay equal to what they hide until all of it has been matched.

use std::rc::Rc;

use super::constraint::Constraints;
use super::structure::{any_hole, other_hole, types_hole, values_hole};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{ModuleType, ModuleTypeKind, Name, Specification, TypeGroup};
use crate::types::infer::checker::{Checked, Checker, Stop};
use crate::types::infer::declaration::Origin;
use crate::types::infer::scope::{Identity, Module, ModuleEntry, Names, Value, View};

/// The module that is to have a signature.
#[derive(Clone)]
pub(in crate::types::infer) struct Target {
    /// None for a functor's parameter, of which only the signature is known.
    pub module: Option<Module>,
    /// The signature's abstract types are new ones, and not just other names for the module's.
    pub is_opaque: bool,
    /// How a message calls the module, and where it points.
    pub name: Option<Rc<str>>,
    pub span: Option<Span>,
}

impl Target {
    pub const NONE: Self = Self { module: None, is_opaque: true, name: None, span: None };

    pub fn opaque(module: Module, name: String, span: Option<Span>) -> Self {
        Self { module: Some(module), is_opaque: true, name: Some(name.into()), span }
    }

    pub(super) fn names(&self) -> Option<&Names> {
        self.module.as_ref()?.names().map(Rc::as_ref)
    }

    pub(super) fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("this module")
    }

    /// The target for a submodule.
    pub(super) fn part(&self, name: &str, module: Option<Module>) -> Self {
        let name = match self.name().strip_suffix('`') {
            Some(outer) => format!("{outer}.{name}`"),
            None => format!("the submodule `{name}`"),
        };
        Self { module, name: Some(name.into()), ..self.clone() }
    }
}

impl Checker<'_> {
    /// The target's module as the signature shows it.
    pub fn ascribe(&mut self, signature: &ModuleType, target: &Target) -> Checked<Module> {
        let (mark, context) = (self.modules.revealed.len(), self.identity_at(signature.span));
        let module = self.in_context(context, |checker| {
            checker.specify(signature, target, &Constraints::default())
        });
        for named in self.modules.revealed.drain(mark..) {
            self.store.named[named].revealed = false;
        }
        module
    }

    fn specify(
        &mut self,
        signature: &ModuleType,
        target: &Target,
        constraints: &Constraints,
    ) -> Checked<Module> {
        let described = self.describe(signature, target, constraints)?;
        self.match_values(described, target)
    }

    /// The module with all its parts but the values matched. A later `val` may still replace one.
    fn describe(
        &mut self,
        signature: &ModuleType,
        target: &Target,
        constraints: &Constraints,
    ) -> Checked<Module> {
        self.poll()?;
        let span = signature.span;
        self.nested(span, |checker| match &signature.kind {
            ModuleTypeKind::Named(path) => match checker.signature_at(path)? {
                Some(named) => checker.expand(span, |checker| {
                    checker.within(named.1.clone(), |it| it.describe(&named.0, target, constraints))
                }),
                None => Ok(target.module.clone().unwrap_or_else(Module::broken)),
            },
            ModuleTypeKind::Signature(specifications) => {
                let identity = checker.identity_for(target, span)?;
                let names = checker.exporting(|checker| {
                    specifications
                        .iter()
                        .try_for_each(|it| checker.specification(it, target, constraints))
                })?;
                Ok(Module::structure(identity, names))
            }
            ModuleTypeKind::Functor(parameter, result) => {
                checker.specified_functor(parameter, result, target, span)
            }
            ModuleTypeKind::With(inner, written) => {
                let own = written.iter().map(|constraint| checker.constraint(constraint));
                let own = own.collect::<Checked<Vec<_>>>()?;
                let all = Constraints([constraints.0.as_slice(), &own].concat());
                let failures = checker.failures;
                let module = checker.describe(inner, target, &all)?;
                if !module.is_broken() && checker.failures == failures {
                    own.iter().try_for_each(|constraint| constraint.require_used())?;
                }
                Ok(module)
            }
            ModuleTypeKind::Of(written) => {
                let model = checker.on_trial(|checker| checker.module(written, &mut Vec::new()))?;
                checker.describe_like(&model, target, constraints, span)
            }
            ModuleTypeKind::Alias(path) => {
                let original = checker.module_named(path)?;
                match &target.module {
                    Some(module) if module.identity != original.identity && !module.is_broken() => {
                        let message = format!("{} is not an alias of `{path}`", target.name());
                        Err(Diagnostic::new(message).at(span, "required here").into())
                    }
                    _ => Ok(original),
                }
            }
        })
    }

    /// The identity of the structure that a signature at `span` makes of the target.
    pub(super) fn identity_for(&mut self, target: &Target, span: Span) -> Checked<Identity> {
        let Some(module) = &target.module else { return Ok(self.identity_at(span)) };
        self.names_of(module, target.span.unwrap_or(span))?;
        Ok(if target.is_opaque { self.identity_at(span) } else { module.identity })
    }

    /// Checks a part of a signature. If it has an error, that is reported and the check goes on.
    fn specification(
        &mut self,
        specification: &Specification,
        target: &Target,
        constraints: &Constraints,
    ) -> Checked<()> {
        self.poll()?;
        let result = self.define_specified(specification, target, constraints);
        if self.recover(result)?.is_none() {
            self.define_hole(&match specification {
                Specification::Value(name, _) => values_hole(vec![name.clone()]),
                Specification::Types(TypeGroup { definitions, .. })
                | Specification::TypeSubstitution(definitions) => types_hole(definitions),
                Specification::Exception(variant) => other_hole(&variant.name),
                Specification::Module(name, _)
                | Specification::ModuleSubstitution(name, _)
                | Specification::ModuleType(name, _)
                | Specification::ModuleTypeSubstitution(name, _) => other_hole(name),
                _ => any_hole(),
            });
        }
        Ok(())
    }

    fn define_specified(
        &mut self,
        specification: &Specification,
        target: &Target,
        constraints: &Constraints,
    ) -> Checked<()> {
        match specification {
            Specification::Value(name, written) => {
                let failures = self.failures;
                let view =
                    View { ty: self.scheme(written)?, implementation: None, span: name.span };
                if self.failures > failures {
                    return Err(Stop::Reported);
                }
                self.define_value(name, Value::Viewed(view.into()));
            }
            Specification::Types(group) => self.specified_types(group, target, constraints)?,
            Specification::TypeSubstitution(definitions) => {
                let origins = vec![Origin::New; definitions.len()];
                for (it, entry) in
                    definitions.iter().zip(self.declare_types(definitions, false, &origins)?)
                {
                    self.scope.types.insert(self.key(&it.name), entry);
                }
            }
            Specification::Exception(variant) => {
                let described = self.described_exception(variant)?;
                let constructor =
                    Rc::new(self.match_exception(described, variant.name.span, target)?);
                self.define(|names| names.add_constructor(&constructor));
            }
            Specification::Module(name, signature) => {
                let context = self.identity_at(name.span);
                self.in_context(context, |it| {
                    it.specified_module(name, signature, target, constraints)
                })?;
            }
            Specification::ModuleSubstitution(name, path) => {
                let module = self.module_at(path)?;
                self.scope.modules.insert(self.key(name), ModuleEntry::Ready(module));
            }
            Specification::ModuleType(name, written) => {
                self.specified_signature(name, written.as_ref(), target, constraints)?;
            }
            Specification::ModuleTypeSubstitution(name, written) => {
                let signature = self.signature_of(Some(written))?;
                self.scope.signatures.insert(self.key(name), signature);
            }
            Specification::Open(path) => {
                let names = self.structure_at(path)?;
                self.open(&names)?;
            }
            Specification::Include(signature) => {
                let context = self.identity_at(signature.span);
                let module =
                    self.in_context(context, |it| it.describe(signature, target, constraints))?;
                let names = self.names_of(&module, signature.span)?;
                self.define_all(&names)?;
            }
            Specification::Hole(hole) => self.define_hole(hole),
        }
        Ok(())
    }

    fn specified_types(
        &mut self,
        group: &TypeGroup,
        target: &Target,
        constraints: &Constraints,
    ) -> Checked<()> {
        let (mut origins, mut bounds) = (Vec::new(), Vec::new());
        for definition in &group.definitions {
            let (name, arity) = (&definition.name, definition.parameters.len());
            let replaced = constraints.on_type(&name.text);
            if let Some(replaced) = &replaced {
                self.require_type_arity(&replaced.by, &name.text, arity, name.span)?;
            }
            let actual = match &replaced {
                Some(replaced) if replaced.is_removed => None,
                _ => self.implemented_type(&self.key(name), arity, name.span, target)?,
            };
            origins.push(match (&replaced, &actual) {
                (Some(replaced), _) => Origin::EqualTo(replaced.by.clone()),
                (None, Some(actual)) if target.is_opaque => Origin::Hiding(actual.clone()),
                (None, Some(actual)) => Origin::EqualTo(actual.clone()),
                (None, None) => Origin::New,
            });
            bounds.push((replaced, actual));
        }
        let entries = self.declare_types(&group.definitions, group.recursive, &origins)?;
        for ((definition, entry), (replaced, actual)) in
            group.definitions.iter().zip(entries).zip(bounds)
        {
            let name = &definition.name;
            for actual in replaced.iter().map(|replaced| &replaced.by).chain(&actual) {
                self.match_type(&name.text, actual, &entry, target)?;
            }
            if replaced.is_some_and(|replaced| replaced.is_removed) {
                self.scope.types.insert(self.key(name), entry);
            } else {
                self.define_type(name, &entry);
            }
        }
        Ok(())
    }

    fn specified_module(
        &mut self,
        name: &Name,
        signature: &ModuleType,
        target: &Target,
        constraints: &Constraints,
    ) -> Checked<()> {
        let (key, inner) = (self.key(name), constraints.inside(&name.text));
        let replaced = constraints.on_module(&name.text);
        if let Some(replaced) = &replaced {
            let module = Some(replaced.by.clone());
            let model = Target { is_opaque: false, ..target.part(&name.text, module) };
            self.specify(signature, &model, &inner)?;
            if replaced.is_removed {
                self.scope.modules.insert(key, ModuleEntry::Ready(replaced.by.clone()));
                return Ok(());
            }
        }
        let part = target.part(&name.text, self.implemented_module(&key, name.span, target)?);
        let module = self.inside_module(&name.text, |checker| match replaced {
            Some(replaced) => checker.equal_module(&replaced.by, &part, name.span),
            None => checker.specify(signature, &part, &inner),
        })?;
        self.define_module(name, module);
        Ok(())
    }

    fn specified_signature(
        &mut self,
        name: &Name,
        written: Option<&ModuleType>,
        target: &Target,
        constraints: &Constraints,
    ) -> Checked<()> {
        let (key, replaced) = (self.key(name), constraints.on_signature(&name.text));
        let mut signature = match replaced {
            Some(replaced) if replaced.is_removed => {
                self.scope.signatures.insert(key, replaced.by);
                return Ok(());
            }
            Some(replaced) => replaced.by,
            None => self.signature_of(written)?,
        };
        if let Some(names) = target.names() {
            let missing = || self.lacking(target, "module type", &key, name.span);
            let actual = names.signatures.get(&key).ok_or_else(missing)?;
            match (&signature, actual) {
                (Some(required), Some(actual)) if !self.in_library(name.span) => {
                    self.match_signatures(name, required, actual)?;
                    self.match_signatures(name, actual, required)?;
                }
                (None, _) => signature.clone_from(actual),
                _ => {}
            }
        }
        self.define_signature(name, &signature);
        Ok(())
    }

    /// Requires any module of the type `given` to have the type `required`.
    fn match_signatures(
        &mut self,
        name: &Name,
        given: &(ModuleType, Names),
        required: &(ModuleType, Names),
    ) -> Checked<()> {
        self.apart(|checker| {
            let any = checker.within(given.1.clone(), |it| it.ascribe(&given.0, &Target::NONE))?;
            let called = format!("one definition of the module type `{}`", name.text);
            let target = Target::opaque(any, called, Some(name.span));
            checker.within(required.1.clone(), |it| it.ascribe(&required.0, &target)).map(drop)
        })
    }
}
