//! Sorts and terms. Terms are shared, so a clone is cheap.

use std::sync::Arc;

use crate::base::number::{Integer, Rational};

/// A term with fewer nodes than this, counted as a tree, is small.
const SMALL_TERM: usize = 60;

/// [`Term::same`] gives up after so many applications.
const COMPARED_NODES: usize = 64;

/// Any text: the printer makes it a safe SMT-LIB symbol, and keeps distinct names distinct.
pub(crate) type Name = Arc<str>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Sort {
    Bool,
    Int,
    Real,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Variable {
    pub name: Name,
    pub sort: Sort,
}

/// A well-sorted term: ints and reals mix only through `ToReal` and `Floor`.
///
/// The derived comparisons walk a shared term as a tree; [`Term::same`] is always quick.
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
    /// A declared or defined function or predicate, and its result's sort.
    Named(Name, Sort),
}

/// A function that does not call itself. Its body's variables are parameters, or declared before.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: Name,
    pub parameters: Vec<Variable>,
    pub body: Term,
}

impl Variable {
    pub fn new(name: impl Into<Name>, sort: Sort) -> Self {
        Self { name: name.into(), sort }
    }

    pub fn term(&self) -> Term {
        Term::Variable(self.clone())
    }
}

impl Term {
    pub fn sort(&self) -> Sort {
        use Operator::*;
        match self {
            Self::Variable(variable) => variable.sort.clone(),
            Self::Bool(_) | Self::Exists(..) | Self::Forall(..) => Sort::Bool,
            Self::Int(_) => Sort::Int,
            Self::Real(_) => Sort::Real,
            Self::Apply(operator, operands) => match operator {
                Not | And | Or | Equal | Less | LessEqual => Sort::Bool,
                Div | Mod | Floor => Sort::Int,
                Divide | ToReal => Sort::Real,
                Named(_, sort) => sort.clone(),
                Ite => Self::common_sort(&operands[1..]),
                Add | Negate | Multiply => Self::common_sort(operands),
            },
        }
    }

    /// Asks a leaf if there is one, so that building a long chain takes linear time.
    fn common_sort(terms: &[Term]) -> Sort {
        terms.iter().find(|term| term.operands().is_empty()).unwrap_or(&terms[0]).sort()
    }

    pub fn operands(&self) -> &[Term] {
        match self {
            Self::Apply(_, operands) => operands,
            Self::Exists(_, body) | Self::Forall(_, body) => std::slice::from_ref(body),
            _ => &[],
        }
    }

    /// The terms of which this one is the conjunction.
    pub fn conjuncts(&self) -> &[Term] {
        match self {
            Self::Apply(Operator::And, operands) => operands,
            Self::Bool(true) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Self::Bool(value) => Some(*value),
            _ => None,
        }
    }

    pub fn as_number(&self) -> Option<Rational> {
        match self {
            Self::Int(value) => Some(value.clone().into()),
            Self::Real(value) => Some(value.clone()),
            _ => None,
        }
    }

    /// The same, with 0 for false and 1 for true.
    pub fn as_ordinal(&self) -> Option<Rational> {
        self.as_bool().map(|truth| u8::from(truth).into()).or_else(|| self.as_number())
    }

    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Bool(_) | Self::Int(_) | Self::Real(_))
    }

    /// Whether it is cheap to walk as a tree, as `==` and hashing do.
    pub fn is_small(&self) -> bool {
        let mut pending = vec![self];
        for _ in 0..SMALL_TERM {
            let Some(term) = pending.pop() else { return true };
            pending.extend(term.operands());
        }
        false
    }

    /// Whether two terms are plainly the same. It may say no for equal terms that are large.
    pub fn same(&self, other: &Term) -> bool {
        let mut steps = COMPARED_NODES;
        self.same_within(other, &mut steps)
    }

    fn same_within(&self, other: &Term, steps: &mut usize) -> bool {
        match (self, other) {
            (Self::Apply(first, left), Self::Apply(second, right)) => {
                if first != second || left.len() != right.len() || *steps == 0 {
                    return false;
                }
                *steps -= 1;
                Arc::ptr_eq(left, right)
                    || left.iter().zip(right.iter()).all(|(a, b)| a.same_within(b, steps))
            }
            (Self::Exists(..) | Self::Forall(..), _) => false,
            _ => self == other,
        }
    }
}
