//! Arithmetic on the numbers from 0 to infinity, rounded in a direction that the caller names.
//!
//! Every operation that the solvers rely on is monotone, so a computation that always rounds down
//! gives a lower bound, and one that always rounds up gives an upper bound. `0 * inf` is 0.
//!
//! `floats` are fast, `rationals` are exact or as precise as needed, and `meter` counts their work.

mod floats;
mod meter;
mod rationals;

use std::fmt::Debug;

use dashu::integer::UBig;

use crate::base::number::{Extended, Integer, Rational};
pub(crate) use floats::{Float, Floats};
pub(crate) use meter::{Halt, Meter};
pub(crate) use rationals::Rationals;

/// Unlike `rounding::Direction`, which is for printing, this has no way to ask for the nearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Round {
    Down,
    Up,
}

impl Round {
    pub fn reversed(self) -> Self {
        if self == Self::Down { Self::Up } else { Self::Down }
    }
}

/// What elimination needs. Plain doubles have it too, for guesses.
pub(crate) trait Semiring {
    type Number: Clone + Debug + PartialOrd;
    const ZERO: Self::Number;

    fn add(&self, left: &Self::Number, right: &Self::Number, round: Round) -> Self::Number;
    fn multiply(&self, left: &Self::Number, right: &Self::Number, round: Round) -> Self::Number;
    /// The sum of all powers: `1 / (1 - value)` below 1, and else infinity.
    fn star(&self, value: &Self::Number, round: Round) -> Self::Number;
    fn meter(&self) -> &Meter;
}

/// What the other solvers and the checker need beside.
pub(crate) trait Arithmetic: Semiring {
    const ONE: Self::Number;
    const INFINITY: Self::Number;

    /// The difference, or 0 if it is negative.
    fn subtract(&self, left: &Self::Number, right: &Self::Number, round: Round) -> Self::Number;
    /// Of a rational that is not negative.
    fn number(&self, value: &Rational, round: Round) -> Self::Number;
    fn extended(&self, value: &Extended, round: Round) -> Self::Number {
        value.finite().map_or(Self::INFINITY, |value| self.number(value, round))
    }
    fn fraction(&self, numerator: u32, denominator: u32, round: Round) -> Self::Number;
    fn exact(&self, value: &Self::Number) -> Extended;
    /// How many bits a rounded number keeps.
    fn bits(&self) -> i64;
    /// The binary logarithm of a finite positive number, to within 1.
    fn magnitude(&self, value: &Self::Number) -> i64;
    fn power_of_two(&self, exponent: i64) -> Self::Number;
    /// Whether nothing has been rounded so far, so that both directions give the same.
    fn is_exact(&self) -> bool;
    /// Has the two directions computed apart from here on.
    fn give_up_exactness(&self);
}

/// `significand * 2^exponent`.
fn dyadic(significand: Integer, exponent: i64) -> Extended {
    let (up, down) = (exponent.max(0) as usize, (-exponent).max(0) as usize);
    Extended::Finite(Rational::from_parts(significand << up, UBig::ONE << down))
}
