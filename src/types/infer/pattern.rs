//! Checks patterns.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::build::wildcard;
use super::cases::Deferred;
use super::checker::{Checked, Checker};
use super::scope::Value;
use super::store::{NamedId, RowTag, Shape};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, Name, Path, PatternKind as Written};
use crate::types::refusal::repeated;
use crate::types::tree::{Binding, BindingId, Pattern, PatternKind, Tag, TypeId};

/// The variables of a pattern, or of the patterns of one `let … and`.
#[derive(Default)]
pub(super) struct Variables {
    /// Those of the alternative that is being checked.
    pub bound: IndexMap<String, BindingId, FxBuildHasher>,
    /// Those of every alternative so far, which later alternatives share.
    shared: FxHashMap<String, BindingId>,
    /// The names that stand for something other than one variable.
    pub others: Vec<(Name, Value)>,
    /// Hidden variables that stand for the parts which have to be tested afterwards.
    pub deferred: FxHashMap<BindingId, Deferred>,
    pub has_tags: bool,
}

impl Variables {
    pub fn bindings(&self) -> impl ExactSizeIterator<Item = BindingId> {
        self.bound.values().copied()
    }
}

impl Checker<'_> {
    pub fn define_variables(&mut self, variables: &Variables) {
        for (text, &binding) in &variables.bound {
            self.define_value(
                &Name::new(text, self.bindings[binding].span),
                Value::Binding(binding),
            );
        }
        for (name, record) in &variables.others {
            self.define_value(name, record.clone());
        }
    }

    /// The or-pattern of one or more alternatives.
    pub fn alternatives(
        &mut self,
        alternatives: &[&syntax::Pattern],
        ty: TypeId,
        variables: &mut Variables,
    ) -> Checked<Pattern> {
        let outer = variables.bound.len();
        let mut left = self.pattern(alternatives[0], ty, variables)?;
        for alternative in &alternatives[1..] {
            let on_left = variables.bound.split_off(outer);
            let right = self.pattern(alternative, ty, variables)?;
            let mut on_right = variables.bound.keys().skip(outer);
            if let Some(name) = on_left.keys().find(|name| !variables.bound.contains_key(*name)) {
                return Err(self.one_sided(on_left[name], right.span).into());
            }
            if let Some(name) = on_right.find(|name| !on_left.contains_key(*name)) {
                return Err(self.one_sided(variables.bound[name], left.span).into());
            }
            left = either(left, right);
        }
        Ok(left)
    }

    /// The message for a variable that this side of an or-pattern lacks.
    fn one_sided(&self, variable: BindingId, side: Span) -> Diagnostic {
        let Binding { name, span, .. } = &self.bindings[variable];
        Diagnostic::new(format!("`{name}` has to be bound on both sides of `|`"))
            .at(side, format!("does not bind `{name}`"))
            .at(*span, "bound here")
    }

    pub fn pattern(
        &mut self,
        pattern: &syntax::Pattern,
        ty: TypeId,
        variables: &mut Variables,
    ) -> Checked<Pattern> {
        self.poll()?;
        let span = pattern.span;
        let kind = match &pattern.kind {
            Written::Wildcard => PatternKind::Wildcard,
            Written::Variable(name) => PatternKind::Bind(self.bind(name, ty, variables)?),
            Written::Alias(inner, name) => {
                let inner = self.pattern(inner, ty, variables)?;
                let named = self.alias_type(&inner)?;
                PatternKind::Alias(inner.into(), self.bind(name, named, variables)?)
            }
            Written::Literal(literal) => {
                self.expect_literal(literal, ty, span)?;
                PatternKind::Literal(literal.clone())
            }
            Written::Tuple(parts) => {
                let types = self.tuple_parts(parts.len(), ty, span)?;
                PatternKind::Tuple(self.patterns(parts, &types, variables)?)
            }
            Written::Array(parts) => {
                let types = vec![self.element_of(NamedId::ARRAY, ty, span)?; parts.len()];
                PatternKind::Array(self.patterns(parts, &types, variables)?)
            }
            Written::Construct(path, argument) => {
                self.constructor_pattern(path, argument.as_deref(), ty, span, variables)?
            }
            Written::Tag(name, argument) => {
                variables.has_tags = true;
                let content = self.expect_tag(name, argument.is_some(), false, ty, span)?;
                let argument =
                    argument.as_ref().zip(content).map(|(it, ty)| self.pattern(it, ty, variables));
                PatternKind::Tagged(Tag(name.text.clone()), argument.transpose()?.map(Box::new))
            }
            Written::TagsOf(path) => {
                variables.has_tags = true;
                return self.tags_of(path, ty, span);
            }
            Written::Record(fields) => self.record_pattern(fields, ty, span, variables)?,
            Written::Or(left, right) => return self.alternatives(&[left, right], ty, variables),
            Written::Lazy(inner) => {
                let content = self.element_of(self.library.suspension, ty, span)?;
                let deferred = Deferred::Lazy(self.pattern(inner, content, variables)?);
                return Ok(self.defer(deferred, ty, span, variables));
            }
            Written::Open(module, inner) => {
                let names = self.structure_at(module)?;
                return self.scoped(|checker| {
                    checker.open(&names)?;
                    checker.pattern(inner, ty, variables)
                });
            }
            Written::Annotated(inner, annotation) => {
                let annotated = self.annotation(annotation)?;
                self.expect(annotated, ty, span)?;
                return self.pattern(inner, annotated, variables);
            }
            Written::Exception(_) => {
                let error = Diagnostic::new("`exception` can only start a case of a `match`");
                return Err(error.at(span, "not allowed here").into());
            }
        };
        Ok(Pattern { kind, ty, span })
    }

    pub fn defer(
        &mut self,
        deferred: Deferred,
        ty: TypeId,
        span: Span,
        variables: &mut Variables,
    ) -> Pattern {
        let binding = self.new_binding("tested", ty, span);
        variables.deferred.insert(binding, deferred);
        self.binder(binding)
    }

    /// `#t`, as the or-pattern of its tags.
    fn tags_of(&mut self, path: &Path, ty: TypeId, span: Span) -> Checked<Pattern> {
        let entry = self.type_at(path)?;
        let arguments: Vec<TypeId> =
            entry.parameters.iter().map(|_| self.store.variable(span)).collect();
        let named = self.apply_type(&entry, &arguments, span)?;
        let mut row = self.exact_row(named, span)?;
        row.closed = false;
        row.tags.values_mut().for_each(|tag| tag.required = false);
        let tags = row.tags.iter().map(|(name, tag)| {
            let argument = tag.argument.map(|ty| wildcard(ty, span).into());
            Pattern { kind: PatternKind::Tagged(Tag(name.to_string()), argument), ty, span }
        });
        let pattern = tags.tree_reduce(either);
        self.expect_shape(Shape::Row(row.into()), ty, span)?;
        Ok(pattern
            .ok_or_else(|| Diagnostic::new("this type has no tags").at(span, "matches nothing"))?)
    }

    /// The type of `x` in `pattern as x`. As in OCaml, it has only the tags that the pattern has,
    /// and a parameter that the constructor's fields do not mention is left open, so that
    /// `Error _ as e -> e` may give another type of result.
    fn alias_type(&mut self, pattern: &Pattern) -> Checked<TypeId> {
        let span = pattern.span;
        match (&pattern.kind, self.store.head(pattern.ty)) {
            (PatternKind::Construct(position, parts), Some(named))
                if named != NamedId::EXCEPTION =>
            {
                let constructor = self.store.named[named].constructors.get(*position).cloned();
                let Some(constructor) =
                    constructor.filter(|it| !it.private && !it.has_mutable_field())
                else {
                    return Ok(pattern.ty);
                };
                let ty = self.store.variable(span);
                for (part, field) in parts.iter().zip(self.fields(&constructor, ty, span)?) {
                    // The types around an abstract one may be seen in two ways.
                    if self.store.unify(part.ty, field).is_err() {
                        return Ok(pattern.ty);
                    }
                }
                Ok(ty)
            }
            (PatternKind::Tagged(tag, argument), _) => {
                let argument = argument.as_ref().map(|argument| argument.ty);
                Ok(self.store.row_with(&tag.0, RowTag { argument, required: true }, span))
            }
            (PatternKind::Or(left, right), _) => {
                let (ty, other) = (self.alias_type(left)?, self.alias_type(right)?);
                self.expect(other, ty, right.span)?;
                Ok(ty)
            }
            _ => Ok(pattern.ty),
        }
    }

    pub fn patterns(
        &mut self,
        patterns: &[syntax::Pattern],
        types: &[TypeId],
        variables: &mut Variables,
    ) -> Checked<Vec<Pattern>> {
        patterns.iter().zip(types).map(|(part, &ty)| self.pattern(part, ty, variables)).collect()
    }

    pub fn bind(
        &mut self,
        name: &Name,
        ty: TypeId,
        variables: &mut Variables,
    ) -> Checked<BindingId> {
        if let Some(&first) = variables.bound.get(&name.text) {
            return Err(repeated("variable", name, self.bindings[first].span).into());
        }
        let binding = *(variables.shared.entry(name.text.clone()))
            .or_insert_with(|| self.new_binding(&name.text, ty, name.span));
        self.expect(ty, self.bindings[binding].ty, name.span)?;
        variables.bound.insert(name.text.clone(), binding);
        Ok(binding)
    }
}

fn either(left: Pattern, right: Pattern) -> Pattern {
    let (ty, span) = (left.ty, left.span.to(right.span));
    Pattern { kind: PatternKind::Or(left.into(), right.into()), ty, span }
}

/// The names that a pattern binds.
pub(super) fn written_variables(pattern: &syntax::Pattern) -> Vec<&Name> {
    let (mut pending, mut names) = (vec![pattern], Vec::new());
    while let Some(pattern) = pending.pop() {
        match &pattern.kind {
            Written::Wildcard | Written::Literal(_) | Written::TagsOf(_) => {}
            Written::Variable(name) => names.push(name),
            Written::Alias(inner, name) => {
                names.push(name);
                pending.push(inner);
            }
            Written::Tuple(parts) | Written::Array(parts) => pending.extend(parts),
            Written::Construct(_, argument) | Written::Tag(_, argument) => {
                pending.extend(argument.as_deref());
            }
            Written::Record(fields) => pending.extend(fields.iter().map(|(_, pattern)| pattern)),
            Written::Or(inner, _)
            | Written::Exception(inner)
            | Written::Lazy(inner)
            | Written::Open(_, inner)
            | Written::Annotated(inner, _) => pending.push(inner),
        }
    }
    names
}
