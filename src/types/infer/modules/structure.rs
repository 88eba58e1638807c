//! Checks the items of structures, and the expressions for modules.

use std::rc::Rc;

use super::Target;
use crate::base::source::Span;
use crate::syntax::tree::{
    self as syntax, Exception, Hole, ModuleExpr, ModuleKind, ModuleType, Name, Statement, TypeBody,
    TypeDefinition,
};
use crate::types::infer::checker::{Checked, Checker};
use crate::types::infer::declaration::Origin;
use crate::types::infer::pattern::written_variables;
use crate::types::infer::scope::{Module, ModuleEntry, Names, Signature, Value};
use crate::types::tree::Item;

impl Checker<'_> {
    /// Appends the code of a structure to `items`, and returns what it defines.
    pub fn structure(&mut self, written: &[syntax::Item], items: &mut Vec<Item>) -> Checked<Names> {
        self.exporting(|checker| written.iter().try_for_each(|item| checker.item(item, items)))
    }

    /// Checks an item. If it has an error, that is reported and its names stand for anything.
    pub fn item(&mut self, item: &syntax::Item, items: &mut Vec<Item>) -> Checked<()> {
        self.poll()?;
        let result = self.as_item(|checker| match item {
            syntax::Item::Statement(statement) => checker.statement(statement, items),
            syntax::Item::Types(group) => {
                let origins = vec![Origin::New; group.definitions.len()];
                let entries =
                    checker.declare_types(&group.definitions, group.recursive, &origins)?;
                let entries = group.definitions.iter().zip(entries);
                entries
                    .for_each(|(definition, entry)| checker.define_type(&definition.name, &entry));
                Ok(())
            }
            syntax::Item::External { name, ty, primitive } if checker.in_library(name.span) => {
                checker.primitive(name, ty, primitive)
            }
            syntax::Item::External { name, ty, primitive } => {
                checker.unknown_function(name, ty, primitive, items)
            }
            syntax::Item::ModuleType(name, written) => {
                let signature = checker.signature_of(written.as_ref())?;
                checker.define_signature(name, &signature);
                Ok(())
            }
            syntax::Item::Include(module) => {
                let names = checker.structure_of(module, items)?;
                checker.define_all(&names)
            }
            syntax::Item::Hole(hole) => {
                checker.define_hole(hole);
                Ok(())
            }
        });
        if self.recover(result)?.is_none() {
            self.define_hole(&match item {
                syntax::Item::Types(group) => types_hole(&group.definitions),
                syntax::Item::External { name, .. } => values_hole(vec![name.clone()]),
                syntax::Item::ModuleType(name, _) => other_hole(name),
                _ => any_hole(),
            });
        }
        Ok(())
    }

    /// Checks a statement. If it has an error, that is reported and its names stand for anything.
    pub fn statement(&mut self, statement: &Statement, items: &mut Vec<Item>) -> Checked<()> {
        let result = match statement {
            Statement::Open(module) => {
                self.structure_of(module, items).and_then(|it| self.open(&it))
            }
            Statement::Module(name, written) => {
                let module = self.inside_module(&name.text, |it| it.module(written, items));
                let module = self.recover(module)?.unwrap_or_else(Module::broken);
                self.define_module(name, module);
                Ok(())
            }
            Statement::Exception(exception) => self.exception(exception, items),
            Statement::Evaluate(expression) => {
                let value = self.inside(|it| it.locally(|it| it.infer(expression)));
                value.map(|value| items.push(Item::evaluate(value)))
            }
            Statement::Let { recursive: true, definitions } => self.recursive(definitions, items),
            Statement::Let { definitions, .. } => self.non_recursive(definitions, items),
        };
        if self.recover(result)?.is_some() {
            return Ok(());
        }
        match statement {
            Statement::Open(_) => self.scope.is_incomplete = true,
            Statement::Exception(exception) => self.define_hole(&other_hole(match &**exception {
                Exception::New(variant) => &variant.name,
                Exception::Rebind(name, _) => name,
            })),
            Statement::Let { definitions, .. } => {
                let names = definitions.iter().flat_map(|it| written_variables(&it.pattern));
                self.define_hole(&values_hole(names.cloned().collect()));
            }
            Statement::Module(..) | Statement::Evaluate(_) => {}
        }
        Ok(())
    }

    pub(super) fn define_hole(&mut self, hole: &Hole) {
        self.failures += 1;
        hole.values.iter().for_each(|name| self.define_value(name, Value::Broken));
        self.define(|names| {
            for name in &hole.others {
                names.doubtful.insert(name.text.as_str(), ());
                names.types.remove(&name.text);
                names.modules.remove(&name.text);
            }
            names.is_incomplete |= hole.defines_anything;
        });
    }

    pub fn open(&mut self, names: &Names) -> Checked<()> {
        self.scope.extend(names);
        self.count_expansion(names.len())
    }

    pub(super) fn define_all(&mut self, included: &Names) -> Checked<()> {
        self.define(|names| names.extend(included));
        self.count_expansion(included.len())
    }

    pub(super) fn define_module(&mut self, name: &Name, module: Module) {
        let (key, entry): (Rc<str>, _) = (self.key(name).into(), ModuleEntry::Ready(module));
        self.define(|names| names.modules.insert(key.clone(), entry.clone()));
    }

    pub(super) fn define_signature(&mut self, name: &Name, signature: &Signature) {
        let key: Rc<str> = self.key(name).into();
        self.define(|names| names.signatures.insert(key.clone(), signature.clone()));
    }

    /// Keeps a module type with its scope, after a trial that finds its errors.
    pub(super) fn signature_of(&mut self, written: Option<&ModuleType>) -> Checked<Signature> {
        let Some(written) = written else { return Ok(None) };
        if !self.in_library(written.span) && self.modules.tried.insert(written.span) {
            self.apart(|checker| checker.ascribe(written, &Target::NONE))?;
        }
        Ok(Some((written.clone(), self.scope.clone()).into()))
    }

    fn structure_of(&mut self, written: &ModuleExpr, items: &mut Vec<Item>) -> Checked<Rc<Names>> {
        let module = self.module(written, items)?;
        self.names_of(&module, written.span)
    }

    pub(super) fn module(
        &mut self,
        written: &ModuleExpr,
        items: &mut Vec<Item>,
    ) -> Checked<Module> {
        self.poll()?;
        let span = written.span;
        self.nested(span, |checker| match &written.kind {
            ModuleKind::Path(path) => checker.module_named(path),
            ModuleKind::Structure(inside) => {
                Ok(Module::structure(checker.identity_at(span), checker.structure(inside, items)?))
            }
            ModuleKind::Functor(parameter, body) => checker.functor(parameter, body, span),
            ModuleKind::Apply(functor, argument) => {
                let functor = checker.module(functor, items)?;
                let argument = match argument {
                    Some(argument) => Some((checker.module(argument, items)?, argument.span)),
                    None => None,
                };
                checker.apply_functor(&functor, argument, span, items)
            }
            ModuleKind::Constrained(inner, signature) => {
                let module = checker.module(inner, items)?;
                let name = match checker.place.prefix.strip_suffix('.') {
                    Some(name) => format!("`{name}`"),
                    None => "this module".to_owned(),
                };
                checker.ascribe(signature, &Target::opaque(module, name, Some(start_of(inner))))
            }
        })
    }
}

/// The place to point at for a module: just the keyword of a `struct`.
fn start_of(module: &ModuleExpr) -> Span {
    match module.kind {
        ModuleKind::Structure(_) => {
            let end = module.span.start + "struct".len() as u32;
            Span { end: end.min(module.span.end), ..module.span }
        }
        _ => module.span,
    }
}

pub(super) fn values_hole(values: Vec<Name>) -> Hole {
    Hole { values, ..Hole::default() }
}

pub(super) fn other_hole(name: &Name) -> Hole {
    Hole { others: vec![name.clone()], ..Hole::default() }
}

pub(super) fn any_hole() -> Hole {
    Hole { defines_anything: true, ..Hole::default() }
}

pub(super) fn types_hole(definitions: &[TypeDefinition]) -> Hole {
    let mut others = Vec::new();
    for definition in definitions {
        others.push(definition.name.clone());
        match &definition.body {
            TypeBody::Abstract => {}
            TypeBody::Variants(variants) => {
                others.extend(variants.iter().map(|it| it.name.clone()))
            }
            TypeBody::Record(fields) => others.extend(fields.iter().map(|it| it.name.clone())),
        }
    }
    Hole { others, ..Hole::default() }
}
