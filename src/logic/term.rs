//! Sorts and terms. Terms are shared, so a clone is cheap.

use std::sync::Arc;

use crate::base::number::{Integer, Rational};

/// Any text: the printer makes it a safe SMT-LIB symbol, and keeps distinct names distinct.
pub(crate) type Name = Arc<str>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Sort {
    Bool,
    Int,
    Real,
    Data(Name),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Variable {
    pub name: Name,
    pub sort: Sort,
}

/// A well-sorted term: ints and reals mix only through `ToReal` and `Floor`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Term {
    Variable(Variable),
    Bool(bool),
    Int(Integer),
    Real(Rational),
    Apply(Operator, Arc<[Term]>),
    Exists(Arc<[Variable]>, Arc<Term>),
    Forall(Arc<[Variable]>, Arc<Term>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Operator {
    Not,
    And,
    Or,
    Ite,
    Equal,
    Less,
    LessEqual,
    Add,
    Negate,
    Multiply,
    /// Of reals.
    Divide,
    /// Euclidean, unlike OCaml's.
    Div,
    /// Euclidean, unlike OCaml's.
    Mod,
    ToReal,
    Floor,
    /// Whether a data value was made by this constructor.
    Is(Name),
    /// A declared or defined function, predicate, constructor or selector, and its result's sort.
    Named(Name, Sort),
}
