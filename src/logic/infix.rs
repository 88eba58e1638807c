//! Prints terms for people, in the notation of claims where that has one.

use std::fmt;

use super::term::{Operator, Term, Variable};
use crate::base::number::Rational;

/// A shared term may be far longer as text than in memory; the rest is left out.
const LONGEST: usize = 20_000;

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Loosest,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
    Atom,
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Infix(String::new());
        text.term(self, Level::Loosest);
        out.write_str(&text.0)
    }
}

struct Infix(String);

impl Infix {
    fn term(&mut self, term: &Term, least: Level) {
        if self.0.len() > LONGEST {
            if !self.0.ends_with('…') {
                self.0.push('…');
            }
        } else if level(term) < least {
            self.0.push('(');
            self.bare(term);
            self.0.push(')');
        } else {
            self.bare(term);
        }
    }

    fn bare(&mut self, term: &Term) {
        match term {
            Term::Variable(variable) => self.0 += &variable.name,
            Term::Bool(value) => self.0 += &value.to_string(),
            Term::Int(value) => self.0 += &value.to_string(),
            Term::Real(value) => self.0 += &value.to_string(),
            Term::Exists(bound, body) => self.quantifier("exists", bound, body),
            Term::Forall(bound, body) => self.quantifier("forall", bound, body),
            Term::Apply(operator, operands) => self.application(operator, operands),
        }
    }

    fn application(&mut self, operator: &Operator, operands: &[Term]) {
        match operator {
            Operator::Not => match &operands[0] {
                Term::Apply(Operator::Equal, sides) => self.comparison(" <> ", " <> ", sides),
                operand => self.prefixed("not ", operand, Level::Atom),
            },
            Operator::And => self.separated(" && ", operands, Level::And),
            Operator::Or => self.separated(" || ", operands, Level::Or),
            Operator::Ite => {
                for (keyword, operand) in ["if ", " then ", " else "].into_iter().zip(operands) {
                    let least = if keyword == " else " { Level::Loosest } else { Level::Or };
                    self.prefixed(keyword, operand, least);
                }
            }
            Operator::Equal => self.comparison(" = ", " = ", operands),
            Operator::Less => self.comparison(" < ", " > ", operands),
            Operator::LessEqual => self.comparison(" <= ", " >= ", operands),
            Operator::Add => self.sum(operands),
            Operator::Negate => self.prefixed("-", &operands[0], Level::Product),
            Operator::Multiply => self.product(operands),
            Operator::Divide => {
                self.term(&operands[0], Level::Product);
                self.prefixed("/", &operands[1], Level::Power);
            }
            Operator::Div => self.call("div", operands),
            Operator::Mod => self.call("mod", operands),
            Operator::Floor => self.call("floor", operands),
            Operator::ToReal => self.bare(&operands[0]),
            Operator::Named(name, _) if operands.is_empty() => self.0 += name,
            Operator::Named(name, _) => self.call(name, operands),
        }
    }

    fn prefixed(&mut self, prefix: &str, term: &Term, least: Level) {
        self.0 += prefix;
        self.term(term, least);
    }

    fn separated(&mut self, separator: &str, terms: &[Term], least: Level) {
        for (position, term) in terms.iter().enumerate() {
            self.prefixed(if position == 0 { "" } else { separator }, term, least);
        }
    }

    /// Puts a constant on the right.
    fn comparison(&mut self, sign: &str, mirrored: &str, sides: &[Term]) {
        if sides[0].is_constant() {
            self.term(&sides[1], Level::Sum);
            self.prefixed(mirrored, &sides[0], Level::Sum);
        } else {
            self.separated(sign, sides, Level::Sum);
        }
    }

    fn sum(&mut self, terms: &[Term]) {
        let (negative, positive): (Vec<_>, Vec<_>) = terms.iter().cloned().partition(is_negative);
        self.separated(" + ", &positive, Level::Sum);
        for (position, term) in negative.into_iter().enumerate() {
            let is_first = position == 0 && positive.is_empty();
            self.prefixed(if is_first { "-" } else { " - " }, &-term, Level::Product);
        }
    }

    fn product(&mut self, factors: &[Term]) {
        let mut separator = "";
        for (position, run) in factors.chunk_by(Term::same).enumerate() {
            if position == 0 && run.len() == 1 && run[0].as_number() == Some(Rational::NEG_ONE) {
                separator = "-";
                continue;
            }
            let least = match (run.len(), position) {
                (1, 0) if run[0].is_constant() => Level::Sum,
                (1, _) => Level::Power,
                _ => Level::Atom,
            };
            self.prefixed(separator, &run[0], least);
            if run.len() > 1 {
                self.0 += &format!("^{}", run.len());
            }
            separator = "*";
        }
    }

    fn call(&mut self, name: &str, arguments: &[Term]) {
        self.0 += &format!("{name}(");
        self.separated(", ", arguments, Level::Loosest);
        self.0.push(')');
    }

    fn quantifier(&mut self, keyword: &str, bound: &[Variable], body: &Term) {
        let names: Vec<&str> = bound.iter().map(|variable| &*variable.name).collect();
        self.prefixed(&format!("{keyword} {}. ", names.join(" ")), body, Level::Loosest);
    }
}

/// Whether the term is printed with a minus in front.
fn is_negative(term: &Term) -> bool {
    match term {
        Term::Apply(Operator::Negate, _) => true,
        Term::Apply(Operator::Multiply, factors) => {
            factors[0].is_constant() && is_negative(&factors[0])
        }
        _ => term.as_number().is_some_and(|value| value < Rational::ZERO),
    }
}

fn level(term: &Term) -> Level {
    use Operator::*;
    match term {
        _ if is_negative(term) => Level::Sum,
        Term::Real(value) if !value.is_int() => Level::Product,
        Term::Exists(..) | Term::Forall(..) | Term::Apply(Ite, _) => Level::Loosest,
        Term::Apply(Or, _) => Level::Or,
        Term::Apply(And, _) => Level::And,
        Term::Apply(Not | Equal | Less | LessEqual, _) => Level::Comparison,
        Term::Apply(Add, _) => Level::Sum,
        Term::Apply(Multiply, factors) if factors.iter().all(|it| it.same(&factors[0])) => {
            Level::Power
        }
        Term::Apply(Multiply | Divide, _) => Level::Product,
        Term::Apply(ToReal, operands) => level(&operands[0]),
        _ => Level::Atom,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::term::Sort;

    #[test]
    fn terms_read_like_claims() {
        let [n, i] = ["n", "i"].map(|name| move || Term::variable(name, Sort::Int));
        let cases = [
            (Term::int(3) * n() - Term::int(1), "3*n - 1"),
            (-i() + n(), "n - i"),
            (n() - (i() + Term::int(1)), "n - (i + 1)"),
            (n().power(2).divide(Term::int(2)), "1/2*n^2"),
            (i().divide(n() + Term::int(1)), "i/(n + 1)"),
            (
                Term::int(0).at_most(n()).and(n().less(i()).or(!n().equals(i()))),
                "n >= 0 && (n < i || n <> i)",
            ),
        ];
        for (term, text) in cases {
            assert_eq!(term.to_string(), text);
        }
    }
}
