//! Brings a clause into the form that every Horn solver reads correctly.
//!
//! Atoms get variables for arguments. Divisions become constraints on fresh variables;
//! those can always be met, so the clause says what it said before.

use dashu::base::Gcd;
use indexmap::IndexSet;

use super::clause::{Atom, Clause};
use crate::base::number::Rational;
use crate::logic::term::{Name, Operator, Sort, Term, Variable};

/// `keeps_division` leaves `div` and `mod` by constants, and fractions, as they are.
pub(super) fn normalise(clause: &Clause, keeps_division: bool) -> Clause {
    let mut normaliser = Normaliser {
        keeps_division,
        names: clause.variables().into_iter().map(|variable| variable.name).collect(),
        facts: Vec::new(),
        divisions: Vec::new(),
    };
    let body = clause.body.iter().map(|atom| normaliser.atom(atom, false)).collect();
    let head = clause.head.as_ref().map(|atom| normaliser.atom(atom, true));
    let equations = std::mem::take(&mut normaliser.facts);
    let conjuncts = clause.constraint.conjuncts().iter().chain(&equations);
    let conjuncts: Vec<Term> = conjuncts.map(|conjunct| normaliser.purify(conjunct)).collect();
    let mut constraint = Term::all(conjuncts.into_iter().chain(normaliser.facts));
    if !keeps_division {
        constraint = constraint.rewrite(&mut clear_denominators);
    }
    Clause { body, constraint, head }
}

struct Normaliser {
    keeps_division: bool,
    names: IndexSet<Name>,
    /// What the fresh variables stand for.
    facts: Vec<Term>,
    /// A dividend and a divisor, with their quotient and remainder.
    divisions: Vec<([Term; 2], [Term; 2])>,
}

impl Normaliser {
    fn fresh(&mut self, stem: &str, sort: Sort) -> Term {
        let mut number = self.names.len();
        while !self.names.insert(format!("{stem}{number}").into()) {
            number += 1;
        }
        Variable::new(format!("{stem}{number}"), sort).term()
    }

    fn name(&mut self, term: &Term) -> Term {
        let variable = self.fresh("a", term.sort());
        self.facts.push(variable.clone().equals(term.clone()));
        variable
    }

    fn atom(&mut self, atom: &Atom, is_head: bool) -> Atom {
        let mut arguments = Vec::new();
        for argument in &atom.arguments {
            let is_fit =
                matches!(argument, Term::Variable(_)) && !(is_head && arguments.contains(argument));
            arguments.push(if is_fit { argument.clone() } else { self.name(argument) });
        }
        Atom { predicate: atom.predicate, arguments }
    }

    fn purify(&mut self, formula: &Term) -> Term {
        // A fresh variable of the clause cannot stand for a term that depends on a bound one.
        if formula.contains(|term| matches!(term, Term::Exists(..) | Term::Forall(..))) {
            return formula.clone();
        }
        formula.rewrite(&mut |term| self.replace(term))
    }

    fn replace(&mut self, term: &Term) -> Option<Term> {
        let Term::Apply(operator, operands) = term else { return None };
        match (operator, &**operands) {
            (Operator::Div | Operator::Mod, [dividend, divisor]) => {
                let is_plain = divisor.as_number().is_some_and(|value| !value.is_zero());
                if is_plain && self.keeps_division {
                    return None;
                }
                let [quotient, remainder] = self.divide(dividend, divisor);
                Some(if *operator == Operator::Div { quotient } else { remainder })
            }
            (Operator::Divide, [dividend, divisor]) => {
                let ratio = self.fresh("q", Sort::Real);
                let is_ratio = (ratio.clone() * divisor.clone()).equals(dividend.clone());
                self.facts.push(divisor.clone().equals(Term::int(0)).or(is_ratio));
                Some(ratio)
            }
            (Operator::Floor, [value]) => {
                let floor = self.fresh("q", Sort::Int);
                self.facts.push(floor.clone().at_most(value.clone()));
                self.facts.push(value.clone().less(floor.clone() + Term::int(1)));
                Some(floor)
            }
            _ => None,
        }
    }

    fn divide(&mut self, dividend: &Term, divisor: &Term) -> [Term; 2] {
        let known = self.divisions.iter().find(|([a, b], _)| a.same(dividend) && b.same(divisor));
        if let Some((_, results)) = known {
            return results.clone();
        }
        let (quotient, remainder) = (self.fresh("q", Sort::Int), self.fresh("r", Sort::Int));
        let euclidean = Term::all([
            dividend.clone().equals(quotient.clone() * divisor.clone() + remainder.clone()),
            remainder.clone().at_least(Term::int(0)),
            remainder.clone().less(divisor.clone().abs()),
        ]);
        self.facts.push(divisor.clone().equals(Term::int(0)).or(euclidean));
        let results = [quotient, remainder];
        self.divisions.push(([dividend.clone(), divisor.clone()], results.clone()));
        results
    }
}

/// Moves the fractions in a term's operands outward, to the comparison that multiplies them away.
fn clear_denominators(term: &Term) -> Option<Term> {
    let Term::Apply(operator, operands) = term else { return None };
    let (condition, numbers) = match operator {
        Operator::Add | Operator::Equal | Operator::Less | Operator::LessEqual => {
            operands.split_at(0)
        }
        Operator::Ite => operands.split_at(1),
        _ => return None,
    };
    let denominators = numbers.iter().filter_map(|it| Some(coefficient(it)?.into_parts().1));
    let multiple = denominators.reduce(|a, b| &a / (&a).gcd(&b) * b).filter(|it| !it.is_one())?;
    let scaled = numbers.iter().map(|number| Term::real(multiple.clone()) * number.clone());
    let whole = Term::apply(operator.clone(), condition.iter().cloned().chain(scaled));
    Some(if whole.sort() == Sort::Bool { whole } else { whole.divide(Term::real(multiple)) })
}

fn coefficient(term: &Term) -> Option<Rational> {
    match term {
        Term::Apply(Operator::Multiply, factors) => factors[0].as_number(),
        _ => term.as_number(),
    }
}
