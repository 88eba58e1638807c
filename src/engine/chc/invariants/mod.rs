//! Guesses invariants that Horn solvers are slow to find: affine equations, and bounds on sums and
//! differences, each either outright or in the case that one of the program's tests holds.
//!
//! Every predicate starts as `false`, and is weakened by each fact that an SMT solver shows to be
//! derivable, until all clauses preserve it. Nothing here is trusted: the final model is checked.

pub(crate) mod candidates;
pub(crate) mod linear;
mod region;
mod trim;

use std::collections::BTreeSet;
use std::time::Duration;

use index_vec::IndexVec;

use crate::base::budget::Budget;
use crate::horn::clause::{Atom, Clause, PredicateId, System};
use crate::logic::term::Term;
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};
use candidates::Candidates;
use region::{Region, Sample};
pub(crate) use trim::{independent, needed};

/// The time for one question to the SMT solver.
const QUESTION_TIME: Duration = Duration::from_secs(5);

/// For each predicate, formulas over its parameters that hold of all its facts.
pub(crate) type Lemmas = IndexVec<PredicateId, Vec<Term>>;

/// A search for invariants. It can be resumed after its time has run out.
pub(crate) struct Inference {
    predicates: IndexVec<PredicateId, Guess>,
    /// The clauses that may not yet preserve the guesses.
    pending: BTreeSet<usize>,
}

struct Guess {
    candidates: Candidates,
    /// `None` while there is no fact.
    whole: Option<Region>,
    /// If cases are told apart, the region of the facts that pass each test.
    cases: Vec<Option<Region>>,
    lemmas: Vec<Term>,
}

impl Inference {
    pub fn new(system: &System, by_cases: bool) -> Self {
        let guess = |candidates: Candidates| Guess {
            cases: vec![None; if by_cases { candidates.tests.len() } else { 0 }],
            candidates,
            whole: None,
            lemmas: vec![Term::FALSE],
        };
        let predicates = candidates::collect(system).into_iter().map(guess).collect();
        Self { predicates, pending: (0..system.clauses.len()).collect() }
    }

    /// Lemmas that every clause with a head preserves.
    pub fn run(&mut self, system: &System, budget: &Budget) -> Result<Lemmas, SolverError> {
        let readers = system.readers();
        let mut session = Session::start(budget)?;
        let mut next = 0;
        while let Some(&index) = self.pending.range(next..).next().or(self.pending.first()) {
            let clause = &system.clauses[index];
            let mut changed = false;
            if let Some(head) = &clause.head {
                let outcome = self.preserve(clause, head, &mut session, &mut changed);
                self.pending.extend(readers[head.predicate].iter().filter(|_| changed));
                outcome?;
            }
            let feeds_itself = |head: &Atom| readers[head.predicate].contains(&index);
            if !(changed && clause.head.as_ref().is_some_and(feeds_itself)) {
                self.pending.remove(&index);
                next = index;
            }
        }
        Ok(self.predicates.iter().map(|guess| guess.lemmas.clone()).collect())
    }

    /// Weakens the guess for a clause's head until the body, as it is now, implies it.
    fn preserve(
        &mut self,
        clause: &Clause,
        head: &Atom,
        session: &mut Session,
        changed: &mut bool,
    ) -> Result<(), SolverError> {
        let body = Term::all(clause.body.iter().map(|atom| self.meaning(atom)));
        if body == Term::FALSE {
            return Ok(());
        }
        session.push();
        session.assert(&body.and(clause.constraint.clone()));
        while !self.predicates[head.predicate].lemmas.is_empty() {
            // Guesses only get weaker, so the negations of the earlier ones may stay asserted.
            session.assert(&!self.meaning(head));
            let values = match session.check(QUESTION_TIME)? {
                Satisfiable::No => break,
                Satisfiable::Yes => Some(session.values(&head.arguments)?).filter(|it| it.exact),
                Satisfiable::Unknown => None,
            };
            self.predicates[head.predicate].weaken(values.map(|values| values.terms).as_deref());
            *changed = true;
        }
        session.pop();
        Ok(())
    }

    fn meaning(&self, atom: &Atom) -> Term {
        let guess = &self.predicates[atom.predicate];
        Term::all(guess.lemmas.clone()).instantiate(&guess.candidates.parameters, &atom.arguments)
    }
}

impl Guess {
    /// Admits a fact with these values or, if there are none, every fact.
    fn weaken(&mut self, values: Option<&[Term]>) {
        let before = std::mem::take(&mut self.lemmas);
        let Some(values) = values else { return };
        let sample = Sample::new(values, &self.candidates);
        let cases = self.cases.iter_mut().zip(&sample.passes).filter(|(_, passes)| **passes);
        for region in cases.map(|(region, _)| region).chain([&mut self.whole]) {
            match region {
                Some(region) => region.add(&sample, &self.candidates),
                None => *region = Some(Region::of(&sample, &self.candidates)),
            }
        }
        // A test that has no value at the fact, as after a division by zero, changes nothing.
        self.lemmas = Some(self.describe()).filter(|now| *now != before).unwrap_or_default();
    }

    fn describe(&self) -> Vec<Term> {
        let Some(whole) = &self.whole else { return vec![Term::FALSE] };
        let mut lemmas = whole.facts(&self.candidates, None);
        for (test, region) in self.candidates.tests.iter().zip(&self.cases) {
            let facts = region.iter().flat_map(|it| it.facts(&self.candidates, Some(whole)));
            lemmas.extend(facts.filter(|fact| fact != test).map(|fact| test.clone().implies(fact)));
        }
        lemmas
    }
}

/// The clauses with lemmas assumed of the atoms in their bodies.
pub(super) fn strengthened(system: &System, lemmas: &Lemmas) -> System {
    let mut system = system.clone();
    for clause in &mut system.clauses {
        let assumed = clause.body.iter().map(|atom| {
            let parameters = &system.predicates[atom.predicate].parameters;
            Term::all(lemmas[atom.predicate].clone()).instantiate(parameters, &atom.arguments)
        });
        clause.constraint = clause.constraint.clone().and(Term::all(assumed));
    }
    system
}
