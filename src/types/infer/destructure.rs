//! Checks the patterns of constructors and records.

use std::rc::Rc;

use super::build::{wildcard, wrapper};
use super::cases::Deferred;
use super::checker::{Checked, Checker};
use super::data::Coverage;
use super::pattern::{Variables, written_variables};
use super::scope::Value;
use super::store::{Constructor, Form};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, Name, Path, PatternKind as Written};
use crate::types::refusal::require_arity;
use crate::types::tree::{Pattern, PatternKind, TypeId};

impl Checker<'_> {
    /// Binds the variables of a pattern whose constructor or field is unknown, each with any type.
    fn unknown_pattern<'p>(
        &mut self,
        parts: impl IntoIterator<Item = &'p syntax::Pattern>,
        variables: &mut Variables,
    ) -> Checked<PatternKind> {
        for name in parts.into_iter().flat_map(written_variables) {
            if !variables.bound.contains_key(&name.text) {
                let ty = self.store.variable(name.span);
                self.bind(name, ty, variables)?;
                variables.others.push((name.clone(), Value::Broken));
            }
        }
        Ok(PatternKind::Wildcard)
    }

    pub fn constructor_pattern(
        &mut self,
        path: &Path,
        argument: Option<&syntax::Pattern>,
        ty: TypeId,
        span: Span,
        variables: &mut Variables,
    ) -> Checked<PatternKind> {
        let constructor = self.constructor_at(path, ty);
        let Some(constructor) = self.recover(constructor)? else {
            return self.unknown_pattern(argument, variables);
        };
        let types = self.fields(&constructor, ty, span)?;
        let mut parts = match (argument, constructor.form) {
            (Some(argument), Form::InlineRecord) => {
                self.inline_pattern(&constructor, argument, &types, ty, variables)?
            }
            (Some(&syntax::Pattern { kind: Written::Wildcard, span }), _) => {
                types.iter().map(|&ty| wildcard(ty, span)).collect()
            }
            _ => {
                let arguments = match argument {
                    Some(syntax::Pattern { kind: Written::Tuple(parts), .. })
                        if types.len() > 1 =>
                    {
                        parts
                    }
                    _ => argument.map_or(&[][..], std::slice::from_ref),
                };
                let arity = if constructor.form == Form::Tuple { types.len() } else { 1 };
                require_arity(&path.name, arity, arguments.len(), span)?;
                self.patterns(arguments, &types, variables)?
            }
        };
        if let Some(stamp) = constructor.stamp {
            if stamp.wraps_fields {
                let ty = self.any_variant(span);
                let wrap = |part: Pattern| Pattern {
                    kind: PatternKind::Tagged(wrapper(), Some(part.into())),
                    ty,
                    span,
                };
                parts = parts.into_iter().map(wrap).collect();
            }
            let cell = self.bindings[stamp.cell].ty;
            parts.insert(0, self.defer(Deferred::Stamp(stamp.cell), cell, span, variables));
        }
        Ok(PatternKind::Construct(constructor.position, parts))
    }

    /// The patterns for the fields of an inline record. A name for it is a variable for each field.
    fn inline_pattern(
        &mut self,
        constructor: &Rc<Constructor>,
        written: &syntax::Pattern,
        types: &[TypeId],
        ty: TypeId,
        variables: &mut Variables,
    ) -> Checked<Vec<Pattern>> {
        let span = written.span;
        let (mut parts, name) = match &written.kind {
            Written::Wildcard => {
                return self.field_patterns(constructor, &[], types, span, variables);
            }
            Written::Record(fields) => {
                return self.field_patterns(constructor, fields, types, span, variables);
            }
            Written::Variable(name) => {
                (self.field_patterns(constructor, &[], types, span, variables)?, name)
            }
            Written::Alias(inner, name) => {
                (self.inline_pattern(constructor, inner, types, ty, variables)?, name)
            }
            _ => {
                let message =
                    format!("the constructor `{}` takes an inline record", constructor.name);
                return Err(Diagnostic::new(message)
                    .at(span, "not a record, a name or `_`")
                    .into());
            }
        };
        let mut bindings = Vec::new();
        for (part, field) in parts.iter_mut().zip(&constructor.fields) {
            let hidden = Name::new(format!("{}.{}", name.text, field.label), name.span);
            let binding = self.bind(&hidden, part.ty, variables)?;
            part.kind = match part.kind {
                PatternKind::Wildcard => PatternKind::Bind(binding),
                _ => PatternKind::Alias(part.clone().into(), binding),
            };
            bindings.push(binding);
        }
        let record = Value::InlineRecord(constructor.clone(), ty, bindings.into());
        variables.others.push((name.clone(), record));
        Ok(parts)
    }

    pub fn record_pattern(
        &mut self,
        written: &[(Path, syntax::Pattern)],
        ty: TypeId,
        span: Span,
        variables: &mut Variables,
    ) -> Checked<PatternKind> {
        let labels: Vec<&Path> = written.iter().map(|(label, _)| label).collect();
        if labels.is_empty() {
            let error = Diagnostic::new("a record pattern has to name a field");
            return Err(error.at(span, "names none").help("write `_` alone").into());
        }
        let record = self.record_with(&labels, &[ty], Coverage::Some);
        let Some(record) = self.recover(record)? else {
            return self.unknown_pattern(written.iter().map(|(_, pattern)| pattern), variables);
        };
        let types = self.fields(&record, ty, span)?;
        let mut parts = self.field_patterns(&record, written, &types, span, variables)?;
        if self.store.is_cell(record.result) {
            return Ok(parts.remove(0).kind);
        }
        Ok(PatternKind::Construct(record.position, parts))
    }

    /// A pattern for what a record stores in each field, which is a cell if the field is mutable.
    fn field_patterns(
        &mut self,
        record: &Constructor,
        written: &[(Path, syntax::Pattern)],
        types: &[TypeId],
        span: Span,
        variables: &mut Variables,
    ) -> Checked<Vec<Pattern>> {
        let labels: Vec<&Path> = written.iter().map(|(label, _)| label).collect();
        let mut parts: Vec<Pattern> = types.iter().map(|&ty| wildcard(ty, span)).collect();
        for ((_, pattern), position) in written.iter().zip(self.positions(record, &labels)?) {
            parts[position] = self.pattern(pattern, types[position], variables)?;
        }
        let stored = parts.into_iter().zip(&record.fields).map(|(part, field)| {
            if !field.mutable {
                return part;
            }
            let (ty, span) = (self.cell_of(part.ty, part.span), part.span);
            match part.kind {
                PatternKind::Wildcard => wildcard(ty, span),
                _ => Pattern { kind: PatternKind::Cell(part.into()), ty, span },
            }
        });
        Ok(stored.collect())
    }
}
