//! OCaml's structural order, and its physical equality.

use std::cmp::Ordering;
use std::rc::Rc;

use smallvec::SmallVec;

use super::primitive::{Abrupt, invalid};
use super::value::Value;
use super::world::World;
use crate::base::undecided::{COMPARE_NAMESAKES, Undecided};

/// Depth first, from the left, up to the first difference. With `skips_same`, two mutable values
/// that are the same one are equal without a look inside.
pub(super) fn compare<'p>(
    left: &Value<'p>,
    right: &Value<'p>,
    skips_same: bool,
    world: &mut World<'_>,
) -> Result<Ordering, Abrupt<'p>> {
    // The pairs whose heads are equal, each with the position of its next parts.
    let mut pending: SmallVec<[(Value<'p>, Value<'p>, usize); 2]> = SmallVec::new();
    let (mut left, mut right) = (left.clone(), right.clone());
    loop {
        world.spend(1)?;
        let order = compare_heads(&left, &right, world)?;
        if order.is_ne() {
            return Ok(order);
        }
        if left.part_count() > 0 && !(skips_same && is_one_mutable(&left, &right)) {
            pending.push((left, right, 0));
        }
        let Some((first, second, position)) = pending.last_mut() else { return Ok(order) };
        (left, right) = (first.part(*position), second.part(*position));
        *position += 1;
        if *position == first.part_count() {
            pending.pop();
        }
    }
}

/// Compares all but the parts, of which there are as many on both sides if this finds them equal.
fn compare_heads<'p>(
    left: &Value<'p>,
    right: &Value<'p>,
    world: &mut World<'_>,
) -> Result<Ordering, Abrupt<'p>> {
    Ok(match (left, right) {
        (Value::Unknown(reason), _) | (_, Value::Unknown(reason)) => Err((**reason).clone())?,
        (Value::Unit, _) => Ordering::Equal,
        (Value::Bool(left), Value::Bool(right)) => left.cmp(right),
        (Value::Int(left), Value::Int(right)) => left.cmp(right),
        (Value::Float(left), Value::Float(right)) => left.compare(right)?,
        (Value::String(left), Value::String(right)) => {
            world.spend_on_bits(left.len().min(right.len()))?;
            left.cmp(right)
        }
        (Value::Mutable(left), Value::Mutable(right)) => left.length().cmp(&right.length()),
        (Value::Data(left), Value::Data(right))
            if left.is_local
                && left.constructor == right.constructor
                && !is_one_mutable(&left.fields[0], &right.fields[0]) =>
        {
            Err(Undecided::Undefined(COMPARE_NAMESAKES.into()))?
        }
        // Constructors without fields come first, and so do tags without an argument.
        (Value::Data(left), Value::Data(right)) => {
            let [left, right] = [left, right].map(|it| (!it.fields.is_empty(), it.constructor));
            left.cmp(&right)
        }
        (Value::Tagged(left, first), Value::Tagged(right, second)) => {
            (first.is_some(), left.rank()).cmp(&(second.is_some(), right.rank()))
        }
        _ => return Err(invalid("compare: functional value")),
    })
}

fn is_one_mutable(left: &Value<'_>, right: &Value<'_>) -> bool {
    let address = |value: &Value<'_>| value.identity().map(|it| Rc::as_ptr(it).addr());
    address(left).is_some() && address(left) == address(right)
}

/// `==`
pub(super) fn same<'p>(
    left: &Value<'p>,
    right: &Value<'p>,
    world: &mut World<'_>,
) -> Result<bool, Abrupt<'p>> {
    if compare_heads(left, right, world)?.is_ne() {
        return Ok(false);
    }
    match left.identity() {
        _ if left.part_count() == 0 => Ok(true),
        Some(_) => Ok(is_one_mutable(left, right)),
        None => Err(Undecided::Undefined("apply `==` to immutable values".into()).into()),
    }
}
