//! The pure operations on numbers and strings that lie outside the solvers' arithmetic.

mod evaluate;
mod printf;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use self::printf::escaped;
use super::number::Integer;
use super::real::Real;

/// An operand or a result of a builtin.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Int(Integer),
    Real(Real),
    String(Arc<[u8]>),
}

/// What a builtin takes or gives. A character is its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Int,
    Real,
    String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Builtin {
    // On unbounded ints in two's complement.
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    /// Keeps the sign, as `asr` does.
    ShiftRight,
    /// Has the sign of its operand, and is `nan` for 0.
    Infinity,
    SquareRoot,
    Exp,
    Log,
    Log2,
    Log10,
    Sin,
    Cos,
    Atan,
    Power,
    Concatenate,
    Length,
    /// Of a string, and an index inside it.
    ByteAt,
    /// Of a string, and the start and length of a stretch inside it.
    Substring,
    /// Of a count that is not negative, and a character.
    Repeat,
    // Of one conversion of `Printf`, such as `%05d`, and a value.
    FormatInt,
    FormatFloat,
    FormatString,
    // What exact evaluation cannot know. The operand says why.
    UndefinedInt,
    UndefinedString,
}

impl Builtin {
    /// Each with its name in the library and in `emit core`, its operands and its result.
    const TABLE: [(Self, &str, &[Sort], Sort); 25] = {
        use Builtin::*;
        use Sort::{Int, Real, String};
        [
            (BitAnd, "bit_and", &[Int, Int], Int),
            (BitOr, "bit_or", &[Int, Int], Int),
            (BitXor, "bit_xor", &[Int, Int], Int),
            (ShiftLeft, "shift_left", &[Int, Int], Int),
            (ShiftRight, "shift_right", &[Int, Int], Int),
            (Infinity, "signed_infinity", &[Int], Real),
            (SquareRoot, "sqrt", &[Real], Real),
            (Exp, "exp", &[Real], Real),
            (Log, "log", &[Real], Real),
            (Log2, "log2", &[Real], Real),
            (Log10, "log10", &[Real], Real),
            (Sin, "sin", &[Real], Real),
            (Cos, "cos", &[Real], Real),
            (Atan, "atan", &[Real], Real),
            (Power, "power", &[Real, Real], Real),
            (Concatenate, "concatenate", &[String, String], String),
            (Length, "string_length", &[String], Int),
            (ByteAt, "string_get", &[String, Int], Int),
            (Substring, "string_sub", &[String, Int, Int], String),
            (Repeat, "string_make", &[Int, Int], String),
            (FormatInt, "format_int", &[String, Int], String),
            (FormatFloat, "format_float", &[String, Real], String),
            (FormatString, "format_string", &[String, String], String),
            (UndefinedInt, "undefined_int", &[String], Int),
            (UndefinedString, "undefined_string", &[String], String),
        ]
    };

    pub fn named(name: &str) -> Option<Self> {
        Self::TABLE.iter().find(|row| row.1 == name).map(|row| row.0)
    }

    pub fn name(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    pub fn operands(self) -> &'static [Sort] {
        Self::TABLE[self as usize].2
    }

    pub fn result(self) -> Sort {
        Self::TABLE[self as usize].3
    }
}
