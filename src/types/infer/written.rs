//! Reads the types that annotations and definitions write.

use super::checker::{Checked, Checker};
use super::scope::TypeEntry;
use super::store::{Label, Row, RowTag, Shape, Substitution};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::refuse;
use crate::syntax::tree::{self as syntax, Name, Path, RowBound, RowField, TypeExpr, TypeKind};
use crate::types::refusal::wrong_arity;
use crate::types::tree::TypeId;

/// Whether a type may bring in variables of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Annotation,
    Definition,
}

pub(super) fn label_of(written: &syntax::Label) -> Label {
    match written {
        syntax::Label::None => Label::None,
        syntax::Label::Required(name) => Label::Required(name.text.as_str().into()),
        syntax::Label::Optional(name) => Label::Optional(name.text.as_str().into()),
    }
}

impl Checker<'_> {
    pub fn annotation(&mut self, written: &TypeExpr) -> Checked<TypeId> {
        self.written_type(written, Usage::Annotation)
    }

    /// The type of a `val` or an `external`, in which every variable is generic.
    pub fn scheme(&mut self, written: &TypeExpr) -> Checked<TypeId> {
        let ty = self.as_item(|checker| checker.inside(|checker| checker.annotation(written)))?;
        self.generalise_type(ty, written.span)?;
        Ok(ty)
    }

    fn written_types(&mut self, written: &[TypeExpr], usage: Usage) -> Checked<Vec<TypeId>> {
        written.iter().map(|ty| self.written_type(ty, usage)).collect()
    }

    pub fn written_type(&mut self, written: &TypeExpr, usage: Usage) -> Checked<TypeId> {
        self.poll()?;
        let span = written.span;
        let shape = match &written.kind {
            TypeKind::Tuple(parts) => Shape::Tuple(self.written_types(parts, usage)?.into()),
            TypeKind::Arrow(label, parameter, result) => {
                let (label, mut parameter) =
                    (label_of(label), self.written_type(parameter, usage)?);
                if label.is_optional() {
                    parameter = self.option_of(parameter, span);
                }
                Shape::Arrow(label, parameter, self.written_type(result, usage)?)
            }
            TypeKind::Named(path, arguments) => {
                let arguments = self.written_types(arguments, usage)?;
                return self.named_type(path, &arguments, span);
            }
            TypeKind::Variable(name) if self.type_variables.named.contains_key(name) => {
                return Ok(self.type_variables.named[name]);
            }
            TypeKind::Universal(..) if usage == Usage::Definition => {
                let advice = "give the record type a parameter, or pass the function on its own";
                return Err(refuse(("polymorphic fields", advice), span).into());
            }
            TypeKind::Wildcard | TypeKind::Variable(_) if usage == Usage::Definition => {
                return Err(unbound_variable(span).into());
            }
            TypeKind::Wildcard => Shape::Variable,
            TypeKind::Variable(name) => return Ok(self.type_variable(name, span)),
            TypeKind::Universal(names, body) => return Ok(self.universal_type(names, body)?.1),
            TypeKind::Alias(inner, name) => {
                let is_parameter = self.type_variables.named.contains_key(&name.text);
                let variable = self.type_variable(&name.text, name.span);
                let ty = match &inner.kind {
                    TypeKind::Variant(fields, bound) if is_parameter => {
                        let row = self.row(fields, bound, usage)?;
                        self.store.add(Shape::Row(row.into()), span)
                    }
                    _ => self.written_type(inner, usage)?,
                };
                self.expect(ty, variable, span)?;
                return Ok(ty);
            }
            TypeKind::Variant(fields, bound) => {
                let row = self.row(fields, bound, usage)?;
                if usage == Usage::Definition && !row.is_exact() {
                    return Err(unbound_variable(span)
                        .help("`[> … ]` and `[< … ]` each hide a variable; write `[ … ]`")
                        .into());
                }
                Shape::Row(row.into())
            }
        };
        Ok(self.store.add(shape, span))
    }

    fn type_variable(&mut self, name: &str, span: Span) -> TypeId {
        let level = self.type_variables.level;
        let known = self.type_variables.named.entry(name.to_owned());
        *known.or_insert_with(|| self.store.variable_at(level, span))
    }

    /// The variables of `'a 'b. t`, and `t`.
    pub fn universal_type(
        &mut self,
        names: &[Name],
        body: &TypeExpr,
    ) -> Checked<(Vec<TypeId>, TypeId)> {
        let variables: Vec<TypeId> = names.iter().map(|it| self.store.variable(it.span)).collect();
        let named = &mut self.type_variables.named;
        let outer: Vec<_> = (names.iter().zip(&variables))
            .map(|(name, &variable)| (&name.text, named.insert(name.text.clone(), variable)))
            .collect();
        let ty = self.annotation(body);
        for (name, before) in outer.into_iter().rev() {
            match before {
                Some(variable) => self.type_variables.named.insert(name.clone(), variable),
                None => self.type_variables.named.remove(name),
            };
        }
        Ok((variables, ty?))
    }

    fn row(&mut self, fields: &[RowField], bound: &RowBound, usage: Usage) -> Checked<Row> {
        let mut row = Row { closed: !matches!(bound, RowBound::AtLeast), ..Row::default() };
        for field in fields {
            let (tags, span) = match field {
                RowField::Tag { name, arguments } => {
                    let types = self.written_types(arguments, usage)?;
                    for pair in types.windows(2) {
                        self.expect(pair[1], pair[0], name.span)?;
                    }
                    let tag = RowTag { argument: types.first().copied(), required: true };
                    ([(name.text.as_str().into(), tag)].into(), name.span)
                }
                RowField::Inherit(written) => {
                    let ty = self.written_type(written, usage)?;
                    (self.exact_row(ty, written.span)?.tags, written.span)
                }
            };
            for (name, tag) in tags {
                let Some(earlier) = row.tags.insert(name.clone(), tag) else { continue };
                let this = self.store.row_with(&name, tag, span);
                let that = self.store.row_with(&name, earlier, span);
                self.expect(this, that, span)?;
            }
        }
        if let RowBound::AtMost(required) = bound {
            row.tags.values_mut().for_each(|tag| tag.required = false);
            for name in required {
                let Some(tag) = row.tags.get_mut(name.text.as_str()) else {
                    let error = Diagnostic::new("a tag after `>` has to be among those before it");
                    return Err(error.at(name.span, "not among them").into());
                };
                tag.required = true;
            }
        }
        Ok(row)
    }

    pub fn exact_row(&self, ty: TypeId, span: Span) -> Checked<Row> {
        match self.store.get(ty) {
            Shape::Row(row) if row.is_exact() => Ok(Row::clone(row)),
            _ => Err(Diagnostic::new("this is not a polymorphic variant whose tags are known")
                .at(span, format!("stands for `{}`", self.store.show(ty)))
                .into()),
        }
    }

    /// An unknown type is reported, and then stands for any.
    fn named_type(&mut self, path: &Path, arguments: &[TypeId], span: Span) -> Checked<TypeId> {
        let entry = self.type_at(path);
        let Some(entry) = self.recover(entry)? else { return Ok(self.store.variable(span)) };
        if entry.parameters.len() != arguments.len() {
            let what = format!("the type `{path}`");
            return Err(wrong_arity(&what, entry.parameters.len(), arguments.len(), span).into());
        }
        self.apply_type(&entry, arguments, span)
    }

    /// What a type's name stands for with these arguments.
    pub fn apply_type(
        &mut self,
        entry: &TypeEntry,
        arguments: &[TypeId],
        span: Span,
    ) -> Checked<TypeId> {
        let mut substitution = Substitution::default();
        for (&parameter, &argument) in entry.parameters.iter().zip(arguments) {
            let parameter = self.store.find(parameter);
            let is_free = self.store.is_variable(parameter) && self.store.is_generic(parameter);
            if is_free && !substitution.contains_key(&parameter) {
                substitution.insert(parameter, argument);
            } else {
                let constrained = self.store.instantiate(parameter, &mut substitution, span)?;
                self.expect(argument, constrained, span)?;
            }
        }
        Ok(self.store.instantiate(entry.body, &mut substitution, span)?)
    }
}

fn unbound_variable(span: Span) -> Diagnostic {
    Diagnostic::new("this type variable is not a parameter of the definition").at(span, "not bound")
}
