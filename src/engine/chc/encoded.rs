//! One encoding of a claim, and the invariants that have been inferred for it.

use std::collections::BTreeMap;
use std::time::Duration;

use super::race::{self, Panel, Solved};
use crate::base::budget::Budget;
use crate::engine::invariants::inference::{Inference, Template};
use crate::engine::invariants::{Lemmas, proof, trim};
use crate::horn::clause::{Atom, Model, System};
use crate::horn::relational::Encoding;
use crate::logic::term::Term;
use crate::solver::SolverError;

const CONFIRMATION_TIME: Duration = Duration::from_secs(15);

pub(super) struct Encoded {
    pub name: String,
    /// The position of its precision among those of the encoder.
    pub precision: usize,
    pub system: System,
    /// Whether the claim fails if the system has no model.
    pub exact: bool,
    unfinished: BTreeMap<Template, Inference>,
    found: BTreeMap<Template, Found>,
}

struct Found {
    /// Every clause with a head preserves them.
    lemmas: Lemmas,
    /// Whether they meet the other clauses too.
    is_model: bool,
}

impl Encoded {
    pub fn new(name: String, precision: usize, Encoding { system, exact }: Encoding) -> Self {
        Self { name, precision, system, exact, unfinished: BTreeMap::new(), found: BTreeMap::new() }
    }

    /// Infers invariants, or goes on doing so. Returns whether they are a model by themselves.
    pub fn infer(&mut self, template: Template, budget: &Budget) -> Result<bool, SolverError> {
        let system = &self.system;
        let inference =
            self.unfinished.entry(template).or_insert_with(|| Inference::new(system, template));
        let all = inference.run(system, budget)?;
        let needed = trim::needed(system, &all, budget)?;
        let is_model = needed.is_some();
        let lemmas = needed.map_or_else(|| trim::independent(&all, budget), Ok)?;
        self.unfinished.remove(&template);
        self.found.insert(template, Found { lemmas, is_model });
        Ok(is_model)
    }

    /// Whether the solvers have been given invariants from a later template than this.
    pub fn has_more_than(&self, help: Option<Template>) -> bool {
        self.found.keys().any(|&template| Some(template) > help)
    }

    /// Asks the solvers. A model that comes back has been checked against `self.system`, which
    /// may take time from the `whole` budget: a proof is not thrown away at the end of a turn.
    pub fn solve(
        &self,
        help: Option<Template>,
        panel: Panel<'_>,
        budget: &Budget,
        whole: &Budget,
    ) -> Result<Solved, SolverError> {
        let Some(Found { lemmas, is_model }) = help.and_then(|it| self.found.get(&it)) else {
            return race::solve(&self.system, panel, budget);
        };
        let solved = if *is_model && !panel.is_on_trial() {
            let model = lemmas.iter().map(|_| Term::TRUE).collect();
            Solved::Model { model, solver: "inference from templates".to_owned() }
        } else {
            let strengthened = strengthened(&self.system, lemmas);
            race::solve(&strengthened, panel, budget)?
        };
        let Solved::Model { model, solver } = solved else { return Ok(solved) };
        let conjoin = |(lemmas, rest): (&Vec<Term>, Term)| Term::all(lemmas.clone()).and(rest);
        let model: Model = lemmas.iter().zip(model).map(conjoin).collect();
        proof::confirm(&self.system, &model, &whole.slice(CONFIRMATION_TIME))?;
        Ok(Solved::Model { model, solver })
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
