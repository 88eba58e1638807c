//! The values of `float`: exact where possible, and otherwise known by a proved enclosure.
//!
//! Infinities and `nan` follow IEEE 754, but 0 has no sign.

mod expression;
mod functions;
mod interval;
mod series;
mod sum;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use self::expression::{Expression, Operation};
use self::interval::{Interval, binary_size, floor_shifted, shifted};
use self::sum::Sum;
use super::number::{Integer, Rational, within_limit};
use super::undecided::Undecided;

/// `==` is by structure: equal values behave alike, and [`compare`](Self::compare) orders numbers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Real(Kind);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Kind {
    Exact(Rational),
    Inexact(Expression),
    Infinite {
        negative: bool,
    },
    Nan,
    /// It may be any of the others, for this reason.
    Unknown(Undecided),
}

impl From<Rational> for Real {
    fn from(value: Rational) -> Self {
        Self(Kind::Exact(value))
    }
}

fn limited(value: Rational) -> Result<Real, Undecided> {
    within_limit(value).map(Real::from).ok_or(Undecided::NumberTooLarge)
}

impl Real {
    pub const ZERO: Self = Self(Kind::Exact(Rational::ZERO));
    pub const ONE: Self = Self(Kind::Exact(Rational::ONE));
    const NAN: Self = Self(Kind::Nan);

    /// The infinity with that sign, and `nan` for none.
    pub fn infinity(sign: Ordering) -> Self {
        if sign.is_eq() { Self::NAN } else { Self(Kind::Infinite { negative: sign.is_lt() }) }
    }

    /// A value that passes through arithmetic, and gives `reason` to whatever looks at it.
    pub fn unknown(reason: Undecided) -> Self {
        Self(Kind::Unknown(reason))
    }

    pub fn exact(&self) -> Option<&Rational> {
        match &self.0 {
            Kind::Exact(value) => Some(value),
            _ => None,
        }
    }

    /// The ends of an interval that holds the number, if it is known to be finite.
    ///
    /// [`compare`](Self::compare) may know more: it finds `1 - exp (-1000)` to be below 1.
    pub fn enclosure(&self) -> Option<(Rational, Rational)> {
        let Interval { lower, upper } = self.is_finite().then(|| self.interval())?.into_owned();
        Some((lower, upper))
    }

    pub fn is_finite(&self) -> bool {
        matches!(self.0, Kind::Exact(_) | Kind::Inexact(_))
    }

    fn interval(&self) -> Cow<'_, Interval> {
        match &self.0 {
            Kind::Exact(value) => Cow::Owned(Interval::point(value.clone())),
            Kind::Inexact(expression) => Cow::Borrowed(expression.enclosure()),
            _ => unreachable!("only a finite number is asked for its interval"),
        }
    }

    fn operands_of(&self, operation: Operation) -> Option<&[Self]> {
        match &self.0 {
            Kind::Inexact(expression) => expression.operands_of(operation),
            _ => None,
        }
    }

    /// The operand, if this is a result of that function.
    fn argument_of(&self, function: Operation) -> Option<&Self> {
        self.operands_of(function)?.first()
    }

    /// The result of arithmetic on the two, if one of them is no number.
    fn propagated(&self, other: &Self) -> Option<Self> {
        match (&self.0, &other.0) {
            (Kind::Unknown(_), _) => Some(self.clone()),
            (_, Kind::Unknown(_)) => Some(other.clone()),
            (Kind::Nan, _) | (_, Kind::Nan) => Some(Self::NAN),
            _ => None,
        }
    }

    /// Fails for what cannot be looked at.
    fn require_number(&self) -> Result<(), Undecided> {
        match &self.0 {
            Kind::Nan => Err(Undecided::NotANumber),
            Kind::Unknown(reason) => Err(reason.clone()),
            _ => Ok(()),
        }
    }

    pub fn negate(&self) -> Self {
        match &self.0 {
            Kind::Exact(value) => (-value).into(),
            Kind::Inexact(_) => Sum::scale(self, &Rational::NEG_ONE).unwrap_or_else(Self::unknown),
            Kind::Infinite { negative } => Self(Kind::Infinite { negative: !negative }),
            Kind::Nan | Kind::Unknown(_) => self.clone(),
        }
    }

    pub fn add(&self, other: &Self) -> Result<Self, Undecided> {
        if let Some(result) = self.propagated(other) {
            return Ok(result);
        }
        match (&self.0, &other.0) {
            (Kind::Exact(left), Kind::Exact(right)) => limited(left + right),
            (Kind::Infinite { .. }, Kind::Infinite { .. }) if self != other => Ok(Self::NAN),
            (Kind::Infinite { .. }, _) => Ok(self.clone()),
            (_, Kind::Infinite { .. }) => Ok(other.clone()),
            _ => Sum::add(self, other),
        }
    }

    pub fn subtract(&self, other: &Self) -> Result<Self, Undecided> {
        self.add(&other.negate())
    }

    pub fn multiply(&self, other: &Self) -> Result<Self, Undecided> {
        if let Some(result) = self.propagated(other) {
            return Ok(result);
        }
        match (&self.0, &other.0) {
            (Kind::Exact(left), Kind::Exact(right)) => limited(left * right),
            (Kind::Infinite { negative }, _) => Ok(other.times_infinity(*negative)),
            (_, Kind::Infinite { negative }) => Ok(self.times_infinity(*negative)),
            (Kind::Exact(factor), _) => Sum::scale(other, factor),
            (_, Kind::Exact(factor)) => Sum::scale(self, factor),
            _ => {
                let (left, right) = (Sum::split_factor(self), Sum::split_factor(other));
                Sum::scale(&Self::product(left.1, right.1)?, &(left.0 * right.0))
            }
        }
    }

    fn times_infinity(&self, negative: bool) -> Self {
        let infinity =
            |sign: Ordering| Self::infinity(if negative { sign.reverse() } else { sign });
        self.sign().map_or_else(Self::unknown, infinity)
    }

    /// Of inexact numbers.
    fn product(left: Self, right: Self) -> Result<Self, Undecided> {
        let squares = [&left, &right].map(|root| root.argument_of(Operation::SquareRoot));
        let is_square = left == right;
        match squares {
            [Some(square), _] if is_square => return Ok(square.clone()),
            [Some(first), Some(second)] if first.exact().and(second.exact()).is_some() => {
                return first.multiply(second)?.square_root();
            }
            _ => {}
        }
        let mut operands = vec![left, right];
        operands.sort_by_key(|operand| FxBuildHasher.hash_one(operand));
        let (left, right) = (operands[0].interval(), operands[1].interval());
        let enclosure = if is_square { left.square() } else { left.multiply(&right) };
        Expression::number(Operation::Product, operands, enclosure)
    }

    /// Whether a division by this raises. One by `nan` does not.
    pub fn is_zero(&self) -> Result<bool, Undecided> {
        Ok(self.0 != Kind::Nan && self.sign()?.is_eq())
    }

    /// Fails unless [`is_zero`](Self::is_zero) denies that the divisor is 0.
    pub fn divide(&self, other: &Self) -> Result<Self, Undecided> {
        if other.is_zero()? {
            return Err(Undecided::Undefined("divide by zero".into()));
        }
        if let Some(result) = self.propagated(other) {
            return Ok(result);
        }
        match (&self.0, &other.0) {
            (Kind::Exact(left), Kind::Exact(right)) => limited(left / right),
            (Kind::Infinite { .. }, Kind::Infinite { .. }) => Ok(Self::NAN),
            (Kind::Infinite { negative }, _) => Ok(other.times_infinity(*negative)),
            (_, Kind::Infinite { .. }) => Ok(Self::ZERO),
            (_, Kind::Exact(divisor)) => Sum::scale(self, &(Rational::ONE / divisor)),
            _ => {
                let (left, right) = (Sum::split_factor(self), Sum::split_factor(other));
                Sum::scale(&Self::quotient(left.1, right.1)?, &(left.0 / right.0))
            }
        }
    }

    /// Of a finite number by an inexact one.
    fn quotient(left: Self, right: Self) -> Result<Self, Undecided> {
        if left == right {
            return Ok(Self::ONE);
        }
        if let Some(square) = right.argument_of(Operation::SquareRoot).and_then(Self::exact) {
            return Sum::scale(&left.multiply(&right)?, &(Rational::ONE / square));
        }
        if right.interval().contains_zero() {
            return Err(Undecided::TooClose);
        }
        let enclosure = left.interval().multiply(&right.interval().reciprocal());
        match functions::rational_logarithm(&left, &right, &enclosure) {
            Some(value) => Ok(value.into()),
            None => Expression::number(Operation::Quotient, vec![left, right], enclosure),
        }
    }

    /// How this compares with 0.
    fn sign(&self) -> Result<Ordering, Undecided> {
        self.require_number()?;
        match &self.0 {
            Kind::Exact(value) => Ok(value.cmp(&Rational::ZERO)),
            Kind::Infinite { negative: true } => Ok(Ordering::Less),
            Kind::Infinite { negative: false } => Ok(Ordering::Greater),
            _ if self.interval().contains_zero() => Err(Undecided::TooClose),
            _ => Ok(self.interval().lower.cmp(&Rational::ZERO)),
        }
    }

    pub fn compare(&self, other: &Self) -> Result<Ordering, Undecided> {
        self.require_number()?;
        other.require_number()?;
        match (&self.0, &other.0) {
            (Kind::Exact(left), Kind::Exact(right)) => Ok(left.cmp(right)),
            _ if self == other => Ok(Ordering::Equal),
            (Kind::Infinite { .. }, _) => self.sign(),
            (_, Kind::Infinite { .. }) => other.sign().map(Ordering::reverse),
            _ if self.interval().upper < other.interval().lower => Ok(Ordering::Less),
            _ if self.interval().lower > other.interval().upper => Ok(Ordering::Greater),
            // What the two have in common cancels.
            _ => self.subtract(other)?.sign(),
        }
    }

    /// Rounds toward zero.
    pub fn truncate(&self) -> Result<Integer, Undecided> {
        self.require_number()?;
        let Some((lower, upper)) = self.enclosure() else {
            return Err(Undecided::Undefined("convert an infinite float to an int".into()));
        };
        let whole = lower.trunc();
        if whole == upper.trunc() { Ok(whole) } else { Err(Undecided::TooClose) }
    }

    /// The doubles nearest to the two ends of the enclosure.
    pub fn nearest_doubles(&self) -> Result<[f64; 2], Undecided> {
        self.require_number()?;
        Ok(match self.enclosure() {
            Some((lower, upper)) => [nearest_double(&lower), nearest_double(&upper)],
            None if self.sign()?.is_lt() => [f64::NEG_INFINITY; 2],
            None => [f64::INFINITY; 2],
        })
    }
}

/// A tie goes to the even one.
fn nearest_double(value: &Rational) -> f64 {
    match value.cmp(&Rational::ZERO) {
        Ordering::Less => return -nearest_double(&-value),
        Ordering::Equal => return 0.0,
        Ordering::Greater => {}
    }
    let size = binary_size(value);
    let exponent = size - isize::from(*value < shifted(Integer::ONE, size));
    if exponent > 1023 {
        return f64::INFINITY;
    }
    let last_place = (exponent - 52).max(-1074);
    let halves = floor_shifted(value, 1 - last_place);
    let is_exact = shifted(halves.clone(), last_place - 1) == *value;
    let halves = u64::try_from(halves).expect("it has at most 54 bits");
    let mantissa = if is_exact && halves % 4 == 1 { halves / 2 } else { halves.div_ceil(2) };
    // The mantissa's leading bit, and any carry, add to the field of the exponent.
    f64::from_bits((((last_place + 1074) as u64) << 52) + mantissa)
}

impl fmt::Display for Real {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Exact(value) => value.fmt(out),
            Kind::Inexact(expression) => {
                let Interval { lower, upper } = expression.enclosure();
                write!(out, "~{:?}", nearest_double(&((lower + upper) / Rational::from(2))))
            }
            Kind::Infinite { negative: false } => out.write_str("infinity"),
            Kind::Infinite { negative: true } => out.write_str("neg_infinity"),
            Kind::Nan => out.write_str("nan"),
            Kind::Unknown(_) => out.write_str("<unknown>"),
        }
    }
}

impl fmt::Debug for Real {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
