//! The plain loop: fits conjunctions of guarded inequalities with small whole coefficients to ground
//! instances of the clauses, and grows the templates that an unsatisfiable core blames.

use std::fmt;
use std::time::Duration;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::instance::Instance;
use super::problem::{Found, Outcome, Problem};
use super::vocabulary::{Size, Vocabulary, non_negative};
use crate::base::budget::Budget;
use crate::base::number::Integer;
use crate::engine::invariants::Lemmas;
use crate::horn::clause::{Atom, Clause, PredicateId, System};
use crate::logic::term::{Sort, Term};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// How often one template grows before the search gives up.
const GROWTHS: usize = 18;

/// A search that can be resumed after its time has run out.
pub(super) struct Conjunctions {
    /// Each instance, and the ground clause that it gives.
    examples: Vec<(Instance, Clause)>,
    /// How often each template has grown.
    growths: IndexVec<PredicateId, usize>,
    /// The largest constant in the clauses, which is the scale of a template's constant term.
    scale: Integer,
}

impl Conjunctions {
    pub fn new(system: &System) -> Self {
        let mut scale = Integer::ONE;
        for term in system.clauses.iter().flat_map(Clause::terms) {
            term.visit(&mut |part| {
                let size = part.as_number().map(|it| it.ceil().max(-it.floor()));
                scale = size.unwrap_or_default().max(scale.clone());
            });
        }
        Self { examples: Vec::new(), growths: system.predicates.iter().map(|_| 0).collect(), scale }
    }

    pub fn synthesise(
        &mut self,
        problem: &mut Problem<'_>,
        sizes: &[Size],
        budget: &Budget,
    ) -> Result<Outcome, SolverError> {
        let mut validator = Session::start(budget)?;
        while self.growths.iter().all(|&growths| growths <= GROWTHS) {
            let templates: IndexVec<PredicateId, Template> = (self.growths.iter_enumerated())
                .map(|(id, &growths)| Template::new(id, growths, sizes, &problem.vocabulary[id]))
                .collect();
            for (template, predicate) in templates.iter().zip(&problem.system.predicates) {
                problem.board.log(|| format!("template for {}: {template}", predicate.name));
            }
            let mut fitter = Session::start(budget)?;
            templates.iter().for_each(|template| fitter.assert(&template.limits(&self.scale)));
            if let Some(outcome) = self.fit(&templates, problem, &mut fitter, &mut validator)? {
                return Ok(outcome);
            }
            let core = fitter.unsat_core()?.into_iter().map(|label| &self.examples[label].0);
            problem.blamed(core).into_iter().for_each(|blamed| self.growths[blamed] += 1);
        }
        Ok(Outcome::Open)
    }

    /// `None` once no coefficients fit the examples.
    fn fit(
        &mut self,
        templates: &IndexVec<PredicateId, Template>,
        problem: &mut Problem<'_>,
        fitter: &mut Session,
        validator: &mut Session,
    ) -> Result<Option<Outcome>, SolverError> {
        let mut asserted = 0;
        while !self.is_contradictory() {
            for (_, ground) in &self.examples[asserted..] {
                fitter.assert_named(
                    &ground.formula(&|it| templates[it.predicate].at(it, &problem.system)),
                );
            }
            asserted = self.examples.len();
            match fitter.check(Duration::MAX)? {
                Satisfiable::Yes => {}
                Satisfiable::No => return Ok(None),
                Satisfiable::Unknown => return Ok(Some(Outcome::Open)),
            }
            let candidate: Lemmas =
                templates.iter().map(|it| it.candidate(fitter)).collect::<Result<_, _>>()?;
            problem.log_candidate(&candidate);
            let is_decided = self.add_counterexamples(&candidate, problem, validator)?;
            if self.examples.len() == asserted {
                if is_decided {
                    problem.learn(candidate);
                }
                return Ok(Some(if is_decided { Outcome::Solved } else { Outcome::Open }));
            }
        }
        Ok(Some(Outcome::Contradiction))
    }

    /// Adds one for each clause that the candidate breaks. Returns whether all were decided.
    fn add_counterexamples(
        &mut self,
        candidate: &Lemmas,
        problem: &Problem<'_>,
        validator: &mut Session,
    ) -> Result<bool, SolverError> {
        let mut is_decided = true;
        for (position, clause) in problem.system.clauses.iter().enumerate() {
            match problem.find(validator, position, problem.breach(clause, candidate))? {
                Found::Nothing => {}
                Found::Unknown => is_decided = false,
                Found::Instance(instance) => {
                    problem.log_counterexample(&instance);
                    let ground = instance.ground(clause);
                    is_decided &= ground.is_some();
                    self.examples.extend(ground.map(|ground| (instance, ground)));
                }
            }
        }
        Ok(is_decided)
    }

    /// Whether the examples derive `false`, so that no template can fit them.
    fn is_contradictory(&self) -> bool {
        let mut derived = FxHashSet::default();
        loop {
            let known = derived.len();
            for (_, ground) in &self.examples {
                if ground.body.iter().all(|atom| derived.contains(atom)) {
                    let Some(head) = &ground.head else { return true };
                    derived.insert(head);
                }
            }
            if derived.len() == known {
                return false;
            }
        }
    }
}

/// Inequalities over the same terms. The solver chooses the tests under which each has to hold.
struct Template {
    predicate: PredicateId,
    size: Size,
    conjuncts: usize,
    largest_coefficient: u32,
    terms: Vec<Term>,
    guards: Vec<Term>,
}

impl Template {
    /// It grows in turn in its size, its number of inequalities, and its coefficients.
    fn new(predicate: PredicateId, growths: usize, sizes: &[Size], words: &Vocabulary) -> Self {
        let [step, conjuncts, magnitude] = [2, 1, 0].map(|offset| (growths + offset) / 3);
        // Products make validation hard, so a size lasts for two turns.
        let size = sizes[step.div_ceil(2).min(sizes.len() - 1)];
        let guards = words.tests(size).iter().flat_map(|test| [test.clone(), !test.clone()]);
        Self {
            predicate,
            size,
            conjuncts: conjuncts + 1,
            largest_coefficient: 2 << magnitude,
            terms: words.terms(size.degree).or_else(|| words.terms(1)).unwrap_or_default(),
            guards: guards.collect(),
        }
    }

    /// A coefficient for each term of one inequality, and whether each guard applies to it.
    fn unknowns(&self, conjunct: usize) -> [Vec<Term>; 2] {
        [(self.terms.len(), Sort::Int), (self.guards.len(), Sort::Bool)].map(|(count, sort)| {
            let name =
                |position| format!("{sort:?} {} {conjunct} {position}", self.predicate.index());
            (0..count).map(|position| Term::variable(name(position), sort.clone())).collect()
        })
    }

    fn limits(&self, scale: &Integer) -> Term {
        let coefficients = (0..self.conjuncts).flat_map(|conjunct| {
            let [coefficients, _] = self.unknowns(conjunct);
            coefficients.into_iter().enumerate()
        });
        Term::all(coefficients.map(|(position, coefficient)| {
            let scale = if position == 0 { scale } else { &Integer::ONE };
            let limit = Term::int(scale * self.largest_coefficient);
            coefficient.clone().at_most(limit.clone()).and(coefficient.at_least(-limit))
        }))
    }

    /// What the unknowns have to meet for it to hold of a ground atom.
    fn at(&self, atom: &Atom, system: &System) -> Term {
        let value = |term: &Term| system.at(term, atom);
        Term::all((0..self.conjuncts).map(|conjunct| {
            let [coefficients, applies] = self.unknowns(conjunct);
            let sum = Term::sum(self.terms.iter().zip(coefficients).map(|(it, c)| value(it) * c));
            let excuses = self.guards.iter().zip(applies).map(|(it, on)| on.and(!value(it)));
            Term::any(excuses).or(sum.at_least(Term::int(0)))
        }))
    }

    fn candidate(&self, fitter: &mut Session) -> Result<Vec<Term>, SolverError> {
        let mut lemmas = Vec::new();
        for conjunct in 0..self.conjuncts {
            let values = fitter.values(&self.unknowns(conjunct).concat())?.terms;
            let (weights, applies) = values.split_at(self.terms.len());
            let weights = weights.iter().map(|it| it.as_number().unwrap_or_default()).collect();
            let guards = self.guards.iter().zip(applies).filter(|(_, on)| **on == Term::TRUE);
            let guard = Term::all(guards.map(|(guard, _)| guard.clone()));
            lemmas.push(guard.implies(non_negative(&self.terms, weights)));
        }
        Ok(lemmas)
    }
}

impl fmt::Display for Template {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { conjuncts, size, largest_coefficient, .. } = self;
        write!(
            out,
            "a conjunction of {conjuncts}, {size}, coefficients up to {largest_coefficient}"
        )
    }
}
