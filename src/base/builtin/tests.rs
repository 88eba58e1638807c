//! The builtins on ints and strings, and formatting against what OCaml 4.13 prints.

use super::Builtin::*;
use super::*;
use crate::base::limits::{NUMBER_BITS, STRING_BYTES};
use crate::base::number::parse_number;
use crate::base::undecided::Undecided;

fn int(value: impl Into<Integer>) -> Scalar {
    Scalar::Int(value.into())
}

fn float(text: &str) -> Scalar {
    Scalar::Real(parse_number(text).unwrap().into())
}

fn string(text: impl AsRef<[u8]>) -> Scalar {
    Scalar::String(text.as_ref().into())
}

/// Each table has a row of values, and then for each conversion what it makes of them.
#[test]
fn formatting_is_that_of_ocaml() {
    let mut compared = 0;
    for table in include_str!("printed_by_ocaml.txt").split("\n\n") {
        let mut rows = table.lines().map(|row| row.split_terminator('|'));
        let mut header = rows.next().unwrap();
        let (builtin, values): (_, Vec<_>) = match header.next().unwrap() {
            "int" => (FormatInt, header.map(|text| int(text.parse::<i64>().unwrap())).collect()),
            "float" => (FormatFloat, header.map(float).collect()),
            _ => (FormatString, vec![string("ab"), string(b"\"\\\n\t\r\x08\x01\xc8'")]),
        };
        for mut row in rows {
            let format = row.next().unwrap();
            for (value, expected) in values.iter().zip(row) {
                let printed = builtin.evaluate(&[string(format), value.clone()]);
                assert_eq!(printed, Ok(string(expected)), "{format} of {value:?}: {expected}");
                compared += 1;
            }
        }
    }
    assert_eq!(compared, 474);
}

#[test]
fn an_inexact_number_is_formatted_where_its_digits_are_certain() {
    let format = |format, value| FormatFloat.evaluate(&[string(format), value]);
    let root = SquareRoot.evaluate(&[float("2")]).unwrap();
    assert_eq!(format("%.17g", root), Ok(string("1.4142135623730951")));
    let anywhere = Sin.evaluate(&[float("1e200")]).unwrap();
    assert_eq!(format("%f", anywhere), Err(Undecided::TooClose));
    assert_eq!(format("%f", Infinity.evaluate(&[int(0)]).unwrap()), Err(Undecided::NotANumber));
    assert_eq!(format("%.70000f", float("0.5")), Ok(string("0.5".to_owned() + &"0".repeat(69999))));
}

#[test]
fn bits_are_in_twos_complement() {
    let values = [0_i128, 1, -1, 6, -7, 1 << 64, -(1 << 64), -(1 << 64) - 1, (1 << 70) + 5];
    for left in values {
        for right in values {
            let operands = [int(left), int(right)];
            assert_eq!(BitAnd.evaluate(&operands), Ok(int(left & right)));
            assert_eq!(BitOr.evaluate(&operands), Ok(int(left | right)));
            assert_eq!(BitXor.evaluate(&operands), Ok(int(left ^ right)));
        }
        for count in [0, 1, 50, 64, 65, 127] {
            assert_eq!(ShiftRight.evaluate(&[int(left), int(count)]), Ok(int(left >> count)));
        }
        assert_eq!(ShiftLeft.evaluate(&[int(left), int(50)]), Ok(int(left << 50)));
        assert_eq!(ShiftRight.evaluate(&[int(left), int(u128::MAX)]), Ok(int(left >> 127)));
    }
}

#[test]
fn strings_are_bytes() {
    assert_eq!(Concatenate.evaluate(&[string("a"), string("é")]), Ok(string("aé")));
    assert_eq!(Length.evaluate(&[string("aé")]), Ok(int(3)));
    assert_eq!(ByteAt.evaluate(&[string("aé"), int(1)]), Ok(int(0xc3)));
    assert_eq!(Substring.evaluate(&[string("abcd"), int(1), int(2)]), Ok(string("bc")));
    assert_eq!(Repeat.evaluate(&[int(3), int(b'x')]), Ok(string("xxx")));
}

#[test]
fn results_past_the_limits_are_refused() {
    let (huge, longest) = (|| int(u128::MAX), || string(vec![0; STRING_BYTES]));
    assert_eq!(ShiftLeft.evaluate(&[int(0), huge()]), Ok(int(0)));
    for count in [huge(), int(NUMBER_BITS)] {
        assert_eq!(ShiftLeft.evaluate(&[int(1), count]), Err(Undecided::NumberTooLarge));
    }
    for (builtin, operands) in [
        (Repeat, [huge(), int(0)]),
        (Concatenate, [longest(), string("a")]),
        (FormatInt, [string("%99999999999999999999999d"), int(1)]),
        (FormatString, [string("%S"), longest()]),
    ] {
        assert_eq!(builtin.evaluate(&operands), Err(Undecided::StringTooLong));
    }
}

#[test]
fn operands_out_of_range_are_undefined() {
    for (builtin, operands) in [
        (ShiftLeft, vec![int(1), int(-1)]),
        (ShiftRight, vec![int(1), int(-1)]),
        (ByteAt, vec![string("a"), int(1)]),
        (Substring, vec![string("abc"), int(2), int(-1)]),
        (Substring, vec![string("abc"), int(1), int(u64::MAX)]),
        (Repeat, vec![int(-1), int(0)]),
        (Repeat, vec![int(1), int(256)]),
        (FormatInt, vec![string("%f"), int(1)]),
        (FormatInt, vec![string("%"), int(1)]),
        (UndefinedInt, vec![string("hash a function")]),
    ] {
        let result = builtin.evaluate(&operands);
        assert!(matches!(result, Err(Undecided::Undefined(_))), "{builtin:?} gives {result:?}");
    }
}
