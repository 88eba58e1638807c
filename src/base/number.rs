//! Exact numbers, and the intervals in which answers are given.

use std::fmt;

use dashu::base::{BitTest, Gcd, UnsignedAbs};
use dashu::integer::UBig;

use super::limits::NUMBER_BITS;

pub(crate) type Integer = dashu::integer::IBig;
pub(crate) type Rational = dashu::rational::RBig;

/// The bits of the longer of a number's numerator and denominator.
pub(crate) fn bits(number: &Rational) -> usize {
    number.numerator().bit_len().max(number.denominator().bit_len())
}

/// The positive number that scales these to coprime integers, or 1 if all are 0.
pub(crate) fn primitive_scale<'a>(factors: impl Iterator<Item = &'a Rational> + Clone) -> Rational {
    let is_unit = |factor: &Rational| factor.is_one() || *factor == Rational::NEG_ONE;
    if factors.clone().all(Rational::is_int) && factors.clone().any(is_unit) {
        return Rational::ONE;
    }
    let (mut divisor, mut multiple) = (UBig::ZERO, UBig::ONE);
    for factor in factors.filter(|factor| !factor.is_zero()) {
        divisor = divisor.gcd(factor.numerator().unsigned_abs());
        multiple = &multiple / (&multiple).gcd(factor.denominator()) * factor.denominator();
    }
    if divisor.is_zero() { Rational::ONE } else { Rational::from_parts(multiple.into(), divisor) }
}

/// Why a text is not a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BadNumber {
    Malformed,
    Comma,
    ZeroDenominator,
    TooLarge,
}

impl fmt::Display for BadNumber {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed => out.write_str("expected a number such as `3`, `1/7`, `0.26` or `1e-9`"),
            Self::Comma => out.write_str(
                "a number cannot hold a comma: write a decimal point, as in `0.5`, and do not group digits",
            ),
            Self::ZeroDenominator => out.write_str("this number divides by zero"),
            Self::TooLarge => write!(out, "this number is past the limit of {NUMBER_BITS} bits"),
        }
    }
}

impl std::error::Error for BadNumber {}

/// Reads `3`, `-1/7`, `0.26` or `1e-9` exactly.
pub(crate) fn parse_number(text: &str) -> Result<Rational, BadNumber> {
    if text.contains(',') && text.contains(|letter: char| letter.is_ascii_digit()) {
        return Err(BadNumber::Comma);
    }
    let Some((numerator, denominator)) = text.split_once('/') else { return parse_decimal(text) };
    let (numerator, denominator) = (parse_decimal(numerator)?, parse_decimal(denominator)?);
    if denominator.is_zero() {
        return Err(BadNumber::ZeroDenominator);
    }
    within_limit(numerator / denominator).ok_or(BadNumber::TooLarge)
}

fn parse_decimal(text: &str) -> Result<Rational, BadNumber> {
    let text = text.trim();
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (negative, mantissa) = split_sign(mantissa);
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.replace('_', "");
    let digits = whole.replace('_', "") + &fraction;
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(&digits) || !is_digits(split_sign(exponent).1) || whole.starts_with('_') {
        return Err(BadNumber::Malformed);
    }
    let exponent: i32 = exponent.parse().map_err(|_| BadNumber::TooLarge)?;
    // A digit takes more than three bits, so this refuses a huge number before it is built.
    if digits.len().max(exponent.unsigned_abs() as usize) > NUMBER_BITS / 3 {
        return Err(BadNumber::TooLarge);
    }
    let digits: Integer = digits.parse().map_err(|_| BadNumber::Malformed)?;
    let size = Rational::from(digits) * power_of_ten(exponent as isize - fraction.len() as isize);
    within_limit(if negative { -size } else { size }).ok_or(BadNumber::TooLarge)
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

pub(crate) fn power_of_ten(exponent: isize) -> Rational {
    Rational::from(10).pow(exponent)
}

/// The number, unless it is past the limit on the size of numbers.
pub(crate) fn within_limit(number: Rational) -> Option<Rational> {
    (bits(&number) <= NUMBER_BITS).then_some(number)
}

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

    /// Whether `upper - lower <= precision * upper`, but without reducing that difference, which
    /// takes quadratic time.
    pub fn meet(&self, precision: &Rational) -> bool {
        match (self.lower.finite(), self.upper.finite()) {
            (Some(lower), Some(upper)) => upper * (Rational::ONE - precision) <= *lower,
            _ => self.lower == self.upper,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_exactly() {
        let cases = [
            ("3", "3"),
            ("007", "7"),
            ("+2.", "2"),
            (".5", "1/2"),
            ("0.26", "13/50"),
            (" -2 / 14 ", "-1/7"),
            ("1e-9", "1/1000000000"),
            ("2.5E+3", "2500"),
            ("1_000", "1000"),
            (
                "123456789012345678901234567890123456789012345",
                "123456789012345678901234567890123456789012345",
            ),
        ];
        for (text, value) in cases {
            assert_eq!(parse_number(text).unwrap().to_string(), value);
        }
    }

    #[test]
    fn what_is_no_number_is_refused_with_its_cause() {
        for text in ["", ".", "-", "1e", "e3", "--1", "1/2/3", "0x10", "1 000", "inf", "_1", "50%"]
        {
            assert_eq!(parse_number(text), Err(BadNumber::Malformed), "{text}");
        }
        assert_eq!(parse_number("0,26"), Err(BadNumber::Comma));
        assert_eq!(parse_number("1/0"), Err(BadNumber::ZeroDenominator));
        assert_eq!(parse_number("1e999999999"), Err(BadNumber::TooLarge));
        assert_eq!(parse_number("1e-99999999999999999999"), Err(BadNumber::TooLarge));
    }
}
