//! Exact numbers and bounds, written for people.

use crate::base::limits::PRINTED_DIGITS;
use crate::base::number::{Bounds, Extended, bits};
use crate::base::objective::Objective;
use crate::base::rounding::{Direction, decimal};

const DIGITS: usize = 10;
/// An end of an interval is shown as a fraction if it is as simple as this.
const SIMPLE_BITS: usize = 16;

/// The bounds around the query's name, rounded outward.
pub(super) fn interval(objective: Objective, bounds: &Bounds) -> String {
    let digits = digits_to_tell_apart(&bounds.lower, &bounds.upper);
    let (lower, upper) =
        (end(&bounds.lower, digits, Direction::Down), end(&bounds.upper, digits, Direction::Up));
    format!("{lower} <= {} <= {upper}", objective.name())
}

/// A fraction, with its decimal if it is no integer.
pub(super) fn exact(value: &Extended) -> String {
    match decimal(value, DIGITS, Direction::Nearest) {
        _ if value.finite().is_none_or(|value| value.is_int()) => value.to_string(),
        (decimal, true) => format!("{value} = {decimal}"),
        (decimal, false) => format!("{value} ≈ {decimal}"),
    }
}

/// An end of an interval: a simple fraction as it is, and anything else rounded to these digits.
pub(super) fn end(bound: &Extended, digits: usize, direction: Direction) -> String {
    match (decimal(bound, digits, direction), bound.finite()) {
        ((_, false), Some(value)) if bits(value) <= SIMPLE_BITS => value.to_string(),
        ((text, _), _) => text,
    }
}

/// Enough digits to show a gap between two numbers, within reason.
pub(super) fn digits_to_tell_apart(one: &Extended, other: &Extended) -> usize {
    let rounded = |number, digits| decimal(number, digits, Direction::Nearest).0;
    let differ = |&digits: &usize| rounded(one, digits) != rounded(other, digits);
    let lengths = std::iter::successors(Some(DIGITS), |digits| Some(digits * 3 / 2));
    lengths.take_while(|&digits| digits <= PRINTED_DIGITS).find(differ).unwrap_or(DIGITS)
}
