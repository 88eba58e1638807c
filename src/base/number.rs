//! Exact numbers, and the intervals in which answers are given.

use std::fmt;

pub(crate) type Integer = dashu::integer::IBig;
pub(crate) type Rational = dashu::rational::RBig;

/// A rational number, or positive infinity.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Extended {
    Finite(Rational),
    Infinite,
}

impl Extended {
    pub const ZERO: Self = Self::Finite(Rational::ZERO);
    pub const ONE: Self = Self::Finite(Rational::ONE);

    pub fn finite(&self) -> Option<&Rational> {
        match self {
            Self::Finite(value) => Some(value),
            Self::Infinite => None,
        }
    }
}

impl fmt::Display for Extended {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(value) => value.fmt(out),
            Self::Infinite => out.write_str("inf"),
        }
    }
}

/// An interval that is proved to hold a value, both ends included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub lower: Extended,
    pub upper: Extended,
}

impl Bounds {
    pub fn exactly(value: Extended) -> Self {
        Self { lower: value.clone(), upper: value }
    }

    /// Whether `upper - lower <= precision * upper`.
    pub fn meet(&self, precision: &Rational) -> bool {
        match (self.lower.finite(), self.upper.finite()) {
            (Some(lower), Some(upper)) => upper - lower <= precision * upper,
            _ => self.lower == self.upper,
        }
    }
}
