//! What is taken to be known of the atoms in the body of a step's clause.

use std::collections::BTreeSet;
use std::fmt;

use crate::engine::invariants::Lemmas;
use crate::engine::invariants::inference::Template;
use crate::horn::clause::{Atom, Clause, PredicateId, System};
use crate::kernel::endless::open::Open;
use crate::logic::term::{Term, Variable};

/// How deep an atom is unfolded, and into how many copies of clauses.
const DEPTH: usize = 5;
const COPIES: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Premise {
    /// Lemmas, which hold of every step. So a ranking for them is right.
    Inferred(Template),
    /// The other two leave steps out, and a ranking for them is a guess. Here the calls that return
    /// are only those with a short derivation.
    ShortReturns,
    /// So are the calls at which a step starts.
    ShortRuns,
}

impl fmt::Display for Premise {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Inferred(template) => template.fmt(out),
            Self::ShortReturns => out.write_str("the calls that return soon"),
            Self::ShortRuns => out.write_str("the first steps of each run"),
        }
    }
}

impl Premise {
    /// That of the lemmas which it builds on.
    pub fn template(self) -> Template {
        if let Self::Inferred(template) = self { template } else { Template::Bounds }
    }

    /// For each step, a formula in place of the body and the constraint of its clause.
    pub fn formulas(self, open: &Open, lemmas: &Lemmas) -> Vec<Term> {
        let system = open.system();
        let clauses = Vec::from_iter(open.steps().into_iter().map(|(_, clause)| clause));
        let starts = clauses.iter().filter_map(|clause| clause.body.first());
        let kept = match self {
            Self::Inferred(_) => system.predicates.indices().collect(),
            Self::ShortReturns => starts.map(|atom| atom.predicate).collect(),
            Self::ShortRuns => BTreeSet::new(),
        };
        let formula = |clause: &Clause| {
            let at_depth =
                |depth| Unfolding { system, lemmas, kept: &kept, copies: 0 }.body(clause, depth);
            (0..=DEPTH).map_while(at_depth).last().unwrap_or(Term::FALSE)
        };
        clauses.iter().map(formula).collect()
    }
}

struct Unfolding<'a> {
    system: &'a System,
    lemmas: &'a Lemmas,
    /// The predicates that their lemmas stand for.
    kept: &'a BTreeSet<PredicateId>,
    copies: usize,
}

impl Unfolding<'_> {
    /// `None` if it takes too many copies.
    fn body(&mut self, clause: &Clause, depth: usize) -> Option<Term> {
        let atoms = clause.body.iter().map(|atom| self.atom(atom, depth));
        Some(Term::all(atoms.collect::<Option<Vec<_>>>()?).and(clause.constraint.clone()))
    }

    fn atom(&mut self, atom: &Atom, depth: usize) -> Option<Term> {
        let system = self.system;
        if self.kept.contains(&atom.predicate) {
            return Some(system.at(&Term::all(self.lemmas[atom.predicate].clone()), atom));
        }
        let mut ways = Vec::new();
        for clause in system.definitions(atom.predicate).filter(|_| depth > 0) {
            self.copies += 1;
            let number = Some(self.copies).filter(|&it| it <= COPIES)?;
            let copy = clause
                .renamed(|it| Variable::new(format!("{} {number}", it.name), it.sort.clone()));
            let arguments = copy.head.iter().flat_map(|head| &head.arguments).zip(&atom.arguments);
            let is_it = Term::all(arguments.map(|(own, given)| own.clone().equals(given.clone())));
            ways.push(is_it.and(self.body(&copy, depth - 1)?));
        }
        Some(Term::any(ways))
    }
}
