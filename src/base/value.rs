//! Values without functions: what an input can be, in every stage.

use super::number::{Integer, Rational};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Bool(bool),
    Int(Integer),
    Real(Rational),
    String(String),
    /// Also unit, and a record with its fields in the order of their declaration.
    Tuple(Vec<Value>),
    /// A constructor, by its position in the declaration of its type, and its fields.
    Construct(usize, Vec<Value>),
}
