//! Follows the remainders of integers, so that a parity is static although its counter is not.
//!
//! An integer is then `period * quotient + residue`, where only the quotient is a variable.

use dashu::base::UnsignedAbs;

use super::evaluate::{Evaluator, is_zero};
use super::path::{Path, Pause};
use crate::algebra::polynomial::Polynomial;
use crate::base::number::Rational;
use crate::calculus::term::{Expr, Operator, Program};

/// The longest period.
const PERIOD: usize = 12;

pub(in super::super) fn takes_remainders(program: &Program) -> bool {
    let mut found = false;
    for function in &program.functions {
        function.body.visit(&mut |term| {
            for expr in term.expressions() {
                expr.visit(&mut |it| {
                    found |= matches!(it, Expr::Operation(Operator::Remainder, _))
                });
            }
        });
    }
    found
}

/// The quotient and the residue of an integer whose form shows them.
pub(super) fn divided(number: &Polynomial, period: usize) -> Option<(Polynomial, Rational)> {
    let quotient = number.scaled(&(Rational::ONE / Rational::from(period))).floor()?;
    let residue = (number - &quotient.scaled(&period.into())).as_constant()?;
    Some((quotient, residue))
}

impl Evaluator<'_> {
    /// It has the sign of the dividend. By a divisor of the period, it is a constant on each path.
    pub fn remainder(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
        path: &Path,
    ) -> Result<Polynomial, Pause> {
        if dividend.as_constant().is_none()
            && let Some(period) = self.extend_period(divisor)
        {
            let residue = self.rest(dividend, &Polynomial::constant(period), path)?;
            let largest = period as isize - 1;
            for value in (-largest..=largest).map(Polynomial::constant) {
                if is_zero(&(&residue - &value), &path.region)? {
                    return self.rest(&value, divisor, path);
                }
            }
        }
        self.rest(dividend, divisor, path)
    }

    fn rest(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
        path: &Path,
    ) -> Result<Polynomial, Pause> {
        Ok(dividend - &(&self.quotient(dividend, divisor, path)? * divisor))
    }

    /// Makes the period a multiple of a constant divisor, unless that would be too long.
    fn extend_period(&mut self, divisor: &Polynomial) -> Option<usize> {
        let period = self.period?;
        let divisor = usize::try_from(divisor.as_constant()?.trunc().unsigned_abs()).ok()?;
        let longer = (period..=PERIOD).step_by(period).find(|it| it.is_multiple_of(divisor))?;
        self.period = Some(longer);
        self.period
    }
}
