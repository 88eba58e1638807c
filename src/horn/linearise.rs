//! Replaces products and quotients of variables by unknowns of which only signs and orders of
//! magnitude are known. Solvers are far stronger on the result, and its models are the original's.

use super::clause::{Clause, System};
use crate::logic::term::{Operator, Sort, Term};

/// `None` if the system is linear already.
pub(crate) fn linearise(system: &System) -> Option<System> {
    let mut terms = system.clauses.iter().flat_map(Clause::terms);
    terms.any(|term| term.contains(is_nonlinear)).then(|| System {
        clauses: system.clauses.iter().map(linearise_clause).collect(),
        ..system.clone()
    })
}

fn is_nonlinear(term: &Term) -> bool {
    match term {
        Term::Apply(Operator::Multiply, factors) => {
            factors.iter().filter(|factor| !factor.is_constant()).count() > 1
        }
        Term::Apply(Operator::Div | Operator::Mod | Operator::Divide, operands) => {
            !operands[1].is_constant()
        }
        _ => false,
    }
}

fn linearise_clause(clause: &Clause) -> Clause {
    let mut unknowns = Unknowns::default();
    let mut linear = clause.map_terms(&mut |term| term.rewrite(&mut |node| unknowns.replace(node)));
    linear.constraint = linear.constraint.and(Term::all(unknowns.facts));
    linear
}

#[derive(Default)]
struct Unknowns {
    /// The operations that have been replaced, so that each gets one unknown.
    replaced: Vec<Term>,
    facts: Vec<Term>,
}

impl Unknowns {
    fn replace(&mut self, term: &Term) -> Option<Term> {
        let Term::Apply(operator, operands) = term else { return None };
        is_nonlinear(term).then(|| match operator {
            Operator::Multiply => {
                let mut factors = operands.to_vec();
                let first = factors.remove(0);
                factors.into_iter().fold(first, |product, factor| match product.is_constant() {
                    true => product * factor,
                    false => self.unknown(&Operator::Multiply, product, factor),
                })
            }
            _ => self.unknown(operator, operands[0].clone(), operands[1].clone()),
        })
    }

    fn unknown(&mut self, operator: &Operator, left: Term, right: Term) -> Term {
        let operation = Term::Apply(operator.clone(), [left.clone(), right.clone()].into());
        let known = self.replaced.iter().position(|other| other.same(&operation));
        let name = format!("unknown {}", known.unwrap_or(self.replaced.len()) + 1);
        let result = Term::variable(name, left.sort());
        if known.is_none() {
            self.facts.extend(facts(operator, &left, &right, &result));
            self.replaced.push(operation);
        }
        result
    }
}

/// Linear facts about the result of an operation.
fn facts(operator: &Operator, left: &Term, right: &Term, result: &Term) -> Vec<Term> {
    let (zero, one) = (|| Term::int(0), || Term::int(1));
    let mut facts = Vec::new();
    for (left_sign, right_sign) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
        // In each quadrant, `a` and `b` are the operands' magnitudes, and `c` is the result's.
        let (a, b) =
            (|| Term::int(left_sign) * left.clone(), || Term::int(right_sign) * right.clone());
        let c = || Term::int(left_sign * right_sign) * result.clone();
        let is_unit = || b().equals(one()).implies(c().equals(a()));
        let fact = match (operator, result.sort()) {
            (Operator::Multiply, Sort::Int) => {
                let by_one = a().equals(one()).implies(c().equals(b()));
                Term::all([c().at_least(a() + b() - one()), is_unit(), by_one])
            }
            (Operator::Div, _) if left_sign > 0 => {
                let is_zero = c().equals(zero()).equals(a().less(b()));
                Term::all([c().at_least(zero()), c().at_most(a()), is_zero, is_unit()])
            }
            (Operator::Mod, _) if left_sign > 0 => {
                let is_whole = a().less(b()).implies(result.clone().equals(a()));
                let once = a().at_least(b()).implies(result.clone().at_most(a() - b()));
                Term::all([
                    result.clone().at_least(zero()),
                    result.clone().less(b()),
                    is_whole,
                    once,
                ])
            }
            (Operator::Multiply | Operator::Divide, _) => c().greater(zero()).and(is_unit()),
            _ => Term::TRUE,
        };
        facts.push(a().greater(zero()).and(b().greater(zero())).implies(fact));
    }
    let (left_is_zero, right_is_zero) = (left.clone().equals(zero()), right.clone().equals(zero()));
    let vanishes = match operator {
        Operator::Multiply => left_is_zero.or(right_is_zero),
        _ => left_is_zero.and(!right_is_zero),
    };
    facts.push(vanishes.implies(result.clone().equals(zero())));
    facts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_facts_are_true_of_the_operations() {
        let operators = [Operator::Multiply, Operator::Div, Operator::Mod, Operator::Divide];
        for (operator, a, b) in (operators.iter())
            .flat_map(|it| (-6..=6).flat_map(move |a| [-5, -2, -1, 1, 3, 6].map(|b| (it, a, b))))
        {
            let number = |it: i32| {
                if *operator == Operator::Divide { Term::real(it) } else { Term::int(it) }
            };
            let result = Term::apply(operator.clone(), [number(a), number(b)]);
            let facts = facts(operator, &number(a), &number(b), &result);
            assert_eq!(Term::all(facts), Term::TRUE, "{operator:?} {a} {b}");
        }
    }
}
