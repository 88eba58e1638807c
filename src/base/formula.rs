//! Exact arithmetic over a program's inputs: the language of claims and of `assume`.

use std::cmp::Ordering;

use dashu::base::{Abs, BitTest};

use super::limits::NUMBER_BITS;
use super::number::{Rational, bits, within_limit};
use super::value::Value;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    Number(Rational),
    Bool(bool),
    /// A free input of type int, float or bool, by its position among the free inputs.
    Input(usize),
    Negate(Box<Formula>),
    Abs(Box<Formula>),
    Not(Box<Formula>),
    Binary(Operator, Box<Formula>, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Never truncates.
    Divide,
    Power,
    Min,
    Max,
    /// This and the other comparisons are of numbers only.
    Equal,
    NotEqual,
    Less,
    LessEqual,
    And,
    Or,
}

impl Formula {
    /// The number at these inputs; `None` where it is undefined, irrational or too large.
    pub fn number_at(&self, inputs: &[Value]) -> Option<Rational> {
        match self {
            Self::Number(number) => Some(number.clone()),
            Self::Input(position) => match inputs.get(*position)? {
                Value::Int(integer) => Some(integer.clone().into()),
                Value::Real(real) => Some(real.clone()),
                _ => None,
            },
            Self::Negate(operand) => Some(-operand.number_at(inputs)?),
            Self::Abs(operand) => Some(operand.number_at(inputs)?.abs()),
            Self::Binary(operator, left, right) => {
                operator.calculate(left.number_at(inputs)?, right.number_at(inputs)?)
            }
            Self::Bool(_) | Self::Not(_) => None,
        }
    }

    /// The truth at these inputs; `None` where a number that it needs is.
    ///
    /// `&&` and `||` do not need one side if the other decides, as in `n = 0 || 1/n < 1`.
    pub fn truth_at(&self, inputs: &[Value]) -> Option<bool> {
        match self {
            Self::Bool(truth) => Some(*truth),
            Self::Input(position) => match inputs.get(*position)? {
                Value::Bool(truth) => Some(*truth),
                _ => None,
            },
            Self::Not(operand) => Some(!operand.truth_at(inputs)?),
            Self::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                let decisive = Some(*operator == Operator::Or);
                let left = left.truth_at(inputs);
                if left == decisive {
                    return decisive;
                }
                let right = right.truth_at(inputs);
                if right == decisive { decisive } else { left.and(right) }
            }
            Self::Binary(operator, left, right) => {
                operator.compare(&left.number_at(inputs)?, &right.number_at(inputs)?)
            }
            Self::Number(_) | Self::Negate(_) | Self::Abs(_) => None,
        }
    }
}

impl Operator {
    /// `None` where the result is undefined, irrational or too large, or is no number.
    pub fn calculate(self, left: Rational, right: Rational) -> Option<Rational> {
        within_limit(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide if !right.is_zero() => left / right,
            Self::Power => power(&left, &right)?,
            Self::Min => left.min(right),
            Self::Max => left.max(right),
            _ => return None,
        })
    }

    fn compare(self, left: &Rational, right: &Rational) -> Option<bool> {
        match self {
            Self::Equal => Some(left == right),
            Self::NotEqual => Some(left != right),
            Self::Less => Some(left < right),
            Self::LessEqual => Some(left <= right),
            _ => None,
        }
    }
}

fn power(base: &Rational, exponent: &Rational) -> Option<Rational> {
    if base.is_zero() {
        return match exponent.cmp(&Rational::ZERO) {
            Ordering::Less => None,
            Ordering::Equal => Some(Rational::ONE),
            Ordering::Greater => Some(Rational::ZERO),
        };
    }
    let base = exact_root(base, usize::try_from(exponent.denominator()).ok()?)?;
    if base.clone().abs().is_one() {
        let is_odd = exponent.numerator().bit(0);
        return Some(if is_odd { base } else { Rational::ONE });
    }
    let exponent = isize::try_from(exponent.numerator()).ok()?;
    let least_bits = (bits(&base) - 1).checked_mul(exponent.unsigned_abs())?;
    (least_bits <= NUMBER_BITS).then(|| base.pow(exponent))
}

/// The root of this degree, if it is rational.
fn exact_root(number: &Rational, degree: usize) -> Option<Rational> {
    if degree == 1 || number.is_one() {
        return Some(number.clone());
    }
    if *number < Rational::ZERO || degree > bits(number) {
        return None;
    }
    let (numerator, denominator) = (number.numerator(), number.denominator());
    let root = Rational::from_parts(numerator.nth_root(degree), denominator.nth_root(degree));
    (root.pow(degree as isize) == *number).then_some(root)
}
