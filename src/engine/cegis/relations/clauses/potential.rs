//! Finds lemmas `potential >= 0`, where no clause lets the potential of its head fall below the sum
//! of those of its body. Amortised costs, rankings and conserved quantities all have that form.
//!
//! A counterexample is widened to its cube, and Handelman's certificate for the whole cube is
//! linear in the open coefficients. So they need no bound, and the rounds are as few as the cubes.

use std::collections::BTreeMap;
use std::time::Duration;

use index_vec::IndexVec;

use super::cube::Cube;
use super::knowledge::{Found, Instance, Knowledge, Outcome};
use super::vocabulary::{Size, non_negative};
use crate::algebra::polynomial::{Monomial, Polynomial, Symbol};
use crate::algebra::positivity::products;
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::engine::board::Board;
use crate::engine::invariants::Lemmas;
use crate::horn::clause::{Atom, PredicateId};
use crate::logic::term::{Sort, Term};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// After so many potentials, they are only creeping towards an invariant of another form.
const POTENTIALS: usize = 24;

/// Excludes one violation after another, each by a potential of its own.
pub(super) fn synthesise(
    knowledge: &mut Knowledge,
    sizes: &[Size],
    board: &Board,
    budget: &Budget,
) -> Result<Outcome, SolverError> {
    let (mut fitter, mut validator) = (Session::start(budget)?, Session::start(budget)?);
    let mut templates: Templates = knowledge.lemmas.iter().map(|_| Template::default()).collect();
    for (template, vocabulary) in templates.iter_mut().zip(&knowledge.vocabulary) {
        template.terms = vocabulary.terms(1).unwrap_or_default();
    }
    for _ in 0..POTENTIALS {
        let goal = match knowledge.violation(&mut validator)? {
            Found::Instance(goal) => goal,
            Found::Nothing => return Ok(Outcome::Solved),
            Found::Unknown => break,
        };
        knowledge.log_counterexample(&goal, board);
        let mut examples = vec![goal];
        let lemmas = loop {
            fitter.push();
            let mut fit = Fit::new(knowledge, &templates, board, &mut fitter);
            let fitted = fit.run(&mut examples, &mut validator)?;
            fitter.pop();
            match fitted {
                Ok(lemmas) => break lemmas,
                Err(blamed) if grow(&mut templates, &blamed, sizes, knowledge, board) => {}
                Err(_) => return Ok(Outcome::Open),
            }
        };
        knowledge.learn(lemmas);
    }
    Ok(Outcome::Open)
}

type Templates = IndexVec<PredicateId, Template>;

#[derive(Default)]
struct Template {
    /// How many sizes of the schedule it has been through.
    passed: usize,
    /// Each has an open coefficient.
    terms: Vec<Term>,
}

/// Moves each blamed template on to the next size that changes it. Returns whether one had any.
fn grow(
    templates: &mut Templates,
    blamed: &[PredicateId],
    sizes: &[Size],
    knowledge: &Knowledge,
    board: &Board,
) -> bool {
    let mut has_grown = false;
    for &predicate in blamed {
        let template = &mut templates[predicate];
        let mut later = sizes.iter().enumerate().skip(template.passed);
        let next = later.find_map(|(position, &size)| {
            let terms = knowledge.vocabulary[predicate].terms_in_pieces(size)?;
            terms.iter().any(|it| !template.terms.contains(it)).then_some((position, terms))
        });
        if let Some((position, terms)) = next {
            let name = &knowledge.system.predicates[predicate].name;
            board.log(|| format!("template for {name}: a potential of {}", sizes[position]));
            (*template, has_grown) = (Template { passed: position + 1, terms }, true);
        }
    }
    has_grown
}

/// The search for coefficients of fixed templates.
struct Fit<'a> {
    knowledge: &'a Knowledge,
    templates: &'a Templates,
    board: &'a Board,
    fitter: &'a mut Session,
    /// The number of the named assertion for each example.
    labels: Vec<usize>,
    /// For each clause, the cubes in which every solution meets it.
    covered: Vec<Vec<Term>>,
}

impl<'a> Fit<'a> {
    fn new(
        knowledge: &'a Knowledge,
        templates: &'a Templates,
        board: &'a Board,
        fitter: &'a mut Session,
    ) -> Self {
        let covered = vec![Vec::new(); knowledge.system.clauses.len()];
        Self { knowledge, templates, board, fitter, labels: Vec::new(), covered }
    }

    /// Lemmas that exclude the first example, or else the predicates to blame.
    fn run(
        &mut self,
        examples: &mut Vec<Instance>,
        validator: &mut Session,
    ) -> Result<Result<Lemmas, Vec<PredicateId>>, SolverError> {
        loop {
            for example in &examples[self.labels.len()..] {
                let Some(requirement) = self.cover(example) else { return Ok(Err(Vec::new())) };
                self.labels.push(self.fitter.assert_named(&requirement));
            }
            match self.fitter.check(Duration::MAX)? {
                Satisfiable::Yes => {}
                Satisfiable::Unknown => return Ok(Err(Vec::new())),
                Satisfiable::No => {
                    let core = self.fitter.unsat_core()?;
                    let core = core.iter().filter_map(|it| self.labels.binary_search(it).ok());
                    return Ok(Err(self.knowledge.blamed(core.map(|it| &examples[it]))));
                }
            }
            let candidate = self.candidate()?;
            self.knowledge.log_candidate(&candidate, self.board);
            for clause in self.knowledge.clauses(true) {
                match self.counterexample(clause, &candidate, validator)? {
                    Found::Instance(instance) => {
                        self.knowledge.log_counterexample(&instance, self.board);
                        examples.push(instance);
                    }
                    Found::Nothing => {}
                    Found::Unknown => return Ok(Err(Vec::new())),
                }
            }
            if examples.len() == self.labels.len() {
                return Ok(Ok(candidate));
            }
        }
    }

    fn candidate(&mut self) -> Result<Lemmas, SolverError> {
        let mut lemmas = Lemmas::new();
        for (predicate, Template { terms, .. }) in self.templates.iter_enumerated() {
            let open: Vec<Term> = (0..terms.len()).map(|it| coefficient(predicate, it)).collect();
            lemmas.push(vec![non_negative(terms, self.fitter.numbers(&open)?)]);
        }
        Ok(lemmas)
    }

    /// Where the candidate is too hard for the solver, any cube that is not yet covered will do.
    fn counterexample(
        &self,
        clause: usize,
        candidate: &Lemmas,
        validator: &mut Session,
    ) -> Result<Found, SolverError> {
        let uncovered = !Term::any(self.covered[clause].iter().cloned());
        let breach = self.knowledge.breach(&self.knowledge.system.clauses[clause], candidate);
        match self.knowledge.find(validator, clause, uncovered.clone().and(breach))? {
            Found::Unknown => self.knowledge.find(validator, clause, uncovered),
            found => Ok(found),
        }
    }

    /// What the coefficients have to meet for the clause to hold in the example's cube.
    fn cover(&mut self, example: &Instance) -> Option<Term> {
        let clause = &self.knowledge.system.clauses[example.clause];
        let mut cube = Cube::around(example);
        cube.truth(&self.knowledge.premise(clause))?;
        let mut potential = |atom: &Atom| -> Option<(PredicateId, Vec<Polynomial>)> {
            let terms = self.templates[atom.predicate].terms.iter();
            let terms = terms.map(|term| cube.number(&self.knowledge.system.at(term, atom)));
            Some((atom.predicate, terms.collect::<Option<_>>()?))
        };
        let potentials: Vec<_> = clause.atoms().map(&mut potential).collect::<Option<_>>()?;
        let mut surplus = Surplus::new(Region::of(&cube.atoms)?, self.labels.len());
        let counted: Vec<Term> = (potentials.iter().enumerate())
            .map(|(at, (predicate, terms))| surplus.add(*predicate, terms, at < clause.body.len()))
            .collect();
        self.covered[example.clause].push(Term::all(cube.literals));
        // With no potential of a head, the surplus has to show that the body's are not all >= 0.
        let has_head = counted.get(clause.body.len()).cloned().unwrap_or(Term::FALSE);
        Some(surplus.certified(!has_head))
    }
}

fn coefficient(predicate: PredicateId, position: usize) -> Term {
    Term::variable(format!("coefficient {} {position}", predicate.index()), Sort::Real)
}

/// The potential of a head less those of a body, in one cube. The solver may leave out any of them.
struct Surplus {
    region: Region,
    example: usize,
    unknowns: usize,
    /// The summands of each monomial's factor.
    factors: BTreeMap<Monomial, Vec<Term>>,
    conditions: Vec<Term>,
}

impl Surplus {
    fn new(region: Region, example: usize) -> Self {
        Self { region, example, unknowns: 0, factors: BTreeMap::new(), conditions: Vec::new() }
    }

    fn unknown(&mut self, sort: Sort) -> Term {
        self.unknowns += 1;
        Term::variable(format!("multiplier {} {}", self.example, self.unknowns), sort)
    }

    /// Returns the condition under which this potential counts.
    fn add(&mut self, predicate: PredicateId, terms: &[Polynomial], is_subtracted: bool) -> Term {
        let counts = !self.unknown(Sort::Bool);
        let mut own: BTreeMap<Monomial, Vec<Term>> = BTreeMap::new();
        for (position, term) in terms.iter().enumerate() {
            for (monomial, factor) in self.region.reduce(term).terms() {
                let factor = Term::real(if is_subtracted { -factor } else { factor.clone() });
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
    fn certified(mut self, is_strict: Term) -> Term {
        let open = Polynomial::from(Symbol::Coefficient(0));
        let outline = &open * &self.factors.keys().cloned().map(Polynomial::from).sum();
        let degrees = self.region.inequalities().iter().map(|atom| atom.side().degree());
        let extra = degrees.max().unwrap_or(0).saturating_sub(outline.degree().max(1));
        let Some(products) = products(&self.region, &outline, extra) else { return Term::FALSE };
        let mut margin = Vec::new();
        for product in products {
            let multiplier = self.unknown(Sort::Real);
            for (monomial, factor) in product.terms() {
                let summand = Term::real(-factor) * multiplier.clone();
                self.factors.entry(monomial.clone()).or_default().push(summand);
            }
            let mut strict = self.region.inequalities().iter().filter(|atom| atom.is_strict());
            if product.as_constant().is_some() || strict.any(|atom| *atom.side() == product) {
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
