//! Exact arithmetic on the words that are numbers.

use std::cmp::Ordering;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::word::{Kind, Word};
use crate::base::limits::NUMBER_BITS;
use crate::base::number::{Integer, Rational, bits};
use crate::base::real::Real;
use crate::base::undecided::Undecided;

/// The memory and the work that a number which is not rational takes, about.
const INEXACT_BYTES: usize = 512;
const INEXACT_WORK: u64 = 1_000;

/// A run cannot be followed any further. [`Numbers::obstacles`] has the reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stuck;

pub(crate) type Computed = Result<Word, Stuck>;

/// The numbers that do not fit in a word.
#[derive(Default)]
pub(crate) struct Numbers {
    boxed: IndexSet<Real, FxBuildHasher>,
    bytes: usize,
    /// What has been done beside the machine's instructions so far, measured in those.
    pub work: u64,
    /// Why runs have got stuck.
    pub obstacles: IndexSet<Undecided>,
}

impl Numbers {
    #[cold]
    pub fn stuck(&mut self, reason: Undecided) -> Stuck {
        self.obstacles.insert(reason);
        Stuck
    }

    pub fn word(&mut self, value: Rational) -> Computed {
        let size = bits(&value);
        if size > NUMBER_BITS {
            return Err(self.stuck(Undecided::NumberTooLarge));
        }
        if let (Ok(numerator), Ok(denominator)) =
            (i64::try_from(value.numerator()), u64::try_from(value.denominator()))
            && let Some(word) = Word::unboxed(numerator, denominator)
        {
            return Ok(word);
        }
        let limbs = size as u64 / 64;
        self.work += 50 + 4 * limbs + if value.is_int() { 0 } else { limbs * limbs };
        Ok(self.boxed(value.into(), 128 + size / 4))
    }

    pub fn word_of_real(&mut self, value: Real) -> Computed {
        if let Some(exact) = value.exact() {
            return self.word(exact.clone());
        }
        self.work += INEXACT_WORK;
        Ok(self.boxed(value, INEXACT_BYTES))
    }

    fn boxed(&mut self, value: Real, bytes: usize) -> Word {
        let (index, is_new) = self.boxed.insert_full(value);
        self.bytes += if is_new { bytes } else { 0 };
        Word::indexed(Kind::Plain, index)
    }

    pub fn is_exact(&self, word: Word) -> bool {
        !word.is(Kind::Plain) || self.boxed[word.index()].exact().is_some()
    }

    pub fn is_finite(&self, word: Word) -> bool {
        self.is_exact(word) || self.boxed[word.index()].enclosure().is_some()
    }

    /// The number of a word that [is exact](Self::is_exact).
    pub fn rational(&self, word: Word) -> Rational {
        match (word.as_small(), word.parts()) {
            (Some(value), _) => Rational::from(value),
            (_, Some((above, below))) => Rational::from_parts_signed(above.into(), below.into()),
            _ => self.boxed[word.index()].exact().expect("the number is exact").clone(),
        }
    }

    pub fn real(&self, word: Word) -> Real {
        if word.is(Kind::Plain) {
            self.boxed[word.index()].clone()
        } else {
            self.rational(word).into()
        }
    }

    /// Bounds on the number of a word that [is finite](Self::is_finite).
    pub fn enclosure(&self, word: Word) -> (Rational, Rational) {
        self.real(word).enclosure().expect("the number is finite")
    }

    /// The number truncated toward zero.
    pub fn integer(&self, word: Word) -> Integer {
        self.rational(word).trunc()
    }

    /// The nearest double, which only guides.
    pub fn approximate(&self, word: Word) -> f64 {
        match word.parts() {
            Some((above, below)) => above as f64 / below as f64,
            None => self.enclosure(word).0.to_f64_fast(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    pub fn add(&mut self, left: Word, right: Word) -> Computed {
        match left.0.checked_add(right.0) {
            Some(sum) if (left.0 | right.0) & 1 == 0 => Ok(Word(sum)),
            _ => self.combine(left, right, |a, b, c, d| (a * d + c * b, b * d), Real::add),
        }
    }

    #[inline]
    pub fn subtract(&mut self, left: Word, right: Word) -> Computed {
        match left.0.checked_sub(right.0) {
            Some(difference) if (left.0 | right.0) & 1 == 0 => Ok(Word(difference)),
            _ => self.combine(left, right, |a, b, c, d| (a * d - c * b, b * d), Real::subtract),
        }
    }

    #[inline]
    pub fn multiply(&mut self, left: Word, right: Word) -> Computed {
        match (left.0 >> 1).checked_mul(right.0) {
            Some(product) if (left.0 | right.0) & 1 == 0 => Ok(Word(product)),
            _ => self.combine(left, right, |a, b, c, d| (a * c, b * d), Real::multiply),
        }
    }

    pub fn divide(&mut self, left: Word, right: Word) -> Computed {
        if right == Word::ZERO {
            return Err(Stuck);
        }
        self.combine(left, right, |a, b, c, d| (a * d * c.signum(), b * c.abs()), Real::divide)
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
            (_, Some(0)) => Err(Stuck),
            (Some(left), Some(right)) if right != -1 => Ok(Word::small(left / right)),
            _ => self.word((self.integer(left) / self.integer(right)).into()),
        }
    }

    pub fn remainder(&mut self, left: Word, right: Word) -> Computed {
        match (left.as_small(), right.as_small()) {
            (_, Some(0)) => Err(Stuck),
            (Some(left), Some(right)) => Ok(Word::small(left % right)),
            _ => self.word((self.integer(left) % self.integer(right)).into()),
        }
    }

    pub fn truncate(&mut self, word: Word) -> Computed {
        match word.parts() {
            Some((above, below)) => Ok(Word::small(above / below)),
            None => {
                let whole = self.real(word).truncate().map_err(|reason| self.stuck(reason))?;
                self.word(whole.into())
            }
        }
    }

    #[inline]
    pub fn compare(&mut self, left: Word, right: Word) -> Result<Ordering, Stuck> {
        if (left.0 | right.0) & 1 == 0 {
            Ok(left.0.cmp(&right.0))
        } else {
            self.compare_fractions(left, right)
        }
    }

    fn compare_fractions(&mut self, left: Word, right: Word) -> Result<Ordering, Stuck> {
        match (left.parts(), right.parts()) {
            (Some((a, b)), Some((c, d))) => Ok((a * d).cmp(&(c * b))),
            _ => self.real(left).compare(&self.real(right)).map_err(|reason| self.stuck(reason)),
        }
    }

    /// Applies `small` to the parts of `a/b` and `c/d` if there are such, and else `large`.
    #[inline(never)]
    fn combine(
        &mut self,
        left: Word,
        right: Word,
        small: impl Fn(i64, i64, i64, i64) -> (i64, i64),
        large: impl Fn(&Real, &Real) -> Result<Real, Undecided>,
    ) -> Computed {
        if let (Some((a, b)), Some((c, d))) = (left.parts(), right.parts()) {
            let (above, below) = small(a, b, c, d);
            let common = greatest_common_divisor(above.unsigned_abs(), below as u64) as i64;
            if let Some(word) = Word::unboxed(above / common, (below / common) as u64) {
                return Ok(word);
            }
        }
        let result = large(&self.real(left), &self.real(right)).map_err(|it| self.stuck(it))?;
        self.word_of_real(result)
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
                assert_eq!(numbers.compare(left, right), Ok(x.cmp(&y)));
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
        assert_eq!(squares, Err(Stuck));
    }
}
