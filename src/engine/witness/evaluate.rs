//! Evaluates expressions and claims on one path.
//!
//! An evaluation that meets something undecided stops with a [`Split`]. The path is split there, and
//! each part evaluates the same expression again, now knowing the answer.

use super::path::{LONGEST_NUMBER, Path, Split, calculate};
use super::range::Sign;
use super::store::{Linear, Node, Store, Symbolic, Unknown, numbers};
use crate::base::formula;
use crate::base::number::{Rational, bits};
use crate::calculus::term::{Expr, Operator, StringId};
use crate::logic::cases::Case;
use crate::logic::{claim, term};
use crate::product::Product;

pub(super) struct Evaluator<'a> {
    pub product: &'a Product,
    pub store: &'a mut Store,
    pub path: &'a Path,
}

impl Evaluator<'_> {
    pub fn all(
        &mut self,
        exprs: &[Expr],
        variables: &[Option<Symbolic>],
    ) -> Result<Box<[Symbolic]>, Split> {
        exprs.iter().map(|expr| self.expr(expr, variables)).collect()
    }

    pub fn expr(&mut self, expr: &Expr, variables: &[Option<Symbolic>]) -> Result<Symbolic, Split> {
        let node = match expr {
            Expr::Variable(variable) => {
                return Ok(self.simplified(variables[variable.index()].expect("it is in scope")));
            }
            Expr::Bool(truth) => return Ok(self.store.tag(usize::from(*truth))),
            Expr::String(string) => return Ok(self.store.tag(string.index())),
            Expr::State(state) => return Ok(self.store.tag(*state as usize)),
            Expr::Int(value) => Node::Number(Linear::constant(value.clone())),
            Expr::Real(value) => Node::Number(Linear::constant(value.clone())),
            Expr::Tuple(parts) => Node::Tagged(0, self.all(parts, variables)?),
            Expr::Construct(_, tag, fields) => Node::Tagged(*tag, self.all(fields, variables)?),
            Expr::Field(whole, position) => {
                let whole = self.expr(whole, variables)?;
                return Ok(self.open(whole)?.1[*position]);
            }
            Expr::If(condition, then, otherwise) => {
                let condition = self.expr(condition, variables)?;
                return self.expr(if self.truth(condition)? { then } else { otherwise }, variables);
            }
            Expr::Operation(operator, operands) => {
                let operands = self.all(operands, variables)?;
                return match self.store.node(operands[0]) {
                    Node::Number(_) => self.on_numbers(*operator, &operands),
                    _ => self.on_tags(*operator, &operands),
                };
            }
        };
        Ok(self.store.add(node))
    }

    /// The tag and the fields of a value that is not a number.
    pub fn open(&self, value: Symbolic) -> Result<(usize, &[Symbolic]), Split> {
        match self.store.node(value) {
            Node::Tagged(tag, fields) => Ok((*tag, fields)),
            Node::Hole(slot, ty) if self.path.slots[*slot] == value => {
                Err(Split::Hole(*slot, ty.clone()))
            }
            Node::Hole(slot, _) => self.open(self.path.slots[*slot]),
            Node::Number(_) => unreachable!("the product is well typed"),
        }
    }

    pub fn truth(&self, value: Symbolic) -> Result<bool, Split> {
        Ok(self.open(value)?.0 == 1)
    }

    /// Whether `left - right` has this sign.
    pub fn compare(&mut self, left: &Linear, sign: Sign, right: &Linear) -> Result<bool, Split> {
        self.path.has_sign(&left.minus(right), sign, self.store)
    }

    pub fn number(&mut self, linear: Linear) -> Result<Symbolic, Split> {
        if numbers(&linear).any(|number| bits(number) > LONGEST_NUMBER) {
            return Err(Split::Lost);
        }
        Ok(self.store.add(Node::Number(linear)))
    }

    fn simplified(&mut self, value: Symbolic) -> Symbolic {
        match self.store.node(value) {
            Node::Number(linear) if linear.as_constant().is_none() => {
                self.store.add(Node::Number(self.path.simplified(linear, self.store)))
            }
            _ => value,
        }
    }

    fn on_tags(&mut self, operator: Operator, operands: &[Symbolic]) -> Result<Symbolic, Split> {
        let (first, last) = (self.open(operands[0])?.0, self.open(operands[operands.len() - 1])?.0);
        let transition =
            || self.product.transition(first as u32, StringId::new(last)).ok_or(Split::Lost);
        let tag = match operator {
            Operator::Not => usize::from(first == 0),
            Operator::Equal => usize::from(first == last),
            Operator::Less => usize::from(first < last),
            Operator::LessEqual => usize::from(first <= last),
            Operator::Accepts(tail) => {
                usize::from(self.product.automaton.states[first].accepts(tail))
            }
            Operator::IsDead => usize::from(self.product.automaton.states[first].dead),
            Operator::Step => transition()?.to as usize,
            Operator::Priority => return Ok(self.store.constant(transition()?.priority.into())),
            Operator::Payment => return Ok(self.store.constant(transition()?.reward.clone())),
            _ => unreachable!("the product is well typed"),
        };
        Ok(self.store.tag(tag))
    }

    fn on_numbers(&mut self, operator: Operator, operands: &[Symbolic]) -> Result<Symbolic, Split> {
        let first = self.store.linear(operands[0]).clone();
        let last = self.store.linear(operands[operands.len() - 1]).clone();
        let sign = match operator {
            Operator::Equal => Sign::Zero,
            Operator::Less => Sign::Negative,
            Operator::LessEqual => Sign::NotPositive,
            _ => {
                let result = self.arithmetic(operator, first, last)?;
                return self.number(result);
            }
        };
        let truth = self.compare(&first, sign, &last)?;
        Ok(self.store.tag(usize::from(truth)))
    }

    /// An operation with one operand takes the first.
    fn arithmetic(
        &mut self,
        operator: Operator,
        first: Linear,
        second: Linear,
    ) -> Result<Linear, Split> {
        Ok(match (operator, first.as_constant(), second.as_constant()) {
            (Operator::Add, ..) => first.plus(&second, &Rational::ONE),
            (Operator::Subtract, ..) => first.minus(&second),
            (Operator::Negate, ..) => first.scaled(&Rational::NEG_ONE),
            (Operator::RealOfInt, ..) => first,
            (Operator::IntOfReal, ..) if self.store.is_whole(&first) => first,
            (Operator::IntOfReal, ..) => self.non_linear(operator, vec![first])?,
            (Operator::Multiply, Some(factor), None) => second.scaled(factor),
            (Operator::Multiply, None, Some(factor)) => first.scaled(factor),
            (Operator::Divide, _, Some(divisor)) if !divisor.is_zero() => {
                first.scaled(&(Rational::ONE / divisor))
            }
            _ => self.non_linear(operator, vec![first, second])?,
        })
    }

    fn non_linear(&mut self, operator: Operator, operands: Vec<Linear>) -> Result<Linear, Split> {
        let constants: Option<Vec<_>> =
            operands.iter().map(|it| it.as_constant().cloned()).collect();
        if let Some(constants) = constants {
            return calculate(operator, &constants).map(Linear::constant).ok_or(Split::Lost);
        }
        let operands = operands.into_iter().map(|it| self.number(it)).collect::<Result<_, _>>()?;
        Ok(self.store.add_unknown(Unknown::Operation(operator, operands)))
    }

    fn divide(&mut self, dividend: Linear, divisor: Linear) -> Result<Linear, Split> {
        if self.path.has_sign(&divisor, Sign::Zero, self.store)? {
            return Err(Split::Lost);
        }
        self.arithmetic(Operator::Divide, dividend, divisor)
    }

    /// Takes the values of the exponent one by one, and for a high one those of the base too.
    fn power(&mut self, base: &Linear, exponent: &Linear) -> Result<Linear, Split> {
        let exponent = self.concrete(exponent)?;
        if let Some(times @ 0..) = claim::written_out(&exponent) {
            let multiply = |product, _| self.arithmetic(Operator::Multiply, product, base.clone());
            return (0..times).try_fold(Linear::constant(Rational::ONE), multiply);
        }
        let power = formula::Operator::Power.calculate(self.concrete(base)?, exponent);
        power.filter(|it| bits(it) <= LONGEST_NUMBER).map(Linear::constant).ok_or(Split::Lost)
    }

    /// The number's only value on this path. If it has more, the example's is split off.
    fn concrete(&mut self, number: &Linear) -> Result<Rational, Split> {
        let example = self.path.value(number, self.store).ok_or(Split::Lost)?;
        let is_only = self.compare(number, Sign::Zero, &Linear::constant(example.clone()))?;
        is_only.then_some(example).ok_or(Split::Lost)
    }
}

/// Evaluates a claim at these inputs.
impl Case for (Evaluator<'_>, &[Symbolic]) {
    type Number = Linear;
    type Stop = Split;

    fn is_split(stop: &Split) -> bool {
        !matches!(stop, Split::Lost)
    }

    fn constant(value: Rational) -> Linear {
        Linear::constant(value)
    }

    fn variable(&mut self, input: &term::Variable) -> Result<Linear, Split> {
        let (evaluator, input) = (&self.0, self.1[claim::position(input)]);
        Ok(match evaluator.store.node(input) {
            Node::Number(number) => evaluator.path.simplified(number, evaluator.store),
            _ => Linear::constant(evaluator.open(input)?.0),
        })
    }

    fn calculate(
        &mut self,
        operator: &term::Operator,
        operands: &[Linear],
    ) -> Result<Linear, Split> {
        let (first, last) = (operands[0].clone(), operands[operands.len() - 1].clone());
        match operator {
            term::Operator::Add => self.0.arithmetic(Operator::Add, first, last),
            term::Operator::Negate => self.0.arithmetic(Operator::Negate, first, last),
            term::Operator::Multiply => self.0.arithmetic(Operator::Multiply, first, last),
            term::Operator::Divide => self.0.divide(first, last),
            term::Operator::Named(_, term::Sort::Bool) => {
                self.0.power(&first, &last).map(|_| Linear::constant(1))
            }
            term::Operator::Named(..) => self.0.power(&first, &last),
            _ => unreachable!("a claim has no other operation"),
        }
    }

    fn compare(&mut self, operator: &term::Operator, sides: &[Linear]) -> Result<bool, Split> {
        let sign = match operator {
            term::Operator::Less => Sign::Negative,
            term::Operator::LessEqual => Sign::NotPositive,
            _ => Sign::Zero,
        };
        self.0.compare(&sides[0], sign, &sides[1])
    }
}
