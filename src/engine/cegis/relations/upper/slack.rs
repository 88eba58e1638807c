//! Handelman's certificate that a clause preserves potentials, as conditions on their coefficients.

use std::collections::BTreeMap;

use crate::algebra::polynomial::{Monomial, Polynomial, Symbol};
use crate::algebra::positivity::products;
use crate::algebra::region::Region;
use crate::base::number::Rational;
use crate::horn::clause::PredicateId;
use crate::logic::term::{Sort, Term};

/// The open coefficient of the term at this position in the potential of a predicate.
pub(super) fn coefficient(predicate: PredicateId, position: usize) -> Term {
    Term::variable(format!("coefficient {} {position}", predicate.index()), Sort::Real)
}

/// The potential of a head less those of a body, in one cube. The solver may leave out any of them.
pub(super) struct Slack {
    region: Region,
    /// Keeps the names of its unknowns apart from those of other examples.
    example: usize,
    unknowns: usize,
    /// The summands of each monomial's factor.
    factors: BTreeMap<Monomial, Vec<Term>>,
    conditions: Vec<Term>,
}

impl Slack {
    pub fn new(region: Region, example: usize) -> Self {
        Self { region, example, unknowns: 0, factors: BTreeMap::new(), conditions: Vec::new() }
    }

    fn unknown(&mut self, sort: Sort) -> Term {
        self.unknowns += 1;
        Term::variable(format!("multiplier {} {}", self.example, self.unknowns), sort)
    }

    /// Adds or subtracts a potential with these terms. Returns the condition under which it counts.
    pub fn add(&mut self, predicate: PredicateId, terms: &[Polynomial], sign: &Rational) -> Term {
        let counts = !self.unknown(Sort::Bool);
        let mut own: BTreeMap<Monomial, Vec<Term>> = BTreeMap::new();
        for (position, term) in terms.iter().enumerate() {
            for (monomial, factor) in self.region.reduce(term).terms() {
                let factor = Term::real(factor * sign);
                own.entry(monomial.clone())
                    .or_default()
                    .push(factor * coefficient(predicate, position));
            }
        }
        for (monomial, summands) in own {
            // With an `ite` in its place, Z3 would scatter the coefficients at random.
            let factor = self.unknown(Sort::Real);
            let is = |value| factor.clone().equals(value);
            self.conditions.push(counts.clone().implies(is(Term::sum(summands))));
            self.conditions.push(counts.clone().or(is(Term::real(0))));
            self.factors.entry(monomial).or_default().push(factor);
        }
        counts
    }

    /// That it is a sum of products of the region's inequalities, and above 0 if `is_strict`.
    pub fn certified(mut self, is_strict: Term) -> Term {
        let open = Polynomial::from(Symbol::Coefficient(0));
        let outline = &open * &self.factors.keys().cloned().map(Polynomial::from).sum();
        let degrees =
            self.region.inequalities().iter().map(|inequality| inequality.side().degree());
        let extra = degrees.max().unwrap_or(0).saturating_sub(outline.degree().max(1));
        let Some(products) = products(&self.region, &outline, extra) else { return Term::FALSE };
        let mut margin = Vec::new();
        for product in products {
            let multiplier = self.unknown(Sort::Real);
            for (monomial, factor) in product.terms() {
                let summand = Term::real(-factor) * multiplier.clone();
                self.factors.entry(monomial.clone()).or_default().push(summand);
            }
            let mut strict =
                self.region.inequalities().iter().filter(|inequality| inequality.is_strict());
            if product.as_constant().is_some()
                || strict.any(|inequality| *inequality.side() == product)
            {
                margin.push(multiplier.clone());
            }
            self.conditions.push(multiplier.at_least(Term::real(0)));
        }
        let balanced = self.factors.into_values().map(|it| Term::sum(it).equals(Term::real(0)));
        // Any margin can be scaled to 1.
        let has_margin = Term::sum(margin).at_least(Term::real(1));
        Term::all(self.conditions.into_iter().chain(balanced)).and(is_strict.implies(has_margin))
    }
}
