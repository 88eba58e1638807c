//! Values whose numbers are polynomials, and whose recursive data may be known by its measures only.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::measure::Measure;
use crate::algebra::polynomial::Polynomial;
use crate::calculus::term::{Binder, DataId, VariableId};

#[derive(Clone, Debug)]
pub(super) enum Value {
    /// Also a string that need not be an atom: any real, among the positions of the sorted atoms.
    Number(Polynomial),
    /// A bool, an atom or a state, by its position.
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
    pub measures: BTreeMap<Measure, Polynomial>,
}

pub(super) type Environment = BTreeMap<VariableId, Value>;

impl Value {
    pub fn number(&self) -> Polynomial {
        match self {
            Self::Number(number) => number.clone(),
            _ => Polynomial::constant(self.tag()),
        }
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

    pub fn bind(self, binder: &Binder, environment: &mut Environment) {
        match binder {
            Binder::Ignore => {}
            Binder::Variable(variable) => drop(environment.insert(*variable, self)),
            Binder::Tuple(binders) => {
                for (part, binder) in self.parts().iter().zip(binders) {
                    part.clone().bind(binder, environment);
                }
            }
        }
    }
}
