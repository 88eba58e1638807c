//! Reads the terms of one node as polynomials, along a path that decides every test.
//!
//! Reading never forks. Where it needs to know more it pauses, and its caller tries again on each
//! longer path. Variables are named by what they stand for, so a second try finds the same ones.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::path::{Path, Pause};
use crate::algebra::inequality::Inequality;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::terms::calculate;
use crate::base::number::{Rational, bits};
use crate::logic::cases::Case;
use crate::logic::term::{self, Operator, Sort, Term};
use crate::symbolic::execute::Backend;
use crate::symbolic::value::Value;
use crate::symbolic::{Domain, residue};

/// How large a number may get.
const POLYNOMIAL_TERMS: usize = 500;
const POLYNOMIAL_DEGREE: usize = 64;
const FACTOR_BITS: usize = 4_096;

const TOO_LARGE: &str = "the program computes a number that is too large to write down";

/// The variables and labels of one node.
#[derive(Default)]
pub(super) struct Scope {
    taken: FxHashSet<String>,
    locals: FxHashMap<term::Variable, Variable>,
    /// The label of the quotient of each dividend and divisor.
    floors: FxHashMap<(Polynomial, Polynomial), String>,
    /// The label of each opaque value, by its first measure. Equal labels mean the very same value.
    pub opaque: FxHashMap<Term, String>,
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
    pub domain: &'a Domain<'a>,
    pub names: Names,
    pub scope: Scope,
    /// A multiple of the small divisors of `mod` so far, if residues are followed.
    pub period: Option<usize>,
}

/// An evaluator on one path.
pub(super) struct Reading<'r, 'a> {
    pub evaluator: &'r mut Evaluator<'a>,
    pub path: &'r Path,
}

impl<'a> Evaluator<'a> {
    pub fn on<'r>(&'r mut self, path: &'r Path) -> Reading<'r, 'a> {
        Reading { evaluator: self, path }
    }

    /// The variable with this label. That of a bool is an integer.
    pub fn local(&mut self, label: &str, sort: &Sort) -> Variable {
        let sort = if *sort == Sort::Real { Sort::Real } else { Sort::Int };
        let integer = sort == Sort::Int;
        let entry = self.scope.locals.entry(term::Variable::new(label, sort));
        *entry.or_insert_with(|| self.names.add(label, integer))
    }

    /// An integer that the node does not have yet.
    pub fn fresh(&mut self, name: &str) -> Variable {
        let label = self.scope.label(name);
        self.local(&label, &Sort::Int)
    }
}

impl Backend for Reading<'_, '_> {
    type Halt = Pause;

    /// So a bool is a constant, a number a polynomial, and a state one case.
    fn result(&mut self, value: Value) -> Result<Value, Pause> {
        let Value::Scalar(term) = &value else {
            for case in value.cases() {
                if self.truth(&case.guard)? {
                    return Ok(Value::of(case.form.clone()));
                }
            }
            return Err(Pause::Impossible);
        };
        if term.sort() == Sort::Bool {
            return Ok(Value::Scalar(Term::Bool(self.truth(term)?)));
        }
        let number = self.number(term)?;
        if number.term_count() > POLYNOMIAL_TERMS
            || number.degree() > POLYNOMIAL_DEGREE
            || number.terms().any(|(_, factor)| bits(factor) > FACTOR_BITS)
        {
            return Err(Pause::unable(TOO_LARGE));
        }
        // The program has tested each divisor already.
        Ok(Value::Scalar(self.evaluator.names.term_with(&number, |it| Term::real(1).divide(it))))
    }
}

impl Case for Reading<'_, '_> {
    type Number = Polynomial;
    type Stop = Pause;

    fn is_split(_: &Pause) -> bool {
        true
    }

    fn constant(value: Rational) -> Polynomial {
        Polynomial::constant(value)
    }

    fn variable(&mut self, variable: &term::Variable) -> Result<Polynomial, Pause> {
        Ok(self.evaluator.local(&variable.name, &variable.sort).into())
    }

    fn calculate(
        &mut self,
        operator: &Operator,
        operands: &[Polynomial],
    ) -> Result<Polynomial, Pause> {
        match (operator, operands) {
            (Operator::Floor, [number]) => self.quotient(number, &Polynomial::one()),
            (Operator::Div, [dividend, divisor]) => self.quotient(dividend, divisor),
            (Operator::Mod, [dividend, divisor]) => {
                let dividend = self.residue(dividend, divisor)?.unwrap_or_else(|| dividend.clone());
                self.remainder(&dividend, divisor)
            }
            _ => calculate(operator, operands).map_err(|_| Pause::unable(TOO_LARGE)),
        }
    }

    fn compare(&mut self, operator: &Operator, sides: &[Polynomial]) -> Result<bool, Pause> {
        Ok(self.path.region.compare(operator, sides)?)
    }
}

impl Reading<'_, '_> {
    /// The Euclidean quotient: a variable, unless the form of the operands shows it.
    fn quotient(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
    ) -> Result<Polynomial, Pause> {
        let region = &self.path.region;
        match region.sign(divisor)? {
            Ordering::Equal => return Err(Pause::Impossible),
            Ordering::Less => return Ok(-&self.quotient(dividend, &-divisor)?),
            Ordering::Greater => {}
        }
        let exact = dividend * &divisor.reciprocal();
        if let Some(quotient) = exact.floor().or_else(|| region.reduce(&exact).floor()) {
            return Ok(quotient);
        }
        let (scope, key) = (&mut self.evaluator.scope, (dividend.clone(), divisor.clone()));
        let label = scope.floors.get(&key).cloned().unwrap_or_else(|| scope.label("quotient"));
        scope.floors.insert(key, label.clone());
        let quotient = Polynomial::from(self.evaluator.local(&label, &Sort::Int));
        let remainder = dividend - &(&quotient * divisor);
        let sign = region.holds(dividend, false)?.then(|| Inequality::non_negative(&quotient));
        let range =
            [Inequality::non_negative(&remainder), Inequality::new(&(divisor - &remainder), true)];
        self.path.know(&label, Vec::new(), sign.into_iter().chain(range).collect())?;
        Ok(quotient)
    }

    fn remainder(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
    ) -> Result<Polynomial, Pause> {
        Ok(dividend - &(&self.quotient(dividend, divisor)? * divisor))
    }

    /// The remainder by the period, as a constant, if the period can be a multiple of the divisor.
    fn residue(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
    ) -> Result<Option<Polynomial>, Pause> {
        let known = self.evaluator.period.zip(divisor.as_constant());
        let Some(period) = known.and_then(|(period, it)| residue::extended(period, &it.trunc()))
        else {
            return Ok(None);
        };
        self.evaluator.period = Some(period);
        let remainder = self.remainder(dividend, &Polynomial::constant(period))?;
        for residue in (0..period).map(Polynomial::constant) {
            if self.compare(&Operator::Equal, &[remainder.clone(), residue.clone()])? {
                return Ok(Some(residue));
            }
        }
        Err(Pause::Impossible)
    }
}
