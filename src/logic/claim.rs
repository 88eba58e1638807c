//! The one translation of claims and assumptions: to terms. Solvers take those as they are, and all
//! else evaluates them by [`cases`](super::cases).

use std::fmt;

use super::term::{self, Sort, Term, Variable};
use crate::base::formula::{Formula, Operator};
use crate::base::number::Rational;

/// The highest power of a free input that is written out as a product.
const HIGHEST_POWER: u32 = 64;

/// A formula's value, which means something only where `defined` holds.
#[derive(Clone, Debug)]
pub(crate) struct Partial {
    pub value: Term,
    pub defined: Term,
}

impl Partial {
    /// That a formula which is a test has a value, and is true.
    pub fn holds(self) -> Term {
        self.defined.and(self.value)
    }
}

/// A power that SMT-LIB's arithmetic cannot express.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unsupported;

impl fmt::Display for Unsupported {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "solvers take a power only with a whole, constant exponent up to {HIGHEST_POWER}"
        )
    }
}

/// Translates a formula for a solver, with `inputs[i]` for input `i`. Numbers stay ints where they can.
pub(crate) fn translate(formula: &Formula, inputs: &[Term]) -> Result<Partial, Unsupported> {
    let partial = with_powers(formula, &|position| inputs[position].clone());
    let is_power = |it: &Term| matches!(it, Term::Apply(term::Operator::Named(..), _));
    let has_power = partial.defined.contains(is_power) || partial.value.contains(is_power);
    if has_power { Err(Unsupported) } else { Ok(partial) }
}

/// Translates a formula over [`input`]s, all of which pass for reals. A power that is not written out
/// is a named function of base and exponent, and that it has a value is a named predicate.
pub(crate) fn on_positions(formula: &Formula) -> Partial {
    with_powers(formula, &|position| input(position, Sort::Real))
}

/// A variable that is known by its [`position`].
pub(crate) fn input(position: usize, sort: Sort) -> Term {
    Term::variable(position.to_string(), sort)
}

pub(crate) fn position(input: &Variable) -> usize {
    input.name.parse().expect("an input is named by its position")
}

fn with_powers(formula: &Formula, input: &dyn Fn(usize) -> Term) -> Partial {
    let total = |value| Partial { value, defined: Term::TRUE };
    let unary = |operand: &Formula, operation: fn(Term) -> Term| {
        let Partial { value, defined } = with_powers(operand, input);
        Partial { value: operation(value), defined }
    };
    match formula {
        Formula::Number(value) => total(Term::number(value.clone(), &Sort::Int)),
        Formula::Bool(value) => total(Term::Bool(*value)),
        Formula::Input(position) => total(input(*position)),
        Formula::Negate(operand) => unary(operand, |term| -term),
        Formula::Abs(operand) => unary(operand, Term::abs),
        Formula::Not(operand) => unary(operand, |term| !term),
        Formula::Binary(operator, left, right) => {
            binary(*operator, with_powers(left, input), with_powers(right, input))
        }
    }
}

fn binary(operator: Operator, left: Partial, right: Partial) -> Partial {
    let (a, b) = (left.value, right.value);
    let both = left.defined.clone().and(right.defined.clone());
    // One side that decides a conjunction or a disjunction does not need the other.
    let or_decided = |by_left: Term, by_right: Term| match both.as_bool() {
        Some(true) => Term::TRUE,
        _ => Term::any([both.clone(), left.defined.and(by_left), right.defined.and(by_right)]),
    };
    let defined = match operator {
        Operator::And => or_decided(!a.clone(), !b.clone()),
        Operator::Or => or_decided(a.clone(), b.clone()),
        Operator::Divide => both.and(is_not_zero(&b)),
        Operator::Power => both.and(b.clone().at_least(Term::int(0)).or(is_not_zero(&a))),
        _ => both,
    };
    let value = match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a.divide(b),
        Operator::Power => match b.as_number().and_then(|exponent| power(&a, exponent)) {
            Some(power) => power,
            None => {
                let named = |sort| Term::named("^", sort, [a.clone(), b.clone()]);
                return Partial {
                    value: named(Sort::Real),
                    defined: defined.and(named(Sort::Bool)),
                };
            }
        },
        Operator::Min => a.minimum(b),
        Operator::Max => a.maximum(b),
        Operator::Equal => a.equals(b),
        Operator::NotEqual => !a.equals(b),
        Operator::Less => a.less(b),
        Operator::LessEqual => a.at_most(b),
        Operator::And => a.and(b),
        Operator::Or => a.or(b),
    };
    Partial { value, defined }
}

fn is_not_zero(number: &Term) -> Term {
    !number.clone().equals(Term::int(0))
}

/// The exponent, if a power of an input with it is written out as a product or its reciprocal.
pub(crate) fn written_out(exponent: &Rational) -> Option<i32> {
    let whole = i32::try_from(exponent.numerator()).ok();
    whole.filter(|it| exponent.is_int() && it.unsigned_abs() <= HIGHEST_POWER)
}

fn power(base: &Term, exponent: Rational) -> Option<Term> {
    let constant = base.as_number().and_then(|it| Operator::Power.calculate(it, exponent.clone()));
    constant.map(|value| Term::number(value, &Sort::Int)).or_else(|| {
        let whole = written_out(&exponent)?;
        let product = base.clone().power(whole.unsigned_abs());
        Some(if whole < 0 { Term::real(1).divide(product) } else { product })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(operator: Operator, left: Formula, right: Formula) -> Result<Partial, Unsupported> {
        let formula = Formula::Binary(operator, Box::new(left), Box::new(right));
        translate(&formula, &[Term::variable("n", Sort::Int)])
    }

    #[test]
    fn a_negative_power_is_defined_away_from_zero() {
        let power = of(Operator::Power, Formula::Input(0), Formula::Number((-2).into())).unwrap();
        assert_eq!(power.value.to_string(), "1/n^2");
        assert_eq!(power.defined.to_string(), "n <> 0");
    }

    #[test]
    fn either_side_can_decide_a_disjunction() {
        let binary = |operator, a, b| Formula::Binary(operator, Box::new(a), Box::new(b));
        let [zero, one] = [0, 1].map(|it| Formula::Number(it.into()));
        let inverse = binary(Operator::Divide, one.clone(), Formula::Input(0));
        let small = binary(Operator::Less, inverse, one);
        let is_zero = binary(Operator::Equal, Formula::Input(0), zero);
        let at_zero = |operator, left: &Formula, right: &Formula| {
            let defined = of(operator, left.clone(), right.clone()).unwrap().defined;
            defined.evaluate(&|_| Some(Term::int(0)))
        };
        assert_eq!(at_zero(Operator::Or, &small, &is_zero), Some(Term::TRUE));
        assert_eq!(at_zero(Operator::Or, &is_zero, &small), Some(Term::TRUE));
        assert_eq!(at_zero(Operator::And, &is_zero, &small), Some(Term::FALSE));
    }

    #[test]
    fn a_variable_exponent_is_unsupported() {
        assert!(of(Operator::Power, Formula::Number(2.into()), Formula::Input(0)).is_err());
    }
}
