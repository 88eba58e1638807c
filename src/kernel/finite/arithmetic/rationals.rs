//! Arithmetic on rationals: exact until a number grows too long, and from then on rounded.

use std::cell::Cell;

use dashu::base::BitTest;

use super::{Arithmetic, Meter, Round, Semiring, dyadic};
use crate::base::number::{Extended, Integer, Rational, bits};

/// Rounded numbers below 2 to the minus this become 0, or about that power.
const SMALLEST: i64 = 1 << 14;

pub(crate) struct Rationals {
    meter: Meter,
    /// How many bits a rounded number keeps.
    bits: i64,
    /// How long a number may be before it is rounded.
    longest: Cell<usize>,
    is_exact: Cell<bool>,
    /// Whether the work is of no use once it is not exact.
    insists: bool,
}

impl Rationals {
    /// Numbers stay exact up to `exact_bits`.
    pub fn new(meter: Meter, bits: usize, exact_bits: usize) -> Self {
        Self {
            meter,
            bits: bits as i64,
            longest: Cell::new(exact_bits),
            is_exact: Cell::new(true),
            insists: false,
        }
    }

    /// Uses up the meter as soon as a result is not exact.
    pub fn insisting(self) -> Self {
        Self { insists: true, ..self }
    }

    /// Does some work with numbers kept short, and leaves no mark on the exactness of the rest.
    pub fn roughly<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = (self.longest.replace(2 * self.bits as usize), self.is_exact.replace(false));
        let result = work();
        self.longest.set(before.0);
        self.is_exact.set(before.1);
        result
    }

    /// The value as it is if that is short enough, and else rounded.
    fn fit(&self, value: Rational, round: Round) -> Extended {
        let length = bits(&value);
        let limbs = length as u64 / 64;
        self.meter.count(20 + 40 * limbs + limbs * limbs);
        if length <= self.longest.get() {
            return Extended::Finite(value);
        }
        self.give_up_exactness();
        let shift = self.bits - magnitude(&value);
        // Far below any number that an answer can show, the exponent itself would be the cost.
        if shift > SMALLEST + self.bits {
            return if round == Round::Down {
                Extended::ZERO
            } else {
                self.power_of_two(2 - SMALLEST)
            };
        }
        let (up, down) = (shift.max(0) as usize, (-shift).max(0) as usize);
        let (above, below) = value.into_parts();
        let (above, below) = (above << up, Integer::from(below << down));
        let whole = match round {
            Round::Down => above / below,
            Round::Up => (above + &below - 1) / below,
        };
        dyadic(whole, -shift)
    }
}

fn magnitude(value: &Rational) -> i64 {
    value.numerator().bit_len() as i64 - value.denominator().bit_len() as i64
}

impl Semiring for Rationals {
    type Number = Extended;
    const ZERO: Extended = Extended::ZERO;

    fn add(&self, left: &Extended, right: &Extended, round: Round) -> Extended {
        match (left.finite(), right.finite()) {
            (Some(zero), _) if zero.is_zero() => right.clone(),
            (_, Some(zero)) if zero.is_zero() => left.clone(),
            (Some(left), Some(right)) => self.fit(left + right, round),
            _ => Extended::Infinite,
        }
    }

    fn multiply(&self, left: &Extended, right: &Extended, round: Round) -> Extended {
        match (left.finite(), right.finite()) {
            (Some(zero), _) | (_, Some(zero)) if zero.is_zero() => Extended::ZERO,
            (Some(one), _) if one.is_one() => right.clone(),
            (_, Some(one)) if one.is_one() => left.clone(),
            (Some(left), Some(right)) => self.fit(left * right, round),
            _ => Extended::Infinite,
        }
    }

    fn star(&self, value: &Extended, round: Round) -> Extended {
        match value.finite() {
            Some(value) if *value < Rational::ONE => {
                self.fit(Rational::ONE / (Rational::ONE - value), round)
            }
            _ => Extended::Infinite,
        }
    }

    fn meter(&self) -> &Meter {
        &self.meter
    }
}

impl Arithmetic for Rationals {
    const ONE: Extended = Extended::ONE;
    const INFINITY: Extended = Extended::Infinite;

    fn subtract(&self, left: &Extended, right: &Extended, round: Round) -> Extended {
        match (left.finite(), right.finite()) {
            _ if left <= right => Extended::ZERO,
            (Some(left), Some(right)) => self.fit(left - right, round),
            _ => Extended::Infinite,
        }
    }

    fn number(&self, value: &Rational, round: Round) -> Extended {
        self.fit(value.clone(), round)
    }

    fn fraction(&self, numerator: u32, denominator: u32, _: Round) -> Extended {
        Extended::Finite(Rational::from_parts(numerator.into(), denominator.into()))
    }

    fn exact(&self, value: &Extended) -> Extended {
        value.clone()
    }

    fn bits(&self) -> i64 {
        self.bits
    }

    fn magnitude(&self, value: &Extended) -> i64 {
        value.finite().map_or(i64::from(i32::MAX), magnitude)
    }

    fn power_of_two(&self, exponent: i64) -> Extended {
        dyadic(Integer::ONE, exponent)
    }

    fn is_exact(&self) -> bool {
        self.is_exact.get()
    }

    /// An exact answer is out of reach from here on, so long numbers are no longer worth their cost.
    fn give_up_exactness(&self) {
        if self.is_exact.replace(false) && self.insists {
            self.meter.use_up();
        }
        self.longest.set(2 * self.bits as usize);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_numbers_stay_exact_and_long_ones_are_rounded_outward() {
        let rationals = Rationals::new(Meter::unlimited(), 64, 200);
        let power = |exponent| Rational::from_parts(2.into(), 3_u8.into()).pow(exponent);
        assert_eq!(rationals.number(&power(100), Round::Down), Extended::Finite(power(100)));
        assert!(rationals.is_exact());
        for value in [power(200), Rational::ONE / power(200), power(40_000)] {
            let (down, up) =
                (rationals.number(&value, Round::Down), rationals.number(&value, Round::Up));
            assert!(down < Extended::Finite(value.clone()) && Extended::Finite(value) < up);
        }
        assert!(!rationals.is_exact());
    }
}
