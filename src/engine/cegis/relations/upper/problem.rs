//! Clauses with the lemmas that are known of them so far, and the search for instances that break a
//! guess.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use itertools::Itertools;

use super::instance::Instance;
use super::vocabulary::Vocabulary;
use crate::engine::board::Board;
use crate::engine::invariants::Lemmas;
use crate::engine::portfolio::Work;
use crate::horn::clause::{Atom, Clause, PredicateId, System};
use crate::logic::term::{Term, Variable};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// How a search for lemmas has ended.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    /// The lemmas are a model.
    Solved,
    /// Some instances of the clauses derive `false`.
    Contradiction,
    Open,
}

pub(super) struct Problem<'a> {
    pub system: System,
    /// Every clause with a head preserves them.
    pub lemmas: Lemmas,
    pub vocabulary: IndexVec<PredicateId, Vocabulary>,
    /// For `-v`.
    pub board: &'a Board,
}

pub(super) enum Found {
    Instance(Instance),
    Nothing,
    Unknown,
}

impl<'a> Problem<'a> {
    pub fn new(system: System, board: &'a Board) -> Self {
        let lemmas = system.predicates.iter().map(|_| Vec::new()).collect();
        Self { system, lemmas, vocabulary: IndexVec::new(), board }
    }

    pub fn learn(&mut self, more: Lemmas) {
        for (known, more) in self.lemmas.iter_mut().zip(more) {
            for lemma in more {
                if lemma != Term::TRUE && !known.contains(&lemma) {
                    known.push(lemma);
                }
            }
        }
    }

    fn meaning(&self, lemmas: &Lemmas, atom: &Atom) -> Term {
        self.system.at(&Term::all(lemmas[atom.predicate].clone()), atom)
    }

    /// A clause's constraint, and the lemmas on its body.
    pub fn premise(&self, clause: &Clause) -> Term {
        let body = clause.body.iter().map(|atom| self.meaning(&self.lemmas, atom));
        clause.constraint.clone().and(Term::all(body))
    }

    /// That a guess holds of a clause's body but not of its head.
    pub fn breach(&self, clause: &Clause, guess: &Lemmas) -> Term {
        let head = clause.head.as_ref().map_or(Term::FALSE, |atom| self.meaning(guess, atom));
        Term::all(clause.body.iter().map(|atom| self.meaning(guess, atom))).and(!head)
    }

    /// An instance of a clause whose body meets the lemmas, and at which a condition holds.
    pub fn find(
        &self,
        session: &mut Session,
        clause: usize,
        condition: Term,
    ) -> Result<Found, SolverError> {
        let formula = self.premise(&self.system.clauses[clause]).and(condition);
        if formula == Term::FALSE {
            return Ok(Found::Nothing);
        }
        session.push();
        session.assert(&formula);
        let found = match session.check_both_ways(
            Work::CounterexampleQuestion.turn(),
            Work::CounterexampleQuestion.turn(),
        )? {
            Satisfiable::Yes => self.instance(session, clause)?,
            Satisfiable::No => Found::Nothing,
            Satisfiable::Unknown => Found::Unknown,
        };
        session.pop();
        Ok(found)
    }

    fn instance(&self, session: &mut Session, clause: usize) -> Result<Found, SolverError> {
        let variables = self.system.clauses[clause].variables();
        let values = session.values(&variables.iter().map(Variable::term).collect::<Vec<_>>())?;
        let instance =
            Instance { clause, values: variables.into_iter().zip(values.terms).collect() };
        Ok(if values.exact { Found::Instance(instance) } else { Found::Unknown })
    }

    /// The positions of the clauses that have a head.
    pub fn rules(&self) -> impl Iterator<Item = usize> {
        self.system.clauses.iter().positions(|clause| clause.head.is_some())
    }

    /// The positions of the others, which say what violates the claim.
    pub fn queries(&self) -> impl Iterator<Item = usize> {
        self.system.clauses.iter().positions(|clause| clause.head.is_none())
    }

    /// A violation of the claim that the lemmas do not exclude.
    pub fn violation(&self, session: &mut Session) -> Result<Found, SolverError> {
        let mut found = Found::Nothing;
        for clause in self.queries() {
            match self.find(session, clause, Term::TRUE)? {
                Found::Nothing => {}
                Found::Unknown => found = Found::Unknown,
                instance => return Ok(instance),
            }
        }
        Ok(found)
    }

    /// Learns the largest part of a guess that the clauses are shown to preserve.
    ///
    /// Unlike inference, it cannot weaken a lemma, only drop it. Each gets a question of its own,
    /// so that one which is too hard for the solver does not take the others with it.
    pub fn learn_preserved(
        &mut self,
        mut guess: Lemmas,
        session: &mut Session,
    ) -> Result<(), SolverError> {
        self.log_candidate(&guess);
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            for (position, clause) in self.system.clauses.iter().enumerate() {
                let Some(head) = &clause.head else { continue };
                for lemma in guess[head.predicate].clone() {
                    let body = Term::all(clause.body.iter().map(|it| self.meaning(&guess, it)));
                    let breach = body.and(!self.system.at(&lemma, head));
                    match self.find(session, position, breach)? {
                        Found::Nothing => continue,
                        Found::Instance(instance) => self.log_counterexample(&instance),
                        Found::Unknown => {}
                    }
                    self.board.log(|| format!("dropped {lemma}"));
                    guess[head.predicate].retain(|other| *other != lemma);
                    has_shrunk = true;
                }
            }
        }
        self.learn(guess);
        Ok(())
    }

    pub fn log_candidate(&self, guess: &Lemmas) {
        for (predicate, lemmas) in self.system.predicates.iter().zip(guess) {
            let formula = Term::all(lemmas.clone());
            if formula != Term::TRUE {
                self.board.log(|| format!("candidate for {}: {formula}", predicate.name));
            }
        }
    }

    pub fn log_counterexample(&self, instance: &Instance) {
        let clause = || self.system.describe(&self.system.clauses[instance.clause]);
        self.board.log(|| format!("counterexample to `{}`: {instance}", clause()));
    }

    /// The predicates of the clauses of some instances, each once.
    pub fn blamed<'i>(&self, core: impl Iterator<Item = &'i Instance>) -> Vec<PredicateId> {
        let atoms = core.flat_map(|instance| self.system.clauses[instance.clause].atoms());
        let blamed: BTreeSet<_> = atoms.map(|atom| atom.predicate).collect();
        blamed.into_iter().collect()
    }
}
