//! Values as single words, and exact arithmetic on those that are numbers.
//!
//! Invariant: two values of one type are equal exactly when their words are.

use std::cmp::Ordering;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::base::limits::NUMBER_BITS;
use crate::base::number::{Integer, Rational, bits};
use crate::engine::explore::collections::mix;

/// By its low bits: `0` an integer of 63 bits, which also stands for a bool, an atom, a state or a
/// constructor without fields; `01` a fraction of two 31-bit parts; `11` an index into a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Word(pub i64);

/// Parts below this size can be multiplied and added in pairs without overflow.
const PART_LIMIT: u64 = 1 << 30;

impl Word {
    pub const ZERO: Self = Self::small(0);
    pub const ONE: Self = Self::small(1);

    /// The integer has to fit in 63 bits.
    pub const fn small(value: i64) -> Self {
        Self(value << 1)
    }

    pub fn of_bool(truth: bool) -> Self {
        Self::small(i64::from(truth))
    }

    pub fn indexed(index: usize) -> Self {
        Self((index as i64) << 2 | 3)
    }

    pub fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 0).then_some(self.0 >> 1)
    }

    /// The atom, state or constructor that a small integer stands for.
    pub fn ordinal(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn index(self) -> usize {
        (self.0 >> 2) as usize
    }

    /// The numerator and denominator, if each is below 2^30 in size.
    #[inline]
    pub fn parts(self) -> Option<(i64, i64)> {
        match self.as_small() {
            Some(value) => (value.unsigned_abs() < PART_LIMIT).then_some((value, 1)),
            None => (self.0 & 2 == 0).then_some((self.0 >> 33, self.0 >> 2 & 0x7fff_ffff)),
        }
    }

    /// The word of a fraction in lowest terms, unless it needs the table.
    #[inline]
    fn unboxed(numerator: i64, denominator: u64) -> Option<Self> {
        if denominator == 1 {
            numerator.checked_mul(2).map(Self)
        } else {
            (numerator.unsigned_abs() < PART_LIMIT && denominator < PART_LIMIT)
                .then_some(Self(numerator << 33 | (denominator as i64) << 2 | 1))
        }
    }
}

/// The hash of a number that says what kind of thing this is, and of its words.
#[inline]
pub(crate) fn hash_words(kind: u64, words: impl IntoIterator<Item = Word>) -> u64 {
    words.into_iter().fold(mix(0, kind), |hash, word| mix(hash, word.0 as u64))
}

/// An operation has no value within the limit on the size of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooLarge;

pub(crate) type Computed = Result<Word, TooLarge>;

/// The numbers that do not fit in a word.
#[derive(Default)]
pub(crate) struct Numbers {
    boxed: IndexSet<Rational, FxBuildHasher>,
    bytes: usize,
    /// What arithmetic on boxed numbers has cost so far, in instructions of the machine.
    pub work: u64,
}

impl Numbers {
    pub fn word(&mut self, value: Rational) -> Computed {
        let size = bits(&value);
        if size > NUMBER_BITS {
            return Err(TooLarge);
        }
        if let (Ok(numerator), Ok(denominator)) =
            (i64::try_from(value.numerator()), u64::try_from(value.denominator()))
            && let Some(word) = Word::unboxed(numerator, denominator)
        {
            return Ok(word);
        }
        let limbs = size as u64 / 64;
        self.work += 50 + 4 * limbs + if value.is_int() { 0 } else { limbs * limbs };
        let (index, is_new) = self.boxed.insert_full(value);
        if is_new {
            self.bytes += 128 + size / 4;
        }
        Ok(Word::indexed(index))
    }

    pub fn rational(&self, word: Word) -> Rational {
        match (word.as_small(), word.parts()) {
            (Some(value), _) => Rational::from(value),
            (_, Some((above, below))) => Rational::from_parts_signed(above.into(), below.into()),
            _ => self.boxed[word.index()].clone(),
        }
    }

    /// The number truncated toward zero.
    pub fn integer(&self, word: Word) -> Integer {
        self.rational(word).trunc()
    }

    /// The nearest double, which only guides.
    pub fn approximate(&self, word: Word) -> f64 {
        match word.parts() {
            Some((above, below)) => above as f64 / below as f64,
            None => self.rational(word).to_f64_fast(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    pub fn add(&mut self, left: Word, right: Word) -> Computed {
        match left.0.checked_add(right.0) {
            Some(sum) if (left.0 | right.0) & 1 == 0 => Ok(Word(sum)),
            _ => self.combine(left, right, |a, b, c, d| (a * d + c * b, b * d), |x, y| x + y),
        }
    }

    #[inline]
    pub fn subtract(&mut self, left: Word, right: Word) -> Computed {
        match left.0.checked_sub(right.0) {
            Some(difference) if (left.0 | right.0) & 1 == 0 => Ok(Word(difference)),
            _ => self.combine(left, right, |a, b, c, d| (a * d - c * b, b * d), |x, y| x - y),
        }
    }

    #[inline]
    pub fn multiply(&mut self, left: Word, right: Word) -> Computed {
        match (left.0 >> 1).checked_mul(right.0) {
            Some(product) if (left.0 | right.0) & 1 == 0 => Ok(Word(product)),
            _ => self.combine(left, right, |a, b, c, d| (a * c, b * d), |x, y| x * y),
        }
    }

    pub fn divide(&mut self, left: Word, right: Word) -> Computed {
        if right == Word::ZERO {
            return Err(TooLarge);
        }
        self.combine(left, right, |a, b, c, d| (a * d * c.signum(), b * c.abs()), |x, y| x / y)
    }

    /// `1 - probability`, which is in lowest terms already.
    #[inline]
    pub fn complement(&mut self, probability: Word) -> Computed {
        let parts = probability.parts();
        match parts.and_then(|(above, below)| Word::unboxed(below - above, below as u64)) {
            Some(word) => Ok(word),
            None => self.subtract(Word::ONE, probability),
        }
    }

    pub fn quotient(&mut self, left: Word, right: Word) -> Computed {
        match (left.as_small(), right.as_small()) {
            (_, Some(0)) => Err(TooLarge),
            (Some(left), Some(right)) if right != -1 => Ok(Word::small(left / right)),
            _ => self.word((self.integer(left) / self.integer(right)).into()),
        }
    }

    pub fn remainder(&mut self, left: Word, right: Word) -> Computed {
        match (left.as_small(), right.as_small()) {
            (_, Some(0)) => Err(TooLarge),
            (Some(left), Some(right)) => Ok(Word::small(left % right)),
            _ => self.word((self.integer(left) % self.integer(right)).into()),
        }
    }

    pub fn truncate(&mut self, word: Word) -> Computed {
        match word.parts() {
            Some((above, below)) => Ok(Word::small(above / below)),
            None => self.word(self.integer(word).into()),
        }
    }

    #[inline]
    pub fn compare(&self, left: Word, right: Word) -> Ordering {
        if (left.0 | right.0) & 1 == 0 {
            left.0.cmp(&right.0)
        } else {
            self.compare_fractions(left, right)
        }
    }

    fn compare_fractions(&self, left: Word, right: Word) -> Ordering {
        match (left.parts(), right.parts()) {
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ => self.rational(left).cmp(&self.rational(right)),
        }
    }

    /// Applies `small` to the parts of `a/b` and `c/d` if there are such, and else `large`.
    #[inline(never)]
    fn combine(
        &mut self,
        left: Word,
        right: Word,
        small: impl Fn(i64, i64, i64, i64) -> (i64, i64),
        large: impl Fn(Rational, Rational) -> Rational,
    ) -> Computed {
        if let (Some((a, b)), Some((c, d))) = (left.parts(), right.parts()) {
            let (above, below) = small(a, b, c, d);
            let common = greatest_common_divisor(above.unsigned_abs(), below as u64) as i64;
            if let Some(word) = Word::unboxed(above / common, (below / common) as u64) {
                return Ok(word);
            }
        }
        self.word(large(self.rational(left), self.rational(right)))
    }
}

/// Stein's algorithm; `second` is positive. It has no branch to mispredict inside its loop, and
/// takes half the time of `dashu`'s.
fn greatest_common_divisor(mut first: u64, mut second: u64) -> u64 {
    let twos = (first | second).trailing_zeros();
    second >>= second.trailing_zeros();
    while first != 0 {
        first >>= first.trailing_zeros();
        (first, second) = (first.abs_diff(second), first.min(second));
    }
    second << twos
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Numbers on both sides of each change of representation.
    fn samples() -> Vec<Rational> {
        let sizes = [0_i128, 1, 2, 6, 7, (1 << 30) - 1, 1 << 30, (1 << 62) - 1, 1 << 62, 1 << 70];
        let signed = sizes.iter().flat_map(|&size| [size, -size]);
        signed
            .flat_map(|above| sizes[1..].iter().map(move |&below| (above, below)))
            .map(|(above, below)| Rational::from_parts_signed(above.into(), below.into()))
            .collect()
    }

    #[test]
    fn words_compute_what_rationals_do_and_stay_canonical() {
        let mut numbers = Numbers::default();
        for x in samples() {
            let left = numbers.word(x.clone()).unwrap();
            assert_eq!(numbers.rational(left), x);
            assert_eq!(numbers.complement(left), numbers.word(Rational::ONE - &x));
            assert_eq!(numbers.truncate(left), numbers.word(x.trunc().into()));
            for y in samples() {
                let right = numbers.word(y.clone()).unwrap();
                assert_eq!(numbers.add(left, right), numbers.word(&x + &y));
                assert_eq!(numbers.subtract(left, right), numbers.word(&x - &y));
                assert_eq!(numbers.multiply(left, right), numbers.word(&x * &y));
                assert_eq!(numbers.compare(left, right), x.cmp(&y));
                if !y.is_zero() {
                    assert_eq!(numbers.divide(left, right), numbers.word(&x / &y));
                }
                if x.is_int() && y.is_int() && !y.is_zero() {
                    let (whole, rest) = (x.trunc() / y.trunc(), x.trunc() % y.trunc());
                    assert_eq!(numbers.quotient(left, right), numbers.word(whole.into()));
                    assert_eq!(numbers.remainder(left, right), numbers.word(rest.into()));
                }
            }
        }
    }

    #[test]
    fn repeated_squaring_meets_the_limit() {
        let mut numbers = Numbers::default();
        let squares = (0..30).try_fold(Word::small(3), |word, _| numbers.multiply(word, word));
        assert_eq!(squares, Err(TooLarge));
    }
}
