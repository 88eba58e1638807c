//! Why exact evaluation cannot follow a run any further.

use std::fmt;

use super::limits::{ARRAY_LENGTH, HEAP_CELLS, NUMBER_BITS, STRING_BYTES};

/// It reads as the end of "some runs …".
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Undecided {
    NumberTooLarge,
    StringTooLong,
    ArrayTooLong,
    HeapTooLarge,
    /// A test, a conversion or an effect depends on `nan`.
    NotANumber,
    /// The enclosures of two real numbers overlap.
    TooClose,
    /// What the run does, in the same form.
    Undefined(Box<str>),
}

/// Exceptions that one declaration has made at different times have no order that we could know.
pub(crate) const COMPARE_NAMESAKES: &str = "compare local exceptions from different calls";

impl fmt::Display for Undecided {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NumberTooLarge => {
                write!(out, "reach a number past the limit of {NUMBER_BITS} bits")
            }
            Self::StringTooLong => {
                write!(out, "make a string past the limit of {STRING_BYTES} bytes")
            }
            Self::ArrayTooLong => {
                write!(out, "make an array past the limit of {ARRAY_LENGTH} elements")
            }
            Self::HeapTooLarge => {
                write!(out, "have more live mutable values than the limit of {HEAP_CELLS}")
            }
            Self::NotANumber => out.write_str("depend on `nan`, which exact numbers cannot mirror"),
            Self::TooClose => {
                out.write_str("compare real numbers that their enclosures cannot tell apart")
            }
            Self::Undefined(what) => out.write_str(what),
        }
    }
}
