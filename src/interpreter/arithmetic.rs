//! The primitives on numbers and strings.
//!
//! The engines drop a value that decides nothing. So a result that cannot be known does not end
//! the run here: it is a value, until something looks at it.

use dashu::base::BitTest;
use smallvec::SmallVec;

use super::primitive::{Abrupt, Applied};
use super::value::Value;
use super::world::World;
use crate::base::builtin::{Builtin, Scalar, Sort};
use crate::base::limits::NUMBER_BITS;
use crate::base::number::Integer;
use crate::base::real::Real;
use crate::base::undecided::Undecided;
use crate::types::tree::{BuiltinException, Primitive};

pub(super) fn operator<'p>(
    operator: Primitive,
    left: &Value<'p>,
    right: &Value<'p>,
    world: &mut World<'_>,
) -> Applied<'p> {
    if matches!(operator, Primitive::Divide | Primitive::Modulo) {
        let is_zero = match right {
            Value::Float(divisor) => divisor.is_zero()?,
            _ => right.as_int()?.is_zero(),
        };
        if is_zero {
            return Err(Abrupt::Raise(Value::data(BuiltinException::DivisionByZero as usize, [])));
        }
    }
    match (left, right) {
        (Value::Int(left), Value::Int(right)) => on_ints(operator, left, right, world),
        (Value::Float(left), Value::Float(right)) => on_floats(operator, left, right, world),
        (unknown @ Value::Unknown(_), _) | (_, unknown @ Value::Unknown(_)) => Ok(unknown.clone()),
        _ => unreachable!("the program is well typed"),
    }
}

fn on_ints<'p>(
    operator: Primitive,
    left: &Integer,
    right: &Integer,
    world: &mut World<'_>,
) -> Applied<'p> {
    let result = match operator {
        Primitive::Add => left + right,
        Primitive::Subtract => left - right,
        Primitive::Multiply => left * right,
        Primitive::Divide => left / right,
        Primitive::Modulo => left % right,
        _ => unreachable!("the program is well typed"),
    };
    let bits = result.bit_len();
    if bits > NUMBER_BITS {
        return Err(Undecided::NumberTooLarge.into());
    }
    world.spend_on_bits(bits.max(left.bit_len()))?;
    Ok(Value::Int(result))
}

fn on_floats<'p>(
    operator: Primitive,
    left: &Real,
    right: &Real,
    world: &mut World<'_>,
) -> Applied<'p> {
    let result = match operator {
        Primitive::Add => left.add(right),
        Primitive::Subtract => left.subtract(right),
        Primitive::Multiply => left.multiply(right),
        Primitive::Divide => left.divide(right),
        _ => unreachable!("the program is well typed"),
    }?;
    world.spend_on_real(&result)?;
    Ok(Value::float(result))
}

pub(super) fn builtin<'p>(
    builtin: Builtin,
    arguments: &[Value<'p>],
    world: &mut World<'_>,
) -> Applied<'p> {
    let operands = arguments.iter().map(|argument| match argument {
        Value::Int(number) => Ok(Scalar::Int(number.clone())),
        Value::Float(number) => Ok(Scalar::Real((**number).clone())),
        Value::String(text) => Ok(Scalar::String(text.clone())),
        Value::Unknown(reason) => Err((**reason).clone()),
        _ => unreachable!("the program is well typed"),
    });
    let operands: Result<SmallVec<[Scalar; 3]>, _> = operands.collect();
    Ok(match operands.and_then(|operands| builtin.evaluate(&operands)) {
        Ok(Scalar::Int(number)) => {
            world.spend_on_bits(number.bit_len())?;
            Value::Int(number)
        }
        Ok(Scalar::Real(number)) => {
            world.spend_on_real(&number)?;
            Value::float(number)
        }
        Ok(Scalar::String(text)) => {
            world.spend_on_bits(text.len())?;
            Value::String(text)
        }
        Err(reason) if builtin.result() == Sort::Real => Value::float(Real::unknown(reason)),
        Err(reason) => Value::unknown(reason),
    })
}
