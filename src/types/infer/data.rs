//! Finds the type that a constructor or a label belongs to, and checks constructors.
//!
//! The expected type decides if it is known by then, whether or not its members are in scope.
//! Otherwise the latest definition does.

use std::rc::Rc;

use super::build::block;
use super::checker::{Checked, Checker, Stop};
use super::missing;
use super::scope::{Candidates, Table};
use super::store::{Constructor, Form, NamedId, Substitution};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, Name, Path};
use crate::types::refusal::{no_member, require_arity, require_distinct};
use crate::types::tree::{Expr, ExprKind, TypeId};

/// Which of a record's labels have to be written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coverage {
    All,
    Some,
}

impl Checker<'_> {
    /// Makes `expected` an instance of a constructor's type, and returns the types of its fields.
    pub fn fields(
        &mut self,
        constructor: &Constructor,
        expected: TypeId,
        span: Span,
    ) -> Checked<Vec<TypeId>> {
        let mut substitution = Substitution::default();
        let mut result = self.store.instantiate(constructor.result, &mut substitution, span)?;
        // The use is what calls for this type, and not its definition.
        if self.store.head(result).is_some() {
            result = self.store.add(self.store.get(result).clone(), span);
        }
        self.expect(result, expected, span)?;
        let fields = constructor.fields.iter();
        fields.map(|field| Ok(self.store.instantiate(field.ty, &mut substitution, span)?)).collect()
    }

    fn is_visible(&self, constructor: &Constructor, name: &Name) -> bool {
        self.in_library(name.span) || !constructor.concealed
    }

    fn candidates<'t>(
        &'t self,
        table: &'t Table<Candidates>,
        name: &'t Name,
    ) -> impl Iterator<Item = &'t Rc<Constructor>> {
        table.get(&name.text).into_iter().flatten().filter(|it| self.is_visible(it, name))
    }

    fn visible_names<'t>(&self, table: &'t Table<Candidates>) -> impl Iterator<Item = &'t str> {
        let visible = table.iter().filter(|(_, all)| all.iter().any(|it| !it.concealed));
        visible.map(|(name, _)| &**name)
    }

    /// The constructor of this name that is to make an `expected`.
    pub fn constructor_at(&mut self, path: &Path, expected: TypeId) -> Checked<Rc<Constructor>> {
        let (qualifier, name) = (self.qualifier(path)?, &path.name);
        let names = qualifier.as_deref().unwrap_or(&self.scope);
        let wanted = self.store.head(expected);
        let own = wanted.filter(|&named| named != NamedId::EXCEPTION && path.module.is_none());
        let own = own.into_iter().flat_map(|named| &self.store.named[named].constructors);
        let own = own.filter(|it| it.form != Form::Record && self.is_visible(it, name));
        let found = (self.candidates(&names.constructors, name))
            .find(|it| wanted.is_none() || self.store.head(it.result) == wanted)
            .or_else(|| own.clone().find(|it| *it.name == name.text))
            .or_else(|| self.candidates(&names.constructors, name).next());
        match found {
            Some(constructor) => Ok(constructor.clone()),
            None if names.may_have(&name.text) => Err(Stop::Reported),
            None => {
                let known = self.visible_names(&names.constructors).chain(own.map(|it| &*it.name));
                Err(missing::unknown("constructor", path, known).into())
            }
        }
    }

    pub fn curried_constructor(
        &mut self,
        path: &Path,
        given: usize,
        ty: TypeId,
        span: Span,
    ) -> Checked<Diagnostic> {
        require_arity(&path.name, self.constructor_at(path, ty)?.fields.len(), given, span)?;
        Ok(Diagnostic::new("a constructor takes its arguments as one tuple")
            .at(span, "given one by one")
            .help(format!("write `{path} (x, y)`")))
    }

    pub fn construct(
        &mut self,
        path: &Path,
        argument: Option<&syntax::Expr>,
        expected: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        let constructor = self.constructor_at(path, expected);
        let Some(constructor) = self.recover(constructor)? else {
            if let Some(argument) = argument {
                self.unattached(argument)?;
            }
            return Ok(ExprKind::UNIT);
        };
        self.require_public(&constructor, "made", span)?;
        let arity = if constructor.form == Form::Tuple { constructor.fields.len() } else { 1 };
        let arguments = syntax::Expr::constructor_arguments(argument, arity);
        require_arity(&path.name, arity, arguments.len(), span)?;
        let (types, mut items) = (self.fields(&constructor, expected, span)?, Vec::new());
        let stored = match constructor.form {
            Form::Tuple => (arguments.iter().zip(types))
                .map(|(argument, ty)| self.argument(argument, ty))
                .collect::<Checked<_>>()?,
            _ => self.inline_record(&constructor, &arguments[0], &types, expected, &mut items)?,
        };
        let kind = self.construct_from(&constructor, stored, span);
        Ok(block(items, Expr { kind, ty: expected, span }).kind)
    }

    /// Looks for errors in the argument of an unknown constructor, which may be an inline record.
    fn unattached(&mut self, argument: &syntax::Expr) -> Checked<()> {
        match &argument.kind {
            syntax::ExprKind::Record(_, fields) => {
                fields.iter().try_for_each(|(_, value)| self.infer(value).map(drop))
            }
            _ => self.infer(argument).map(drop),
        }
    }

    pub fn require_public(
        &self,
        constructor: &Constructor,
        action: &str,
        span: Span,
    ) -> Checked<()> {
        if !constructor.private {
            return Ok(());
        }
        let owner = self.store.show(constructor.result);
        Err(Diagnostic::new(format!(
            "a value of the private type `{owner}` cannot be {action} here"
        ))
        .at(span, "its type is private")
        .help("use a function of the module that defines it")
        .into())
    }

    /// The record type that has these labels. One of `hints` may already be that type.
    pub fn record_with(
        &mut self,
        labels: &[&Path],
        hints: &[TypeId],
        coverage: Coverage,
    ) -> Checked<Rc<Constructor>> {
        let first = labels.iter().find(|label| label.module.is_some()).unwrap_or(&labels[0]);
        let qualifier = self.qualifier(first)?;
        let names = qualifier.as_deref().unwrap_or(&self.scope);
        let owners = || self.candidates(&names.labels, &first.name);
        let hinted = hints.iter().filter_map(|&hint| self.store.head(hint)).find_map(|named| {
            let own =
                || self.store.named[named].record().filter(|it| self.is_visible(it, &first.name));
            owners().find(|it| self.store.head(it.result) == Some(named)).or_else(own)
        });
        let fits = |record: &&Rc<Constructor>| {
            (coverage == Coverage::Some || record.fields.len() == labels.len())
                && labels.iter().all(|label| record.field_named(&label.name.text).is_some())
        };
        match hinted.or_else(|| owners().find(fits)).or_else(|| owners().next()) {
            Some(record) => Ok(record.clone()),
            None if names.may_have(&first.name.text) => Err(Stop::Reported),
            None => Err(missing::unknown("field", first, self.visible_names(&names.labels)).into()),
        }
    }

    /// The positions of these labels among the fields of a record.
    pub fn positions(&self, record: &Constructor, labels: &[&Path]) -> Checked<Vec<usize>> {
        require_distinct("field", labels.iter().map(|label| &label.name))?;
        let position = |label: &&Path| {
            record.field_named(&label.name.text).ok_or_else(|| {
                let known = record.fields.iter().map(|field| &*field.label);
                no_member(&format!("{}{}", record.prefix, record.name), "field", &label.name, known)
                    .into()
            })
        };
        labels.iter().map(position).collect()
    }
}
