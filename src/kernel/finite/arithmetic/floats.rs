//! Fast arithmetic with directed rounding: floats of 51 bits, computed in integers.
//!
//! They reach from 2^-8191 to 2^8191, far past the thousand digits of an answer. Beyond that they
//! round to 0, to infinity or to the nearest that they have, in the direction asked. Rust's own floats
//! have neither that range nor a rounding mode, and those of `dashu` do not fit in one word.

use dashu::base::{BitTest, DivRem, UnsignedAbs};

use super::{Arithmetic, Meter, Round, Semiring, dyadic};
use crate::base::number::{Extended, Rational};

/// The bits after the leading 1.
const FRACTION_BITS: u32 = 50;
const LEADING_ONE: u64 = 1 << FRACTION_BITS;

/// What is added to an exponent to store it. The least field is for 0, and the greatest for infinity.
const BIAS: i64 = 8192;
const INFINITE_FIELD: i64 = 2 * BIAS - 1;

/// The biased exponent above the fraction, so that floats are ordered as their bits are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Float(u64);

impl Float {
    const ZERO: Self = Self(0);
    const ONE: Self = Self((BIAS as u64) << FRACTION_BITS);
    const INFINITY: Self = Self((INFINITE_FIELD as u64) << FRACTION_BITS);

    /// Whether it is neither 0 nor infinite.
    #[inline(always)]
    fn is_ordinary(self) -> bool {
        self.0.wrapping_sub(1) < Self::INFINITY.0 - 1
    }

    /// An ordinary float is `significand * 2^(exponent - 63)`, with the top bit of that set.
    #[inline(always)]
    fn parts(self) -> (u64, i64) {
        (self.0 << (63 - FRACTION_BITS) | 1 << 63, (self.0 >> FRACTION_BITS) as i64 - BIAS)
    }

    /// Rounds `significand * 2^(exponent - 63)`, to which less than its last bit is added if
    /// `is_more`. In that case the significand has at least 51 bits, and it is never 0.
    #[inline(always)]
    fn rounded(significand: u64, exponent: i64, is_more: bool, round: Round) -> Self {
        let shift = significand.leading_zeros();
        let (significand, field) = (significand << shift, exponent - i64::from(shift) + BIAS);
        if !(1..INFINITE_FIELD).contains(&field) {
            return Self::out_of_range(field, round);
        }
        let is_inexact = is_more | (significand << (FRACTION_BITS + 1) != 0);
        let fraction = significand >> (63 - FRACTION_BITS) ^ LEADING_ONE;
        // A carry out of the fraction gives the next power of two, or infinity.
        let step = u64::from(is_inexact & (round == Round::Up));
        Self(((field as u64) << FRACTION_BITS | fraction) + step)
    }

    #[cold]
    fn out_of_range(field: i64, round: Round) -> Self {
        match (field < 1, round) {
            (true, Round::Down) => Self::ZERO,
            (true, Round::Up) => Self(LEADING_ONE),
            (false, Round::Down) => Self(Self::INFINITY.0 - 1),
            (false, Round::Up) => Self::INFINITY,
        }
    }

    /// The quotient of two positive integers, times a power of two.
    fn quotient(numerator: u64, denominator: u64, exponent: i64, round: Round) -> Self {
        let (up, down) = (numerator.leading_zeros(), denominator.leading_zeros());
        let (above, below) = (u128::from(numerator << up) << 63, u128::from(denominator << down));
        let whole = above / below;
        let exponent = exponent + i64::from(down) - i64::from(up);
        Self::rounded(whole as u64, exponent, whole * below != above, round)
    }

    /// About `self / 2^scale`, for a guess.
    #[inline]
    pub fn to_double(self, scale: i64) -> f64 {
        let (significand, exponent) = self.parts();
        match exponent - scale + 1023 {
            _ if self == Self::INFINITY => f64::INFINITY,
            field if field < 1 || self == Self::ZERO => 0.0,
            field @ ..2047 => f64::from_bits((field as u64) << 52 | significand << 1 >> 12),
            _ => f64::INFINITY,
        }
    }

    /// About `double * 2^scale`, for a guess.
    pub fn of_double(double: f64, scale: i64) -> Self {
        if double.is_nan() || double == f64::INFINITY {
            return Self::INFINITY;
        } else if double < f64::MIN_POSITIVE {
            return Self::ZERO;
        }
        let (significand, field) =
            (double.to_bits() << 11 | 1 << 63, (double.to_bits() >> 52) as i64);
        Self::rounded(significand, field - 1023 + scale, false, Round::Down)
    }
}

pub(crate) struct Floats(pub Meter);

impl Semiring for Floats {
    type Number = Float;
    const ZERO: Float = Float::ZERO;

    #[inline(always)]
    fn add(&self, left: &Float, right: &Float, round: Round) -> Float {
        let (large, small) = (*left.max(right), *left.min(right));
        if small == Float::ZERO || large == Float::INFINITY {
            return large;
        }
        let ((high, exponent), (low, low_exponent)) = (large.parts(), small.parts());
        let distance = (exponent - low_exponent).min(63) as u32;
        // Both lose their last bit, which is 0, to make room for a carry.
        let aligned = low >> 1 >> distance;
        Float::rounded((high >> 1) + aligned, exponent + 1, aligned << distance != low >> 1, round)
    }

    #[inline(always)]
    fn multiply(&self, left: &Float, right: &Float, round: Round) -> Float {
        if !(left.is_ordinary() & right.is_ordinary()) {
            return if *left.min(right) == Float::ZERO { Float::ZERO } else { Float::INFINITY };
        }
        let ((first, first_exponent), (second, second_exponent)) = (left.parts(), right.parts());
        let product = u128::from(first) * u128::from(second);
        let exponent = first_exponent + second_exponent + 1;
        Float::rounded((product >> 64) as u64, exponent, product as u64 != 0, round)
    }

    fn star(&self, value: &Float, round: Round) -> Float {
        if *value == Float::ZERO {
            return Float::ONE;
        }
        match self.subtract(&Float::ONE, value, round.reversed()) {
            Float::ZERO => Float::INFINITY,
            gap => Float::quotient(1, gap.parts().0, 63 - gap.parts().1, round),
        }
    }

    fn meter(&self) -> &Meter {
        &self.0
    }
}

impl Arithmetic for Floats {
    const ONE: Float = Float::ONE;
    const INFINITY: Float = Float::INFINITY;

    fn subtract(&self, left: &Float, right: &Float, round: Round) -> Float {
        if left <= right {
            return Float::ZERO;
        } else if *right == Float::ZERO || *left == Float::INFINITY {
            return *left;
        }
        let ((high, exponent), (low, low_exponent)) = (left.parts(), right.parts());
        let distance = (exponent - low_exponent).min(63) as u32;
        let aligned = low >> distance;
        let is_cut = aligned << distance != low || exponent - low_exponent > 63;
        // If bits of `low` are cut off, one more is taken, and the true difference is a little more.
        let taken = if exponent - low_exponent > 63 { 1 } else { aligned + u64::from(is_cut) };
        Float::rounded(high - taken, exponent, is_cut, round)
    }

    fn number(&self, value: &Rational, round: Round) -> Float {
        if value.is_zero() {
            return Float::ZERO;
        }
        let (above, below) = (value.numerator().unsigned_abs(), value.denominator());
        // The shift gives a quotient of 62 or 63 bits.
        let shift = 62 + below.bit_len() as i64 - above.bit_len() as i64;
        let (whole, rest) =
            (above << shift.max(0) as usize).div_rem(below << (-shift).max(0) as usize);
        let whole = u64::try_from(whole).expect("the quotient has 63 bits at most");
        Float::rounded(whole, 63 - shift, !rest.is_zero(), round)
    }

    fn fraction(&self, numerator: u32, denominator: u32, round: Round) -> Float {
        if numerator == 0 {
            Float::ZERO
        } else {
            Float::quotient(numerator.into(), denominator.into(), 0, round)
        }
    }

    fn exact(&self, value: &Float) -> Extended {
        if !value.is_ordinary() {
            return if *value == Float::ZERO { Extended::ZERO } else { Extended::Infinite };
        }
        let (significand, exponent) = value.parts();
        dyadic(significand.into(), exponent - 63)
    }

    fn bits(&self) -> i64 {
        FRACTION_BITS.into()
    }

    fn magnitude(&self, value: &Float) -> i64 {
        value.parts().1
    }

    fn power_of_two(&self, exponent: i64) -> Float {
        Float::rounded(1 << 63, exponent, false, Round::Up)
    }

    #[inline(always)]
    fn is_exact(&self) -> bool {
        false
    }

    fn give_up_exactness(&self) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Asserts that the two directions give the nearest floats on either side of the true value.
    fn assert_encloses(floats: &Floats, truth: Rational, compute: impl Fn(Round) -> Float) {
        let (down, up, truth) = (compute(Round::Down), compute(Round::Up), Extended::Finite(truth));
        assert!(floats.exact(&down) <= truth && truth <= floats.exact(&up), "{down:?} {up:?}");
        let is_tight = if floats.exact(&down) == truth { up == down } else { up.0 == down.0 + 1 };
        assert!(is_tight || down == Float::ZERO, "{down:?} {up:?}");
    }

    fn samples() -> Vec<Float> {
        let mut random = fastrand::Rng::with_seed(1);
        let exponents = [
            -8191, -4100, -70, -65, -64, -63, -62, -52, -51, -50, -14, -13, -2, -1, 0, 1, 4100,
            8190,
        ];
        let mut samples = vec![Float::ZERO];
        for exponent in exponents {
            let fractions = [0, 1, LEADING_ONE - 1, random.u64(..LEADING_ONE)];
            samples.extend(
                fractions
                    .map(|fraction| Float(((exponent + BIAS) as u64) << FRACTION_BITS | fraction)),
            );
        }
        samples
    }

    #[test]
    fn each_operation_rounds_to_the_neighbour_in_its_direction() {
        let floats = Floats(Meter::unlimited());
        let exact = |float| floats.exact(&float).finite().unwrap().clone();
        for left in samples() {
            for right in samples() {
                let (x, y) = (exact(left), exact(right));
                assert_encloses(&floats, &x + &y, |round| floats.add(&left, &right, round));
                assert_encloses(&floats, &x * &y, |round| floats.multiply(&left, &right, round));
                let difference = (&x - &y).max(Rational::ZERO);
                assert_encloses(&floats, difference, |round| floats.subtract(&left, &right, round));
                let third = (x + y) / Rational::from(3);
                assert_encloses(&floats, third.clone(), |round| floats.number(&third, round));
            }
        }
    }

    #[test]
    fn fractions_and_stars_enclose_their_values() {
        let floats = Floats(Meter::unlimited());
        for (above, below) in [(0, 1), (1, 3), (1, 2), (7, 10), (u32::MAX, 3), (1, u32::MAX)] {
            let truth = Rational::from_parts(above.into(), below.into());
            assert_encloses(&floats, truth, |round| floats.fraction(above, below, round));
        }
        for value in samples() {
            let gap = Rational::ONE - floats.exact(&value).finite().unwrap();
            let truth = if gap > Rational::ZERO {
                Extended::Finite(Rational::ONE / gap)
            } else {
                Extended::Infinite
            };
            assert!(floats.exact(&floats.star(&value, Round::Down)) <= truth);
            assert!(floats.exact(&floats.star(&value, Round::Up)) >= truth);
        }
    }

    #[test]
    fn zero_times_infinity_is_zero() {
        let floats = Floats(Meter::unlimited());
        assert_eq!(floats.multiply(&Float::ZERO, &Float::INFINITY, Round::Up), Float::ZERO);
        assert_eq!(
            floats.multiply(&Float(LEADING_ONE), &Float::INFINITY, Round::Down),
            Float::INFINITY
        );
    }
}
