//! Roots, powers, logarithms and angles: their exact cases, and those outside the finite numbers.

use std::cmp::Ordering::{Equal, Greater, Less};

use dashu::base::{BitTest, UnsignedAbs};
use dashu::integer::UBig;

use super::expression::{Expression, Operation};
use super::interval::Interval;
use super::sum::Sum;
use super::{Kind, Real, series};
use crate::base::limits::NUMBER_BITS;
use crate::base::number::{Integer, Rational, bits, within_limit};
use crate::base::undecided::Undecided;

/// The highest root that is tried for an exact result.
const ROOT_DEGREE: usize = 64;

impl Real {
    fn apply(&self, function: Operation, enclosure: Interval) -> Result<Self, Undecided> {
        Expression::number(function, vec![self.clone()], enclosure)
    }

    /// The result of a function whose case could not be told, as that of `nan` is `nan`.
    fn unclassified(&self, reason: Undecided) -> Self {
        if self.0 == Kind::Nan { Self::NAN } else { Self::unknown(reason) }
    }

    pub fn square_root(&self) -> Result<Self, Undecided> {
        if let Some(root) = self.exact().and_then(|value| exact_root(value, 2)) {
            return Ok(root.into());
        }
        if self.is_finite() && self.interval().lower >= Rational::ZERO {
            return self.apply(Operation::SquareRoot, self.interval().square_root());
        }
        Ok(match self.sign() {
            Ok(Less) => Self::NAN,
            Ok(_) => self.clone(),
            Err(reason) => self.unclassified(reason),
        })
    }

    pub fn exp(&self) -> Result<Self, Undecided> {
        if let Some(argument) = self.argument_of(Operation::Log) {
            return Ok(argument.clone());
        }
        match &self.0 {
            Kind::Exact(value) if value.is_zero() => Ok(Self::ONE),
            Kind::Exact(_) | Kind::Inexact(_) => {
                let enclosure = series::exp(&self.interval()).ok_or(Undecided::NumberTooLarge)?;
                self.apply(Operation::Exp, enclosure)
            }
            Kind::Infinite { negative: true } => Ok(Self::ZERO),
            _ => Ok(self.clone()),
        }
    }

    pub fn log(&self) -> Result<Self, Undecided> {
        if let Some(argument) = self.argument_of(Operation::Exp) {
            return Ok(argument.clone());
        }
        Ok(match self.sign() {
            Ok(Less) => Self::NAN,
            Ok(Equal) => Self::infinity(Less),
            Ok(Greater) if *self == Self::ONE => Self::ZERO,
            Ok(Greater) if self.is_finite() => {
                self.apply(Operation::Log, series::log(&self.interval()))?
            }
            Ok(Greater) => self.clone(),
            Err(reason) => self.unclassified(reason),
        })
    }

    /// For a base above 1.
    pub fn log_to_base(&self, base: u8) -> Result<Self, Undecided> {
        self.log()?.divide(&Self::from(Rational::from(base)).log()?)
    }

    pub fn sin(&self) -> Result<Self, Undecided> {
        self.wave(Operation::Sin, 0)
    }

    pub fn cos(&self) -> Result<Self, Undecided> {
        self.wave(Operation::Cos, 1)
    }

    /// The sine, so many quarters of a turn ahead.
    fn wave(&self, function: Operation, quarters: u8) -> Result<Self, Undecided> {
        if !self.is_finite() {
            return Ok(self.propagated(self).unwrap_or(Self::NAN));
        }
        // π is 4 · atan 1.
        let (factor, part) = Sum::split_factor(self);
        let turned = &factor / Rational::from(2);
        let is_eighth_turn = part.argument_of(Operation::Atan) == Some(&Self::ONE);
        if factor.is_zero() || is_eighth_turn && turned.is_int() {
            let quadrant: u8 = (turned.numerator() + quarters) & 3_u8;
            return Ok(Rational::from([0, 1, 0, -1][usize::from(quadrant)]).into());
        }
        self.apply(function, series::sin(&self.interval(), quarters))
    }

    pub fn atan(&self) -> Result<Self, Undecided> {
        match &self.0 {
            Kind::Exact(value) if *value < Rational::ZERO => Ok(self.negate().atan()?.negate()),
            Kind::Exact(_) | Kind::Inexact(_) => {
                self.apply(Operation::Atan, series::atan(&self.interval()))
            }
            Kind::Infinite { negative } => {
                Sum::scale(&Self::ONE.atan()?, &if *negative { -2 } else { 2 }.into())
            }
            Kind::Nan | Kind::Unknown(_) => Ok(self.clone()),
        }
    }

    pub fn power(&self, exponent: &Self) -> Result<Self, Undecided> {
        // These hold even with `nan` on the other side.
        if *exponent == Self::ZERO || *self == Self::ONE {
            return Ok(Self::ONE);
        }
        match self.power_by_cases(exponent) {
            Err(reason) if reason != Undecided::NumberTooLarge => Ok(Self::unknown(reason)),
            result => result,
        }
    }

    /// Fails also where the case cannot be told.
    fn power_by_cases(&self, exponent: &Self) -> Result<Self, Undecided> {
        if let Some(result) = self.propagated(exponent) {
            let is_one = self.subtract(&Self::ONE)?.is_zero()? || exponent.is_zero()?;
            return Ok(if is_one { Self::ONE } else { result });
        }
        let whole = exponent.exact().filter(|value| value.is_int()).map(Rational::numerator);
        if let Some(whole) = whole.filter(|_| self.is_finite() && *self != Self::ZERO)
            && let Some(result) = self.whole_power(whole)?
        {
            return Ok(result);
        }
        let sign = self.sign()?;
        let size = if sign == Less { self.negate() } else { self.clone() };
        if !exponent.is_finite() {
            return Ok(match size.compare(&Self::ONE)? {
                Equal => Self::ONE,
                side if side == exponent.sign()? => Self::infinity(Greater),
                _ => Self::ZERO,
            });
        }
        let is_odd = || Ok(exponent.parity()? == Some(1));
        let unsigned = match sign {
            Equal if exponent.sign()? == Greater => Self::ZERO,
            Equal if is_odd()? => {
                return Err(Undecided::Undefined("depend on the sign of a zero".into()));
            }
            Equal => Self::infinity(Greater),
            _ if !self.is_finite() && exponent.sign()? == Greater => size,
            _ if !self.is_finite() => Self::ZERO,
            Less if exponent.parity()?.is_none() => Self::NAN,
            _ => size.positive_power(exponent)?,
        };
        Ok(if sign == Less && is_odd()? { unsigned.negate() } else { unsigned })
    }

    /// Of a finite number: its last bit, if it is whole.
    fn parity(&self) -> Result<Option<u8>, Undecided> {
        match self.exact() {
            Some(value) => Ok(value.is_int().then(|| value.numerator() & 1_u8)),
            None if self.interval().lower.ceil() > self.interval().upper.floor() => Ok(None),
            None => Err(Undecided::TooClose),
        }
    }

    /// Of a finite number other than an exact 0. `None` where multiplying takes too much room.
    fn whole_power(&self, exponent: &Integer) -> Result<Option<Self>, Undecided> {
        if let Some(value) = self.exact() {
            return Ok(exact_power(value, exponent).map(Self::from));
        }
        let Ok(count) = u16::try_from(exponent.unsigned_abs()) else { return Ok(None) };
        let mut result = Self::ONE;
        for place in (0..u16::BITS - count.leading_zeros()).rev() {
            result = result.multiply(&result)?;
            if count >> place & 1 == 1 {
                result = result.multiply(self)?;
            }
        }
        if *exponent < Integer::ZERO {
            Self::ONE.divide(&result).map(Some)
        } else {
            Ok(Some(result))
        }
    }

    /// Of a positive number and a finite one.
    fn positive_power(&self, exponent: &Self) -> Result<Self, Undecided> {
        if let Some(ratio) = exponent.exact()
            && let Ok(degree @ 2..=ROOT_DEGREE) = usize::try_from(ratio.denominator())
        {
            let root = match degree {
                2 => Some(self.square_root()?),
                _ => self.exact().and_then(|value| exact_root(value, degree)).map(Self::from),
            };
            if let Some(root) = root
                && let Ok(Some(result)) = root.whole_power(ratio.numerator())
            {
                return Ok(result);
            }
        }
        exponent.multiply(&self.log()?)?.exp()
    }
}

/// The root of a number that is not negative, if it is rational.
fn exact_root(value: &Rational, degree: usize) -> Option<Rational> {
    let root = |whole: &UBig| {
        let root = if whole.bit_len() <= 1 { whole.clone() } else { whole.nth_root(degree) };
        (root.pow(degree) == *whole).then_some(root)
    };
    let numerator = root(&UBig::try_from(value.numerator().clone()).ok()?)?;
    Some(Rational::from_parts(numerator.into(), root(value.denominator())?))
}

/// The power of a number other than 0, if it is within the limit on the size of numbers.
fn exact_power(value: &Rational, exponent: &Integer) -> Option<Rational> {
    let count = usize::try_from(exponent.unsigned_abs()).ok()?;
    if (bits(value).max(2) - 1).saturating_mul(count) > NUMBER_BITS {
        return None;
    }
    within_limit(value.pow(isize::try_from(exponent).ok()?))
}

/// `left / right`, which lies in `enclosure`, if both are logarithms of powers of one rational.
pub(super) fn rational_logarithm(
    left: &Real,
    right: &Real,
    enclosure: &Interval,
) -> Option<Rational> {
    let power = left.argument_of(Operation::Log)?.exact()?;
    let base = right.argument_of(Operation::Log)?.exact()?;
    let ratio = (1..=8_u8).find_map(|degree| {
        let numerator = (&enclosure.lower * Rational::from(degree)).ceil();
        Some(Rational::from_parts(numerator, degree.into()))
            .filter(|ratio| *ratio <= enclosure.upper)
    })?;
    let root = exact_root(base, usize::try_from(ratio.denominator()).ok()?)?;
    (exact_power(&root, ratio.numerator())? == *power).then_some(ratio)
}
