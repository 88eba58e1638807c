//! Rewards in the clauses. They are counted in ints where possible, which solvers handle best.
//!
//! The count starts at minus the claimed bound, so the claim is that no accepted run ends above 0.
//! Nothing here takes an amount to be at least 0: lower bounds are encoded with negated rewards.

use super::path::Path;
use super::{Generator, Halt};
use crate::base::number::{Integer, Rational};
use crate::logic::term::{Operator, Sort, Term, Variable};

/// Past this, a common denominator makes the clauses no easier.
const LARGEST_DENOMINATOR: u64 = 1 << 40;

/// Why a multiple of a term is not an int.
enum Fractional {
    /// It may be after a further multiplication by this.
    By(Integer),
    Always,
}

impl Generator<'_> {
    pub(super) fn pays_reward(&self) -> bool {
        self.domain.cps.product.objective.pays_reward()
    }

    /// A number, in the unit in which rewards are counted.
    pub(super) fn amount(&mut self, number: &Term) -> Result<Term, Halt> {
        let Some(denominator) = self.decisions.denominator.clone() else {
            return Ok(number.clone().promoted());
        };
        scaled(number, &denominator.clone().into()).map_err(|reason| {
            let finer = match reason {
                Fractional::By(factor) => Some(denominator * factor),
                Fractional::Always => None,
            };
            self.decisions.denominator = finer.filter(|it| *it <= LARGEST_DENOMINATOR.into());
            Halt::Restart
        })
    }

    /// The parameters that count rewards under these names, if the query has rewards.
    pub(super) fn counters(&self, names: &[&str]) -> Vec<Variable> {
        let counter = |name: &&str| match &self.decisions.denominator {
            Some(unit) if unit.is_one() => Variable::new(*name, Sort::Int),
            Some(unit) => Variable::new(format!("{name}_in_1/{unit}"), Sort::Int),
            None => Variable::new(*name, Sort::Real),
        };
        names.iter().filter(|_| self.pays_reward()).map(counter).collect()
    }

    /// Says that a run which is accepted here does not break the claim.
    pub(super) fn accept(&mut self, path: &Path) {
        let breaks =
            if self.pays_reward() { path.total().greater(Term::int(0)) } else { Term::TRUE };
        if let Some(broken) = path.given(&breaks) {
            self.conclude(&broken, None);
        }
    }
}

/// `factor * number`, as a term of ints.
fn scaled(number: &Term, factor: &Rational) -> Result<Term, Fractional> {
    let whole = |value: Rational| match value.is_int() {
        true => Ok(Term::int(value.floor())),
        false => Err(Fractional::By(value.denominator().clone().into())),
    };
    if let Some(value) = number.as_number() {
        return whole(value * factor);
    }
    if number.sort() == Sort::Int {
        return Ok(whole(factor.clone())? * number.clone());
    }
    let Term::Apply(operator, operands) = number else { return Err(Fractional::Always) };
    match operator {
        Operator::ToReal => scaled(&operands[0], factor),
        Operator::Negate => Ok(-scaled(&operands[0], factor)?),
        Operator::Add => Ok(Term::sum(
            operands.iter().map(|it| scaled(it, factor)).collect::<Result<Vec<_>, _>>()?,
        )),
        Operator::Ite => {
            let (then, otherwise) = (scaled(&operands[1], factor)?, scaled(&operands[2], factor)?);
            Ok(Term::ite(operands[0].clone(), then, otherwise))
        }
        Operator::Multiply => {
            let rest = Term::apply(Operator::Multiply, operands[1..].iter().cloned());
            match (operands[0].as_number(), &operands[0]) {
                (Some(constant), _) => scaled(&rest, &(constant * factor)),
                (_, Term::Apply(Operator::ToReal, int)) => {
                    Ok(int[0].clone() * scaled(&rest, factor)?)
                }
                _ => Err(Fractional::Always),
            }
        }
        _ => Err(Fractional::Always),
    }
}
