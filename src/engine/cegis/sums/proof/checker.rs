//! Asks an SMT solver whether a polynomial can be negative in a region.

use std::collections::BTreeSet;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::algebra::atom::Atom;
use crate::algebra::exponentials;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Point, Polynomial, Variable};
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::engine::GaveUp;
use crate::logic::term::{self, Sort, Term};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// The time for one question over the reals, or for a linear one.
const LIMIT: Duration = Duration::from_secs(4);

/// The time for a non-linear question over the integers, which is seldom answered late.
const INTEGER_LIMIT: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in super::super) enum Validity {
    Valid,
    /// The polynomial is negative at this point of the region.
    Broken(Point),
    Undecided,
}

pub(in super::super) struct Checker<'a> {
    names: &'a Names,
    budget: &'a Budget,
    /// Started when it is first needed.
    session: Option<Session>,
    answers: FxHashMap<(Vec<Atom>, Polynomial), Validity>,
}

/// Says that the surplus is not negative in the region, for all values of the exponentials that
/// meet what is known of them.
pub(super) fn statement(names: &Names, region: &Region, surplus: &Polynomial) -> Term {
    let positive = exponentials::products(region, surplus)
        .into_iter()
        .map(|it| names.term(&it.into()).greater(Term::int(0)));
    let facts = exponentials::facts(region, surplus)
        .into_iter()
        .map(|it| names.term(&it).at_least(Term::int(0)));
    let given = names.conjunction(region.inequalities()).and(Term::all(positive.chain(facts)));
    given.implies(names.term(surplus).at_least(Term::int(0)))
}

/// The same formula with reals for its integers. What holds of all reals holds of all integers.
fn relaxed(formula: &Term) -> Term {
    formula.substitute(&|it: &term::Variable| {
        (it.sort == Sort::Int).then(|| Term::variable(it.name.clone(), Sort::Real))
    })
}

impl<'a> Checker<'a> {
    pub fn new(names: &'a Names, budget: &'a Budget) -> Self {
        Self { names, budget, session: None, answers: FxHashMap::default() }
    }

    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    /// The surplus must have no solved variables and no open coefficients.
    pub fn check(&mut self, region: &Region, surplus: &Polynomial) -> Result<Validity, GaveUp> {
        if surplus.as_constant().is_some_and(|it| it >= Rational::ZERO) {
            return Ok(Validity::Valid);
        }
        let key = (region.atoms(), surplus.clone());
        if let Some(known) = self.answers.get(&key) {
            return Ok(known.clone());
        }
        let variables =
            key.0.iter().map(Atom::side).chain([surplus]).flat_map(Polynomial::variables);
        let variables = variables.filter(|&it| region.solution(it).is_none()).collect();
        let validity = self.ask(region, surplus, &variables)?;
        self.answers.insert(key, validity.clone());
        Ok(validity)
    }

    fn ask(
        &mut self,
        region: &Region,
        surplus: &Polynomial,
        variables: &BTreeSet<Variable>,
    ) -> Result<Validity, SolverError> {
        let exact = !statement(self.names, region, surplus);
        let terms: Vec<Term> = variables.iter().map(|&it| self.names.variable(it).term()).collect();
        let is_linear =
            surplus.is_affine() && region.inequalities().iter().all(|it| it.side().is_affine());
        let mut questions = Vec::new();
        if !is_linear {
            questions.push((relaxed(&exact), terms.iter().map(relaxed).collect(), LIMIT));
        }
        if is_linear || variables.iter().any(|it| it.integer) {
            questions.push((exact, terms, if is_linear { LIMIT } else { INTEGER_LIMIT }));
        }
        for (question, terms, limit) in questions {
            let session = match &mut self.session {
                Some(session) => session,
                none => none.insert(Session::start(self.budget)?),
            };
            session.push();
            session.assert(&question);
            let answer =
                if is_linear { session.check(limit)? } else { session.check_afresh(limit)? };
            let values = if answer == Satisfiable::Yes && !terms.is_empty() {
                session.values(&terms)?.terms
            } else {
                Vec::new()
            };
            session.pop();
            if answer == Satisfiable::No {
                return Ok(Validity::Valid);
            }
            let values: Vec<Rational> = values.iter().filter_map(Term::as_number).collect();
            if let Some(point) = counterexample_near(variables, &values, region, surplus) {
                return Ok(Validity::Broken(point));
            }
        }
        Ok(Validity::Undecided)
    }
}

/// A model may give an integer a fraction, or an exponential a wrong value, so it is only a hint.
fn counterexample_near(
    variables: &BTreeSet<Variable>,
    values: &[Rational],
    region: &Region,
    surplus: &Polynomial,
) -> Option<Point> {
    [Rational::round, Rational::floor, Rational::ceil].into_iter().find_map(|round| {
        let whole = |(&variable, value): (&Variable, &Rational)| {
            (variable, if variable.integer { round(value).into() } else { value.clone() })
        };
        let point = region.completed(variables.iter().zip(values).map(whole).collect())?;
        (surplus.value_at(&point)? < Rational::ZERO).then_some(point)
    })
}
