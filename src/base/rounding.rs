//! Short forms of exact numbers. A bound is only ever rounded outward.
//!
//! This runs after the time limit, on numbers of a million bits. So it never reduces a fraction of
//! two long integers, which takes quadratic time.

use dashu::base::{Abs, BitTest, UnsignedAbs};

use super::limits::PRINTED_DIGITS;
use super::number::{Bounds, Extended, Integer, Rational, bits, power_of_ten};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Down,
    Nearest,
    Up,
}

/// Significant digits that are always kept, since they cost a reader nothing.
const FEWEST_DIGITS: usize = 10;

/// Widens the bounds to short numbers, but no further than `still_tells` allows.
///
/// An exact value stays as it is if it can be printed. The limit on printed digits comes before
/// `still_tells`, so the caller has to judge the result anew.
pub(crate) fn shorten(bounds: &Bounds, still_tells: impl Fn(&Bounds) -> bool) -> Bounds {
    if bounds.lower == bounds.upper && printed_digits(&bounds.lower) <= PRINTED_DIGITS {
        return bounds.clone();
    }
    let widen = |digits| Bounds {
        lower: shorten_one(&bounds.lower, digits, Direction::Down),
        upper: shorten_one(&bounds.upper, digits, Direction::Up),
    };
    let lengths = std::iter::successors(Some(FEWEST_DIGITS), |digits| Some(digits * 3 / 2));
    let mut candidates = lengths.take_while(|&digits| digits < 2 * PRINTED_DIGITS).map(widen);
    candidates.find(still_tells).unwrap_or_else(|| widen(FEWEST_DIGITS))
}

fn shorten_one(bound: &Extended, digits: usize, direction: Direction) -> Extended {
    let Some(value) = bound.finite() else { return Extended::Infinite };
    if printed_digits(bound) <= (2 * digits).min(PRINTED_DIGITS) {
        return bound.clone();
    }
    // A digit takes fewer than four bits.
    if binary_magnitude(value).unsigned_abs() > 4 * PRINTED_DIGITS {
        return beyond_print(value, direction);
    }
    let fewer_digits = std::iter::successors(Some(digits), |digits| Some(digits * 3 / 4));
    let rounded = fewer_digits.take_while(|&digits| digits > 0).map(|digits| {
        let (mantissa, exponent, _) = round(value, digits, direction);
        Extended::Finite(Rational::from(mantissa) * power_of_ten(exponent))
    });
    let mut printable = rounded.filter(|number| printed_digits(number) <= PRINTED_DIGITS);
    printable.next().unwrap_or_else(|| beyond_print(value, direction))
}

/// The nearest printable bound on a positive number that is too large or too small to print.
fn beyond_print(value: &Rational, direction: Direction) -> Extended {
    let widest = PRINTED_DIGITS as isize - 2;
    match (*value > Rational::ONE, direction) {
        (true, Direction::Down) => Extended::Finite(power_of_ten(widest)),
        (true, _) => Extended::Infinite,
        (false, Direction::Down) => Extended::ZERO,
        (false, _) => Extended::Finite(power_of_ten(-widest)),
    }
}

fn printed_digits(number: &Extended) -> usize {
    match number.finite() {
        // A digit takes fewer than four bits, so this spares printing a huge number.
        Some(value) if bits(value) > 4 * PRINTED_DIGITS => usize::MAX,
        _ => number.to_string().bytes().filter(u8::is_ascii_digit).count(),
    }
}

/// The value to so many significant digits, as a mantissa and a power of ten, and whether that is exact.
fn round(value: &Rational, digits: usize, direction: Direction) -> (Integer, isize, bool) {
    if value.is_zero() {
        return (Integer::ZERO, 0, true);
    }
    let exponent = magnitude(value) + 1 - digits as isize;
    let scaled = value.clone().relax() * power_of_ten(-exponent).relax();
    let mantissa = match direction {
        Direction::Down => scaled.floor(),
        Direction::Nearest => scaled.round(),
        Direction::Up => scaled.ceil(),
    };
    (mantissa, exponent, scaled.fract().is_zero())
}

/// The power of two of a number's first bit, or the next one.
fn binary_magnitude(value: &Rational) -> isize {
    value.numerator().unsigned_abs().bit_len() as isize - value.denominator().bit_len() as isize
}

/// The power of ten of the first digit of a number that is not zero.
fn magnitude(value: &Rational) -> isize {
    let size = value.clone().abs();
    let binary = binary_magnitude(value) as f64;
    // The lengths give an estimate from above, which exact comparisons then correct.
    let above = ((binary + 1.0) * std::f64::consts::LOG10_2) as isize + 1;
    (0..).map(|less| above - less).find(|&power| power_of_ten(power) <= size).unwrap_or(above)
}

/// The number as a decimal with at most so many significant digits, and whether that is exact.
pub(crate) fn decimal(number: &Extended, digits: usize, direction: Direction) -> (String, bool) {
    let Some(value) = number.finite() else { return (number.to_string(), true) };
    let (mantissa, exponent, exact) = round(value, digits, direction);
    let sign = if mantissa < Integer::ZERO { "-" } else { "" };
    let all = mantissa.abs().to_string();
    let whole_digits = all.len() as isize + exponent;
    let significant = all.trim_end_matches('0');
    // Numbers from 1e-5 up to 1e15 are written without an exponent.
    let text = match whole_digits {
        _ if significant.is_empty() => "0".to_owned(),
        -4..=0 => format!("0.{}{significant}", "0".repeat(whole_digits.unsigned_abs())),
        1..=15 => with_point(significant, whole_digits as usize),
        _ => format!("{}e{}", with_point(significant, 1), whole_digits - 1),
    };
    (format!("{sign}{text}"), exact)
}

fn with_point(digits: &str, whole_digits: usize) -> String {
    match digits.split_at_checked(whole_digits) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
        _ => format!("{digits:0<whole_digits$}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::number::parse_number;

    fn number(text: &str) -> Extended {
        Extended::Finite(parse_number(text).unwrap())
    }

    #[test]
    fn decimals_are_rounded_in_the_direction_asked() {
        let cases = [
            ("1/7", Direction::Down, "0.1428", false),
            ("1/7", Direction::Up, "0.1429", false),
            ("-1/7", Direction::Down, "-0.1429", false),
            ("0.99999", Direction::Up, "1", false),
            ("3/8", Direction::Nearest, "0.375", true),
            ("1200", Direction::Down, "1200", true),
            ("0", Direction::Up, "0", true),
            ("1.5e-9", Direction::Down, "1.5e-9", true),
            ("1e20", Direction::Up, "1e20", true),
        ];
        for (value, direction, text, exact) in cases {
            assert_eq!(decimal(&number(value), 4, direction), (text.to_owned(), exact));
        }
    }

    #[test]
    fn a_simple_bound_stays_and_a_long_one_is_shortened() {
        let bounds = Bounds { lower: number("0.142857142857142857142"), upper: number("1/7") };
        let short = shorten(&bounds, |_| true);
        assert_eq!(short, Bounds { lower: number("0.1428571428"), upper: number("1/7") });
    }

    #[test]
    fn shortening_keeps_the_precision() {
        let third = Rational::ONE / Rational::from(3);
        let bounds = Bounds::exactly(Extended::Finite(third + power_of_ten(-2000)));
        let precision = power_of_ten(-40);
        let short = shorten(&bounds, |short| short.meet(&precision));
        assert!(short.meet(&precision) && printed_digits(&short.lower) < 200);
        assert!(short.lower < bounds.lower && bounds.upper < short.upper);
    }

    #[test]
    fn numbers_beyond_print_are_still_enclosed() {
        for text in ["1e-5000", "1e5000", "1.23456789e-995", "1.23456789e1000"] {
            let short = shorten(&Bounds::exactly(number(text)), |_| false);
            assert!(short.lower <= number(text) && number(text) <= short.upper, "{text}");
            assert!(printed_digits(&short.lower).max(printed_digits(&short.upper)) <= 1000);
        }
    }
}
