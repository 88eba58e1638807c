//! Values whose numbers are polynomials, and whose recursive data may be known by its measures only.

use std::rc::Rc;

use super::measure::Measures;
use crate::algebra::polynomial::Polynomial;
use crate::calculus::term::DataId;
use crate::horn::program::environment::{self, Bindable};

#[derive(Clone, Debug)]
pub(super) enum Value {
    /// Also a string that need not be an inequality: any real, among the positions of the sorted inequalities.
    Number(Polynomial),
    /// A bool, an inequality or a state, by its position.
    Tag(usize),
    Tuple(Rc<[Value]>),
    Construct(DataId, usize, Rc<[Value]>),
    Opaque(Rc<Opaque>),
}

/// A value of a recursive type.
#[derive(Debug)]
pub(super) struct Opaque {
    /// Within one node, equal labels mean the very same value.
    pub label: String,
    pub data: DataId,
    pub measures: Measures,
}

pub(super) type Environment = environment::Environment<Value>;

impl Value {
    pub fn number(&self) -> Polynomial {
        match self {
            Self::Number(number) => number.clone(),
            _ => Polynomial::constant(self.tag()),
        }
    }

    pub fn of_bool(truth: bool) -> Self {
        Self::Tag(truth.into())
    }

    pub fn is_true(&self) -> bool {
        self.tag() == 1
    }

    pub fn tag(&self) -> usize {
        match self {
            Self::Tag(tag) => *tag,
            _ => unreachable!("the product is well typed"),
        }
    }

    pub fn parts(&self) -> &[Value] {
        match self {
            Self::Tuple(parts) | Self::Construct(_, _, parts) => parts,
            _ => &[],
        }
    }

    /// Whether it is written out in full with at most `allowance` nodes, which it uses up.
    pub fn is_explicit(&self, allowance: &mut usize) -> bool {
        *allowance > 0 && !matches!(self, Self::Opaque(_)) && {
            *allowance -= 1;
            self.parts().iter().all(|part| part.is_explicit(allowance))
        }
    }
}

impl Bindable for Value {
    fn components(&self) -> &[Self] {
        self.parts()
    }
}
