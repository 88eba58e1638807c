//! Derives ground facts of the predicates, by running the clauses forwards from random starts.

use index_vec::IndexVec;
use indexmap::IndexSet;

use super::problem::{Found, Problem};
use crate::horn::clause::{Atom, Clause, PredicateId};
use crate::logic::term::{Sort, Term};
use crate::solver::SolverError;
use crate::solver::session::Session;

/// How often each clause without a body is started, and the range of the numbers that it is given.
const STARTS: usize = 16;
const START_RANGE: std::ops::Range<i32> = -1..9;

/// The most facts of one predicate, and the most that one clause adds in one round.
const FACTS: usize = 150;
const FACTS_IN_A_ROUND: usize = STARTS;
const ROUNDS: usize = 30;

pub(super) type Facts = IndexVec<PredicateId, IndexSet<Vec<Term>>>;

/// `None` if the facts violate the claim.
pub(super) fn derive(
    problem: &Problem<'_>,
    session: &mut Session,
) -> Result<Option<Facts>, SolverError> {
    let facts = problem.lemmas.iter().map(|_| IndexSet::new()).collect();
    let mut derivation = Derivation { problem, session, facts };
    let mut random = fastrand::Rng::with_seed(0);
    let (starts, steps): (Vec<usize>, Vec<usize>) =
        problem.rules().partition(|&it| problem.system.clauses[it].body.is_empty());
    for &clause in starts.iter().cycle().take(STARTS * starts.len()) {
        derivation.start(clause, &mut random)?;
    }
    // For each clause, how many facts of each atom in its body have given all that they can.
    let mut spent = vec![Vec::new(); problem.system.clauses.len()];
    for &clause in steps.iter().cycle().take(ROUNDS * steps.len()) {
        derivation.step(clause, &mut spent[clause])?;
    }
    for clause in problem.queries() {
        let known = derivation.known(&problem.system.clauses[clause], &[]);
        if let Found::Instance(_) = problem.find(derivation.session, clause, known)? {
            return Ok(None);
        }
    }
    Ok(Some(derivation.facts))
}

struct Derivation<'a> {
    problem: &'a Problem<'a>,
    session: &'a mut Session,
    facts: Facts,
}

impl Derivation<'_> {
    /// Gives the clause's numbers random values, and frees one after another until it has a fact.
    fn start(&mut self, clause: usize, random: &mut fastrand::Rng) -> Result<(), SolverError> {
        let variables = self.problem.system.clauses[clause].variables().into_iter();
        let pins = variables.map(|variable| match variable.sort {
            Sort::Bool => variable.term().equals(Term::Bool(random.bool())),
            _ => variable.term().equals(Term::int(random.i32(START_RANGE))),
        });
        let mut pins: Vec<Term> = pins.collect();
        random.shuffle(&mut pins);
        while self.add(clause, Term::all(pins.clone()))?.is_none() && pins.pop().is_some() {}
        Ok(())
    }

    fn step(&mut self, position: usize, spent: &mut Vec<usize>) -> Result<(), SolverError> {
        let clause = &self.problem.system.clauses[position];
        let Some(head) = &clause.head else { return Ok(()) };
        let counts: Vec<usize> =
            clause.body.iter().map(|it| self.facts[it.predicate].len()).collect();
        if counts == *spent || self.facts[head.predicate].len() >= FACTS {
            return Ok(());
        }
        self.session.push();
        self.session.assert(&self.known(clause, spent).and(!self.among(head, 0)));
        for _ in 0..FACTS_IN_A_ROUND {
            let Some(fact) = self.add(position, Term::TRUE)? else {
                *spent = counts;
                break;
            };
            self.session.assert(&!is(head, &fact));
        }
        self.session.pop();
        Ok(())
    }

    fn add(&mut self, clause: usize, condition: Term) -> Result<Option<Vec<Term>>, SolverError> {
        let Found::Instance(instance) = self.problem.find(self.session, clause, condition)? else {
            return Ok(None);
        };
        let head = instance.ground(&self.problem.system.clauses[clause]).and_then(|it| it.head);
        Ok(head.map(|Atom { predicate, arguments }| {
            self.facts[predicate].insert(arguments.clone());
            arguments
        }))
    }

    /// That the body consists of facts. A single atom need not be one that is spent.
    fn known(&self, clause: &Clause, spent: &[usize]) -> Term {
        let first = if let [count] = spent { *count } else { 0 };
        Term::all(clause.body.iter().map(|atom| self.among(atom, first)))
    }

    fn among(&self, atom: &Atom, first: usize) -> Term {
        Term::any(self.facts[atom.predicate].iter().skip(first).map(|fact| is(atom, fact)))
    }
}

fn is(atom: &Atom, fact: &[Term]) -> Term {
    Term::all(atom.arguments.iter().zip(fact).map(|(it, value)| it.clone().equals(value.clone())))
}
