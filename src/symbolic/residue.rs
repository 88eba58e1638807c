//! Follows the remainders of integers, so that a parity is static although its counter is not.
//!
//! An integer is then `period * quotient + residue`, where only the quotient is a variable. The
//! period is a common multiple of what the program divides by.

use dashu::base::{DivRemEuclid, UnsignedAbs};

use crate::base::number::Integer;
use crate::calculus::term::{self as calculus, Expr, Program};
use crate::logic::term::{Operator, Term};

/// The longest period.
const PERIOD: usize = 12;

pub(crate) fn takes_remainders(program: &Program) -> bool {
    let mut found = false;
    let mut note =
        |it: &Expr| found |= matches!(it, Expr::Operation(calculus::Operator::Remainder, _));
    for function in &program.functions {
        function
            .body
            .visit(&mut |term| term.expressions().iter().for_each(|it| it.visit(&mut note)));
    }
    found
}

/// The least common multiple of a period and a divisor, unless that would be too long.
pub(crate) fn extended(period: usize, divisor: &Integer) -> Option<usize> {
    let divisor = usize::try_from(divisor.unsigned_abs()).ok()?;
    (period..=PERIOD).step_by(period).find(|it| it.is_multiple_of(divisor))
}

/// The Euclidean quotient and the residue of an integer whose form shows them.
pub(crate) fn divided(number: &Term, period: usize) -> Option<(Term, usize)> {
    let period = Integer::from(period);
    let (quotient, constant) =
        number.is_small().then(|| multiple(number, &period, &1.into()))??;
    let (carry, residue) = constant.div_rem_euclid(&period);
    Some((quotient + Term::Int(carry), usize::try_from(residue).ok()?))
}

/// Writes `factor * number` as the period times a term, plus a constant.
fn multiple(number: &Term, period: &Integer, factor: &Integer) -> Option<(Term, Integer)> {
    match number {
        Term::Int(constant) => Some((Term::int(0), constant * factor)),
        _ if (factor % period).is_zero() => {
            Some((Term::Int(factor / period) * number.clone(), Integer::ZERO))
        }
        Term::Apply(Operator::Negate, operand) => multiple(&operand[0], period, &-factor),
        Term::Apply(Operator::Multiply, factors) => {
            let Term::Int(constant) = &factors[0] else { return None };
            let rest = Term::apply(Operator::Multiply, factors[1..].iter().cloned());
            multiple(&rest, period, &(constant * factor))
        }
        Term::Apply(Operator::Add, parts) => {
            parts.iter().try_fold((Term::int(0), Integer::ZERO), |(sum, constant), part| {
                multiple(part, period, factor).map(|(it, more)| (sum + it, constant + more))
            })
        }
        _ => None,
    }
}

/// OCaml's quotient and remainder, with no division left in them, if the residue shows.
pub(super) fn truncated(dividend: &Term, divisor: &Term) -> Option<(Term, Term)> {
    let Term::Int(signed) = divisor else { return None };
    let size = usize::try_from(signed.unsigned_abs()).ok().filter(|&it| it > 0)?;
    let (quotient, residue) = divided(dividend, size)?;
    // Toward zero is up for a negative dividend, unless it is a multiple.
    let is_rounded_up = dividend.clone().less(Term::int(0)).and(Term::Bool(residue > 0));
    let step = |by: usize| Term::ite(is_rounded_up.clone(), Term::int(by), Term::int(0));
    Some((Term::Int(signed.signum()) * (quotient + step(1)), Term::int(residue) - step(size)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::term::Sort;

    #[test]
    fn a_residue_that_shows_gives_the_quotient_and_remainder_of_ocaml() {
        let x = Term::variable("x", Sort::Int);
        for (offset, divisor) in (-7..=7).flat_map(|it| [-6, -2, 1, 3].map(|by| (it, by))) {
            let dividend = Term::int(offset) - Term::int(2) * (Term::int(3) * x.clone());
            let (quotient, remainder) = truncated(&dividend, &Term::int(divisor)).unwrap();
            for value in -3..=3 {
                let at = |term: &Term| term.evaluate(&|_| Some(Term::int(value))).unwrap();
                let number = offset - 6 * value;
                assert_eq!(at(&quotient), Term::int(number / divisor));
                assert_eq!(at(&remainder), Term::int(number % divisor));
            }
        }
        assert_eq!(truncated(&(Term::int(6) * x), &Term::int(4)), None);
    }
}
