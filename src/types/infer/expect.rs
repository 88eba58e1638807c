//! Requires code to have a type, and tells how it fails to.

use super::checker::{Checked, Checker};
use super::store::{Conflict, Label, NamedId, Shape, Writer, too_large};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::types::tree::{Literal, TypeId};

impl Checker<'_> {
    pub fn expect_literal(
        &mut self,
        literal: &Literal,
        expected: TypeId,
        span: Span,
    ) -> Checked<()> {
        let named = match literal {
            Literal::Bool(_) => NamedId::BOOL,
            Literal::Int(_) => NamedId::INT,
            Literal::Float(_) => NamedId::FLOAT,
            Literal::Char(_) => NamedId::CHAR,
            Literal::String(_) => NamedId::STRING,
        };
        let actual = self.store.apply(named, &[], span);
        self.expect(actual, expected, span)
    }

    /// Requires the code at `span`, which has the shape `actual`, to have the type `expected`.
    pub fn expect_shape(&mut self, actual: Shape, expected: TypeId, span: Span) -> Checked<()> {
        let actual = self.store.add(actual, span);
        self.expect(actual, expected, span)
    }

    /// Requires the code at `span`, which has the type `actual`, to have the type `expected`.
    pub fn expect(&mut self, actual: TypeId, expected: TypeId, span: Span) -> Checked<()> {
        let Err(conflict) = self.store.unify(actual, expected) else { return Ok(()) };
        let mut writer = self.store.writer();
        let (actual, expected) = (writer.show(actual), writer.show(expected));
        let error =
            Diagnostic::new(format!("this has type `{actual}`, but `{expected}` is expected"))
                .at(span, format!("has type `{actual}`"));
        Err(self.explain(error, conflict, span, &mut writer).into())
    }

    /// Makes `ty` a tuple of this size, and returns its parts.
    pub fn tuple_parts(&mut self, size: usize, ty: TypeId, span: Span) -> Checked<Vec<TypeId>> {
        let parts: Vec<TypeId> = (0..size).map(|_| self.store.variable(span)).collect();
        self.expect_shape(Shape::Tuple(parts.as_slice().into()), ty, span)?;
        Ok(parts)
    }

    /// Makes `ty` a named type with one argument, and returns that.
    pub fn element_of(&mut self, named: NamedId, ty: TypeId, span: Span) -> Checked<TypeId> {
        let element = self.store.variable(span);
        let actual = self.store.apply(named, &[element], span);
        self.expect(actual, ty, span)?;
        Ok(element)
    }

    /// Makes `ty` a function's type, and returns its parameter and its result.
    pub fn arrow_parts(
        &mut self,
        label: &Label,
        ty: TypeId,
        span: Span,
    ) -> Checked<(TypeId, TypeId)> {
        if let Shape::Arrow(known, parameter, result) = self.store.get(ty)
            && known == label
        {
            return Ok((*parameter, *result));
        }
        let (mut parameter, result) = (self.store.variable(span), self.store.variable(span));
        if label.is_optional() {
            parameter = self.option_of(parameter, span);
        }
        self.expect_shape(Shape::Arrow(label.clone(), parameter, result), ty, span)?;
        Ok((parameter, result))
    }

    /// Makes the finished definition of something at `span` polymorphic. Lists what became generic.
    pub fn generalise_type(&mut self, ty: TypeId, span: Span) -> Checked<Vec<TypeId>> {
        let generic = self.store.generalise(ty);
        self.well_scoped(generic, span)
    }

    pub fn well_scoped<T>(&self, result: Result<T, Conflict>, span: Span) -> Checked<T> {
        result.map_err(|conflict| match conflict {
            Conflict::Escape(ty) => {
                let ty = self.store.show(ty);
                Diagnostic::new(format!("the type `{ty}` would escape its scope"))
                    .at(span, format!("its type mentions `{ty}`"))
                    .into()
            }
            _ => too_large(span).into(),
        })
    }

    /// Adds to `error` what the conflict shows.
    pub fn explain(
        &self,
        error: Diagnostic,
        conflict: Conflict,
        span: Span,
        writer: &mut Writer<'_>,
    ) -> Diagnostic {
        match conflict {
            Conflict::TooLarge => too_large(span),
            Conflict::Cyclic => error.help(
                "the type would have to contain itself; is an argument missing or misplaced?",
            ),
            Conflict::Tag(name) => error.help(format!("the two differ in the tag `{name}")),
            Conflict::Escape(ty) if self.store.head(ty).is_some() => {
                error.help(format!("the type `{}` would escape its scope", writer.show(ty)))
            }
            Conflict::Escape(_) => error
                .help("what is computed cannot be polymorphic; make it a function, or a constant"),
            Conflict::Mismatch(found, wanted) => {
                self.explain_mismatch(error, found, wanted, writer)
            }
        }
    }

    /// Adds where each of the parts that differ comes from, and what to try.
    fn explain_mismatch(
        &self,
        mut error: Diagnostic,
        found: TypeId,
        wanted: TypeId,
        writer: &mut Writer<'_>,
    ) -> Diagnostic {
        for (ty, role) in [(wanted, "is expected because of this"), (found, "comes from here")] {
            let origin = self.store.origin(ty);
            let overlaps = |(shown, _): &(Span, String)| {
                shown.source != origin.source
                    || shown.start <= origin.start && origin.end <= shown.end
            };
            if !error.labels.iter().any(overlaps) {
                error = error.at(origin, format!("`{}` {role}", writer.show(ty)));
            }
        }
        match (self.store.get(found), self.store.get(wanted)) {
            (Shape::Named(NamedId::INT, _), Shape::Named(NamedId::FLOAT, _))
            | (Shape::Named(NamedId::FLOAT, _), Shape::Named(NamedId::INT, _)) => error.help(
                "floats have their own literals and operators, such as `1.` and `+.`; \
                 `float` and `truncate` convert",
            ),
            (Shape::Arrow(..), Shape::Arrow(..)) => {
                error.help("the labels of the parameters have to agree, and in their order too")
            }
            (Shape::Arrow(Label::Required(label), ..), _) => {
                error.help(format!("is the argument `~{label}` missing?"))
            }
            (Shape::Arrow(..), _) => error.help("is an argument missing?"),
            (Shape::Named(NamedId::CELL, _), _) => error.help("read a cell with `!`"),
            _ if writer.show(found) == writer.show(wanted) => {
                error.help("these are two types with the same name")
            }
            _ => error,
        }
    }
}
