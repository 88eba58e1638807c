//! Horn clauses for an upper bound on a probability or a reward.
//!
//! Each equation gets an admissible predicate that relates its parameters to every approximation of
//! its value from below. A call that never returns still has the approximation 0, so it cannot
//! disable the clause of the sum that it is in.

use std::collections::BTreeMap;

use super::claim::NoValue;
use super::equation::{self, Call, Equation, EquationId, Equations, Quantity};
use super::{Detail, Obstacle};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::calculus::term::Role;
use crate::horn::clause::{Atom, Clause, Predicate, PredicateId, System};
use crate::logic::claim::Unsupported;
use crate::logic::term::{Sort, Term, Variable};
use crate::product::Product;

/// The most clauses for one equation.
const CASES: usize = 4_096;

/// Clauses whose models prove that the value is at most `at_most` at each input that meets `assume`.
pub(crate) fn clauses(
    product: &Product,
    assume: &Formula,
    at_most: &Formula,
    budget: &Budget,
) -> Result<System, Obstacle> {
    let mut equations =
        super::equations(product, assume, Detail { shapes: 16, moments: 0 }, budget)?;
    let is_user = |it: &Equation| product.program.functions[it.origin.function].role == Role::User;
    equations.inline(&product.program, &is_user, budget)?;
    let mut system = System::default();
    let mut predicates = BTreeMap::new();
    for (&id, equation) in &equations.all {
        let parameters = equation.parameters.iter().map(|&it| equations.names.variable(it));
        let parameters = parameters.chain([answer(0)]).collect();
        let predicate = Predicate { name: equation.name.as_str().into(), parameters, answers: 1 };
        predicates.insert(id, system.predicates.push(predicate));
    }
    // A bound over results may add up to more than 1, and must not be cut off.
    let caps = equations.all.values().all(|it| it.quantity != Quantity::Remainder);
    let writer = Writer { equations: &equations, predicates, caps };
    for &id in equations.all.keys() {
        budget.check()?;
        system.clauses.extend(writer.equation(id)?);
    }
    system.clauses.extend(writer.goal(assume, at_most)?);
    Ok(system)
}

fn answer(position: usize) -> Variable {
    Variable::new(
        if position == 0 { "the value".to_owned() } else { format!("value {position}") },
        Sort::Real,
    )
}

fn too_many_cases() -> Obstacle {
    Obstacle::Unable("the program has too many cases to write down as clauses".to_owned())
}

struct Writer<'a> {
    equations: &'a Equations,
    predicates: BTreeMap<EquationId, PredicateId>,
    /// Whether bodies say that a probability is at most 1, which helps solvers a lot.
    caps: bool,
}

impl Writer<'_> {
    fn atom(&self, id: EquationId, arguments: &[Polynomial], value: Term) -> Atom {
        let arguments =
            self.equations.argument_terms(id, arguments).into_iter().chain([value.promoted()]);
        Atom { predicate: self.predicates[&id], arguments: arguments.collect() }
    }

    fn head(&self, id: EquationId, value: Term) -> Atom {
        let parameters = self.equations[id].parameters.iter().map(|&it| it.into());
        self.atom(id, &parameters.collect::<Vec<_>>(), value)
    }

    fn range(&self, id: EquationId, value: &Term) -> Term {
        let is_capped = self.caps && self.equations[id].quantity == Quantity::Probability;
        let cap = if is_capped { value.clone().at_most(Term::real(1)) } else { Term::TRUE };
        value.clone().at_least(Term::real(0)).and(cap)
    }

    /// One clause for each way in which the guards can turn out.
    fn equation(&self, id: EquationId) -> Result<Vec<Clause>, Obstacle> {
        let (equation, names) = (&self.equations[id], &self.equations.names);
        let cases = equation
            .cases(CASES, |region| equation.active_terms(region))
            .ok_or_else(too_many_cases)?;
        let clause = |(region, terms): (Region, Vec<&equation::Term>)| {
            let mut calls: Vec<&Call> = terms.iter().flat_map(|term| &term.calls).collect();
            calls.sort();
            calls.dedup();
            let value_of = |call| answer(calls.partition_point(|other| *other < call) + 1).term();
            let sum = terms
                .iter()
                .map(|it| it.calls.iter().fold(names.term(&it.weight), |a, b| a * value_of(b)));
            let ranges =
                calls.iter().map(|call| self.range(call.unknown.equation, &value_of(call)));
            Clause {
                body: calls
                    .iter()
                    .map(|it| self.atom(it.unknown.equation, &it.arguments, value_of(it)))
                    .collect(),
                constraint: names.conjunction(&region.atoms()).and(Term::all(ranges)),
                head: Some(self.head(id, Term::sum(sum))),
            }
        };
        Ok(cases.into_iter().filter(|(_, terms)| !terms.is_empty()).map(clause).collect())
    }

    fn goal(&self, assume: &Formula, at_most: &Formula) -> Result<Vec<Clause>, Obstacle> {
        let Equations { names, root, .. } = self.equations;
        let mut clauses = Vec::new();
        for (region, limit) in
            self.equations.cases_of(at_most, assume).ok_or_else(too_many_cases)?
        {
            let value = answer(0).term();
            let exceeds = match limit {
                Ok(limit) if !limit.has_exponentials() => value.clone().greater(names.term(&limit)),
                Err(NoValue::Undefined) => Term::TRUE,
                _ => return Err(Obstacle::Unable(Unsupported.to_string())),
            };
            let constraint = names.conjunction(&region.atoms()).and(exceeds);
            clauses.push(Clause { body: vec![self.head(*root, value)], constraint, head: None });
        }
        Ok(clauses)
    }
}
