//! Finds lemmas `potential >= 0`, where no clause lets the potential of its head fall below the sum
//! of those of its body. Amortised costs, rankings and conserved quantities all have that form.
//!
//! A counterexample is widened to its cube, and Handelman's certificate for the whole cube is
//! linear in the open coefficients. So they need no bound, and the rounds are as few as the cubes.

use std::time::Duration;

use index_vec::IndexVec;

use super::cube::Cube;
use super::instance::Instance;
use super::problem::{Found, Outcome, Problem};
use super::slack::{Slack, coefficient};
use super::vocabulary::{Size, Vocabulary, non_negative};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::engine::invariants::Lemmas;
use crate::horn::clause::{Atom, PredicateId};
use crate::logic::term::Term;
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// After so many potentials, they are only creeping towards an invariant of another form.
const POTENTIALS: usize = 24;

/// Excludes one violation after another, each by a potential of its own.
pub(super) fn synthesise(
    problem: &mut Problem<'_>,
    sizes: &[Size],
    budget: &Budget,
) -> Result<Outcome, SolverError> {
    let (mut fitter, mut validator) = (Session::start(budget)?, Session::start(budget)?);
    let affine =
        |words: &Vocabulary| Template { passed: 0, terms: words.terms(1).unwrap_or_default() };
    let mut templates: Templates = problem.vocabulary.iter().map(affine).collect();
    for _ in 0..POTENTIALS {
        let goal = match problem.violation(&mut validator)? {
            Found::Instance(goal) => goal,
            Found::Nothing => return Ok(Outcome::Solved),
            Found::Unknown => break,
        };
        problem.log_counterexample(&goal);
        let mut examples = vec![goal];
        let lemmas = loop {
            fitter.push();
            let mut fit = Fit::new(problem, &templates, &mut fitter);
            let fitted = fit.run(&mut examples, &mut validator)?;
            fitter.pop();
            match fitted {
                Fitted::Lemmas(lemmas) => break lemmas,
                Fitted::Blamed(blamed) if grow(&mut templates, &blamed, sizes, problem) => {}
                Fitted::Blamed(_) | Fitted::Unknown => return Ok(Outcome::Open),
            }
        };
        problem.learn(lemmas);
    }
    Ok(Outcome::Open)
}

type Templates = IndexVec<PredicateId, Template>;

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
    problem: &Problem<'_>,
) -> bool {
    let mut has_grown = false;
    for &predicate in blamed {
        let template = &mut templates[predicate];
        let mut later = sizes.iter().enumerate().skip(template.passed);
        let next = later.find_map(|(position, &size)| {
            let terms = problem.vocabulary[predicate].terms_in_pieces(size)?;
            terms.iter().any(|it| !template.terms.contains(it)).then_some((position, terms))
        });
        if let Some((position, terms)) = next {
            let name = &problem.system.predicates[predicate].name;
            problem
                .board
                .log(|| format!("template for {name}: a potential of {}", sizes[position]));
            (*template, has_grown) = (Template { passed: position + 1, terms }, true);
        }
    }
    has_grown
}

enum Fitted {
    Lemmas(Lemmas),
    /// No coefficients fit, because of the templates of these predicates.
    Blamed(Vec<PredicateId>),
    Unknown,
}

/// The search for coefficients of fixed templates.
struct Fit<'a> {
    problem: &'a Problem<'a>,
    templates: &'a Templates,
    fitter: &'a mut Session,
    /// The number of the named assertion for each example.
    labels: Vec<usize>,
    /// For each clause, the cubes in which every solution meets it.
    covered: Vec<Vec<Term>>,
}

impl<'a> Fit<'a> {
    fn new(problem: &'a Problem<'a>, templates: &'a Templates, fitter: &'a mut Session) -> Self {
        let covered = vec![Vec::new(); problem.system.clauses.len()];
        Self { problem, templates, fitter, labels: Vec::new(), covered }
    }

    /// Looks for lemmas that exclude the first example, and adds the examples that it meets.
    fn run(
        &mut self,
        examples: &mut Vec<Instance>,
        validator: &mut Session,
    ) -> Result<Fitted, SolverError> {
        loop {
            for example in &examples[self.labels.len()..] {
                let Some(requirement) = self.cover(example) else { return Ok(Fitted::Unknown) };
                self.labels.push(self.fitter.assert_named(&requirement));
            }
            match self.fitter.check(Duration::MAX)? {
                Satisfiable::Yes => {}
                Satisfiable::Unknown => return Ok(Fitted::Unknown),
                Satisfiable::No => {
                    let core = self.fitter.unsat_core()?;
                    let core = core.iter().filter_map(|it| self.labels.binary_search(it).ok());
                    return Ok(Fitted::Blamed(self.problem.blamed(core.map(|it| &examples[it]))));
                }
            }
            let candidate = self.candidate()?;
            self.problem.log_candidate(&candidate);
            for clause in self.problem.rules() {
                match self.counterexample(clause, &candidate, validator)? {
                    Found::Instance(instance) => {
                        self.problem.log_counterexample(&instance);
                        examples.push(instance);
                    }
                    Found::Nothing => {}
                    Found::Unknown => return Ok(Fitted::Unknown),
                }
            }
            if examples.len() == self.labels.len() {
                return Ok(Fitted::Lemmas(candidate));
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
        let breach = self.problem.breach(&self.problem.system.clauses[clause], candidate);
        match self.problem.find(validator, clause, uncovered.clone().and(breach))? {
            Found::Unknown => self.problem.find(validator, clause, uncovered),
            found => Ok(found),
        }
    }

    /// What the coefficients have to meet for the clause to hold in the example's cube.
    fn cover(&mut self, example: &Instance) -> Option<Term> {
        let clause = &self.problem.system.clauses[example.clause];
        let mut cube = Cube::around(example);
        cube.truth(&self.problem.premise(clause))?;
        let mut potential = |atom: &Atom| -> Option<(PredicateId, Vec<Polynomial>)> {
            let terms = self.templates[atom.predicate].terms.iter();
            let terms = terms.map(|term| cube.number(&self.problem.system.at(term, atom)));
            Some((atom.predicate, terms.collect::<Option<_>>()?))
        };
        let potentials: Vec<_> = clause.atoms().map(&mut potential).collect::<Option<_>>()?;
        let mut slack = Slack::new(Region::of(&cube.inequalities)?, self.labels.len());
        let (body, head) = potentials.split_at(clause.body.len());
        for (predicate, terms) in body {
            slack.add(*predicate, terms, &Rational::NEG_ONE);
        }
        let head_counts = match head {
            [(predicate, terms)] => slack.add(*predicate, terms, &Rational::ONE),
            _ => Term::FALSE,
        };
        self.covered[example.clause].push(Term::all(cube.literals));
        // With no potential of a head, the slack has to show that the body's are not all >= 0.
        Some(slack.certified(!head_counts))
    }
}
