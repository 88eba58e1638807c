//! Terms and claims as polynomials, within a region that decides their tests.

use super::inequality::Inequality;
use super::polynomial::{Polynomial, Variable};
use super::region::{Region, Undecided};
use crate::base::formula::Formula;
use crate::base::number::Rational;
use crate::logic::cases::Case;
use crate::logic::claim::{self, Partial, written_out};
use crate::logic::term::{self, Operator, Sort, Term};

/// The most terms that a product may have.
const TERMS: usize = 2_000;

/// The most cases in which a formula is shown to be valid.
const CASES: usize = 500;

/// Why a term has no value as a polynomial.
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

/// Reads terms over [`claim::input`]s that have these values. A bool is true if it is above 0.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    pub inputs: &'a [Option<Polynomial>],
    pub region: &'a Region,
}

impl Reader<'_> {
    pub fn value(mut self, formula: &Formula) -> Result<Polynomial, NoValue> {
        let Partial { value, defined } = claim::on_positions(formula);
        if self.truth(&defined)? { self.number(&value) } else { Err(NoValue::Undefined) }
    }

    /// Whether a formula that is a test has a value, and is true.
    pub fn holds(mut self, formula: &Formula) -> Result<bool, NoValue> {
        self.truth(&claim::on_positions(formula).holds())
    }

    /// Whether the inputs in the region may meet the assumption. One that cannot be read admits all.
    pub fn admits(self, assumption: &Formula) -> Result<bool, Undecided> {
        match self.holds(assumption) {
            Ok(truth) => Ok(truth),
            Err(NoValue::Undecided(undecided)) => Err(undecided),
            Err(_) => Ok(true),
        }
    }
}

impl Case for Reader<'_> {
    type Number = Polynomial;
    type Stop = NoValue;

    fn is_split(stop: &NoValue) -> bool {
        matches!(stop, NoValue::Undecided(_))
    }

    fn constant(value: Rational) -> Polynomial {
        Polynomial::constant(value)
    }

    fn variable(&mut self, input: &term::Variable) -> Result<Polynomial, NoValue> {
        self.inputs.get(claim::position(input)).cloned().flatten().ok_or(NoValue::Inexpressible)
    }

    fn calculate(
        &mut self,
        operator: &Operator,
        operands: &[Polynomial],
    ) -> Result<Polynomial, NoValue> {
        calculate(operator, operands)
    }

    fn compare(&mut self, operator: &Operator, sides: &[Polynomial]) -> Result<bool, NoValue> {
        Ok(self.region.compare(operator, sides)?)
    }
}

impl Region {
    /// As [`Case::compare`].
    pub fn compare(&self, operator: &Operator, sides: &[Polynomial]) -> Result<bool, Undecided> {
        let excess = &sides[1] - &sides[0];
        match operator {
            Operator::Equal => self.decide_all(&Inequality::zero(&-&excess)),
            _ => self.holds(&excess, *operator == Operator::Less),
        }
    }
}

/// As [`Case::calculate`], for the operations whose result needs no new variable.
pub(crate) fn calculate(
    operator: &Operator,
    operands: &[Polynomial],
) -> Result<Polynomial, NoValue> {
    match (operator, operands) {
        (Operator::Add, [left, right]) => Ok(left + right),
        (Operator::Negate, [operand]) => Ok(-operand),
        (Operator::Multiply, [left, right]) => product(left, right),
        (Operator::Divide, [dividend, divisor]) => product(dividend, &divisor.reciprocal()),
        (Operator::Named(_, Sort::Bool), [base, times]) => {
            power(base, times).map(|_| Polynomial::one())
        }
        (Operator::Named(..), [base, times]) => power(base, times),
        _ => Err(NoValue::Inexpressible),
    }
}

fn product(left: &Polynomial, right: &Polynomial) -> Result<Polynomial, NoValue> {
    if left.term_count() * right.term_count() > TERMS {
        return Err(NoValue::Inexpressible);
    }
    Ok(left * right)
}

fn power(base: &Polynomial, exponent: &Polynomial) -> Result<Polynomial, NoValue> {
    if let Some(base) =
        base.as_constant().filter(|it| *it > Rational::ZERO && exponent.is_integer())
    {
        return Ok(Polynomial::exponential(&base, exponent));
    }
    let whole =
        exponent.as_constant().as_ref().and_then(written_out).ok_or(NoValue::Inexpressible)?;
    let base = if whole < 0 { &base.reciprocal() } else { base };
    (0..whole.unsigned_abs()).try_fold(Polynomial::one(), |power, _| product(&power, base))
}

/// Whether elimination shows that a formula is true whatever its variables are.
pub(crate) fn is_valid(formula: &Term) -> bool {
    let free = Vec::from_iter(formula.free_variables());
    let (positions, inputs): (Vec<_>, Vec<_>) = (free.iter().zip(0..))
        .map(|(it, index)| {
            let variable = Variable { index, integer: it.sort != Sort::Real };
            (claim::input(index as usize, it.sort.clone()), Some(variable.into()))
        })
        .unzip();
    let formula = formula.instantiate(&free, &positions);
    let cases = Region::default().split(CASES, |region| {
        match (Reader { inputs: &inputs, region }).truth(&formula) {
            Err(NoValue::Undecided(undecided)) => Err(undecided),
            truth => Ok(matches!(truth, Ok(true))),
        }
    });
    cases.is_some_and(|cases| cases.iter().all(|(_, holds)| *holds))
}
