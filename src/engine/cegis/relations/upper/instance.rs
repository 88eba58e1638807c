//! Instances of clauses, which serve as examples and as counterexamples.

use std::fmt;

use indexmap::IndexMap;
use itertools::Itertools;

use crate::horn::clause::{Atom, Clause};
use crate::logic::term::{Term, Variable};

/// A clause, by its position, and a value for each of its variables.
#[derive(Clone)]
pub(super) struct Instance {
    pub clause: usize,
    pub values: IndexMap<Variable, Term>,
}

impl Instance {
    /// `None` where the term divides by zero.
    pub fn value(&self, term: &Term) -> Option<Term> {
        term.evaluate(&|variable| self.values.get(variable).cloned())
    }

    /// The value of the variable that has the name of one of the program's.
    pub fn value_named(&self, name: &str) -> Option<&Term> {
        self.values.iter().find(|(variable, _)| *variable.name == *name).map(|(_, value)| value)
    }

    /// Its clause, with the values in place of the variables.
    pub fn ground(&self, clause: &Clause) -> Option<Clause> {
        let ground = |atom: &Atom| {
            let arguments =
                atom.arguments.iter().map(|it| self.value(it)).collect::<Option<_>>()?;
            Some(Atom { predicate: atom.predicate, arguments })
        };
        let mut body: Vec<Atom> = clause.atoms().map(ground).collect::<Option<_>>()?;
        let head = body.pop_if(|_| clause.head.is_some());
        Some(Clause { body, constraint: Term::TRUE, head })
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut values = self.values.iter().map(|(it, value)| format!("{} = {value}", it.name));
        out.write_str(&values.join(", "))
    }
}
