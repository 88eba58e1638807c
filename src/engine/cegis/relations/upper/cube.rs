//! Widens an instance of a clause to all that take the same branches. There, terms are polynomials.

use indexmap::{IndexMap, IndexSet};

use super::instance::Instance;
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::base::number::Rational;
use crate::logic::term::{Operator, Sort, Term};

/// Each method gives `None` for a term that has no value at the instance.
pub(super) struct Cube<'a> {
    instance: &'a Instance,
    /// A variable for each of the clause's, and for each quotient.
    unknowns: IndexMap<Term, Variable>,
    /// The tests that hold throughout.
    pub literals: IndexSet<Term>,
    /// What follows from them.
    pub inequalities: Vec<Inequality>,
}

impl<'a> Cube<'a> {
    pub fn around(instance: &'a Instance) -> Self {
        Self {
            instance,
            unknowns: IndexMap::new(),
            literals: IndexSet::new(),
            inequalities: Vec::new(),
        }
    }

    /// The truth of a formula at the instance. The cube shrinks until it is so throughout.
    pub fn truth(&mut self, formula: &Term) -> Option<bool> {
        let (operator, operands) = match formula {
            Term::Apply(operator, operands) => (operator, operands),
            _ => {
                let truth = self.instance.value(formula)?.as_bool()?;
                self.literals.insert(if truth { formula.clone() } else { !formula.clone() });
                return Some(truth);
            }
        };
        match operator {
            Operator::Not => self.truth(&operands[0]).map(|truth| !truth),
            Operator::And | Operator::Or => {
                let decisive = Some(Term::Bool(*operator == Operator::Or));
                match operands.iter().find(|it| self.instance.value(it) == decisive) {
                    Some(operand) => self.truth(operand),
                    None => operands.iter().try_fold(false, |_, operand| self.truth(operand)),
                }
            }
            Operator::Ite => {
                let branch = self.branch(operands)?;
                self.truth(branch)
            }
            Operator::Equal if operands[0].sort() == Sort::Bool => {
                Some(self.truth(&operands[0])? == self.truth(&operands[1])?)
            }
            Operator::Equal if self.instance.value(formula)?.as_bool()? => {
                let difference = &self.number(&operands[0])? - &self.number(&operands[1])?;
                self.note(formula.clone(), Inequality::zero(&difference));
                Some(true)
            }
            Operator::Equal => {
                let (left, right) = (&operands[0], &operands[1]);
                let is_less = self.instance.value(&left.clone().less(right.clone()))?.as_bool()?;
                let (smaller, larger) = if is_less { (left, right) } else { (right, left) };
                self.order(smaller, larger, true).map(|()| false)
            }
            Operator::Less | Operator::LessEqual => {
                let truth = self.instance.value(formula)?.as_bool()?;
                let (smaller, larger) = (usize::from(!truth), usize::from(truth));
                let is_strict = (*operator == Operator::Less) == truth;
                self.order(&operands[smaller], &operands[larger], is_strict).map(|()| truth)
            }
            _ => None,
        }
    }

    /// A polynomial that equals a term throughout the cube, which may shrink for that.
    pub fn number(&mut self, term: &Term) -> Option<Polynomial> {
        let Term::Apply(operator, operands) = term else {
            return Some(term.as_number().map_or_else(|| self.unknown(term), Polynomial::constant));
        };
        match operator {
            Operator::Add | Operator::ToReal => operands.iter().map(|it| self.number(it)).sum(),
            Operator::Negate => Some(-&self.number(&operands[0])?),
            Operator::Multiply => operands
                .iter()
                .try_fold(Polynomial::one(), |product, it| Some(&product * &self.number(it)?)),
            Operator::Ite => {
                let branch = self.branch(operands)?;
                self.number(branch)
            }
            Operator::Div => self.division(operands).map(|(quotient, _)| quotient),
            Operator::Mod => self.division(operands).map(|(_, remainder)| remainder),
            Operator::Floor => {
                let floor = self.unknown(term);
                let fraction = &self.number(&operands[0])? - &floor;
                self.bound(&fraction, &Polynomial::one());
                Some(floor)
            }
            Operator::Divide => {
                self.truth(&operands[1].clone().equals(Term::int(0)))?;
                let (dividend, divisor) = (self.number(&operands[0])?, self.number(&operands[1])?);
                if divisor.as_constant().is_some() {
                    return Some(&dividend * &divisor.reciprocal());
                }
                let quotient = self.unknown(term);
                self.inequalities.extend(Inequality::zero(&(&dividend - &(&quotient * &divisor))));
                Some(quotient)
            }
            _ => None,
        }
    }

    fn branch<'t>(&mut self, conditional: &'t [Term]) -> Option<&'t Term> {
        Some(&conditional[if self.truth(&conditional[0])? { 1 } else { 2 }])
    }

    /// The Euclidean quotient and remainder.
    fn division(&mut self, operands: &[Term]) -> Option<(Polynomial, Polynomial)> {
        let quotient = self.unknown(&Term::apply(Operator::Div, operands.iter().cloned()));
        let (dividend, divisor) = (self.number(&operands[0])?, self.number(&operands[1])?);
        let remainder = &dividend - &(&quotient * &divisor);
        let is_zero = self.truth(&operands[1].clone().equals(Term::int(0)))?;
        let is_positive = self.instance.value(&operands[1])?.as_number()? > Rational::ZERO;
        self.bound(&remainder, &if is_positive { divisor } else { -&divisor });
        (!is_zero).then_some((quotient, remainder))
    }

    /// Notes that `0 <= value < limit`.
    fn bound(&mut self, value: &Polynomial, limit: &Polynomial) {
        self.inequalities
            .extend([Inequality::non_negative(value), Inequality::new(&(limit - value), true)]);
    }

    fn order(&mut self, smaller: &Term, larger: &Term, is_strict: bool) -> Option<()> {
        let gap = &self.number(larger)? - &self.number(smaller)?;
        let compare = if is_strict { Term::less } else { Term::at_most };
        self.note(compare(smaller.clone(), larger.clone()), [Inequality::new(&gap, is_strict)]);
        Some(())
    }

    fn note(&mut self, literal: Term, inequalities: impl IntoIterator<Item = Inequality>) {
        if self.literals.insert(literal) {
            self.inequalities.extend(inequalities);
        }
    }

    fn unknown(&mut self, term: &Term) -> Polynomial {
        let fresh =
            Variable { index: self.unknowns.len() as u32, integer: term.sort() == Sort::Int };
        (*self.unknowns.entry(term.clone()).or_insert(fresh)).into()
    }
}
