//! Fresh variables that keep a readable name.

use super::term::{Sort, Term, Variable};

/// Makes variables that differ from each other: a name for people, then `#` and a serial number.
#[derive(Debug, Default)]
pub(crate) struct Names {
    made: usize,
}

impl Names {
    pub fn fresh(&mut self, hint: &str, sort: Sort) -> Variable {
        self.made += 1;
        Variable::new(format!("{hint}#{}", self.made), sort)
    }

    /// A new variable with the sort and the readable name of another.
    pub fn like(&mut self, other: &Variable) -> Variable {
        self.fresh(Self::hint(other), other.sort.clone())
    }

    /// The serial number of the newest variable.
    pub fn mark(&self) -> usize {
        self.made
    }

    pub fn hint(variable: &Variable) -> &str {
        variable.name.rsplit_once('#').map_or(&variable.name, |(hint, _)| hint)
    }

    /// A term as text, without the serial numbers of its variables.
    pub fn plain(term: &Term) -> String {
        term.substitute(&|it| Some(Term::variable(Self::hint(it), it.sort.clone()))).to_string()
    }

    /// Whether a variable was made after that mark.
    pub fn is_newer(variable: &Variable, mark: usize) -> bool {
        let serial = variable.name.rsplit_once('#').and_then(|(_, serial)| serial.parse().ok());
        serial.is_some_and(|serial: usize| serial > mark)
    }
}
