//! Values as single words.
//!
//! Invariant: two values of one type are equal exactly when their words are. Only a real number that
//! is not rational may have several words, or one that it shares with no value, as `nan` does.

use crate::engine::explore::collections::mix;

/// By its low bits: `0` an integer of 63 bits, which also stands for a bool, a string, a state or a
/// constructor without fields; `01` a fraction of two 31-bit parts; `11` an index, after two
/// more bits for its [`Kind`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Word(pub i64);

/// What an index stands for. So addresses can be found without knowing any type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A large number, or data with no address in it.
    Plain,
    /// Data with an address in it, at some depth.
    Holder,
    Address,
    /// The contents of all addresses.
    Memory,
}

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

    pub fn indexed(kind: Kind, index: usize) -> Self {
        Self((index as i64) << 4 | (kind as i64) << 2 | 3)
    }

    #[inline]
    pub fn is(self, kind: Kind) -> bool {
        self.0 & 15 == (kind as i64) << 2 | 3
    }

    pub fn has_address(self) -> bool {
        self.is(Kind::Address) || self.is(Kind::Holder)
    }

    pub fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 0).then_some(self.0 >> 1)
    }

    /// The string, state or constructor that a small integer stands for.
    pub fn ordinal(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn index(self) -> usize {
        (self.0 >> 4) as usize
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
    pub(super) fn unboxed(numerator: i64, denominator: u64) -> Option<Self> {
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
