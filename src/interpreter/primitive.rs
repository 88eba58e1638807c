//! The meaning of the primitives.

use std::cmp::Ordering;

use smallvec::smallvec;

use super::choice::Choice;
use super::comparison::{compare, same};
use super::mutable::Writer;
use super::value::Value;
use super::world::{Running, World};
use super::{Outcome, arithmetic};
use crate::base::builtin::Builtin as Pure;
use crate::base::limits::ARRAY_LENGTH;
use crate::base::number::Rational;
use crate::base::real::Real;
use crate::base::source::Span;
use crate::base::undecided::{HASH_DATA, Undecided};
use crate::types::tree::Primitive;

/// Why a primitive gave no value.
pub(super) enum Abrupt<'p> {
    Raise(Value<'p>),
    End(Outcome),
}

impl<End: Into<Outcome>> From<End> for Abrupt<'_> {
    fn from(end: End) -> Self {
        Self::End(end.into())
    }
}

pub(super) type Applied<'p> = Result<Value<'p>, Abrupt<'p>>;

pub(super) fn invalid<'p>(message: &str) -> Abrupt<'p> {
    Abrupt::Raise(Value::invalid_argument(message))
}

/// Applies a primitive to as many arguments as it takes.
pub(super) fn apply<'p>(
    primitive: Primitive,
    arguments: &[Value<'p>],
    writer: &mut Writer<'p>,
    world: &mut World<'_>,
    span: Span,
) -> Applied<'p> {
    use Primitive::*;
    let mut ordered = |test: fn(Ordering) -> bool| -> Applied<'p> {
        Ok(Value::Bool(test(compare(&arguments[0], &arguments[1], false, world)?)))
    };
    let outside = || Undecided::Undefined("go outside an array".into());
    let index = |index: &Value<'p>| -> Running<usize> {
        Ok(usize::try_from(index.as_int()?).map_err(|_| outside())?)
    };
    Ok(match (primitive, arguments) {
        (Add | Subtract | Multiply | Divide | Modulo, [left, right]) => {
            arithmetic::operator(primitive, left, right, world)?
        }
        (Builtin(builtin), _) => arithmetic::builtin(builtin, arguments, world)?,
        (Hash, [Value::String(_)]) => arithmetic::builtin(Pure::HashString, arguments, world)?,
        (Hash, [Value::Int(_)]) => arithmetic::builtin(Pure::HashInt, arguments, world)?,
        (Hash, [Value::Bool(truth)]) => {
            arithmetic::builtin(Pure::HashInt, &[Value::Int((*truth).into())], world)?
        }
        (Hash, _) => Value::unknown(Undecided::Undefined(HASH_DATA.into())),
        (Negate, [Value::Int(number)]) => Value::Int(-number),
        (Negate, [Value::Float(number)]) => Value::float(number.negate()),
        (Negate | CharCode | CharOfCode, [value]) => value.clone(),
        (FloatOfInt, [Value::Int(number)]) => Value::float(Rational::from(number.clone()).into()),
        (FloatOfInt, [Value::Unknown(reason)]) => Value::float(Real::unknown((**reason).clone())),
        (IntOfFloat, [Value::Float(number)]) => {
            number.truncate().map_or_else(Value::unknown, Value::Int)
        }
        (Not, [Value::Bool(truth)]) => Value::Bool(!truth),
        (Equal, _) => ordered(Ordering::is_eq)?,
        (NotEqual, _) => ordered(Ordering::is_ne)?,
        (Less, _) => ordered(Ordering::is_lt)?,
        (LessEqual, _) => ordered(Ordering::is_le)?,
        (Greater, _) => ordered(Ordering::is_gt)?,
        (GreaterEqual, _) => ordered(Ordering::is_ge)?,
        (Compare, [left, right]) => Value::Int((compare(left, right, true, world)? as i8).into()),
        (Alike, [left, right]) => Value::Bool(compare(left, right, true, world)?.is_eq()),
        (Same, [left, right]) => Value::Bool(same(left, right, world)?),
        (Raise, [exception]) => return Err(Abrupt::Raise(exception.clone())),
        (Exit, [status]) => match status.as_int()? {
            status if status.is_zero() => Err(Outcome::Terminated)?,
            status => Err(Outcome::Crashed(format!("exit {status}"), span))?,
        },
        (NewCell, [content]) => Value::mutable(smallvec![content.clone()]),
        (EmptyCell, _) => {
            let reason = Undecided::Undefined("use a recursive value before it is made".into());
            Value::mutable(smallvec![Value::unknown(reason)])
        }
        (ReadCell, [cell]) => cell.part(0),
        (WriteCell, [Value::Mutable(cell), content]) => {
            writer.set(cell, 0, content.clone());
            Value::Unit
        }
        (ArrayMake, [length, content]) => {
            let length = usize::try_from(length.as_int()?).unwrap_or(usize::MAX);
            Value::mutable(smallvec![content.clone(); admit_array(length, world)?])
        }
        (ArrayCopy, [Value::Mutable(array)]) => {
            admit_array(array.length(), world)?;
            Value::mutable(array.slots.borrow().clone())
        }
        (ArrayLength, [Value::Mutable(array)]) => Value::Int(array.length().into()),
        (ArrayGet, [Value::Mutable(array), at]) => array.get(index(at)?).ok_or_else(outside)?,
        (ArraySet, [Value::Mutable(array), at, content]) => {
            writer.set(array, index(at)?, content.clone()).ok_or_else(outside)?;
            Value::Unit
        }
        _ => effect(primitive, arguments, world, span)?,
    })
}

/// Pays for an array of this length, before it is made.
fn admit_array(length: usize, world: &mut World<'_>) -> Running<usize> {
    const ELEMENTS_PER_STEP: u64 = 8;
    if length > ARRAY_LENGTH {
        return Err(Undecided::ArrayTooLong.into());
    }
    if length * size_of::<Value<'_>>() > world.budget.memory() / 2 {
        return Err(Outcome::Cut);
    }
    world.spend(length as u64 / ELEMENTS_PER_STEP).map(|()| length)
}

fn effect<'p>(
    primitive: Primitive,
    arguments: &[Value<'p>],
    world: &mut World<'_>,
    span: Span,
) -> Applied<'p> {
    use Primitive::*;
    let done = |()| Value::Unit;
    Ok(match (primitive, arguments) {
        (_, [Value::Unknown(reason), ..]) => Err((**reason).clone())?,
        (Emit, [Value::String(event)]) => world.emit(event, span).map(done)?,
        (Flip, [Value::Float(heads)]) => {
            if heads.compare(&Real::ZERO)?.is_lt() || heads.compare(&Real::ONE)?.is_gt() {
                return Err(invalid("flip"));
            }
            Value::Bool(world.choose(&Choice::Flip(heads), span)?.is_one())
        }
        (Reward, [Value::Float(amount)]) => {
            if amount.compare(&Real::ZERO)?.is_lt() {
                return Err(invalid("reward"));
            }
            world.reward(amount, span).map(done)?
        }
        (UniformInt, [low, high]) => match (low.as_int()?, high.as_int()?) {
            (low, high) if low > high => return Err(invalid("uniform_int")),
            (low, high) => Value::Int(world.choose(&Choice::Uniform(low, high), span)?),
        },
        (Choose, _) => Value::Bool(world.choose(&Choice::Choose, span)?.is_one()),
        (ChooseInt, [low, high]) => match (low.as_int()?, high.as_int()?) {
            (low, high) if low > high => return Err(invalid("choose_int")),
            (low, high) => Value::Int(world.choose(&Choice::ChooseInt(low, high), span)?),
        },
        (AnyInt, _) => Value::Int(world.choose(&Choice::AnyInt, span)?),
        (Assume, [Value::Bool(true)]) => Value::Unit,
        (Assume, _) => Err(Outcome::Dropped)?,
        _ => unreachable!("the program is well typed"),
    })
}
