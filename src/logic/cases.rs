//! Evaluates a term within one case of its tests, to a number of some other kind.
//!
//! A test that the case leaves open stops the evaluation. The caller then splits the case, and
//! evaluates the same term in each part.

use rustc_hash::FxHashMap;

use super::term::{Operator, Sort, Term, Variable};
use super::traverse::Identity;
use crate::base::number::Rational;

pub(crate) trait Case: Sized {
    type Number: Clone;
    type Stop;

    /// Whether it asks for a split, or else says that a term has no value.
    fn is_split(stop: &Self::Stop) -> bool;

    fn constant(value: Rational) -> Self::Number;

    /// A bool is true if its number is above 0.
    fn variable(&mut self, variable: &Variable) -> Result<Self::Number, Self::Stop>;

    /// An operation of arithmetic. A sum or a product has two operands at a time.
    fn calculate(
        &mut self,
        operator: &Operator,
        operands: &[Self::Number],
    ) -> Result<Self::Number, Self::Stop>;

    /// The operator is `Equal`, `Less` or `LessEqual`.
    fn compare(&mut self, operator: &Operator, sides: &[Self::Number]) -> Result<bool, Self::Stop>;

    fn number(&mut self, term: &Term) -> Result<Self::Number, Self::Stop> {
        Evaluation::of(self).number(term)
    }

    fn truth(&mut self, formula: &Term) -> Result<bool, Self::Stop> {
        Evaluation::of(self).truth(formula)
    }
}

/// Handles a shared subterm once.
struct Evaluation<'a, C: Case> {
    case: &'a mut C,
    numbers: FxHashMap<Identity, C::Number>,
    truths: FxHashMap<Identity, bool>,
}

impl<'a, C: Case> Evaluation<'a, C> {
    fn of(case: &'a mut C) -> Self {
        Self { case, numbers: FxHashMap::default(), truths: FxHashMap::default() }
    }

    fn each(&mut self, terms: &[Term]) -> Result<Vec<C::Number>, C::Stop> {
        terms.iter().map(|term| self.number(term)).collect()
    }

    fn number(&mut self, term: &Term) -> Result<C::Number, C::Stop> {
        let (Term::Apply(operator, operands), Some(identity)) = (term, term.identity()) else {
            return match term {
                Term::Variable(variable) => self.case.variable(variable),
                _ => Ok(C::constant(term.as_ordinal().expect("a number has no quantifier"))),
            };
        };
        if let Some(known) = self.numbers.get(&identity) {
            return Ok(known.clone());
        }
        let number = match operator {
            Operator::Not
            | Operator::And
            | Operator::Or
            | Operator::Equal
            | Operator::Less
            | Operator::LessEqual => C::constant(u8::from(self.truth(term)?).into()),
            Operator::ToReal => self.number(&operands[0])?,
            Operator::Ite => {
                let side = self.side_taken(operands)?;
                self.number(side)?
            }
            Operator::Add | Operator::Multiply => {
                let mut result = self.number(&operands[0])?;
                for operand in self.each(&operands[1..])? {
                    result = self.case.calculate(operator, &[result, operand])?;
                }
                result
            }
            _ => {
                let operands = self.each(operands)?;
                self.case.calculate(operator, &operands)?
            }
        };
        self.numbers.insert(identity, number.clone());
        Ok(number)
    }

    fn side_taken<'t>(&mut self, conditional: &'t [Term]) -> Result<&'t Term, C::Stop> {
        Ok(&conditional[if self.truth(&conditional[0])? { 1 } else { 2 }])
    }

    fn truth(&mut self, formula: &Term) -> Result<bool, C::Stop> {
        let identity = formula.identity();
        if let Some(&known) = identity.as_ref().and_then(|it| self.truths.get(it)) {
            return Ok(known);
        }
        let truth = match formula {
            Term::Bool(truth) => *truth,
            Term::Apply(Operator::Not, operand) => !self.truth(&operand[0])?,
            Term::Apply(Operator::And, operands) => !self.has_one(operands, false)?,
            Term::Apply(Operator::Or, operands) => self.has_one(operands, true)?,
            Term::Apply(Operator::Equal, sides) if sides[0].sort() == Sort::Bool => {
                self.truth(&sides[0])? == self.truth(&sides[1])?
            }
            Term::Apply(it @ (Operator::Equal | Operator::Less | Operator::LessEqual), sides) => {
                let sides = self.each(sides)?;
                self.case.compare(it, &sides)?
            }
            _ => {
                let sides = [C::constant(Rational::ZERO), self.number(formula)?];
                self.case.compare(&Operator::Less, &sides)?
            }
        };
        self.truths.extend(identity.map(|identity| (identity, truth)));
        Ok(truth)
    }

    /// Whether a formula has this truth. One that does spares the others from having any.
    fn has_one(&mut self, formulas: &[Term], wanted: bool) -> Result<bool, C::Stop> {
        let mut answer = Ok(false);
        for formula in formulas {
            match self.truth(formula) {
                Ok(truth) if truth == wanted => return Ok(true),
                Ok(_) => {}
                Err(stop) if C::is_split(&stop) => return Err(stop),
                Err(stop) => answer = Err(stop),
            }
        }
        answer
    }
}
