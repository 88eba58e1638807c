//! Finds what a path names.

use std::borrow::Cow;
use std::rc::Rc;

use super::checker::{Checked, Checker, Stop};
use super::missing;
use super::scope::{HIDDEN, Module, ModuleEntry, Names, Signature, Table, TypeEntry, Value, View};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{LIBRARY_ROOT, ModulePath, Path};
use crate::types::tree::{Expr, ExprKind};

impl Checker<'_> {
    /// What the module of a path defines, if it has a module.
    pub fn qualifier(&mut self, path: &Path) -> Checked<Option<Rc<Names>>> {
        path.module.as_deref().map(|module| self.structure_at(module)).transpose()
    }

    pub fn structure_at(&mut self, path: &ModulePath) -> Checked<Rc<Names>> {
        let module = self.module_at(path)?;
        self.names_of(&module, path.span())
    }

    pub fn names_of(&self, module: &Module, span: Span) -> Checked<Rc<Names>> {
        let error = || {
            Diagnostic::new("this is a functor, but a structure is expected")
                .at(span, "has a parameter")
                .help("apply it first, as in `module M = F (X)`")
        };
        Ok(module.names().ok_or_else(error)?.clone())
    }

    fn key_of<'p>(&self, path: &'p Path) -> Cow<'p, str> {
        let is_generated = matches!(path.module.as_deref(), Some(ModulePath::Named(module))
            if module.name.text == LIBRARY_ROOT);
        if is_generated && path.name.text.starts_with('_') {
            return format!("{HIDDEN}{}", path.name.text).into();
        }
        self.key(&path.name)
    }

    /// Looks a path up in one of the tables. `missing` tells what is wrong if it is not there.
    fn find<T: Clone>(
        &mut self,
        path: &Path,
        table: fn(&Names) -> &Table<T>,
        missing: impl FnOnce(&mut Self, &Names) -> Checked<T>,
    ) -> Checked<T> {
        let qualifier = self.qualifier(path)?;
        let names = qualifier.as_deref().unwrap_or(&self.scope);
        if let Some(found) = table(names).get(&self.key_of(path)) {
            return Ok(found.clone());
        }
        let names = names.clone();
        match missing(self, &names) {
            Err(Stop::Invalid(_)) if names.may_have(&path.name.text) => Err(Stop::Reported),
            other => other,
        }
    }

    pub fn module_at(&mut self, path: &ModulePath) -> Checked<Module> {
        match path {
            ModulePath::Named(path) => self.module_named(path),
            ModulePath::Apply { functor, argument, span } => {
                let (functor, argument) = (self.module_at(functor)?, self.module_at(argument)?);
                self.on_trial(|checker| {
                    checker.apply_functor(&functor, Some((argument, *span)), *span, &mut Vec::new())
                })
            }
        }
    }

    pub fn module_named(&mut self, path: &Path) -> Checked<Module> {
        if path.bare() == Some(LIBRARY_ROOT) {
            return self.library_file(0);
        }
        let entry = self.find(
            path,
            |names| &names.modules,
            |checker, names| {
                if path.module.is_none()
                    && names.doubtful.get(&path.name.text).is_none()
                    && let Some(module) = checker.file_module(&path.name)?
                {
                    return Ok(ModuleEntry::Ready(module));
                }
                Err(checker.unknown_module(path, names).into())
            },
        )?;
        if let (ModuleEntry::LibraryFile(_), None) = (&entry, &path.module) {
            self.note_library_module(&path.name);
        }
        self.force_module(&entry)
    }

    fn unknown_module(&self, path: &Path, names: &Names) -> Diagnostic {
        let files = self.units.files.names().filter(|_| path.module.is_none());
        let error = missing::module(path, names.modules.names().chain(files));
        match self.units.files.searched() {
            Some(folders) if error.help.is_none() && path.module.is_none() => {
                let (first, rest) = path.name.text.split_at(1);
                error.help(format!("there is no `{}{rest}.ml` in {folders}", first.to_lowercase()))
            }
            _ => error,
        }
    }

    pub fn force_module(&mut self, entry: &ModuleEntry) -> Checked<Module> {
        match entry {
            ModuleEntry::Ready(module) => Ok(module.clone()),
            ModuleEntry::LibraryFile(file) => self.library_file(*file),
            ModuleEntry::LibraryItem(item, key) => {
                let entry = self.library_item(*item)?.modules.get(key).cloned();
                self.force_module(&entry.ok_or(Stop::Reported)?)
            }
        }
    }

    pub fn type_at(&mut self, path: &Path) -> Checked<Rc<TypeEntry>> {
        self.find(
            path,
            |names| &names.types,
            |_, names| Err(missing::type_name(path, names.types.names()).into()),
        )
    }

    pub fn signature_at(&mut self, path: &Path) -> Checked<Signature> {
        self.find(
            path,
            |names| &names.signatures,
            |_, names| Err(missing::unknown("module type", path, names.signatures.names()).into()),
        )
    }

    pub fn value_at(&mut self, path: &Path) -> Checked<Value> {
        self.find(
            path,
            |names| &names.values,
            |checker, names| match checker.location_constant(path) {
                Some(constant) => Ok(constant),
                None => Err(checker.unknown_value(path, names)?.into()),
            },
        )
    }

    fn unknown_value(&mut self, path: &Path, names: &Names) -> Checked<Diagnostic> {
        let error = missing::value(path, names.values.names());
        if let (None, Some(name)) = (&error.help, path.bare())
            && let Some(module) = self.library_module_with(name)?
        {
            return Ok(error.help(format!("did you mean `{module}.{name}`?")));
        }
        Ok(error)
    }

    /// A use of a value. An unknown one is reported, and then has any type.
    pub fn variable(&mut self, path: &Path) -> Checked<Expr> {
        let value = self.value_at(path);
        let value = self.recover(value)?.unwrap_or(Value::Broken);
        self.variable_for(&value, path)
    }

    pub fn variable_for(&mut self, value: &Value, path: &Path) -> Checked<Expr> {
        let span = path.span();
        let error = match value {
            Value::NotRecursive => missing::unknown("name", path, [])
                .help(format!("to call it in its own definition, write `let rec {path}`")),
            Value::InlineRecord(constructor, ..) => {
                Diagnostic::new("an inline record cannot be used apart from its constructor")
                    .at(span, format!("holds the fields of `{}`", constructor.name))
                    .help("use its fields, or declare a record type for it")
            }
            _ => {
                let usage = self.use_value(value, span)?;
                self.caution_about(&usage, &path.name);
                return Ok(usage);
            }
        };
        self.report(error)?;
        Ok(self.placeholder(span))
    }

    pub fn use_value(&mut self, value: &Value, span: Span) -> Checked<Expr> {
        match value {
            Value::Binding(binding) => self.use_of(*binding, span),
            Value::Viewed(view) => self.use_view(view, span),
            Value::Library(item, key) => {
                let value = self.library_item(*item)?.values.get(key).cloned();
                self.use_value(&value.ok_or(Stop::Reported)?, span)
            }
            Value::Promised(binding, scheme, level) => {
                let (ty, _) = self.at_level(*level, |checker| checker.instance(*scheme, span))?;
                self.promised_uses.entry(*binding).or_default().push((ty, span));
                Ok(Expr { ty, ..self.plain_use(*binding, span) })
            }
            Value::NotRecursive | Value::InlineRecord(..) | Value::Broken => {
                self.failures += 1;
                Ok(self.placeholder(span))
            }
        }
    }

    fn use_view(&mut self, view: &View, span: Span) -> Checked<Expr> {
        let (ty, mut substitution) = self.instance(view.ty, span)?;
        let mut kind = view.implementation.clone().unwrap_or(ExprKind::UNIT);
        match &mut kind {
            ExprKind::Variable(_, arguments) => {
                for argument in arguments {
                    *argument = self.store.instantiate(*argument, &mut substitution, span)?;
                }
            }
            ExprKind::Primitive(primitive) => {
                if let [operand, _] = self.store.get(ty).parts()[..] {
                    self.physical.note_primitive(*primitive, operand, span);
                }
            }
            _ => {}
        }
        Ok(Expr { kind, ty, span })
    }
}
