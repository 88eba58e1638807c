//! Interval arithmetic on rationals. Each result is rounded outward, so that its ends stay short.

use dashu::base::{Abs, BitTest, DivEuclid, SquareRoot, UnsignedAbs};
use dashu::integer::UBig;

use crate::base::number::{Integer, Rational, bits};

/// The significant bits of an end: 256, and some for the few operations of one function to lose.
pub(super) const PRECISION: usize = 288;

/// Both ends are included.
#[derive(Clone, Debug)]
pub(super) struct Interval {
    pub lower: Rational,
    pub upper: Rational,
}

impl Interval {
    pub fn point(value: impl Into<Rational>) -> Self {
        let value = value.into();
        Self { lower: value.clone(), upper: value }
    }

    pub fn outward(lower: Rational, upper: Rational) -> Self {
        Self { lower: round_down(lower), upper: -round_down(-upper) }
    }

    pub fn is_point(&self) -> bool {
        self.lower == self.upper
    }

    pub fn width(&self) -> Rational {
        &self.upper - &self.lower
    }

    /// The greatest absolute value inside.
    pub fn magnitude(&self) -> Rational {
        self.lower.clone().abs().max(self.upper.clone().abs())
    }

    pub fn contains_zero(&self) -> bool {
        self.lower <= Rational::ZERO && Rational::ZERO <= self.upper
    }

    pub fn widen(&self, radius: &Rational) -> Self {
        Self::outward(&self.lower - radius, &self.upper + radius)
    }

    pub fn negate(&self) -> Self {
        Self { lower: -&self.upper, upper: -&self.lower }
    }

    pub fn add(&self, other: &Self) -> Self {
        Self::outward(&self.lower + &other.lower, &self.upper + &other.upper)
    }

    pub fn scale(&self, factor: &Rational) -> Self {
        let (first, second) = (&self.lower * factor, &self.upper * factor);
        if *factor < Rational::ZERO {
            Self::outward(second, first)
        } else {
            Self::outward(first, second)
        }
    }

    pub fn multiply(&self, other: &Self) -> Self {
        if self.lower >= Rational::ZERO && other.lower >= Rational::ZERO {
            return Self::outward(&self.lower * &other.lower, &self.upper * &other.upper);
        }
        let (first, second) = (self.scale(&other.lower), self.scale(&other.upper));
        Self { lower: first.lower.min(second.lower), upper: first.upper.max(second.upper) }
    }

    pub fn square(&self) -> Self {
        let product = self.multiply(self);
        Self { lower: product.lower.max(Rational::ZERO), upper: product.upper }
    }

    /// Of an interval without 0.
    pub fn reciprocal(&self) -> Self {
        Self::outward(Rational::ONE / &self.upper, Rational::ONE / &self.lower)
    }

    /// The image under an increasing function, given an enclosure of that at each point.
    pub fn map_increasing(&self, function: impl Fn(&Rational) -> Self) -> Self {
        let first = function(&self.lower);
        if self.is_point() {
            return first;
        }
        Self { lower: first.lower, upper: function(&self.upper).upper }
    }

    /// Of an interval without negative numbers.
    pub fn square_root(&self) -> Self {
        self.map_increasing(|value| {
            if value.is_zero() {
                return Self::point(0);
            }
            let shift = PRECISION as isize - binary_size(value) / 2;
            let root = Integer::from(floor_shifted(value, 2 * shift).unsigned_abs().sqrt());
            Self { upper: shifted(&root + 1, -shift), lower: shifted(root, -shift) }
        })
    }
}

/// For a number other than 0, a `k` such that its absolute value is strictly between 2ᵏ⁻¹ and 2ᵏ⁺¹.
pub(super) fn binary_size(value: &Rational) -> isize {
    value.numerator().unsigned_abs().bit_len() as isize - value.denominator().bit_len() as isize
}

/// `value` times 2 to the `shift`.
pub(super) fn shifted(value: Integer, shift: isize) -> Rational {
    if shift < 0 {
        Rational::from_parts(value, UBig::ONE << shift.unsigned_abs())
    } else {
        (value << shift.unsigned_abs()).into()
    }
}

/// The floor of `value` times 2 to the `shift`.
pub(super) fn floor_shifted(value: &Rational, shift: isize) -> Integer {
    let numerator = value.numerator() << shift.max(0).unsigned_abs();
    numerator.div_euclid(Integer::from(value.denominator() << shift.min(0).unsigned_abs()))
}

fn round_down(value: Rational) -> Rational {
    if bits(&value) <= PRECISION {
        return value;
    }
    let shift = PRECISION as isize - binary_size(&value);
    shifted(floor_shifted(&value, shift), -shift)
}
