//! Guesses polynomial equations: those that all of a sample of derivable facts meet.

use indexmap::IndexSet;

use super::facts;
use super::problem::{Outcome, Problem};
use super::vocabulary::{Size, Vocabulary, compared};
use crate::algebra::hull::Hull;
use crate::algebra::monomials::monomials;
use crate::base::budget::Budget;
use crate::base::number::{Rational, bits};
use crate::engine::invariants::Lemmas;
use crate::logic::term::{Term, Variable};
use crate::solver::SolverError;
use crate::solver::session::Session;

const MONOMIALS: usize = 60;

/// An equation with more terms or longer coefficients is an accident of the sample.
const TERMS: usize = 8;
const COEFFICIENT_BITS: usize = 12;

pub(super) fn guess(
    problem: &mut Problem<'_>,
    sizes: &[Size],
    budget: &Budget,
) -> Result<Outcome, SolverError> {
    let mut session = Session::start(budget)?;
    let Some(facts) = facts::derive(problem, &mut session)? else {
        return Ok(Outcome::Contradiction);
    };
    let degree = sizes.iter().map(|size| size.degree).max().unwrap_or(1);
    let mut guess = Lemmas::new();
    for (id, predicate) in problem.system.predicates.iter_enumerated() {
        budget.check()?;
        guess.push(met_by(&facts[id], &predicate.parameters, &problem.vocabulary[id], degree));
    }
    problem.learn_preserved(guess, &mut session)?;
    Ok(Outcome::Open)
}

/// Equations up to the highest degree that has few enough monomials. None is another's multiple.
fn met_by(
    facts: &IndexSet<Vec<Term>>,
    parameters: &[Variable],
    vocabulary: &Vocabulary,
    degree: usize,
) -> Vec<Term> {
    let mut degrees = (2..=degree).rev();
    let Some(products) = degrees.find_map(|it| monomials(vocabulary.numbers.len(), it, MONOMIALS))
    else {
        return Vec::new();
    };
    let terms: Vec<Term> = products.iter().map(|factors| vocabulary.product(factors)).collect();
    let points = facts.iter().map(|fact| {
        let value =
            |term: &Term| term.instantiate(parameters, fact).as_number().unwrap_or_default();
        terms.iter().map(value).collect::<Vec<Rational>>()
    });
    let Some(hull) = Hull::through(&Vec::from_iter(points), 1..terms.len()) else {
        return Vec::new();
    };
    let (mut leading, mut equations) = (Vec::<&[usize]>::new(), Vec::new());
    for (mut form, last) in hull.equations().zip(hull.dependent()) {
        // The first of the terms is 1, so the constant is its factor.
        let constant = std::mem::take(&mut form.constant);
        form.add_term(0, constant);
        let is_simple = form.terms().len() <= TERMS
            && form.terms().iter().all(|(_, factor)| bits(factor) <= COEFFICIENT_BITS);
        if is_simple && !leading.iter().any(|divisor| divides(divisor, &products[last])) {
            leading.push(&products[last]);
            equations.push(compared(&terms, &form, Term::equals));
        }
    }
    equations
}

/// Of two sorted lists of factors.
fn divides(divisor: &[usize], product: &[usize]) -> bool {
    let mut rest = product.iter();
    divisor.iter().all(|factor| rest.any(|other| other == factor))
}
