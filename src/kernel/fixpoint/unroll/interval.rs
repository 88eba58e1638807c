//! Intervals of numbers that are not negative, in floating point that is rounded outward.

use crate::base::number::{Bounds, Extended, Rational};
use crate::base::objective::Scheduler;

/// `low` is finite, and neither end is negative.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ZERO: Self = Self { low: 0.0, high: 0.0 };
    pub const PROBABILITY: Self = Self { low: 0.0, high: 1.0 };
    pub const ANY: Self = Self { low: 0.0, high: f64::INFINITY };

    /// Encloses the greater of the number and 0.
    pub fn around(number: &Rational) -> Self {
        if *number <= Rational::ZERO {
            return Self::ZERO;
        }
        let nearest = number.to_f64().value();
        Self::outward(nearest, nearest)
    }

    fn outward(low: f64, high: f64) -> Self {
        Self { low: low.next_down().max(0.0), high: high.next_up() }
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn plus(self, other: Self) -> Self {
        if other == Self::ZERO {
            self
        } else {
            Self::outward(self.low + other.low, self.high + other.high)
        }
    }

    /// 0 times infinity is 0.
    pub fn times(self, other: Self) -> Self {
        if self.high == 0.0 || other.high == 0.0 {
            Self::ZERO
        } else {
            Self::outward(self.low * other.low, self.high * other.high)
        }
    }

    pub fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Encloses the greater of two numbers, or the lesser.
    pub fn best(self, other: Self, scheduler: Scheduler) -> Self {
        let best = if scheduler == Scheduler::Max { f64::max } else { f64::min };
        Self { low: best(self.low, other.low), high: best(self.high, other.high) }
    }

    pub fn to_bounds(self) -> Bounds {
        let exact = |end| Rational::try_from(end).map_or(Extended::Infinite, Extended::Finite);
        Bounds { lower: exact(self.low), upper: exact(self.high) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_operation_encloses_its_exact_result() {
        for denominator in 3..40 {
            let part = Rational::ONE / Rational::from(denominator);
            let around = Interval::around(&part);
            let results = [
                (around, part.clone()),
                (around.plus(around), &part + &part),
                (around.times(around), &part * &part),
            ];
            for (interval, exact) in results {
                let (Bounds { lower, upper }, exact) =
                    (interval.to_bounds(), Extended::Finite(exact));
                assert!(lower <= exact && exact <= upper, "{exact}");
            }
        }
    }
}
