//! Horn clauses for an upper bound on a probability or a reward.
//!
//! Each equation gets an admissible predicate that relates its parameters to every approximation of
//! its value from below. A call that never returns still has the approximation 0, so it cannot
//! disable the clause of the sum that it is in.
//!
//! Bodies say that a probability is at most 1, which helps solvers a lot. Where the equations can
//! overestimate one, a further clause cuts what they derive down to 1, so that no run is lost.
//!
//! Each option of a scheduler has clauses of its own, so a model bounds the maximum.

use std::collections::{BTreeMap, BTreeSet};

use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::algebra::terms::NoValue;
use crate::base::budget::{Budget, GaveUp};
use crate::base::formula::Formula;
use crate::base::objective::Scheduler;
use crate::calculus::term::Role;
use crate::equations::Detail;
use crate::equations::equation::{self, Call, Equation, EquationId, Equations, Quantity};
use crate::horn::clause::{Atom, Clause, Predicate, PredicateId, System};
use crate::logic::claim::Unsupported;
use crate::logic::term::{Sort, Term, Variable};
use crate::product::Product;

/// A clause can hold neither moments nor a sum over calls.
const DETAIL: Detail = Detail { moments: 0, ..Detail::USUAL };

/// The most clauses for one equation.
const CASES: usize = 4_096;

const NO_MINIMUM: &str = "Horn clauses bound every scheduler at once, so `scheduler: min` has no encoding; `--engine cegis` handles it";

/// Clauses whose models prove that the value is at most `at_most` at each input that meets `assume`.
pub(crate) fn clauses(
    product: &Product,
    assume: &Formula,
    at_most: &Formula,
    budget: &Budget,
) -> Result<System, GaveUp> {
    if product.objective.scheduler == Some(Scheduler::Min) {
        return Err(GaveUp::Unable(NO_MINIMUM.to_owned()));
    }
    let mut equations = crate::equations::equations(product, assume, DETAIL, budget)?;
    let is_user = |Equation { origin, .. }: &Equation| {
        !origin.is_choice && product.program.functions[origin.function].role == Role::User
    };
    equations.inline(&product.program, &is_user, budget)?;
    let mut system = System::default();
    let mut predicates = BTreeMap::new();
    for (&id, equation) in &equations.all {
        let parameters = equation.parameters.iter().map(|&it| equations.names.variable(it));
        let parameters = parameters.chain([answer(0)]).collect();
        let predicate = Predicate { name: equation.name.as_str().into(), parameters, answers: 1 };
        predicates.insert(id, system.predicates.push(predicate));
    }
    let writer = Writer { equations: &equations, predicates };
    let overestimates = equations.all.values().any(can_overestimate);
    for &id in equations.all.keys() {
        budget.check()?;
        system.clauses.extend(writer.equation(id)?);
        if overestimates && id != equations.root && writer.is_probability(id) {
            system.clauses.push(writer.cut_down(id));
        }
    }
    system.clauses.extend(writer.goal(assume, at_most)?);
    Ok(system)
}

/// A remainder takes the greatest value over a call's results. With locals, calls that have the same
/// arguments may differ in their true values, and a clause takes the greatest for all of them.
/// With choices, each way to return takes the options that suit it best.
fn can_overestimate(equation: &Equation) -> bool {
    equation.quantity == Quantity::Remainder
        || !equation.choices.is_empty()
        || !equation.locals().is_empty()
}

/// The value of a clause's head at position 0, and then those of its calls.
fn answer(position: usize) -> Variable {
    Variable::new(
        if position == 0 { "the value".to_owned() } else { format!("value {position}") },
        Sort::Real,
    )
}

fn too_many_cases() -> GaveUp {
    GaveUp::Unable("the program has too many cases to write down as clauses".to_owned())
}

struct Writer<'a> {
    equations: &'a Equations,
    predicates: BTreeMap<EquationId, PredicateId>,
}

impl Writer<'_> {
    fn atom(&self, id: EquationId, arguments: &[Polynomial], value: Term) -> Atom {
        let arguments =
            self.equations.argument_terms(id, arguments).into_iter().chain([value.promoted()]);
        Atom { predicate: self.predicates[&id], arguments: arguments.collect() }
    }

    fn head(&self, id: EquationId, value: Term) -> Atom {
        self.atom(id, &self.equations.own_call(id.into()).arguments, value)
    }

    fn is_probability(&self, id: EquationId) -> bool {
        self.equations[id].quantity == Quantity::Probability
    }

    fn range(&self, id: EquationId, value: &Term) -> Term {
        let cap = self.is_probability(id).then(|| value.clone().at_most(Term::real(1)));
        value.clone().at_least(Term::real(0)).and(Term::all(cap))
    }

    /// Says that 1 is a value of a probability wherever a greater number is.
    fn cut_down(&self, id: EquationId) -> Clause {
        let value = answer(0).term();
        Clause {
            body: vec![self.head(id, value.clone())],
            constraint: value.greater(Term::real(1)),
            head: Some(self.head(id, Term::real(1))),
        }
    }

    /// One clause for each way in which the guards can turn out.
    fn equation(&self, id: EquationId) -> Result<Vec<Clause>, GaveUp> {
        let equation = &self.equations[id];
        let cases = equation.cases(CASES, |region| equation.active_terms(region));
        let cases = cases.ok_or_else(too_many_cases)?.into_iter();
        let not_zero = cases.filter(|(_, terms)| !terms.is_empty());
        Ok(not_zero.map(|(region, terms)| self.case(id, &region, &terms)).collect())
    }

    /// Says that within a region the value is the sum of these terms.
    fn case(&self, id: EquationId, region: &Region, terms: &[&equation::Term]) -> Clause {
        let names = &self.equations.names;
        let calls: BTreeSet<&Call> = terms.iter().flat_map(|term| &term.calls).collect();
        let values: BTreeMap<&Call, Term> =
            calls.into_iter().zip((1..).map(|position| answer(position).term())).collect();
        let product = |term: &&equation::Term| {
            let factors = term.calls.iter().map(|call| values[call].clone());
            factors.fold(names.term(&term.weight), |product, factor| product * factor)
        };
        let (mut body, mut constraint) = (Vec::new(), names.conjunction(&region.conjunction()));
        for (call, value) in &values {
            body.push(self.atom(call.unknown.equation, &call.arguments, value.clone()));
            constraint = constraint.and(self.range(call.unknown.equation, value));
        }
        Clause { body, constraint, head: Some(self.head(id, Term::sum(terms.iter().map(product)))) }
    }

    fn goal(&self, assume: &Formula, at_most: &Formula) -> Result<Vec<Clause>, GaveUp> {
        let Equations { names, root, .. } = self.equations;
        let mut clauses = Vec::new();
        for (region, limit) in
            self.equations.cases_of(at_most, assume).ok_or_else(too_many_cases)?
        {
            let value = answer(0).term();
            let exceeds = match limit {
                Ok(limit) if !limit.has_exponentials() => value.clone().greater(names.term(&limit)),
                Err(NoValue::Undefined) => Term::TRUE,
                _ => return Err(GaveUp::Unable(Unsupported.to_string())),
            };
            let constraint = names.conjunction(&region.conjunction()).and(exceeds);
            clauses.push(Clause { body: vec![self.head(*root, value)], constraint, head: None });
        }
        Ok(clauses)
    }
}
