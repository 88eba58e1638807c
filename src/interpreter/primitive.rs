//! The meaning of the primitives.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use dashu::base::BitTest;
use smallvec::{SmallVec, smallvec};

use super::Outcome;
use super::choice::Choice;
use super::value::Value;
use super::world::World;
use crate::base::limits::NUMBER_BITS;
use crate::base::number::{Integer, Rational};
use crate::base::source::Span;
use crate::types::tree::{BuiltinException, Primitive};

/// Why a primitive gave no value.
pub(super) enum Abrupt<'p> {
    Raise(Value<'p>),
    End(Outcome),
}

impl From<Outcome> for Abrupt<'_> {
    fn from(outcome: Outcome) -> Self {
        Self::End(outcome)
    }
}

type Applied<'p> = Result<Value<'p>, Abrupt<'p>>;

fn invalid<'p>(message: &str) -> Abrupt<'p> {
    Abrupt::Raise(Value::invalid_argument(message))
}

pub(super) fn unary<'p>(
    primitive: Primitive,
    argument: Value<'p>,
    world: &mut World<'_>,
    span: Span,
) -> Applied<'p> {
    use Primitive::*;
    let done = |()| Value::Unit;
    Ok(match (primitive, argument) {
        (Negate, Value::Int(number)) => Value::Int(-number),
        (Negate, Value::Float(number)) => Value::float(-&*number),
        (FloatOfInt, Value::Int(number)) => Value::float(number.into()),
        (IntOfFloat, Value::Float(number)) => Value::Int(number.trunc()),
        (Not, Value::Bool(truth)) => Value::Bool(!truth),
        (Raise, exception) => return Err(Abrupt::Raise(exception)),
        (NewCell, content) => Value::Cell(Rc::new(RefCell::new(content))),
        (ReadCell, Value::Cell(cell)) => cell.borrow().clone(),
        (Emit, Value::String(event)) => world.emit(&event, span).map(done)?,
        (Flip, Value::Float(heads)) if (Rational::ZERO..=Rational::ONE).contains(&*heads) => {
            Value::Bool(world.choose(&Choice::Flip(&heads), span)?.is_one())
        }
        (Flip, _) => return Err(invalid("flip")),
        (Reward, Value::Float(amount)) if *amount >= Rational::ZERO => {
            world.reward(&amount, span).map(done)?
        }
        (Reward, _) => return Err(invalid("reward")),
        (Choose, _) => Value::Bool(world.choose(&Choice::Choose, span)?.is_one()),
        (AnyInt, _) => Value::Int(world.choose(&Choice::AnyInt, span)?),
        (Assume, Value::Bool(true)) => Value::Unit,
        (Assume, _) => return Err(Outcome::Dropped.into()),
        _ => unreachable!("the program is well typed"),
    })
}

pub(super) fn binary<'p>(
    primitive: Primitive,
    left: &Value<'p>,
    right: Value<'p>,
    world: &mut World<'_>,
    span: Span,
) -> Applied<'p> {
    use Primitive::*;
    let mut ordered =
        |test: fn(Ordering) -> bool| Ok(Value::Bool(test(compare(left, &right, world)?)));
    match (primitive, left, &right) {
        (Equal, ..) => ordered(Ordering::is_eq),
        (NotEqual, ..) => ordered(Ordering::is_ne),
        (Less, ..) => ordered(Ordering::is_lt),
        (LessEqual, ..) => ordered(Ordering::is_le),
        (Greater, ..) => ordered(Ordering::is_gt),
        (GreaterEqual, ..) => ordered(Ordering::is_ge),
        (Compare, ..) => Ok(Value::Int((compare(left, &right, world)? as i8).into())),
        (WriteCell, Value::Cell(cell), _) => {
            cell.replace(right);
            Ok(Value::Unit)
        }
        (UniformInt, Value::Int(low), Value::Int(high)) if low <= high => {
            Ok(Value::Int(world.choose(&Choice::Uniform(low, high), span)?))
        }
        (UniformInt, ..) => Err(invalid("uniform_int")),
        (Divide | Modulo, _, divisor) if divisor.is_zero() => {
            Err(Abrupt::Raise(Value::data(BuiltinException::DivisionByZero as usize, [])))
        }
        (_, Value::Int(left), Value::Int(right)) => on_ints(primitive, left, right, world),
        (_, Value::Float(left), Value::Float(right)) => on_floats(primitive, left, right, world),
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
        return Err(Outcome::Cut.into());
    }
    world.spend_on_bits(bits.max(left.bit_len()))?;
    Ok(Value::Int(result))
}

fn on_floats<'p>(
    operator: Primitive,
    left: &Rational,
    right: &Rational,
    world: &mut World<'_>,
) -> Applied<'p> {
    let result = match operator {
        Primitive::Add => left + right,
        Primitive::Subtract => left - right,
        Primitive::Multiply => left * right,
        Primitive::Divide => left / right,
        _ => unreachable!("the program is well typed"),
    };
    Ok(Value::float(world.admit(result)?))
}

/// OCaml's structural order: depth first, from the left, up to the first difference.
fn compare<'p>(
    left: &Value<'p>,
    right: &Value<'p>,
    world: &mut World<'_>,
) -> Result<Ordering, Abrupt<'p>> {
    let mut pending: SmallVec<[_; 2]> = smallvec![(left.clone(), right.clone())];
    while let Some(pair) = pending.pop() {
        world.spend(1)?;
        let order = match pair {
            (Value::Unit, _) => Ordering::Equal,
            (Value::Bool(left), Value::Bool(right)) => left.cmp(&right),
            (Value::Int(left), Value::Int(right)) => left.cmp(&right),
            (Value::Float(left), Value::Float(right)) => left.cmp(&right),
            (Value::String(left), Value::String(right)) => left.cmp(&right),
            (Value::Cell(left), Value::Cell(right)) => {
                pending.push((left.borrow().clone(), right.borrow().clone()));
                Ordering::Equal
            }
            (Value::Data(left), Value::Data(right)) => {
                pending.extend(left.fields.iter().cloned().zip(right.fields.iter().cloned()).rev());
                // Constructors without fields come first.
                let [left, right] =
                    [left, right].map(|data| (!data.fields.is_empty(), data.constructor));
                left.cmp(&right)
            }
            _ => return Err(invalid("compare: functional value")),
        };
        if order.is_ne() {
            return Ok(order);
        }
    }
    Ok(Ordering::Equal)
}
