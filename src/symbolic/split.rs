//! Splits a value into pieces, each of which has one shape. A back end says how much they keep.

use std::sync::Arc;

use itertools::Itertools;

use super::shape::{Alternative, Shape};
use super::value::{Case, Form, Value};
use super::{Domain, residue};
use crate::calculus::term::Type;
use crate::logic::term::{Operator, Term};

/// What the shape keeps of a part of a value. It keeps all of a tuple.
pub(crate) enum Keep {
    /// What this shape says, which has to fit.
    Shape(Shape),
    /// A scalar if it is a constant; else the state or the constructor, whose fields are next.
    Outermost,
    /// The remainder of an integer, by this period.
    Residue(usize),
}

/// Chooses for a part, from the positions that lead to it, its type and its value.
pub(crate) type Abstraction<'a> = &'a mut dyn FnMut(&[usize], &Type, &Value) -> Keep;

/// A value in one shape, and the condition under which the whole is that value.
#[derive(Clone, Debug)]
pub(crate) struct Piece<V = Value, S = Shape> {
    pub guard: Term,
    pub value: V,
    pub shape: S,
}

/// Several values, each in one shape.
pub(crate) type Row = Piece<Vec<Value>, Vec<Shape>>;

impl Domain<'_> {
    /// `None` if that makes more than `limit` pieces.
    pub fn split(
        &self,
        values: &[Value],
        types: &[Type],
        keep: Abstraction<'_>,
        limit: usize,
    ) -> Option<Vec<Row>> {
        Splitter { domain: self, keep, limit, place: Vec::new() }.each(values, types)
    }
}

struct Splitter<'d, 'k> {
    domain: &'d Domain<'d>,
    keep: Abstraction<'k>,
    limit: usize,
    place: Vec<usize>,
}

impl Splitter<'_, '_> {
    /// Every way to take one piece of each value.
    fn each(&mut self, values: &[Value], types: &[Type]) -> Option<Vec<Row>> {
        let mut lists = Vec::new();
        for (position, (value, ty)) in values.iter().zip(types).enumerate() {
            self.place.push(position);
            lists.push(self.pieces(value, ty)?);
            self.place.pop();
        }
        let count = lists.iter().map(Vec::len).fold(1, usize::saturating_mul);
        let row = |pieces: Vec<&Piece>| Row {
            guard: Term::all(pieces.iter().map(|piece| piece.guard.clone())),
            value: pieces.iter().map(|piece| piece.value.clone()).collect(),
            shape: pieces.iter().map(|piece| piece.shape.clone()).collect(),
        };
        (count <= self.limit).then(|| lists.iter().multi_cartesian_product().map(row).collect())
    }

    fn pieces(&mut self, value: &Value, ty: &Type) -> Option<Vec<Piece>> {
        if let Type::Tuple(types) = ty {
            let tuple = |Row { guard, value, shape }| Piece {
                guard,
                value: Value::tuple(value),
                shape: Shape::tuple(shape),
            };
            return Some(self.each(value.parts(), types)?.into_iter().map(tuple).collect());
        }
        let whole = |guard, shape| Piece { guard, value: value.clone(), shape };
        let shape = match ((self.keep)(&self.place, ty, value), value) {
            (Keep::Shape(shape), _) => shape,
            (Keep::Outermost, Value::Scalar(term)) => match term.as_ordinal() {
                Some(constant) => Shape::Constant(ty.clone(), constant),
                None => Shape::Scalar(ty.clone()),
            },
            (Keep::Residue(period), Value::Scalar(term)) => match residue::divided(term, period) {
                Some((_, residue)) => Shape::Residue { residue, period },
                None => {
                    let remainder = Term::apply(Operator::Mod, [term.clone(), Term::int(period)]);
                    let piece = |residue| {
                        let guard = remainder.clone().equals(Term::int(residue));
                        whole(guard, Shape::Residue { residue, period })
                    };
                    return Some((0..period).map(piece).collect());
                }
            },
            _ => return self.cases(value),
        };
        Some(vec![whole(Term::TRUE, shape)])
    }

    fn cases(&mut self, value: &Value) -> Option<Vec<Piece>> {
        let mut pieces = Vec::new();
        for Case { guard, form } in value.cases() {
            let mut add = |inner: Term, form, shape| {
                let guard = guard.clone().and(inner);
                pieces.push(Piece { guard, value: Value::of(form), shape });
            };
            let only = |alternative| Shape::Cases(Arc::new([alternative]));
            match form {
                Form::State(state) => {
                    add(Term::TRUE, form.clone(), only(Alternative::State(*state)))
                }
                Form::Opaque(opaque) => add(Term::TRUE, form.clone(), Shape::Measured(opaque.data)),
                &Form::Built(data, index, ref fields) => {
                    for piece in self.each(fields, self.domain.field_types(data, index))? {
                        let shape = only(Alternative::Built(data, index, piece.shape));
                        add(piece.guard, Form::Built(data, index, piece.value.into()), shape);
                    }
                }
            }
        }
        (pieces.len() <= self.limit).then_some(pieces)
    }
}
