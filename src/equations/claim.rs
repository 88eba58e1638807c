//! The values of claims and assumptions as polynomials, within a region that decides their cases.

use std::cmp::Ordering;

use super::equation::Equations;
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::{Region, Undecided};
use crate::base::formula::{Formula, Operator};
use crate::base::number::Rational;
use crate::logic::claim::written_out;

/// The most terms that a product may have.
const TERMS: usize = 2_000;

/// The most cases of a claim and its assumption.
const CASES: usize = 1_000;

/// Why a formula has no value as a polynomial.
#[derive(Clone, Debug)]
pub(crate) enum NoValue {
    Undecided(Undecided),
    /// It divides by zero.
    Undefined,
    /// A power has an input in both base and exponent, is irrational, or is too large.
    Inexpressible,
}

impl From<Undecided> for NoValue {
    fn from(undecided: Undecided) -> Self {
        Self::Undecided(undecided)
    }
}

/// Reads formulas whose inputs have these values. A bool is true if its value is above 0.
pub(crate) struct Reader<'a> {
    pub inputs: &'a [Option<Polynomial>],
    pub region: &'a Region,
}

impl Reader<'_> {
    pub fn number(&self, formula: &Formula) -> Result<Polynomial, NoValue> {
        match formula {
            Formula::Number(number) => Ok(Polynomial::constant(number.clone())),
            Formula::Input(position) => {
                self.inputs.get(*position).cloned().flatten().ok_or(NoValue::Inexpressible)
            }
            Formula::Negate(operand) => Ok(-&self.number(operand)?),
            Formula::Abs(operand) => {
                let operand = self.number(operand)?;
                Ok(if self.region.holds(&operand, false)? { operand } else { -&operand })
            }
            Formula::Binary(operator, left, right) => {
                self.calculate(*operator, self.number(left)?, self.number(right)?)
            }
            Formula::Bool(_) | Formula::Not(_) => Err(NoValue::Undefined),
        }
    }

    fn calculate(
        &self,
        operator: Operator,
        left: Polynomial,
        right: Polynomial,
    ) -> Result<Polynomial, NoValue> {
        match operator {
            Operator::Add => Ok(&left + &right),
            Operator::Subtract => Ok(&left - &right),
            Operator::Multiply => product(&left, &right),
            Operator::Divide => product(&left, &self.reciprocal(&right)?),
            Operator::Power => self.power(left, &right),
            Operator::Min | Operator::Max => {
                let left_is_larger = self.region.holds(&(&left - &right), false)?;
                Ok(if left_is_larger == (operator == Operator::Max) { left } else { right })
            }
            _ => Err(NoValue::Undefined),
        }
    }

    fn reciprocal(&self, divisor: &Polynomial) -> Result<Polynomial, NoValue> {
        match self.region.sign(divisor)? {
            Ordering::Equal => Err(NoValue::Undefined),
            _ => Ok(divisor.reciprocal()),
        }
    }

    fn power(&self, base: Polynomial, exponent: &Polynomial) -> Result<Polynomial, NoValue> {
        if !exponent.is_integer() {
            return Err(NoValue::Inexpressible);
        }
        if let Some(base) = base.as_constant().filter(|base| *base > Rational::ZERO) {
            return Ok(Polynomial::exponential(&base, exponent));
        }
        let whole =
            exponent.as_constant().as_ref().and_then(written_out).ok_or(NoValue::Inexpressible)?;
        let base = if whole < 0 { self.reciprocal(&base)? } else { base };
        (0..whole.unsigned_abs()).try_fold(Polynomial::one(), |power, _| product(&power, &base))
    }

    pub fn truth(&self, formula: &Formula) -> Result<bool, NoValue> {
        match formula {
            Formula::Bool(truth) => Ok(*truth),
            Formula::Input(_) => Ok(self.region.holds(&self.number(formula)?, true)?),
            Formula::Not(operand) => Ok(!self.truth(operand)?),
            Formula::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                // A side that decides the whole does not need the other to have a value.
                let decisive = *operator == Operator::Or;
                match self.truth(left) {
                    Ok(truth) if truth == decisive => Ok(decisive),
                    Ok(_) => self.truth(right),
                    Err(NoValue::Undecided(undecided)) => Err(undecided.into()),
                    Err(lack) if self.truth(right)? != decisive => Err(lack),
                    Err(_) => Ok(decisive),
                }
            }
            Formula::Binary(operator, left, right) => {
                let excess = &self.number(right)? - &self.number(left)?;
                Ok(match operator {
                    Operator::Less | Operator::LessEqual => {
                        self.region.holds(&excess, *operator == Operator::Less)?
                    }
                    Operator::Equal => self.region.decide_all(&Inequality::zero(&excess))?,
                    _ => !self.region.decide_all(&Inequality::zero(&excess))?,
                })
            }
            _ => Err(NoValue::Undefined),
        }
    }

    /// Whether the inputs in the region may meet the assumption. One that cannot be read admits all.
    pub fn admits(&self, assumption: &Formula) -> Result<bool, Undecided> {
        match self.truth(assumption) {
            Ok(truth) => Ok(truth),
            Err(NoValue::Undecided(undecided)) => Err(undecided),
            Err(NoValue::Undefined | NoValue::Inexpressible) => Ok(true),
        }
    }
}

impl Equations {
    /// The value of a formula in each case of the inputs that may meet `assume`.
    pub fn cases_of(
        &self,
        formula: &Formula,
        assume: &Formula,
    ) -> Option<Vec<(Region, Result<Polynomial, NoValue>)>> {
        let cases = Region::of(&self[self.root].domain)?.split(CASES, |region| {
            let reader = Reader { inputs: &self.inputs, region };
            match reader.admits(assume)?.then(|| reader.number(formula)) {
                Some(Err(NoValue::Undecided(undecided))) => Err(undecided),
                value => Ok(value),
            }
        })?;
        Some(cases.into_iter().filter_map(|(region, value)| Some((region, value?))).collect())
    }
}

fn product(left: &Polynomial, right: &Polynomial) -> Result<Polynomial, NoValue> {
    if left.term_count() * right.term_count() > TERMS {
        return Err(NoValue::Inexpressible);
    }
    Ok(left * right)
}
