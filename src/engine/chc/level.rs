//! One encoding of a claim, and the ways in which it is put to the solvers.

use std::fmt;

use super::invariants::{self, Inference, Lemmas};
use super::race::{self, Solved};
use crate::base::budget::Budget;
use crate::certificate::{Certificate, Validity};
use crate::horn::clause::{Model, System};
use crate::logic::term::Term;
use crate::solver::{Solver, SolverError};

/// What a solver is told beside the clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Help {
    None,
    Invariants,
    InvariantsByCases,
}

impl fmt::Display for Help {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::None => "as they are",
            Self::Invariants => "with inferred invariants",
            Self::InvariantsByCases => "with invariants inferred by cases",
        })
    }
}

pub(super) struct Level {
    pub system: System,
    /// Whether the claim fails if the system has no model.
    pub exact: bool,
    /// The searches without and with cases.
    searches: [Search; 2],
}

#[derive(Default)]
struct Search {
    inference: Option<Inference>,
    found: Option<Found>,
}

struct Found {
    /// Every clause preserves them.
    lemmas: Lemmas,
    /// The clauses with the lemmas in their bodies.
    strengthened: System,
}

/// The solvers, and where their progress is told.
#[derive(Clone, Copy)]
pub(super) struct Panel<'a> {
    pub solvers: &'a [Solver],
    pub log: &'a (dyn Fn(String) + Sync),
}

impl Level {
    pub fn new(system: System, exact: bool) -> Self {
        Self { system, exact, searches: Default::default() }
    }

    /// Infers the invariants for some help, or goes on doing so. Returns whether they are a model.
    pub fn prepare(&mut self, help: Help, budget: &Budget) -> Result<bool, SolverError> {
        let by_cases = help == Help::InvariantsByCases;
        let Search { inference, found } = &mut self.searches[usize::from(by_cases)];
        if help == Help::None || found.is_some() {
            return Ok(false);
        }
        let inference = inference.get_or_insert_with(|| Inference::new(&self.system, by_cases));
        let all = inference.run(&self.system, budget)?;
        let needed = invariants::needed(&self.system, &all, budget)?;
        let is_model = needed.is_some();
        let lemmas = needed.map_or_else(|| invariants::independent(&all, budget), Ok)?;
        *found =
            Some(Found { strengthened: invariants::strengthened(&self.system, &lemmas), lemmas });
        Ok(is_model)
    }

    /// Asks the solvers. A model that comes back has been checked against `self.system`.
    pub fn solve(
        &self,
        help: Help,
        panel: Panel<'_>,
        budget: &Budget,
    ) -> Result<Solved, SolverError> {
        let found = &self.searches[usize::from(help == Help::InvariantsByCases)].found;
        let Some(found) = found.as_ref().filter(|_| help != Help::None) else {
            return race::solve(&self.system, panel.solvers, budget, panel.log);
        };
        let solved = race::solve(&found.strengthened, panel.solvers, budget, panel.log)?;
        let Solved::Model { model, solver } = solved else { return Ok(solved) };
        let conjoin = |(lemmas, rest): (&Vec<Term>, Term)| Term::all(lemmas.clone()).and(rest);
        let model: Model = found.lemmas.iter().zip(model).map(conjoin).collect();
        Ok(match Certificate::of_model(&self.system, &model).check(budget)? {
            Validity::Valid => Solved::Model { model, solver },
            Validity::Broken(clause) | Validity::Undecided(clause) => Solved::Unknown(format!(
                "the inferred invariants were not confirmed for `{clause}`"
            )),
        })
    }
}
