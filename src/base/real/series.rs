//! Enclosures of the transcendental functions: a reduction of the argument, then a power series.

use std::sync::LazyLock;

use dashu::base::{Abs, UnsignedAbs};
use dashu::integer::UBig;

use super::interval::{Interval, PRECISION, binary_size, floor_shifted, shifted};
use crate::base::limits::NUMBER_BITS;
use crate::base::number::{Integer, Rational};

static LOG_TWO: LazyLock<Interval> = LazyLock::new(|| log_near_one(&2.into()));

static QUARTER_PI: LazyLock<Interval> =
    LazyLock::new(|| atan_near_zero(&fraction(1, 2)).add(&atan_near_zero(&fraction(1, 3))));

fn fraction(numerator: i32, denominator: u32) -> Rational {
    Rational::from_parts(numerator.into(), denominator.into())
}

/// The sum of the terms t₀ = 1 and tₖ = tₖ₋₁ · x · a / b, where `ratio(k)` is `(a, b)` with a ≤ b.
///
/// It needs |x| ≤ 3/4. The terms are computed in fixed point, for the lower end of x. Each step
/// shrinks the error so far to 3/4 and adds under 3 units, for x and two divisions, so no term is
/// off by 12 units. From the first that comes out as 0, the true ones add up to under 48 units.
/// The slope of the sum is at most Σ k (3/4)ᵏ⁻¹ = 16, which covers the rest of x.
fn power_series(x: &Interval, ratio: impl Fn(u32) -> (u32, u32)) -> Interval {
    const POINT: usize = PRECISION + 16;
    assert!(x.magnitude() <= fraction(3, 4), "the argument has been reduced");
    let alternates = x.lower < Rational::ZERO;
    let size = floor_shifted(&x.lower.clone().abs(), POINT as isize).unsigned_abs();
    let (mut term, mut sum, mut count) = (UBig::ONE << POINT, Integer::ZERO, 0);
    while !term.is_zero() {
        if alternates && count % 2 == 1 {
            sum -= &term;
        } else {
            sum += &term;
        }
        count += 1;
        let (numerator, denominator) = ratio(count);
        term = ((term * &size) >> POINT) * numerator / denominator;
    }
    let unscale = |units| shifted(units, -(POINT as isize));
    let error = unscale((12 * count + 48).into()) + x.width() * Rational::from(16);
    Interval::point(unscale(sum)).widen(&error)
}

/// The ratio that leaves the k-th power divided by 2k + 1.
fn over_odd_numbers(k: u32) -> (u32, u32) {
    (2 * k - 1, 2 * k + 1)
}

/// Between 1/2 and 2.
fn log_near_one(x: &Rational) -> Interval {
    let z = Interval::point((x - Rational::ONE) / (x + Rational::ONE));
    power_series(&z.square(), over_odd_numbers).multiply(&z).scale(&2.into())
}

/// Between -1/2 and 1/2.
fn atan_near_zero(x: &Rational) -> Interval {
    power_series(&Interval::point(x.clone()).square().negate(), over_odd_numbers).scale(x)
}

/// The multiple of `period` nearest to `x`, by its factor, and what is left of `x`.
fn reduce(x: &Rational, period: &Interval) -> (Integer, Interval) {
    let count = (x / &period.lower).round();
    let rest = Interval::point(x.clone()).add(&period.scale(&(-&count).into()));
    (count, rest)
}

/// `None` if the result is far past the limit on the size of numbers.
pub(super) fn exp(x: &Interval) -> Option<Interval> {
    let at = |x: &Rational| {
        let (doublings, rest) = reduce(x, &LOG_TWO);
        let doublings = isize::try_from(doublings).expect("the argument is bounded");
        power_series(&rest, |k| (1, k)).scale(&shifted(Integer::ONE, doublings))
    };
    (x.magnitude() <= NUMBER_BITS.into()).then(|| x.map_increasing(at))
}

/// Of a positive interval.
pub(super) fn log(x: &Interval) -> Interval {
    x.map_increasing(|x| {
        // Near 1 nothing is split off, so that a tiny result does not come from a cancellation.
        let is_near_one = fraction(1, 2) < *x && *x < 2.into();
        let doublings = if is_near_one { 0 } else { binary_size(x) };
        let rest = x * shifted(Integer::ONE, -doublings);
        log_near_one(&rest).add(&LOG_TWO.scale(&doublings.into()))
    })
}

pub(super) fn atan(x: &Interval) -> Interval {
    x.map_increasing(|x| {
        let size = x.clone().abs();
        let angle = if size <= fraction(1, 2) {
            atan_near_zero(&size)
        } else if size <= 2.into() {
            QUARTER_PI.add(&atan_near_zero(&((&size - Rational::ONE) / (size + Rational::ONE))))
        } else {
            QUARTER_PI.scale(&2.into()).add(&atan_near_zero(&(Rational::NEG_ONE / size)))
        };
        if *x < Rational::ZERO { angle.negate() } else { angle }
    })
}

/// The sine of `x` plus so many quarters of a turn.
pub(super) fn sin(x: &Interval, quarters: u8) -> Interval {
    let middle = (&x.lower + &x.upper) * fraction(1, 2);
    let (count, rest) = reduce(&middle, &QUARTER_PI.scale(&2.into()));
    if rest.magnitude() > fraction(5, 6) {
        // The argument is so large that the known digits of π don't place it.
        return Interval { lower: Rational::NEG_ONE, upper: Rational::ONE };
    }
    let quadrant: u8 = (count + quarters) & 3_u8;
    let square = rest.square().negate();
    let value = match quadrant % 2 {
        0 => power_series(&square, |k| (1, 2 * k * (2 * k + 1))).multiply(&rest),
        _ => power_series(&square, |k| (1, 2 * k * (2 * k - 1))),
    };
    let value = if quadrant < 2 { value } else { value.negate() };
    // The slope is at most 1.
    let Interval { lower, upper } = value.widen(&(&x.upper - middle));
    Interval { lower: lower.max(Rational::NEG_ONE), upper: upper.min(Rational::ONE) }
}
