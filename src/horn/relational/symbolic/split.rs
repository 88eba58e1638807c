//! Splits a value into pieces, each of which has one shape.

use std::sync::Arc;

use itertools::Itertools;

use super::shape::{Alternative, Shape};
use super::value::{Case, Form, Value};
use super::{Domain, GroupId};
use crate::calculus::term::Type;
use crate::logic::term::Term;

/// How much of a value's structure its shape keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    /// Each state and constructor.
    #[default]
    Constructors,
    /// Each state. Data gets the shape of its type.
    States,
    /// Only what the type says.
    Types,
}

/// What [`Domain::split`] is asked to do.
#[derive(Clone, Copy)]
pub(crate) struct Splitting<'a> {
    pub detail: Detail,
    /// The groups whose values are measured even where their constructors are known.
    pub is_measured: &'a dyn Fn(GroupId) -> bool,
    /// The most pieces that are of use.
    pub limit: usize,
}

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
    /// Splits a value by its states and constructors; `None` if that makes too many pieces.
    pub fn split(&self, value: &Value, ty: &Type, how: Splitting<'_>) -> Option<Vec<Piece>> {
        let whole = || Piece { guard: Term::TRUE, value: value.clone(), shape: self.general(ty) };
        let is_split = match ty {
            Type::Tuple(types) => {
                let pieces = self.split_each(value.parts(), types, how)?.into_iter();
                let tuple = |Piece { guard, value, shape }| Piece {
                    guard,
                    value: Value::tuple(value),
                    shape: Shape::tuple(shape),
                };
                return Some(pieces.map(tuple).collect());
            }
            Type::State => how.detail < Detail::Types,
            Type::Data(data) => {
                how.detail == Detail::Constructors
                    && !self.measured_group(*data).is_some_and(how.is_measured)
            }
            _ => false,
        };
        if is_split { self.split_cases(value, how) } else { Some(vec![whole()]) }
    }

    /// Splits a state or a data value by its outermost constructor at least.
    pub fn split_cases(&self, value: &Value, how: Splitting<'_>) -> Option<Vec<Piece>> {
        let mut pieces = Vec::new();
        for Case { guard, form } in value.cases() {
            let mut add = |inner: Term, form, shape| {
                pieces.push(Piece {
                    guard: guard.clone().and(inner),
                    value: Value::of(form),
                    shape,
                });
            };
            let only = |alternative| Shape::Cases(Arc::new([alternative]));
            match form {
                Form::State(state) => {
                    add(Term::TRUE, form.clone(), only(Alternative::State(*state)))
                }
                Form::Opaque(opaque) => add(Term::TRUE, form.clone(), Shape::Measured(opaque.data)),
                &Form::Built(data, index, ref fields) => {
                    for piece in self.split_each(fields, self.field_types(data, index), how)? {
                        let shape = only(Alternative::Built(data, index, piece.shape));
                        add(piece.guard, Form::Built(data, index, piece.value.into()), shape);
                    }
                }
            }
        }
        (pieces.len() <= how.limit).then_some(pieces)
    }

    fn split_each(&self, values: &[Value], types: &[Type], how: Splitting<'_>) -> Option<Vec<Row>> {
        let each = values.iter().zip(types).map(|(value, ty)| self.split(value, ty, how));
        combinations(&each.collect::<Option<Vec<_>>>()?, how.limit)
    }
}

/// Every way to take one piece from each list; `None` if there are more than `limit`.
pub(crate) fn combinations(lists: &[Vec<Piece>], limit: usize) -> Option<Vec<Row>> {
    let count = lists.iter().map(Vec::len).fold(1, usize::saturating_mul);
    let row = |pieces: Vec<&Piece>| Row {
        guard: Term::all(pieces.iter().map(|piece| piece.guard.clone())),
        value: pieces.iter().map(|piece| piece.value.clone()).collect(),
        shape: pieces.iter().map(|piece| piece.shape.clone()).collect(),
    };
    (count <= limit).then(|| lists.iter().multi_cartesian_product().map(row).collect())
}
