//! The names of variables, and polynomials as solver terms and as text for people.

use std::cmp::Reverse;

use dashu::base::Abs;
use itertools::Itertools;

use super::inequality::Inequality;
use super::polynomial::{Monomial, Point, Polynomial, Symbol, Variable};
use crate::base::number::Rational;
use crate::logic::term::{self, Name, Sort, Term};

/// Variables that can meet in one formula must have different names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    names: Vec<Name>,
    /// The variables that stand for bools, with 1 for true and 0 for false.
    truths: Vec<Variable>,
}

impl Names {
    pub fn add(&mut self, name: impl Into<Name>, integer: bool) -> Variable {
        self.names.push(name.into());
        Variable { index: self.names.len() as u32 - 1, integer }
    }

    /// Has a variable that is 0 or 1 shown as the bool that it stands for.
    pub fn show_as_truth(&mut self, variable: Variable) {
        self.truths.push(variable);
    }

    pub fn of(&self, variable: Variable) -> &Name {
        &self.names[variable.index as usize]
    }

    pub fn variable(&self, variable: Variable) -> term::Variable {
        let sort = if variable.integer { Sort::Int } else { Sort::Real };
        term::Variable::new(self.of(variable).clone(), sort)
    }

    /// Each product of exponentials becomes a real variable, named as it is written.
    pub fn term(&self, polynomial: &Polynomial) -> Term {
        self.term_with(polynomial, |divisor| {
            let is_zero = divisor.clone().equals(Term::int(0));
            Term::ite(is_zero, Term::real(0), Term::real(1).divide(divisor))
        })
    }

    /// The same with each reciprocal as `invert` writes it.
    pub fn term_with(&self, polynomial: &Polynomial, invert: fn(Term) -> Term) -> Term {
        let symbol_term = |symbol: &Symbol| match symbol {
            Symbol::Coefficient(index) => Term::variable(format!("?{index}"), Sort::Real),
            Symbol::Variable(variable) => self.variable(*variable).term(),
            Symbol::Reciprocal(divisor) => invert(self.term_with(divisor, invert)),
        };
        Term::sum(polynomial.terms().rev().map(|(monomial, factor)| {
            let symbols = monomial.symbols.iter().map(symbol_term);
            let power = (!monomial.exponentials.is_empty()).then(|| {
                Term::variable(self.factors(&monomial.exponential_part()).join("*"), Sort::Real)
            });
            symbols.chain(power).fold(Term::number(factor.clone(), &Sort::Int), |a, b| a * b)
        }))
    }

    pub fn formula(&self, inequality: &Inequality) -> Term {
        let (smaller, larger) = sides(inequality);
        let (smaller, larger) = (self.term(&smaller), self.term(&larger));
        if inequality.is_strict() { smaller.less(larger) } else { smaller.at_most(larger) }
    }

    pub fn conjunction(&self, inequalities: &[Inequality]) -> Term {
        Term::all(inequalities.iter().map(|inequality| self.formula(inequality)))
    }

    /// In the syntax of claims, such as `3*n + 1/2`.
    pub fn show(&self, polynomial: &Polynomial) -> String {
        let mut terms: Vec<_> = polynomial.terms().collect();
        terms.sort_by_key(|(monomial, factor)| {
            (**factor < Rational::ZERO, monomial.is_one(), Reverse(monomial.symbols.len()))
        });
        let mut text = String::new();
        for (monomial, factor) in terms {
            text += match (text.is_empty(), *factor < Rational::ZERO) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &self.show_term(monomial, &factor.clone().abs());
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    fn show_term(&self, monomial: &Monomial, factor: &Rational) -> String {
        let mut factors = self.factors(monomial);
        if factors.is_empty() || !factor.numerator().is_one() {
            factors.insert(0, factor.numerator().to_string());
        }
        let mut text = factors.join("*");
        if !factor.is_int() {
            text += &format!("/{}", factor.denominator());
        }
        for symbol in &monomial.symbols {
            if let Symbol::Reciprocal(divisor) = symbol {
                text += &format!("/{}", self.show_operand(divisor));
            }
        }
        text
    }

    /// All that is multiplied, which leaves out the reciprocals.
    fn factors(&self, monomial: &Monomial) -> Vec<String> {
        let powers = monomial.symbols.chunk_by(|a, b| a == b).filter_map(|run| {
            let name = match &run[0] {
                Symbol::Coefficient(index) => format!("?{index}"),
                Symbol::Variable(variable) => self.show_number(*variable),
                Symbol::Reciprocal(_) => return None,
            };
            Some(if run.len() == 1 { name } else { format!("{name}^{}", run.len()) })
        });
        let exponentials = monomial.exponentials.iter().map(|(exponent, base)| {
            let base = if base.is_int() { base.to_string() } else { format!("({base})") };
            format!("{base}^{}", self.show_operand(exponent))
        });
        powers.chain(exponentials).collect()
    }

    fn show_number(&self, variable: Variable) -> String {
        match &**self.of(variable) {
            name if self.truths.contains(&variable) => format!("(1 if {name}, else 0)"),
            // Bare, it would read as infinity.
            "inf" => "(inf)".to_owned(),
            name => name.to_owned(),
        }
    }

    /// The bool that is all that a comparison mentions, and whether it holds at false and at true.
    fn as_test(&self, inequality: &Inequality) -> Option<(&Name, [bool; 2])> {
        let only = inequality.side().variables().into_iter().exactly_one().ok();
        let variable = only.filter(|variable| self.truths.contains(variable))?;
        let at = |value| inequality.truth_at(&Point::from([(variable, value)]));
        Some((self.of(variable), [at(Rational::ZERO)?, at(Rational::ONE)?]))
    }

    fn show_operand(&self, operand: &Polynomial) -> String {
        let text = self.show(operand);
        if operand.as_variable().is_some() { text } else { format!("({text})") }
    }

    pub fn show_point(&self, point: &Point) -> String {
        point.iter().map(|(&variable, value)| format!("{} = {value}", self.of(variable))).join(", ")
    }

    /// Such as `i <= n && k = 0`, or `true`.
    pub fn show_conjunction(&self, inequalities: &[Inequality]) -> String {
        let mut parts = Vec::new();
        for (position, inequality) in inequalities.iter().enumerate() {
            if let Some((name, holds)) = self.as_test(inequality) {
                parts.extend(match holds {
                    [true, true] => None,
                    [false, true] => Some(name.to_string()),
                    [true, false] => Some(format!("not {name}")),
                    [false, false] => Some("false".to_owned()),
                });
                continue;
            }
            let reverse = Inequality::non_negative(&-inequality.side());
            let (relation, mirrored) = match inequalities.iter().position(|other| *other == reverse)
            {
                _ if inequality.is_strict() => ("<", ">"),
                Some(other) if other < position => continue,
                Some(_) => ("=", "="),
                None => ("<=", ">="),
            };
            let (smaller, larger) = sides(inequality);
            parts.push(match smaller.as_constant() {
                Some(constant) => {
                    let bound = constant - larger.constant_term();
                    format!("{} {mirrored} {bound}", self.show(&larger.varying_part()))
                }
                None => format!("{} {relation} {}", self.show(&smaller), self.show(&larger)),
            });
        }
        if parts.is_empty() { "true".to_owned() } else { parts.join(" && ") }
    }
}

/// The smaller and the larger side, neither with a negative factor.
fn sides(inequality: &Inequality) -> (Polynomial, Polynomial) {
    let positive = inequality.side().terms().filter(|(_, factor)| **factor > Rational::ZERO);
    let larger: Polynomial =
        positive.map(|(it, factor)| Polynomial::term(it.clone(), factor.clone())).sum();
    (&larger - inequality.side(), larger)
}
