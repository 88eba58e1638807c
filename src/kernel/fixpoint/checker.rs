//! Asks an SMT solver whether a polynomial can be negative in a region.

use std::collections::BTreeSet;
use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::obligation::Obligation;
use crate::algebra::exponentials;
use crate::algebra::inequality::Inequality;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Point, Polynomial, Variable};
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::base::number::Rational;

use crate::logic::term::{self, Sort, Term};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// The time for one question over the reals, or for a linear one.
const LIMIT: Duration = Duration::from_secs(4);

/// The time for a non-linear question over the integers, which is seldom answered late.
const INTEGER_LIMIT: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Validity {
    Valid,
    /// The polynomial is negative at this point of the region.
    Broken(Point),
    Undecided,
}

pub(crate) struct Checker<'a> {
    names: &'a Names,
    budget: &'a Budget,
    /// Started when it is first needed.
    session: Option<Session>,
    answers: FxHashMap<(Vec<Inequality>, Polynomial), Validity>,
}

/// Says that the slack is not negative in the region, for all values of the exponentials that
/// meet what is known of them.
pub(super) fn statement(names: &Names, region: &Region, slack: &Polynomial) -> Term {
    let positive = exponentials::products(region, slack)
        .into_iter()
        .map(|it| names.term(&it.into()).greater(Term::int(0)));
    let facts = exponentials::facts(region, slack)
        .into_iter()
        .map(|it| names.term(&it).at_least(Term::int(0)));
    let given = names.conjunction(region.inequalities()).and(Term::all(positive.chain(facts)));
    given.implies(names.term(slack).at_least(Term::int(0)))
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

    /// Ends its solver, until it is needed again.
    pub fn rest(&mut self) {
        self.session = None;
    }

    pub(super) fn confirms<'b>(
        &mut self,
        obligations: impl IntoIterator<Item = &'b Obligation>,
    ) -> Result<bool, SolverError> {
        for Obligation { region, slack } in obligations {
            if self.check(region, slack)? != Validity::Valid {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The slack must have no solved variables and no open coefficients.
    pub fn check(&mut self, region: &Region, slack: &Polynomial) -> Result<Validity, SolverError> {
        if slack.as_constant().is_some_and(|it| it >= Rational::ZERO) {
            return Ok(Validity::Valid);
        }
        let key = (region.conjunction(), slack.clone());
        if let Some(known) = self.answers.get(&key) {
            return Ok(known.clone());
        }
        let variables =
            key.0.iter().map(Inequality::side).chain([slack]).flat_map(Polynomial::variables);
        let variables = variables.filter(|&it| region.solution(it).is_none()).collect();
        let validity = self.ask(region, slack, &variables)?;
        self.answers.insert(key, validity.clone());
        Ok(validity)
    }

    fn ask(
        &mut self,
        region: &Region,
        slack: &Polynomial,
        variables: &BTreeSet<Variable>,
    ) -> Result<Validity, SolverError> {
        // The solver knows a variable only by its name, and would take two for one.
        if !variables.iter().map(|&it| self.names.of(it)).all_unique() {
            return Ok(Validity::Undecided);
        }
        let violation = !statement(self.names, region, slack);
        let unknowns: Vec<Term> =
            variables.iter().map(|&it| self.names.variable(it).term()).collect();
        for &theory in Theory::suited_to(region, slack, variables) {
            let Some(values) = self.solve(&violation, &unknowns, theory)? else {
                return Ok(Validity::Valid);
            };
            if let Some(point) = counterexample_near(variables, &values, region, slack) {
                return Ok(Validity::Broken(point));
            }
        }
        Ok(Validity::Undecided)
    }

    /// `None` if the formula is proved unsatisfiable. Otherwise the values that the solver proposes
    /// for the unknowns, which are none if it cannot tell.
    fn solve(
        &mut self,
        formula: &Term,
        unknowns: &[Term],
        theory: Theory,
    ) -> Result<Option<Vec<Rational>>, SolverError> {
        let adapt =
            |term: &Term| if theory == Theory::Reals { relaxed(term) } else { term.clone() };
        let session = match &mut self.session {
            Some(session) => session,
            none => none.insert(Session::start(self.budget)?),
        };
        session.push();
        session.assert(&adapt(formula));
        let answer = match theory {
            Theory::Linear => session.check(LIMIT)?,
            Theory::Reals => session.check_afresh(LIMIT)?,
            Theory::Integers => session.check_afresh(INTEGER_LIMIT)?,
        };
        let mut values = Vec::new();
        if answer == Satisfiable::Yes && !unknowns.is_empty() {
            let unknowns: Vec<Term> = unknowns.iter().map(adapt).collect();
            values.extend(session.values(&unknowns)?.terms.iter().filter_map(Term::as_number));
        }
        session.pop();
        Ok((answer != Satisfiable::No).then_some(values))
    }
}

/// How a question is put to the solver.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Theory {
    Linear,
    /// Non-linear, with reals in the place of integers.
    Reals,
    /// Non-linear, as it is.
    Integers,
}

impl Theory {
    /// In the order in which they are tried.
    fn suited_to(
        region: &Region,
        slack: &Polynomial,
        variables: &BTreeSet<Variable>,
    ) -> &'static [Self] {
        if slack.is_affine() && region.is_affine() {
            &[Self::Linear]
        } else if variables.iter().any(|it| it.integer) {
            &[Self::Reals, Self::Integers]
        } else {
            &[Self::Reals]
        }
    }
}

/// A model may give an integer a fraction, or an exponential a wrong value, so it is only a hint.
fn counterexample_near(
    variables: &BTreeSet<Variable>,
    values: &[Rational],
    region: &Region,
    slack: &Polynomial,
) -> Option<Point> {
    [Rational::round, Rational::floor, Rational::ceil].into_iter().find_map(|round| {
        let whole = |(&variable, value): (&Variable, &Rational)| {
            (variable, if variable.integer { round(value).into() } else { value.clone() })
        };
        let point = region.completed(variables.iter().zip(values).map(whole).collect())?;
        (slack.value_at(&point)? < Rational::ZERO).then_some(point)
    })
}
