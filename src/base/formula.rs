//! Exact arithmetic over a program's inputs: the language of claims and of `assume`.

use super::number::Rational;
use super::value::Value;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    Number(Rational),
    Bool(bool),
    /// A free input of type int, float or bool, by its position among the free inputs.
    Input(usize),
    Negate(Box<Formula>),
    Abs(Box<Formula>),
    Not(Box<Formula>),
    Binary(Operator, Box<Formula>, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Never truncates.
    Divide,
    Power,
    Min,
    Max,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    And,
    Or,
}

impl Formula {
    /// The number at these inputs; `None` where it is undefined, irrational or too large.
    pub fn number_at(&self, _inputs: &[Value]) -> Option<Rational> {
        todo!()
    }

    /// The truth at these inputs; `None` where a number that it needs is.
    pub fn truth_at(&self, _inputs: &[Value]) -> Option<bool> {
        todo!()
    }
}
