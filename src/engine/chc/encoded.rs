//! One encoding of a claim, and the invariants that have been inferred for it.

use std::collections::BTreeMap;

use crate::base::budget::{Budget, Exhausted};
use crate::engine::invariants::inference::{Inference, Template};
use crate::engine::invariants::{Lemmas, trim};
use crate::engine::portfolio::Work;
use crate::horn::clause::{Atom, Model, System};
use crate::kernel::Decider;
use crate::kernel::horn::{Clauses, Invariant};
use crate::logic::term::Term;
use crate::solver::SolverError;
use crate::solver::horn::Contender;
use crate::solver::reply::Reply;

pub(super) enum Solved {
    Model(Box<Invariant>),
    /// The solver says that there is no model. Nothing has checked that.
    Unsat,
    /// What became of the solver.
    Unknown(String),
}

pub(super) struct Encoded {
    pub name: String,
    /// The position of its precision among those of the encoder.
    pub precision: usize,
    pub clauses: Clauses,
    /// The solvers that take it, the likeliest first.
    pub contenders: Vec<Contender>,
    unfinished: BTreeMap<Template, Inference>,
    /// Every clause with a head preserves them.
    found: BTreeMap<Template, Lemmas>,
}

impl Encoded {
    pub fn new(name: String, precision: usize, clauses: Clauses) -> Self {
        let (contenders, unfinished, found) = Default::default();
        Self { name, precision, clauses, contenders, unfinished, found }
    }

    /// Infers invariants, or goes on doing so. Returns whether they are a model by themselves.
    pub fn infer(&mut self, template: Template, budget: &Budget) -> Result<bool, SolverError> {
        let system = self.clauses.system();
        let inference =
            self.unfinished.entry(template).or_insert_with(|| Inference::new(system, template));
        let all = inference.run(system, budget)?;
        let needed = trim::needed(system, &all, budget)?;
        let is_model = needed.is_some();
        let lemmas = needed.map_or_else(|| trim::independent(&all, budget), Ok)?;
        self.unfinished.remove(&template);
        self.found.insert(template, lemmas);
        Ok(is_model)
    }

    /// Whether the solvers have been given invariants from a later template than this.
    pub fn has_more_than(&self, help: Option<Template>) -> bool {
        self.found.keys().any(|&template| Some(template) > help)
    }

    /// The lemmas of a template that are a model by themselves, checked.
    pub fn inferred(&self, template: Template, whole: &Budget) -> Result<Invariant, SolverError> {
        let model = self.found[&template].iter().cloned().map(Term::all).collect();
        self.confirmed(model, Decider::Invariants, whole).map_err(|error| match error {
            SolverError::Failed(fault) => SolverError::Failed(format!("an inferred model {fault}")),
            other => other,
        })
    }

    /// Asks a solver. Checking its model takes time from the `whole` budget, so that a proof is not
    /// thrown away at the end of a turn.
    pub fn solve(
        &self,
        help: Option<Template>,
        contender: &Contender,
        turn: &Budget,
        whole: &Budget,
    ) -> Result<Solved, SolverError> {
        let lemmas = help.map(|template| &self.found[&template]);
        let system = self.clauses.system();
        let stronger = lemmas.map(|lemmas| strengthened(system, lemmas));
        let mut model = match contender.solve(stronger.as_ref().unwrap_or(system), turn) {
            Ok(Reply::Sat(model)) => model,
            Ok(Reply::Unsat) => return Ok(Solved::Unsat),
            Ok(Reply::Unknown) => return Ok(Solved::Unknown("said `unknown`".to_owned())),
            Err(error @ (SolverError::Failed(_) | SolverError::Exhausted(Exhausted::Memory))) => {
                return Ok(Solved::Unknown(error.to_string()));
            }
            Err(error) => return Err(error),
        };
        if let Some(lemmas) = lemmas {
            let conjoin = |(lemmas, rest): (&Vec<Term>, Term)| Term::all(lemmas.clone()).and(rest);
            model = lemmas.iter().zip(model).map(conjoin).collect();
        }
        match self.confirmed(model, Decider::Solver(contender.solver().name().to_owned()), whole) {
            Err(SolverError::Failed(fault)) => {
                Ok(Solved::Unknown(format!("said `sat`, but its model {fault}")))
            }
            checked => checked.map(Box::new).map(Solved::Model),
        }
    }

    fn confirmed(
        &self,
        model: Model,
        finder: Decider,
        whole: &Budget,
    ) -> Result<Invariant, SolverError> {
        self.clauses.confirm(model, finder, &whole.slice(Work::ConfirmingModel.turn()))
    }
}

/// The clauses with lemmas assumed of the atoms in their bodies.
fn strengthened(system: &System, lemmas: &Lemmas) -> System {
    let mut stronger = system.clone();
    for clause in &mut stronger.clauses {
        let assumed = |atom: &Atom| system.at(&Term::all(lemmas[atom.predicate].clone()), atom);
        clause.constraint =
            clause.constraint.clone().and(Term::all(clause.body.iter().map(assumed)));
    }
    stronger
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::ample_budget;
    use crate::base::source::Sources;
    use crate::horn::examples::{countdown, geometric};
    use crate::kernel::certificate::{Certificate, Validity};
    use crate::solver::catalog::find;

    fn outcome(system: &System, name: &str) -> String {
        let (solver, budget) = (find(name, &mut Sources::default()).unwrap(), ample_budget());
        if let Err(reason) = solver.takes(system) {
            return reason;
        }
        match solver.contenders(&budget)[0].solve(system, &budget).unwrap() {
            Reply::Sat(model) => {
                assert_eq!(
                    Certificate::of_model(system, &model).check(&budget),
                    Ok(Validity::Valid)
                );
                "sat".to_owned()
            }
            Reply::Unsat => "unsat".to_owned(),
            Reply::Unknown => "unknown".to_owned(),
        }
    }

    #[test]
    fn spacer_and_eldarica_agree_on_integers() {
        for solver in ["spacer", "eldarica"] {
            assert_eq!(outcome(&countdown(-5), solver), "sat", "{solver}");
            assert_eq!(outcome(&countdown(-4), solver), "unsat", "{solver}");
        }
    }

    #[test]
    fn a_solver_that_lacks_a_theory_is_left_out() {
        assert_eq!(outcome(&geometric(34), "eldarica"), "eldarica does not handle reals");
        assert_eq!(outcome(&geometric(34), "spacer"), "sat");
        assert_eq!(outcome(&geometric(33), "spacer"), "unsat");
    }
}
