//! The values of a running program.

use std::rc::Rc;
use std::sync::Arc;

use smallvec::SmallVec;

use super::environment::Environment;
use super::mutable::Mutable;
use super::world::Running;
use crate::base::number::Integer;
use crate::base::real::Real;
use crate::base::undecided::Undecided;
use crate::base::value::Value as Plain;
use crate::types::tree::{BuiltinException, Expr, Literal, Primitive, RECORD, Tag};

pub(super) type Values<'p> = SmallVec<[Value<'p>; 2]>;

#[derive(Clone)]
pub(super) enum Value<'p> {
    Unit,
    Bool(bool),
    /// Also a character, by its code.
    Int(Integer),
    Float(Rc<Real>),
    String(Arc<[u8]>),
    /// An int, a character or a string that the run may hold, but not look at.
    Unknown(Rc<Undecided>),
    Data(Rc<Data<'p>>),
    /// A polymorphic variant. Its argument is the only field.
    Tagged(&'p Tag, Option<Rc<Data<'p>>>),
    Mutable(Rc<Mutable<'p>>),
    /// A function expression, and the variables that it sees.
    Closure(&'p Expr, Environment<'p>),
    /// A primitive, and as fields the arguments that it has been given so far.
    Primitive(Primitive, Option<Rc<Data<'p>>>),
}

/// A constructor with its fields. A tuple is held like a record.
pub(super) struct Data<'p> {
    pub constructor: usize,
    /// The first mutable field.
    pub identity: Option<usize>,
    /// A local exception, whose first field tells it from its namesakes.
    pub is_local: bool,
    pub fields: Values<'p>,
}

impl<'p> Data<'p> {
    pub fn new(constructor: usize, fields: impl IntoIterator<Item = Value<'p>>) -> Rc<Self> {
        Rc::new(Self {
            constructor,
            identity: None,
            is_local: false,
            fields: fields.into_iter().collect(),
        })
    }
}

impl<'p> Value<'p> {
    pub fn data(constructor: usize, fields: impl IntoIterator<Item = Self>) -> Self {
        Self::Data(Data::new(constructor, fields))
    }

    pub fn mutable(slots: Values<'p>) -> Self {
        Self::Mutable(Mutable::new(slots))
    }

    pub fn unknown(reason: Undecided) -> Self {
        Self::Unknown(Rc::new(reason))
    }

    fn string(text: &str) -> Self {
        Self::String(text.as_bytes().into())
    }

    pub fn tuple(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::data(RECORD, parts)
    }

    pub fn float(number: Real) -> Self {
        Self::Float(Rc::new(number))
    }

    pub fn literal(literal: &Literal) -> Self {
        match literal {
            Literal::Bool(truth) => Self::Bool(*truth),
            Literal::Int(number) => Self::Int(number.clone()),
            Literal::Float(number) => Self::float(number.clone().into()),
            Literal::Char(code) => Self::Int((*code).into()),
            Literal::String(text) => Self::String(text.as_slice().into()),
        }
    }

    pub fn input(plain: &Plain) -> Self {
        match plain {
            Plain::Bool(truth) => Self::Bool(*truth),
            Plain::Int(number) => Self::Int(number.clone()),
            Plain::Real(number) => Self::float(number.clone().into()),
            Plain::String(text) => Self::string(text),
            Plain::Tuple(parts) if parts.is_empty() => Self::Unit,
            Plain::Tuple(parts) => Self::tuple(parts.iter().map(Self::input)),
            Plain::Construct(tag, fields) => Self::data(*tag, fields.iter().map(Self::input)),
        }
    }

    pub fn invalid_argument(message: &str) -> Self {
        Self::data(BuiltinException::InvalidArgument as usize, [Self::string(message)])
    }

    /// `Assert_failure` or `Match_failure`.
    pub fn failure(exception: BuiltinException) -> Self {
        let zero = || Self::Int(Integer::ZERO);
        Self::data(exception as usize, [Self::tuple([Self::string(""), zero(), zero()])])
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::Bool(true))
    }

    /// Whether this holds no other value.
    pub fn is_leaf(&self) -> bool {
        use Value::*;
        matches!(self, Unit | Bool(_) | Int(_) | Float(_) | String(_) | Unknown(_))
    }

    pub fn as_int(&self) -> Running<&Integer> {
        match self {
            Self::Int(number) => Ok(number),
            Self::Unknown(reason) => Err((**reason).clone().into()),
            _ => unreachable!("the program is well typed"),
        }
    }

    pub fn as_data(&self) -> &Data<'p> {
        let Self::Data(data) = self else { unreachable!("the program is well typed") };
        data
    }

    /// The number of fields, elements or arguments.
    pub fn part_count(&self) -> usize {
        match self {
            Self::Data(data) | Self::Tagged(_, Some(data)) => data.fields.len(),
            Self::Mutable(mutable) => mutable.length(),
            _ => 0,
        }
    }

    pub fn part(&self, position: usize) -> Self {
        match self {
            Self::Data(data) | Self::Tagged(_, Some(data)) => data.fields[position].clone(),
            Self::Mutable(mutable) => mutable.slots.borrow()[position].clone(),
            _ => unreachable!("the program is well typed"),
        }
    }

    /// Of a mutable value, the cell or the array that no other one has.
    pub fn identity(&self) -> Option<&Rc<Mutable<'p>>> {
        match self {
            Self::Mutable(mutable) => Some(mutable),
            Self::Data(data) => data.fields[data.identity?].identity(),
            _ => None,
        }
    }
}

impl Drop for Data<'_> {
    fn drop(&mut self) {
        if !self.fields.is_empty() {
            release(std::mem::take(&mut self.fields));
        }
    }
}

/// Drops values in a loop, where the compiler's own code would recurse along a long list or a
/// chain of closures.
pub(super) fn release(mut pending: Values<'_>) {
    while let Some(value) = pending.pop() {
        match value {
            Value::Data(data) | Value::Tagged(_, Some(data)) | Value::Primitive(_, Some(data)) => {
                if let Some(mut data) = Rc::into_inner(data) {
                    pending.append(&mut data.fields);
                }
            }
            Value::Mutable(mutable) => {
                if let Some(mut mutable) = Rc::into_inner(mutable) {
                    pending.extend(mutable.slots.get_mut().drain(..).filter(|it| !it.is_leaf()));
                }
            }
            Value::Closure(_, mut environment) => environment.unlink(&mut pending),
            _ => {}
        }
    }
}
