//! Two plain evaluators with recursion unrolled to a depth: of the product, by listing its `runs`,
//! and of its CPS term, in the query's type of `answers`. This file has what both need.

mod answers;
mod runs;

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::base::number::{Integer, Rational, bits};
use crate::base::value::Value;
use crate::calculus::term::{Arm, Binder, Effect, Expr, FunctionId, Operator, VariableId};
use crate::product::Product;

// The limits past which an evaluation gives up.
const STEPS: usize = 20_000;
const OUTCOMES: usize = 100;
const NUMBER_BITS: usize = 500;

type Environment = FxHashMap<VariableId, Value>;

/// The weight of the accepted runs and their reward, weighed or best. Bottom is `(0, 0)`.
type Pair = (Rational, Rational);

/// Each method gives `None` if there is too much to evaluate.
pub(super) struct Unrolling<'a> {
    product: &'a Product,
    steps: Cell<usize>,
    /// Whether a call or a choice was cut off, so that the value is only a lower bound.
    pub is_cut: Cell<bool>,
}

impl<'a> Unrolling<'a> {
    pub fn new(product: &'a Product) -> Self {
        Self { product, steps: Cell::new(0), is_cut: Cell::new(false) }
    }

    fn value(&self, (weight, reward): Pair) -> Rational {
        if self.product.objective.pays_reward() { reward } else { weight }
    }

    fn combine(&self, parts: impl Iterator<Item = (Rational, Option<Pair>)>) -> Option<Pair> {
        let mut total = Pair::default();
        for (share, part) in parts {
            let (weight, reward) = part?;
            total = match self.product.objective.averages() {
                true => (total.0 + &share * weight, total.1 + share * reward),
                false => total.max((weight, reward)),
            };
        }
        Some(total)
    }

    fn step(&self) -> Option<()> {
        (self.steps.replace(self.steps.get() + 1) < STEPS).then_some(())
    }

    /// The depth that is left inside a call, or `None` if the call is cut off.
    fn descend(&self, depth: usize) -> Option<usize> {
        self.is_cut.set(self.is_cut.get() || depth == 0);
        depth.checked_sub(1)
    }

    fn enter(&self, function: FunctionId, arguments: Vec<Value>) -> Environment {
        self.product.program.functions[function].parameters.iter().copied().zip(arguments).collect()
    }

    /// The outcomes of a choice that can happen, with their probabilities.
    fn outcomes(&self, effect: Effect, arguments: &[Value]) -> Option<Vec<(Rational, Value)>> {
        let coin =
            |p: Rational| vec![(Rational::ONE - &p, Value::Bool(false)), (p, Value::Bool(true))];
        let range = |low: &Integer, high: &Integer| {
            let count = usize::try_from(high - low + 1).ok().filter(|&count| count < OUTCOMES)?;
            let share = Rational::ONE / Rational::from(count);
            Some((0..count).map(|offset| (share.clone(), Value::Int(low + offset))).collect())
        };
        let mut outcomes = match (effect, arguments) {
            (Effect::Flip, [Value::Real(p)]) => coin(p.clone()),
            (Effect::Choose, []) => coin(Rational::ONE / Rational::from(2)),
            (Effect::Uniform | Effect::ChooseInt, [Value::Int(low), Value::Int(high)]) => {
                range(low, high)?
            }
            (Effect::AnyInt, []) => {
                self.is_cut.set(true);
                range(&Integer::NEG_ONE, &Integer::ONE)?
            }
            other => panic!("the product has {other:?}"),
        };
        outcomes.retain(|(share, _)| !share.is_zero());
        Some(outcomes)
    }

    fn exprs(&self, exprs: &[Expr], scope: &Environment) -> Option<Vec<Value>> {
        exprs.iter().map(|expr| self.expr(expr, scope)).collect()
    }

    /// A state is its number, and a string its text, so that an input can be any string.
    fn expr(&self, expr: &Expr, scope: &Environment) -> Option<Value> {
        Some(match expr {
            Expr::Variable(variable) => scope[variable].clone(),
            Expr::Bool(value) => Value::Bool(*value),
            Expr::Int(value) => Value::Int(value.clone()),
            Expr::Real(value) => Value::Real(value.clone()),
            Expr::String(string) => Value::String(self.product.program.strings[*string].clone()),
            Expr::State(state) => Value::Int((*state).into()),
            Expr::Tuple(parts) => Value::Tuple(self.exprs(parts, scope)?),
            Expr::Construct(_, tag, fields) => Value::Construct(*tag, self.exprs(fields, scope)?),
            Expr::Field(whole, index) => parts(self.expr(whole, scope)?).swap_remove(*index),
            Expr::If(test, yes, no) => self
                .expr(if self.expr(test, scope)? == Value::Bool(true) { yes } else { no }, scope)?,
            Expr::Operation(operator, operands) => {
                self.operate(*operator, &self.exprs(operands, scope)?)?
            }
        })
    }

    fn operate(&self, operator: Operator, operands: &[Value]) -> Option<Value> {
        use Operator::*;
        let at = |position: usize| number(&operands[position]);
        let index = |position| usize::try_from(at(position).trunc()).unwrap();
        let transition = || {
            let is_event = |text: &String| operands[1] == Value::String(text.clone());
            let event = self.product.program.strings.position(is_event).unwrap();
            self.product.transition(index(0) as u32, event).unwrap()
        };
        let order = || match operands {
            [Value::String(left), Value::String(right)] => left.cmp(right),
            _ => at(0).cmp(&at(1)),
        };
        let like_operands = |result: Rational| match operands[0] {
            _ if bits(&result) > NUMBER_BITS => None,
            Value::Int(_) => Some(Value::Int(result.trunc())),
            _ => Some(Value::Real(result)),
        };
        Some(match operator {
            Add => like_operands(at(0) + at(1))?,
            Subtract => like_operands(at(0) - at(1))?,
            Multiply => like_operands(at(0) * at(1))?,
            Negate => like_operands(-at(0))?,
            Quotient | Divide => like_operands(at(0) / at(1))?,
            Remainder => like_operands(at(0) - at(1) * (at(0) / at(1)).trunc())?,
            RealOfInt => Value::Real(at(0)),
            IntOfReal => Value::Int(at(0).trunc()),
            Not => Value::Bool(operands[0] == Value::Bool(false)),
            Equal => Value::Bool(operands[0] == operands[1]),
            Less => Value::Bool(order().is_lt()),
            LessEqual => Value::Bool(order().is_le()),
            Step => Value::Int(transition().to.into()),
            Payment => Value::Real(transition().reward.clone()),
            Priority => Value::Int(transition().priority.into()),
            Accepts(tail) => Value::Bool(self.product.automaton.states[index(0)].accepts(tail)),
            IsDead => Value::Bool(self.product.automaton.states[index(0)].dead),
            Builtin(_) | Access(..) => return None,
        })
    }
}

fn number(value: &Value) -> Rational {
    match value {
        Value::Int(value) => value.clone().into(),
        Value::Real(value) => value.clone(),
        other => panic!("{other:?} is no number"),
    }
}

fn parts(value: Value) -> Vec<Value> {
    match value {
        Value::Tuple(parts) | Value::Construct(_, parts) => parts,
        other => panic!("{other:?} has no parts"),
    }
}

fn bind(binder: &Binder, value: Value, mut scope: Environment) -> Environment {
    match binder {
        Binder::Ignore => {}
        Binder::Variable(variable) => _ = scope.insert(*variable, value),
        Binder::Tuple(binders) => {
            return binders
                .iter()
                .zip(parts(value))
                .fold(scope, |scope, (each, part)| bind(each, part, scope));
        }
    }
    scope
}

fn select<'b, Body>(
    subject: Value,
    arms: &'b [Arm<Body>],
    default: &'b Option<Box<Body>>,
    scope: &mut Environment,
) -> &'b Body {
    let Value::Construct(tag, fields) = subject else { panic!("a match on {subject:?}") };
    let Some(arm) = arms.iter().find(|arm| arm.constructor == tag) else {
        return default.as_ref().unwrap();
    };
    scope.extend(arm.fields.iter().copied().zip(fields));
    &arm.body
}
