//! Compares the parts of a module with what a signature requires of them.

use std::rc::Rc;

use itertools::{EitherOrBoth, Itertools};

use super::Target;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::types::infer::checker::{Checked, Checker, Stop};
use crate::types::infer::scope::{Module, Names, TypeEntry, Value, View};
use crate::types::infer::store::{
    Conflict, Constructor, Form, MATCHING, NamedId, Shape, Substitution,
};
use crate::types::refusal::count_arguments;
use crate::types::tree::{ExprKind, TypeId};

impl Checker<'_> {
    /// The error for a part that the signature requires at `span`.
    pub(super) fn lacking(&self, target: &Target, what: &str, name: &str, span: Span) -> Stop {
        if target.names().is_some_and(|names| names.may_have(name)) {
            return Stop::Reported;
        }
        let message =
            format!("{} lacks the {what} `{name}`, which its signature requires", target.name());
        let mut error = Diagnostic::new(message);
        if let Some(module) = target.span {
            error = error.at(module, format!("has no `{name}`"));
        }
        self.required_at(error, span, "required here").into()
    }

    /// Points at the signature, unless that is the library's and there is a better place.
    fn required_at(&self, error: Diagnostic, span: Span, label: &str) -> Diagnostic {
        let is_shown = error.labels.iter().any(|(shown, _)| *shown == span);
        if is_shown || self.in_library(span) && !error.labels.is_empty() {
            return error;
        }
        error.at(span, label)
    }

    /// Points at a definition, or at the module if the definition is the library's.
    fn defined_at(
        &self,
        error: Diagnostic,
        span: Span,
        target: &Target,
        label: String,
    ) -> Diagnostic {
        match Some(span).filter(|&span| !self.in_library(span)).or(target.span) {
            Some(span) => error.at(span, label),
            None => error,
        }
    }

    pub(super) fn implemented_module(
        &mut self,
        key: &str,
        span: Span,
        target: &Target,
    ) -> Checked<Option<Module>> {
        let Some(names) = target.names() else { return Ok(None) };
        let entry =
            names.modules.get(key).ok_or_else(|| self.lacking(target, "module", key, span))?;
        self.force_module(entry).map(Some)
    }

    pub(super) fn implemented_type(
        &self,
        key: &str,
        arity: usize,
        span: Span,
        target: &Target,
    ) -> Checked<Option<Rc<TypeEntry>>> {
        let Some(names) = target.names() else { return Ok(None) };
        let entry = names.types.get(key).ok_or_else(|| self.lacking(target, "type", key, span))?;
        self.require_type_arity(entry, key, arity, span)?;
        Ok(Some(entry.clone()))
    }

    pub(super) fn require_type_arity(
        &self,
        actual: &TypeEntry,
        name: &str,
        arity: usize,
        span: Span,
    ) -> Checked<()> {
        if actual.parameters.len() == arity {
            return Ok(());
        }
        let (has, wants) = (count_arguments(actual.parameters.len()), count_arguments(arity));
        let message =
            format!("the type `{name}` takes {has}, but in the signature it takes {wants}");
        let error = Diagnostic::new(message).at(actual.span, "defined here");
        Err(self.required_at(error, span, "required here").into())
    }

    /// Requires the definition `actual` of a type to be what a signature says of it.
    pub(super) fn match_type(
        &mut self,
        name: &str,
        actual: &TypeEntry,
        required: &TypeEntry,
        target: &Target,
    ) -> Checked<()> {
        let difference = self.at_level(MATCHING, |it| it.type_difference(actual, required))?;
        let Some(difference) = difference else { return Ok(()) };
        let message = format!("the type `{name}` of {} differs from its signature", target.name());
        let error =
            self.defined_at(Diagnostic::new(message), actual.span, target, "defined here".into());
        Err(self.required_at(error, required.span, "required here").help(difference).into())
    }

    fn type_difference(
        &mut self,
        actual: &TypeEntry,
        required: &TypeEntry,
    ) -> Checked<Option<String>> {
        let body = self.apply_type(actual, &required.parameters, required.span)?;
        let private = self.store.head(required.body).filter(|_| required.is_new);
        if let Some(promised) = private.and_then(|named| self.store.named[named].coerces_to) {
            let promised =
                self.store.instantiate(promised, &mut identity(required), required.span)?;
            if self.store.coerce(body, promised).is_err() {
                return Ok(Some(self.unequal("it", body, promised)));
            }
        }
        let wanted = self.apply_type(required, &required.parameters, required.span)?;
        if self.store.unify(body, wanted).is_err() {
            return Ok(Some(self.unequal("it", body, wanted)));
        }
        if required.constructors.is_empty() {
            return Ok(None);
        }
        self.members_difference(&self.members_of(actual), &required.constructors)
    }

    fn unequal(&self, what: &str, actual: TypeId, required: TypeId) -> String {
        let mut writer = self.store.writer();
        format!("{what} is `{}`, but has to be `{}`", writer.show(actual), writer.show(required))
    }

    /// The constructors that an entry lists, or else those of the type that it is an alias of.
    fn members_of(&self, entry: &TypeEntry) -> Vec<Rc<Constructor>> {
        match self.store.head(entry.body) {
            Some(named) if entry.constructors.is_empty() && named != NamedId::EXCEPTION => {
                self.store.named[named].constructors.clone()
            }
            _ => entry.constructors.clone(),
        }
    }

    /// Requires `type t = u = A | B` to list just what `u` has.
    pub fn require_same_members(&mut self, entry: &TypeEntry, manifest: Span) -> Checked<()> {
        let original = self.members_of(&TypeEntry { constructors: Vec::new(), ..entry.clone() });
        let difference =
            self.at_level(MATCHING, |it| it.members_difference(&original, &entry.constructors))?;
        let Some(difference) = difference else { return Ok(()) };
        Err(Diagnostic::new("this definition differs from that of the type which it repeats")
            .at(manifest, "has another definition")
            .help(difference)
            .into())
    }

    fn members_difference(
        &mut self,
        actual: &[Rc<Constructor>],
        required: &[Rc<Constructor>],
    ) -> Checked<Option<String>> {
        for pair in actual.iter().zip_longest(required) {
            let difference = match pair {
                EitherOrBoth::Left(extra) => Some(format!("it also has `{}`", extra.name)),
                EitherOrBoth::Right(record) if record.form == Form::Record => {
                    Some("it is not a record".to_owned())
                }
                EitherOrBoth::Right(absent) => Some(format!("it lacks `{}`", absent.name)),
                EitherOrBoth::Both(this, that) => self.constructor_difference(this, that)?,
            };
            if difference.is_some() {
                return Ok(difference);
            }
        }
        Ok(None)
    }

    fn constructor_difference(
        &mut self,
        actual: &Constructor,
        required: &Constructor,
    ) -> Checked<Option<String>> {
        let name = &required.name;
        let labels = |it: &Constructor| it.fields.iter().map(|field| &field.label).join("; ");
        let difference = if (actual.form == Form::Record) != (required.form == Form::Record) {
            "one is a record, and the other a variant".to_owned()
        } else if actual.form != Form::Record && actual.name != required.name {
            format!("it has `{}` where `{name}` is required", actual.name)
        } else if actual.private && !required.private || actual.concealed && !required.concealed {
            "it is private".to_owned()
        } else if actual.form != required.form
            || actual.fields.len() != required.fields.len() && actual.form == Form::Tuple
        {
            format!("the arguments of `{name}` differ")
        } else if labels(actual) != labels(required) {
            format!(
                "it has the fields `{}`, but `{}` are required",
                labels(actual),
                labels(required)
            )
        } else {
            return self.fields_difference(actual, required);
        };
        Ok(Some(difference))
    }

    fn fields_difference(
        &mut self,
        actual: &Constructor,
        required: &Constructor,
    ) -> Checked<Option<String>> {
        let (mut substitution, span) =
            (Substitution::default(), self.store.origin(required.result));
        let result = self.store.instantiate(actual.result, &mut substitution, span)?;
        if self.store.unify(result, required.result).is_err() {
            return Ok(Some(self.unequal("it", result, required.result)));
        }
        for (this, that) in actual.fields.iter().zip(&required.fields) {
            let what = match required.form {
                Form::Tuple => format!("an argument of `{}`", required.name),
                _ => format!("the field `{}`", that.label),
            };
            if this.mutable != that.mutable {
                return Ok(Some(format!("{what} is mutable in only one of them")));
            }
            let ty = self.store.instantiate(this.ty, &mut substitution, span)?;
            if self.store.unify(ty, that.ty).is_err() {
                return Ok(Some(self.unequal(&what, ty, that.ty)));
            }
        }
        Ok(None)
    }

    /// The target's exception, with the types that the signature gives its fields.
    pub(super) fn match_exception(
        &mut self,
        required: Constructor,
        span: Span,
        target: &Target,
    ) -> Checked<Constructor> {
        let Some(names) = target.names() else { return Ok(required) };
        let name = &required.name;
        let actual = (names.constructors.get(name).into_iter().flatten())
            .find(|it| self.store.head(it.result) == Some(NamedId::EXCEPTION))
            .ok_or_else(|| self.lacking(target, "exception", name, span))?;
        match self.at_level(MATCHING, |it| it.constructor_difference(actual, &required))? {
            None => Ok(Constructor { position: actual.position, stamp: actual.stamp, ..required }),
            Some(difference) => {
                let module = target.name();
                let message =
                    format!("the exception `{name}` of {module} differs from its signature");
                let defined = self.store.origin(actual.result);
                let error = self.defined_at(
                    Diagnostic::new(message),
                    defined,
                    target,
                    "defined here".into(),
                );
                Err(self.required_at(error, span, "required here").help(difference).into())
            }
        }
    }

    /// Gives each value that a signature has described its implementation.
    pub(super) fn match_values(&mut self, described: Module, target: &Target) -> Checked<Module> {
        let (Some(required), Some(actual)) = (described.names(), target.names()) else {
            return Ok(described);
        };
        let mut names = Names::clone(required);
        for (key, value) in required.values.iter() {
            if let Value::Viewed(view) = value
                && view.implementation.is_none()
            {
                let matched = match actual.values.get(key) {
                    Some(value) => self.match_value(key, value, view, target),
                    None => Err(self.lacking(target, "value", key, view.span)),
                };
                names.values.insert(key.clone(), self.recover(matched)?.unwrap_or(Value::Broken));
            }
        }
        Ok(Module::structure(described.identity, names))
    }

    fn match_value(
        &mut self,
        name: &str,
        value: &Value,
        required: &View,
        target: &Target,
    ) -> Checked<Value> {
        self.poll()?;
        let usage = self.at_level(MATCHING, |checker| checker.use_value(value, required.span))?;
        let is_open = |&part: &TypeId| match self.store.get(part) {
            Shape::Row(row) => !row.is_exact(),
            shape => matches!(shape, Shape::Variable),
        };
        // A copy has no generic rows, so a variable that was not generalised can stand for them.
        let wanted = if self.store.reach([required.ty], Shape::parts).iter().any(is_open) {
            required.ty
        } else {
            self.store.instantiate(required.ty, &mut Substitution::default(), required.span)?
        };
        let Err(conflict) = self.store.unify(usage.ty, wanted) else {
            let implementation = Some(usage.kind);
            return Ok(Value::Viewed(View { implementation, ..*required }.into()));
        };
        let (ty, span) = match (value, usage.kind) {
            (Value::Viewed(view), _) => (view.ty, view.span),
            (_, ExprKind::Variable(it, _)) => (self.bindings[it].ty, self.bindings[it].span),
            _ => (usage.ty, target.span.unwrap_or(required.span)),
        };
        let (mut has, wants) = (self.store.show(ty), self.store.show(required.ty));
        if self.store.variables([ty]).iter().all(|&variable| !self.store.is_generic(variable)) {
            // As OCaml writes a variable that is not generalised.
            has = has.replace(" '", " '_").replace("('", "('_");
            has = has.strip_prefix('\'').map_or(has.clone(), |rest| format!("'_{rest}"));
        }
        let module = target.name();
        let message =
            format!("`{name}` of {module} has type `{has}`, but its signature requires `{wants}`");
        let error =
            self.defined_at(Diagnostic::new(message), span, target, format!("has type `{has}`"));
        let error = self.required_at(error, required.span, "required here");
        Err(match conflict {
            Conflict::Mismatch(..) if has == wants => {
                error.help("two types in them have the same name").into()
            }
            Conflict::Mismatch(..) | Conflict::Cyclic => error.into(),
            _ => self.explain(error, conflict, span, &mut self.store.writer()).into(),
        })
    }
}

/// Leaves the parameters of a type as they are.
fn identity(entry: &TypeEntry) -> Substitution {
    entry.parameters.iter().map(|&parameter| (parameter, parameter)).collect()
}
