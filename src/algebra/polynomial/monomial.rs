//! Monomials: the products of which a polynomial is the sum.

use std::sync::Arc;

use super::{Point, Polynomial, Variable, raise, reciprocal};
use crate::base::number::Rational;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Symbol {
    /// A number that a template leaves open.
    Coefficient(usize),
    Variable(Variable),
    Reciprocal(Arc<Polynomial>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Monomial {
    /// Sorted. A symbol is repeated as often as its power says.
    pub symbols: Vec<Symbol>,
    /// Integer exponents, sorted, each with its positive base. Most are a single variable.
    pub exponentials: Vec<(Polynomial, Rational)>,
}

impl Monomial {
    pub const ONE: Self = Self { symbols: Vec::new(), exponentials: Vec::new() };

    pub fn is_one(&self) -> bool {
        self.symbols.is_empty() && self.exponentials.is_empty()
    }

    pub fn as_variable(&self) -> Option<Variable> {
        match self.symbols[..] {
            [Symbol::Variable(variable)] if self.exponentials.is_empty() => Some(variable),
            _ => None,
        }
    }

    pub fn is_integer(&self) -> bool {
        let integer = |symbol: &Symbol| matches!(symbol, Symbol::Variable(it) if it.integer);
        self.exponentials.is_empty() && self.symbols.iter().all(integer)
    }

    /// The exponentials alone.
    pub fn exponential_part(&self) -> Self {
        Self { symbols: Vec::new(), exponentials: self.exponentials.clone() }
    }

    /// `None` unless it has all of the other's symbols.
    pub(super) fn without(&self, other: &Self) -> Option<Self> {
        let mut rest = self.clone();
        for symbol in &other.symbols {
            rest.symbols.remove(rest.symbols.iter().position(|it| it == symbol)?);
        }
        Some(rest)
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut symbols = [&self.symbols[..], &other.symbols[..]].concat();
        symbols.sort();
        let mut exponentials = self.exponentials.clone();
        for (exponent, base) in &other.exponentials {
            match exponentials.binary_search_by(|(known, _)| known.cmp(exponent)) {
                Ok(position) => exponentials[position].1 *= base,
                Err(position) => exponentials.insert(position, (exponent.clone(), base.clone())),
            }
        }
        exponentials.retain(|(_, base)| !base.is_one());
        Self { symbols, exponentials }
    }

    /// `None` if it has an open coefficient, a variable has no value, or a power is too large.
    pub fn value_at(&self, point: &Point) -> Option<Rational> {
        let mut product = Rational::ONE;
        for symbol in &self.symbols {
            product *= match symbol {
                Symbol::Coefficient(_) => return None,
                Symbol::Variable(variable) => point.get(variable)?.clone(),
                Symbol::Reciprocal(divisor) => reciprocal(&divisor.value_at(point)?),
            };
        }
        for (exponent, base) in &self.exponentials {
            product *= raise(base, &exponent.value_at(point)?)?;
        }
        Some(product)
    }
}
