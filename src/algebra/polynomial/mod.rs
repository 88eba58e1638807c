//! Polynomials over variables, unknown coefficients, reciprocals and exponentials.
//!
//! Every polynomial has a value everywhere: the reciprocal of 0 is 0.

mod monomial;
mod operators;

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::base::number::{Rational, bits};
pub(crate) use monomial::{Monomial, Symbol};

/// A power with more bits than this stays unevaluated.
const POWER_BITS: usize = 1 << 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Variable {
    pub index: u32,
    pub integer: bool,
}

/// A value for each of some variables.
pub(crate) type Point = BTreeMap<Variable, Rational>;

/// The factor of each monomial. None is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Polynomial(BTreeMap<Monomial, Rational>);

fn reciprocal(value: &Rational) -> Rational {
    if value.is_zero() { Rational::ZERO } else { Rational::ONE / value }
}

/// `None` if the exponent is no integer, or the power is too large to write down.
pub(crate) fn raise(base: &Rational, exponent: &Rational) -> Option<Rational> {
    let exponent = isize::try_from(exponent.numerator()).ok().filter(|_| exponent.is_int())?;
    if exponent.unsigned_abs().checked_mul(bits(base))? > POWER_BITS {
        return None;
    }
    Some(if exponent < 0 { reciprocal(base).pow(-exponent) } else { base.pow(exponent) })
}

impl Polynomial {
    pub const ZERO: Self = Self(BTreeMap::new());

    pub fn one() -> Self {
        Self::constant(1)
    }

    pub fn constant(value: impl Into<Rational>) -> Self {
        Self::term(Monomial::ONE, value.into())
    }

    pub fn term(monomial: Monomial, factor: Rational) -> Self {
        let mut result = Self::ZERO;
        result.add_term(monomial, factor);
        result
    }

    /// `base ^ exponent`, for a positive base and an exponent that is always an integer.
    pub fn exponential(base: &Rational, exponent: &Self) -> Self {
        let mut product = Self::one();
        for (monomial, factor) in exponent.terms() {
            let (exponent, base) = match raise(base, factor) {
                Some(power) if monomial.is_one() => {
                    product = product.scaled(&power);
                    continue;
                }
                Some(power) => (Self::from(monomial.clone()), power),
                None => (Self::term(monomial.clone(), factor.clone()), base.clone()),
            };
            let exponentials = vec![(exponent, base)];
            product = &product * &Self::from(Monomial { symbols: Vec::new(), exponentials });
        }
        product
    }

    /// A divisor is scaled to the leading factor 1, so that its multiples share one symbol.
    pub fn reciprocal(&self) -> Self {
        match (self.as_constant(), self.0.values().next_back()) {
            (None, Some(leading)) => {
                let scale = reciprocal(leading);
                Self::from(Symbol::Reciprocal(Arc::new(self.scaled(&scale)))).scaled(&scale)
            }
            (constant, _) => Self::constant(reciprocal(&constant.unwrap_or_default())),
        }
    }

    pub fn add_term(&mut self, monomial: Monomial, factor: Rational) {
        match self.0.entry(monomial) {
            Entry::Vacant(_) if factor.is_zero() => {}
            Entry::Vacant(slot) => drop(slot.insert(factor)),
            Entry::Occupied(mut slot) => {
                *slot.get_mut() += factor;
                if slot.get().is_zero() {
                    slot.remove();
                }
            }
        }
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &Rational)> + Clone {
        self.0.iter()
    }

    pub fn term_count(&self) -> usize {
        self.0.len()
    }

    pub fn factor_of(&self, monomial: &Monomial) -> Rational {
        self.0.get(monomial).cloned().unwrap_or_default()
    }

    pub fn constant_term(&self) -> Rational {
        self.factor_of(&Monomial::ONE)
    }

    /// Everything but the constant term.
    pub fn varying_part(&self) -> Self {
        self - &Self::constant(self.constant_term())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.0.keys().all(Monomial::is_one).then(|| self.constant_term())
    }

    pub fn as_variable(&self) -> Option<Variable> {
        let (monomial, factor) = self.0.first_key_value()?;
        monomial.as_variable().filter(|_| self.0.len() == 1 && factor.is_one())
    }

    /// Whether its form shows that its value is always an integer.
    pub fn is_integer(&self) -> bool {
        self.terms().all(|(monomial, factor)| monomial.is_integer() && factor.is_int())
    }

    /// The greatest integer that is not above it, if only its constant term may be a fraction.
    pub fn floor(&self) -> Option<Self> {
        let whole = &self.varying_part() + &Self::constant(self.constant_term().floor());
        whole.is_integer().then_some(whole)
    }

    pub fn is_affine(&self) -> bool {
        self.0.keys().all(|monomial| monomial.is_one() || monomial.as_variable().is_some())
    }

    /// The most variables in one monomial.
    pub fn degree(&self) -> usize {
        let is_variable = |symbol: &&Symbol| matches!(symbol, Symbol::Variable(_));
        self.0.keys().map(|it| it.symbols.iter().filter(is_variable).count()).max().unwrap_or(0)
    }

    pub fn has_exponentials(&self) -> bool {
        self.0.keys().any(|monomial| !monomial.exponentials.is_empty())
            || self.divisors().iter().any(|divisor| divisor.has_exponentials())
    }

    /// What it holds the reciprocals of.
    pub fn divisors(&self) -> BTreeSet<Arc<Self>> {
        let symbols = self.0.keys().flat_map(|monomial| &monomial.symbols);
        symbols
            .filter_map(|symbol| match symbol {
                Symbol::Reciprocal(divisor) => Some(divisor.clone()),
                _ => None,
            })
            .collect()
    }

    pub fn variables(&self) -> BTreeSet<Variable> {
        let mut found = BTreeSet::new();
        for monomial in self.0.keys() {
            for symbol in &monomial.symbols {
                match symbol {
                    Symbol::Coefficient(_) => {}
                    Symbol::Variable(variable) => drop(found.insert(*variable)),
                    Symbol::Reciprocal(divisor) => found.extend(divisor.variables()),
                }
            }
            found.extend(monomial.exponentials.iter().flat_map(|(it, _)| it.variables()));
        }
        found
    }

    pub fn mentions(&self, variable: Variable) -> bool {
        self.0.keys().any(|monomial| {
            monomial.exponentials.iter().any(|(exponent, _)| exponent.mentions(variable))
                || monomial.symbols.iter().any(|symbol| match symbol {
                    Symbol::Coefficient(_) => false,
                    Symbol::Variable(other) => *other == variable,
                    Symbol::Reciprocal(divisor) => divisor.mentions(variable),
                })
        })
    }

    pub fn mentions_only(&self, variables: &[Variable]) -> bool {
        self.variables().iter().all(|variable| variables.contains(variable))
    }

    pub fn scaled(&self, scale: &Rational) -> Self {
        if scale.is_zero() {
            return Self::ZERO;
        }
        Self(self.terms().map(|(monomial, factor)| (monomial.clone(), factor * scale)).collect())
    }

    pub fn power(&self, times: usize) -> Self {
        (0..times).fold(Self::one(), |product, _| &product * self)
    }

    /// The factors of the powers of `symbol`, from the power 0 up.
    pub fn by_powers_of(&self, symbol: &Symbol) -> Vec<Self> {
        let mut factors = vec![Self::ZERO];
        for (monomial, factor) in self.terms() {
            let mut rest = monomial.clone();
            rest.symbols.retain(|other| other != symbol);
            let power = monomial.symbols.len() - rest.symbols.len();
            factors.resize(factors.len().max(power + 1), Self::ZERO);
            factors[power].add_term(rest, factor.clone());
        }
        factors
    }

    /// Replaces symbols all at once, also inside reciprocals and exponents.
    pub fn replace(&self, by: &dyn Fn(&Symbol) -> Option<Self>) -> Self {
        let mut sum = Self::ZERO;
        for (monomial, factor) in self.terms() {
            let mut kept = Monomial::ONE;
            let mut product = Self::constant(factor.clone());
            for symbol in &monomial.symbols {
                match (by(symbol), symbol) {
                    (Some(image), _) => product = &product * &image,
                    (None, Symbol::Reciprocal(divisor)) => {
                        product = &product * &divisor.replace(by).reciprocal();
                    }
                    (None, _) => kept.symbols.push(symbol.clone()),
                }
            }
            for (exponent, base) in &monomial.exponentials {
                product = &product * &Self::exponential(base, &exponent.replace(by));
            }
            for (monomial, factor) in product.0 {
                sum.add_term(monomial.times(&kept), factor);
            }
        }
        sum
    }

    pub fn substitute(&self, by: &dyn Fn(Variable) -> Option<Self>) -> Self {
        self.replace(&|symbol| match symbol {
            Symbol::Variable(variable) => by(*variable),
            _ => None,
        })
    }

    pub fn instantiate(&self, parameters: &[Variable], arguments: &[Self]) -> Self {
        self.substitute(&|variable| {
            Some(arguments[parameters.iter().position(|&it| it == variable)?].clone())
        })
    }

    /// Gives every open coefficient its value.
    pub fn filled(&self, coefficients: &[Rational]) -> Self {
        self.replace(&|symbol| match symbol {
            Symbol::Coefficient(index) => Some(Self::constant(coefficients[*index].clone())),
            _ => None,
        })
    }

    /// What is left once the point's variables have their values.
    pub fn at(&self, point: &Point) -> Self {
        self.substitute(&|variable| point.get(&variable).cloned().map(Self::constant))
    }

    /// `None` if a variable has no value, or a power is too large.
    pub fn value_at(&self, point: &Point) -> Option<Rational> {
        let mut sum = Rational::ZERO;
        for (monomial, factor) in self.terms() {
            sum += monomial.value_at(point)? * factor;
        }
        Some(sum)
    }

    /// The first of the points at which it is negative.
    pub fn negative_among<'a>(&self, points: &'a [Point]) -> Option<&'a Point> {
        points.iter().find(|point| self.value_at(point).is_some_and(|it| it < Rational::ZERO))
    }

    /// The quotient and the remainder. A divisor with exponentials divides nothing.
    pub fn divided_by(&self, divisor: &Self) -> (Self, Self) {
        let leading = |it: &Self| {
            let term = it.terms().max_by_key(|(monomial, _)| (monomial.symbols.len(), *monomial));
            term.map(|(monomial, factor)| (monomial.clone(), factor.clone()))
        };
        let (mut rest, mut quotient, mut remainder) = (self.clone(), Self::ZERO, Self::ZERO);
        let head = leading(divisor).filter(|_| !divisor.has_exponentials());
        while let Some((monomial, factor)) = leading(&rest) {
            match head.as_ref().and_then(|(head, scale)| Some((monomial.without(head)?, scale))) {
                Some((cofactor, scale)) => {
                    let step = Self::term(cofactor, factor / scale);
                    rest += -&(&step * divisor);
                    quotient += step;
                }
                None => {
                    rest.0.remove(&monomial);
                    remainder.add_term(monomial, factor);
                }
            }
        }
        (quotient, remainder)
    }
}
