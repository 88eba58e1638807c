//! Builds bounds and assumptions as formulas.

use crate::base::formula::{Formula, Operator};
use crate::base::number::Rational;
use crate::base::value::Value;
use crate::calculus::term::{Program, Type, Variable};

/// The free inputs that are numbers, each with the formula that stands for it.
pub(crate) fn numeric_inputs(program: &Program) -> impl Iterator<Item = (&Variable, Formula)> {
    let inputs = program.free_inputs().zip((0..).map(Formula::Input));
    inputs.filter(|(input, _)| matches!(input.ty, Type::Int | Type::Real))
}

pub(crate) fn number(value: impl Into<Rational>) -> Formula {
    Formula::Number(value.into())
}

pub(crate) fn binary(left: Formula, operator: Operator, right: Formula) -> Formula {
    Formula::Binary(operator, left.into(), right.into())
}

/// Narrows an assumption to these values of the numbers and bools among the inputs.
pub(crate) fn pinned(assume: &Formula, inputs: &[Value]) -> Formula {
    let pins = inputs.iter().enumerate().filter_map(|(position, value)| {
        let input = Formula::Input(position);
        match value {
            Value::Bool(true) => Some(input),
            Value::Bool(false) => Some(Formula::Not(input.into())),
            _ => input.number_at(inputs).map(|it| binary(input, Operator::Equal, number(it))),
        }
    });
    pins.fold(assume.clone(), |all, pin| binary(all, Operator::And, pin))
}
