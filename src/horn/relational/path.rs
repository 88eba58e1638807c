//! What is known on the way to one place in a body: the body of the clauses that start there.

use super::Generator;
use crate::horn::clause::{Atom, Clause};
use crate::logic::term::Term;
use crate::symbolic::value::Value;

/// Writing this many facts into a clause counts as one step.
const FACTS_PER_STEP: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Path {
    pub atoms: Vec<Atom>,
    pub facts: Vec<Term>,
    /// The reward before the present call, less the claimed bound.
    pub before: Term,
    /// The reward since the present call began.
    pub earned: Term,
}

/// The ways in which a computation can give a value.
pub(super) type Outcomes = Vec<(Path, Value)>;

impl Path {
    pub fn new() -> Self {
        Self { atoms: Vec::new(), facts: Vec::new(), before: Term::int(0), earned: Term::int(0) }
    }

    /// The path on which a condition holds as well; `None` if it plainly cannot.
    pub fn given(&self, condition: &Term) -> Option<Self> {
        let is_refuted = |fact: &Term| *fact == Term::FALSE || self.knows(&!fact.clone());
        if is_refuted(condition) || condition.conjuncts().iter().any(is_refuted) {
            return None;
        }
        let mut path = self.clone();
        path.assume(condition.clone());
        Some(path)
    }

    pub fn assume(&mut self, condition: Term) {
        for fact in condition.conjuncts() {
            if *fact != Term::TRUE && !self.knows(fact) {
                self.facts.push(fact.clone());
            }
        }
    }

    fn knows(&self, fact: &Term) -> bool {
        self.facts.iter().any(|known| known.same(fact) || (fact.is_small() && known == fact))
    }

    pub fn total(&self) -> Term {
        self.before.clone() + self.earned.clone()
    }

    pub fn implying(&self, head: Option<Atom>) -> Clause {
        Clause { body: self.atoms.clone(), constraint: Term::all(self.facts.clone()), head }
    }
}

impl Generator<'_> {
    /// Adds the clause from a path to a head, or to `false`.
    pub(super) fn conclude(&mut self, path: &Path, head: Option<Atom>) {
        self.steps += path.atoms.len() + path.facts.len() / FACTS_PER_STEP;
        self.clauses.entry(self.running.task).or_default().push(path.implying(head));
    }

    /// Gives a large term a name, so that no term doubles from line to line.
    pub(super) fn abbreviate(&mut self, term: &Term, path: &mut Path) -> Term {
        if term.is_small() {
            return term.clone();
        }
        let name = self.names.fresh("value", term.sort()).term();
        path.facts.push(name.clone().equals(term.clone()));
        name
    }
}
