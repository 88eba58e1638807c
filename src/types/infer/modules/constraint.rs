//! The constraints of `S with …`. They are read where they are written, and take effect when the
//! part of the signature that they mean is reached.

use std::cell::Cell;
use std::rc::Rc;

use crate::base::diagnostic::Diagnostic;
use crate::syntax::tree::{self as syntax, ConstraintKind, ModulePath, Path};
use crate::types::infer::checker::{Checked, Checker};
use crate::types::infer::declaration::Origin;
use crate::types::infer::scope::{Module, Signature, TypeEntry};

#[derive(Clone)]
pub(super) struct Constraint {
    /// The submodules that lead to the part, innermost first.
    modules: Vec<String>,
    path: Rc<Path>,
    is_destructive: bool,
    replacement: Replacement,
    is_used: Rc<Cell<bool>>,
}

#[derive(Clone)]
enum Replacement {
    Type(Rc<TypeEntry>),
    Module(Module),
    Signature(Signature),
}

/// What a part of a signature is made equal to, and whether it is then left out.
pub(super) struct Replaced<T> {
    pub by: T,
    pub is_removed: bool,
}

/// The constraints on one signature, innermost last.
#[derive(Clone, Default)]
pub(super) struct Constraints(pub Vec<Constraint>);

impl Constraints {
    /// Those on the parts of a submodule.
    pub fn inside(&self, module: &str) -> Self {
        let inner = self.0.iter().cloned().filter_map(|mut constraint| {
            (constraint.modules.pop()? == module).then_some(constraint)
        });
        Self(inner.collect())
    }

    fn on<T>(&self, name: &str, pick: fn(&Replacement) -> Option<T>) -> Option<Replaced<T>> {
        let mut found: Option<Replaced<T>> = None;
        for constraint in self.0.iter().rev() {
            if constraint.modules.is_empty()
                && constraint.path.name.text == name
                && let Some(by) = pick(&constraint.replacement)
            {
                constraint.is_used.set(true);
                found.get_or_insert(Replaced { by, is_removed: false }).is_removed |=
                    constraint.is_destructive;
            }
        }
        found
    }

    pub fn on_type(&self, name: &str) -> Option<Replaced<Rc<TypeEntry>>> {
        self.on(name, |replacement| match replacement {
            Replacement::Type(entry) => Some(entry.clone()),
            _ => None,
        })
    }

    pub fn on_module(&self, name: &str) -> Option<Replaced<Module>> {
        self.on(name, |replacement| match replacement {
            Replacement::Module(module) => Some(module.clone()),
            _ => None,
        })
    }

    pub fn on_signature(&self, name: &str) -> Option<Replaced<Signature>> {
        self.on(name, |replacement| match replacement {
            Replacement::Signature(signature) => Some(signature.clone()),
            _ => None,
        })
    }
}

impl Constraint {
    pub fn require_used(&self) -> Result<(), Diagnostic> {
        if self.is_used.get() {
            return Ok(());
        }
        let what = match self.replacement {
            Replacement::Type(_) => "type",
            Replacement::Module(_) => "module",
            Replacement::Signature(_) => "module type",
        };
        Err(Diagnostic::new(format!("the signature has no {what} `{}`", self.path))
            .at(self.path.span(), "nothing to constrain"))
    }
}

impl Checker<'_> {
    pub(super) fn constraint(&mut self, written: &syntax::Constraint) -> Checked<Constraint> {
        let replacement = match &written.kind {
            ConstraintKind::Type(definition) => {
                let group = std::slice::from_ref(definition);
                Replacement::Type(self.declare_types(group, false, &[Origin::New])?.remove(0))
            }
            ConstraintKind::Module(path) => Replacement::Module(self.module_at(path)?),
            ConstraintKind::ModuleType(signature) => {
                Replacement::Signature(self.signature_of(Some(signature))?)
            }
        };
        let (mut modules, mut path) = (Vec::new(), &written.path);
        while let Some(ModulePath::Named(outer)) = path.module.as_deref() {
            modules.push(outer.name.text.clone());
            path = outer;
        }
        Ok(Constraint {
            modules,
            path: written.path.clone().into(),
            is_destructive: written.destructive,
            replacement,
            is_used: Rc::default(),
        })
    }
}
