//! What each builtin computes.

use dashu::base::{BitTest, UnsignedAbs};

use super::{Builtin, Scalar, printf};
use crate::base::limits::{NUMBER_BITS, STRING_BYTES};
use crate::base::number::Integer;
use crate::base::real::Real;
use crate::base::undecided::Undecided;

impl Builtin {
    pub fn evaluate(self, operands: &[Scalar]) -> Result<Scalar, Undecided> {
        use Scalar::{Int, Real as Float, String};
        let outside = || undefined(&format!("call `{}` outside its range", self.name()));
        let natural = |value: &Integer| usize::try_from(value).map_err(|_| outside());
        match (self, operands) {
            (Self::BitAnd, [Int(left), Int(right)]) => int(left & right),
            (Self::BitOr, [Int(left), Int(right)]) => int(left | right),
            (Self::BitXor, [Int(left), Int(right)]) => int(left ^ right),
            (Self::ShiftLeft, [Int(value), Int(count)]) => int(value << shift_count(count)?),
            (Self::ShiftRight, [Int(value), Int(count)]) => int(value >> shift_count(count)?),
            (Self::Infinity, [Int(sign)]) => Ok(Float(Real::infinity(sign.cmp(&Integer::ZERO)))),
            (Self::SquareRoot, [Float(x)]) => x.square_root().map(Float),
            (Self::Exp, [Float(x)]) => x.exp().map(Float),
            (Self::Log, [Float(x)]) => x.log().map(Float),
            (Self::Log2, [Float(x)]) => x.log_to_base(2).map(Float),
            (Self::Log10, [Float(x)]) => x.log_to_base(10).map(Float),
            (Self::Sin, [Float(x)]) => x.sin().map(Float),
            (Self::Cos, [Float(x)]) => x.cos().map(Float),
            (Self::Atan, [Float(x)]) => x.atan().map(Float),
            (Self::Power, [Float(base), Float(exponent)]) => base.power(exponent).map(Float),
            (Self::Concatenate, [String(left), String(right)]) => {
                check_length(left.len() + right.len())?;
                string([&left[..], right].concat())
            }
            (Self::Length, [String(text)]) => int(text.len().into()),
            (Self::ByteAt, [String(text), Int(index)]) => {
                int((*text.get(natural(index)?).ok_or_else(outside)?).into())
            }
            (Self::Substring, [String(text), Int(start), Int(length)]) => {
                let stretch = text.get(natural(start)?..natural(&(start + length))?);
                Ok(String(stretch.ok_or_else(outside)?.into()))
            }
            (Self::Repeat, [Int(count), Int(code)]) => {
                let count = natural(count.min(&(STRING_BYTES + 1).into()))?;
                check_length(count)?;
                string(vec![u8::try_from(code).map_err(|_| outside())?; count])
            }
            (Self::FormatInt, [String(format), Int(value)]) => string(printf::int(format, value)?),
            (Self::FormatFloat, [String(format), Float(value)]) => {
                let [lower, upper] = value.nearest_doubles()?;
                let text = printf::float(format, lower)?;
                // Rounding is monotone, so all that is between two ends with one text has it too.
                if text != printf::float(format, upper)? {
                    return Err(Undecided::TooClose);
                }
                string(text)
            }
            (Self::FormatString, [String(format), String(text)]) => {
                string(printf::string(format, text)?)
            }
            (Self::UndefinedInt | Self::UndefinedString, [String(what)]) => {
                Err(undefined(&std::string::String::from_utf8_lossy(what)))
            }
            _ => Err(outside()),
        }
    }
}

fn undefined(what: &str) -> Undecided {
    Undecided::Undefined(what.into())
}

/// Any count past the limit on numbers has the effect of the first such.
fn shift_count(count: &Integer) -> Result<usize, Undecided> {
    usize::try_from(count.min(&(NUMBER_BITS + 1).into()))
        .map_err(|_| undefined("shift by a negative count"))
}

fn int(value: Integer) -> Result<Scalar, Undecided> {
    if (&value).unsigned_abs().bit_len() > NUMBER_BITS {
        return Err(Undecided::NumberTooLarge);
    }
    Ok(Scalar::Int(value))
}

pub(super) fn check_length(length: usize) -> Result<(), Undecided> {
    if length > STRING_BYTES { Err(Undecided::StringTooLong) } else { Ok(()) }
}

fn string(bytes: Vec<u8>) -> Result<Scalar, Undecided> {
    check_length(bytes.len())?;
    Ok(Scalar::String(bytes.into()))
}
