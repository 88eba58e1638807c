//! What the templates of a predicate are made of: its numbers, their products, and its tests.

use std::fmt;

use dashu::base::Abs;
use index_vec::IndexVec;
use indexmap::IndexSet;

use super::problem::Problem;
use crate::algebra::monomials::monomials;
use crate::base::number::Rational;
use crate::engine::cegis::templates::Templates;
use crate::engine::invariants::candidates;
use crate::engine::invariants::comparison;
use crate::horn::clause::PredicateId;
use crate::invariants::Form;
use crate::logic::term::{Operator, Sort, Term, Variable};

/// A template with more open coefficients is not tried.
const COEFFICIENTS: usize = 120;

/// How many tests split a template for each of a family's `pieces`.
const TESTS_PER_PIECE: usize = 4;

/// What a family of the schedule means for a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Size {
    pub degree: usize,
    pub pieces: usize,
}

impl Size {
    /// Each degree is tried in one piece first. It is never empty.
    pub fn schedule(templates: &Templates) -> Vec<Self> {
        let sizes = templates.schedule.iter().flat_map(|family| {
            [0, family.pieces].map(|pieces| Self { degree: family.degree.max(1), pieces })
        });
        sizes.collect::<IndexSet<_>>().into_iter().collect()
    }
}

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "degree {}", self.degree)?;
        match self.pieces * TESTS_PER_PIECE {
            0 => Ok(()),
            tests => write!(out, ", in pieces by up to {tests} tests"),
        }
    }
}

pub(super) struct Vocabulary {
    /// The numeric parameters that no known equation fixes.
    pub numbers: Vec<Term>,
    tests: Vec<Term>,
    /// A user's terms, which every template gets.
    pub suggested: Vec<Term>,
}

pub(super) fn collect(problem: &Problem<'_>) -> IndexVec<PredicateId, Vocabulary> {
    let Problem { system, lemmas, .. } = problem;
    let tests = candidates::tests(system);
    let each = system.predicates.iter_enumerated();
    each.map(|(id, it)| Vocabulary::new(&it.parameters, &tests[id], &lemmas[id])).collect()
}

impl Vocabulary {
    fn new(parameters: &[Variable], tests: &IndexSet<Term>, lemmas: &[Term]) -> Self {
        let fixed = |lemma: &Term| {
            let (Operator::Equal, form) = comparison::read(lemma, parameters)? else { return None };
            form.terms().last().map(|(position, _)| &parameters[*position])
        };
        let fixed: Vec<&Variable> = lemmas.iter().filter_map(fixed).collect();
        let numbers = parameters.iter().filter(|it| it.sort != Sort::Bool && !fixed.contains(it));
        let is_open = |&test: &&Term| {
            !lemmas.contains(test)
                && !lemmas.contains(&!test.clone())
                && !test.free_variables().iter().all(|it| fixed.contains(&it))
        };
        let mut distinct: Vec<Term> = Vec::new();
        for test in tests.iter().filter(is_open) {
            if !distinct.iter().any(|kept| are_neighbours(kept, test, parameters)) {
                distinct.push(test.clone());
            }
        }
        Self {
            numbers: numbers.map(Variable::term).collect(),
            tests: distinct,
            suggested: Vec::new(),
        }
    }

    pub fn tests(&self, size: Size) -> &[Term] {
        &self.tests[..self.tests.len().min(size.pieces * TESTS_PER_PIECE)]
    }

    pub fn product(&self, factors: &[usize]) -> Term {
        factors.iter().fold(Term::int(1), |product, &it| product * self.numbers[it].clone())
    }

    /// The terms of one piece, of which the first is 1; `None` if a higher degree has too many.
    pub fn terms(&self, degree: usize) -> Option<Vec<Term>> {
        let limit = if degree == 1 { usize::MAX } else { COEFFICIENTS };
        let products = monomials(self.numbers.len(), degree, limit)?;
        let products = products.iter().map(|factors| self.product(factors));
        Some(products.chain(self.suggested.iter().cloned()).collect())
    }

    /// The terms of one piece, and each of them again for the case that a test holds.
    pub fn terms_in_pieces(&self, size: Size) -> Option<Vec<Term>> {
        let whole = self.terms(size.degree)?;
        let pieces = self.tests(size).iter().flat_map(|test| {
            whole.iter().map(|term| Term::ite(test.clone(), term.clone(), Term::int(0)))
        });
        let all: Vec<Term> = whole.iter().cloned().chain(pieces).collect();
        (size.pieces == 0 || all.len() <= COEFFICIENTS).then_some(all)
    }
}

/// Whether two tests differ only by a step or two of a loop, as `n >= 0` and `n >= 1` do.
fn are_neighbours(first: &Term, second: &Term, parameters: &[Variable]) -> bool {
    let read = |test| comparison::read(test, parameters);
    let (Some((operator, form)), Some((other_operator, other))) = (read(first), read(second))
    else {
        return false;
    };
    *operator != Operator::Equal
        && operator == other_operator
        && form.terms() == other.terms()
        && (form.constant - other.constant).abs() <= Rational::from(2)
}

/// That the terms with these weights add up to at least 0.
pub(super) fn non_negative(terms: &[Term], weights: Vec<Rational>) -> Term {
    compared(terms, &Form::new(weights.into_iter().enumerate(), Rational::ZERO), Term::at_least)
}

/// Compares a weighted sum of terms with 0, in whole coprime weights.
pub(super) fn compared(terms: &[Term], sum: &Form, compare: fn(Term, Term) -> Term) -> Term {
    comparison::state(&sum.scaled(&sum.primitive_scale()), terms, compare)
}
