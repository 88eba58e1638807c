//! Evaluates expressions on symbolic values.
//!
//! Evaluation never forks. Where it needs to know more it pauses, and its caller tries again on
//! each longer path. Variables are named by what they stand for, so a second try finds the same ones.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::measure::Gauge;
use super::path::{Path, Pause};
use super::value::{Environment, Value};
use crate::algebra::inequality::Inequality;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::{Region, Undecided};
use crate::base::number::Rational;
use crate::base::number::bits;
use crate::calculus::term::{Expr, Operator, StringId};
use crate::product::Product;

/// How large a number may get.
const POLYNOMIAL_TERMS: usize = 500;
const POLYNOMIAL_DEGREE: usize = 64;
const FACTOR_BITS: usize = 4_096;

/// The variables and labels of one node.
#[derive(Default)]
pub(super) struct Scope {
    taken: FxHashSet<String>,
    locals: FxHashMap<String, Variable>,
    /// The label of the quotient of each dividend and divisor.
    floors: FxHashMap<(Polynomial, Polynomial), String>,
}

impl Scope {
    /// A label that nothing in the node has yet.
    pub fn label(&mut self, name: &str) -> String {
        let numbered = (2..).map(|number| format!("{name}#{number}"));
        let mut candidates = std::iter::once(name.to_owned()).chain(numbered);
        candidates.find(|it| self.taken.insert(it.clone())).unwrap_or_default()
    }
}

pub(super) struct Evaluator<'a> {
    pub product: &'a Product,
    pub gauge: &'a Gauge<'a>,
    pub names: Names,
    pub scope: Scope,
    /// A multiple of the small divisors of `mod` so far, if residues are followed.
    pub period: Option<usize>,
}

impl Evaluator<'_> {
    /// The variable with this label.
    pub fn local(&mut self, label: &str, integer: bool) -> Variable {
        if let Some(&known) = self.scope.locals.get(label) {
            return known;
        }
        let variable = self.names.add(label, integer);
        self.scope.locals.insert(label.to_owned(), variable);
        variable
    }

    /// A variable that the node does not have yet.
    pub fn fresh(&mut self, name: &str, integer: bool) -> Variable {
        let label = self.scope.label(name);
        self.local(&label, integer)
    }

    pub fn evaluate_all(
        &mut self,
        exprs: &[Expr],
        environment: &Environment,
        path: &Path,
    ) -> Result<Vec<Value>, Pause> {
        exprs.iter().map(|expr| self.evaluate(expr, environment, path)).collect()
    }

    pub fn evaluate(
        &mut self,
        expr: &Expr,
        environment: &Environment,
        path: &Path,
    ) -> Result<Value, Pause> {
        Ok(match expr {
            Expr::Variable(variable) => environment.get(*variable).clone(),
            Expr::Bool(truth) => Value::of_bool(*truth),
            Expr::Int(value) => Value::Number(value.into()),
            Expr::Real(value) => Value::Number(Polynomial::constant(value.clone())),
            Expr::String(inequality) => Value::Tag(inequality.index()),
            Expr::State(state) => Value::Tag(*state as usize),
            Expr::Tuple(parts) => Value::Tuple(self.evaluate_all(parts, environment, path)?.into()),
            Expr::Construct(data, constructor, fields) => Value::Construct(
                *data,
                *constructor,
                self.evaluate_all(fields, environment, path)?.into(),
            ),
            Expr::Field(whole, position) => {
                let whole = self.evaluate(whole, environment, path)?;
                self.unfold(whole, path)?.parts()[*position].clone()
            }
            Expr::Operation(operator, operands) => {
                let operands = self.evaluate_all(operands, environment, path)?;
                self.operate(*operator, &operands, path)?
            }
            Expr::If(test, then, otherwise) => {
                let taken = self.evaluate(test, environment, path)?.is_true();
                self.evaluate(if taken { then } else { otherwise }, environment, path)?
            }
        })
    }

    fn operate(
        &mut self,
        operator: Operator,
        operands: &[Value],
        path: &Path,
    ) -> Result<Value, Pause> {
        let number = |position: usize| operands[position].number();
        let gap = || &number(0) - &number(1);
        let truth = |truth| Ok(Value::of_bool(truth));
        let product = self.product;
        let state = || &product.automaton.states[operands[0].tag()];
        let transition = || {
            let event = inequality(&operands[1], product, &path.region)?;
            product.transition(operands[0].tag() as u32, event).ok_or(Pause::Impossible)
        };
        let result = match operator {
            Operator::Add => &number(0) + &number(1),
            Operator::Subtract => gap(),
            Operator::Multiply => &number(0) * &number(1),
            Operator::Negate => -&number(0),
            Operator::Quotient => self.quotient(&number(0), &number(1), path)?,
            Operator::Remainder => self.remainder(&number(0), &number(1), path)?,
            Operator::Divide => &number(0) * &number(1).reciprocal(),
            Operator::RealOfInt => number(0),
            Operator::IntOfReal => self.quotient(&number(0), &Polynomial::one(), path)?,
            Operator::Not => return truth(!operands[0].is_true()),
            Operator::Equal => return truth(is_zero(&gap(), &path.region)?),
            Operator::Less => return truth(path.region.holds(&-&gap(), true)?),
            Operator::LessEqual => return truth(path.region.holds(&-&gap(), false)?),
            Operator::Step => return Ok(Value::Tag(transition()?.to as usize)),
            Operator::Payment => Polynomial::constant(transition()?.reward.clone()),
            Operator::Priority => Polynomial::constant(Rational::from(transition()?.priority)),
            Operator::Accepts(tail) => return truth(state().accepts(tail)),
            Operator::IsDead => return truth(state().dead),
            Operator::Builtin(_) | Operator::Access(..) => {
                unreachable!("no solver is asked about it")
            }
        };
        if is_too_large(&result) {
            return Err(Pause::unable(
                "the program computes a number that is too large to write down",
            ));
        }
        Ok(Value::Number(result))
    }

    /// Truncates toward zero.
    pub fn quotient(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
        path: &Path,
    ) -> Result<Polynomial, Pause> {
        match path.region.sign(divisor)? {
            Ordering::Equal => return Err(Pause::Impossible),
            Ordering::Less => return Ok(-&self.quotient(dividend, &-divisor, path)?),
            Ordering::Greater => {}
        }
        let exact = dividend * &divisor.reciprocal();
        if let Some(constant) = exact.as_constant() {
            return Ok((&constant.trunc()).into());
        }
        if exact.is_integer() {
            return Ok(exact);
        }
        if path.region.holds(dividend, false)? {
            self.floor(dividend, divisor, path)
        } else {
            Ok(-&self.floor(&-dividend, divisor, path)?)
        }
    }

    /// The quotient of a dividend that is not negative by a positive divisor: a variable, unless
    /// their form shows it.
    fn floor(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
        path: &Path,
    ) -> Result<Polynomial, Pause> {
        if let Some(quotient) = (dividend * &divisor.reciprocal()).floor() {
            return Ok(quotient);
        }
        let key = (dividend.clone(), divisor.clone());
        let label =
            self.scope.floors.get(&key).cloned().unwrap_or_else(|| self.scope.label("quotient"));
        self.scope.floors.insert(key, label.clone());
        let quotient = Polynomial::from(self.local(&label, true));
        let remainder = dividend - &(&quotient * divisor);
        let facts = [&quotient, &remainder].map(Inequality::non_negative);
        let below = Inequality::new(&(divisor - &remainder), true);
        path.know(&label, Vec::new(), facts.into_iter().chain([below]).collect())?;
        Ok(quotient)
    }
}

pub(super) fn is_zero(number: &Polynomial, region: &Region) -> Result<bool, Undecided> {
    match number.as_constant() {
        Some(constant) => Ok(constant.is_zero()),
        None => region.decide_all(&Inequality::zero(number)),
    }
}

fn is_too_large(number: &Polynomial) -> bool {
    number.term_count() > POLYNOMIAL_TERMS
        || number.degree() > POLYNOMIAL_DEGREE
        || number.terms().any(|(_, factor)| bits(factor) > FACTOR_BITS)
}

/// The inequality that an event is. No event comes from a free input.
fn inequality(event: &Value, product: &Product, region: &Region) -> Result<StringId, Pause> {
    let Value::Number(place) = event else { return Ok(StringId::new(event.tag())) };
    for inequality in product.program.strings.indices() {
        if is_zero(&(place - &Polynomial::constant(inequality.index())), region)? {
            return Ok(inequality);
        }
    }
    Err(Pause::Impossible)
}
