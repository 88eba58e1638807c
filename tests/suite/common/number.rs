//! The numbers of an answer, read with none of the product's code.

use dashu::rational::RBig;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Number {
    Finite(RBig),
    Infinite,
}

/// Reads `1/7`, `0.26` or `inf`.
pub fn number(text: &str) -> Number {
    match text {
        "inf" => Number::Infinite,
        _ if text.contains('/') => Number::Finite(text.parse().unwrap()),
        _ => Number::Finite(RBig::from_str_decimal(text).unwrap()),
    }
}

/// Whether bounds meet the default precision.
pub fn is_precise(lower: &Number, upper: &Number) -> bool {
    match (lower, upper) {
        (Number::Finite(lower), Number::Finite(upper)) => {
            (upper - lower) * RBig::from(1_000_000) <= *upper
        }
        _ => lower == upper,
    }
}
