//! One encoding of a claim, and the stages in which it gathers lemmas.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use super::conjunction::Conjunctions;
use super::instance::Instance;
use super::problem::{Found, Outcome, Problem};
use super::vocabulary::{self, Size};
use super::{equations, potential, suggestion};
use crate::base::budget::Budget;
use crate::engine::cegis::relations::Context;
use crate::engine::cegis::templates::Templates;
use crate::engine::invariants::inference::{Inference, Template};
use crate::engine::invariants::{report, trim};
use crate::engine::portfolio::Work;
use crate::horn::clause::{Model, System};
use crate::horn::linearise::linearise;
use crate::horn::relational::Encoding;
use crate::logic::term::Term;
use crate::solver::SolverError;
use crate::solver::session::Session;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Bounds,
    /// Only those of the most promising sizes.
    FirstPotentials,
    Equations,
    BoundsByCases,
    Potentials,
    Conjunctions,
}

impl fmt::Display for Stage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Bounds => "inferring bounds and affine equations",
            Self::BoundsByCases => "inferring them by cases",
            Self::Equations => "guessing polynomial equations",
            Self::FirstPotentials | Self::Potentials => "fitting potentials",
            Self::Conjunctions => "fitting conjunctions",
        })
    }
}

pub(super) enum Verdict {
    /// It has been checked.
    Model(Model),
    Contradiction,
    Open {
        next: Vec<(Stage, Work)>,
        suspect: Option<Instance>,
    },
}

pub(super) struct Encoded<'a> {
    problem: Problem<'a>,
    templates: &'a Templates,
    /// Whether the claim fails if the clauses have no model.
    pub is_exact: bool,
    /// The clauses without their products of variables, if they have any. What these preserve, the
    /// real ones do.
    linear: Option<System>,
    inferences: BTreeMap<Template, Inference>,
    conjunctions: Conjunctions,
}

impl<'a> Encoded<'a> {
    pub fn new(Encoding { system, exact }: Encoding, context: Context<'a>) -> Self {
        Self {
            linear: linearise(&system),
            conjunctions: Conjunctions::new(&system),
            problem: Problem::new(system, context.board),
            templates: context.templates,
            is_exact: exact,
            inferences: BTreeMap::new(),
        }
    }

    /// Works on a stage for a turn. Checking a model may take all of the budget.
    pub fn attempt(
        &mut self,
        stage: Stage,
        turn: Duration,
        budget: &Budget,
    ) -> Result<Verdict, SolverError> {
        let slice = &budget.slice(turn);
        let sizes = Size::schedule(self.templates);
        let outcome = match stage {
            Stage::Bounds => {
                self.infer(Template::Bounds, slice)?;
                self.problem.vocabulary = vocabulary::collect(&self.problem);
                suggestion::adopt(&mut self.problem, self.templates, slice)?;
                Outcome::Open
            }
            Stage::BoundsByCases => self.infer(Template::Cases, slice).map(|()| Outcome::Open)?,
            Stage::Equations => equations::guess(&mut self.problem, &sizes, slice)?,
            Stage::FirstPotentials => {
                let sizes: Vec<Size> =
                    sizes.into_iter().filter(|it| self.is_promising(it)).collect();
                potential::synthesise(&mut self.problem, &sizes, slice)?
            }
            Stage::Potentials => potential::synthesise(&mut self.problem, &sizes, slice)?,
            Stage::Conjunctions => {
                self.conjunctions.synthesise(&mut self.problem, &sizes, slice)?
            }
        };
        let violation = match outcome {
            Outcome::Contradiction => return Ok(Verdict::Contradiction),
            Outcome::Solved => Found::Nothing,
            Outcome::Open => self.problem.violation(&mut Session::start(&budget.slice(turn))?)?,
        };
        let suspect = match violation {
            Found::Nothing => return Ok(Verdict::Model(self.model(budget))),
            Found::Instance(instance) => Some(instance),
            Found::Unknown => None,
        };
        Ok(Verdict::Open { next: self.successors(stage), suspect })
    }

    /// The stages that are worth trying, or trying again, with the lemmas of this one.
    fn successors(&self, stage: Stage) -> Vec<(Stage, Work)> {
        use Stage::*;
        match stage {
            Bounds => vec![
                (FirstPotentials, Work::CheapLemmas),
                (
                    Equations,
                    if self.linear.is_some() { Work::CheapLemmas } else { Work::FairLemmas },
                ),
                (BoundsByCases, Work::CheapLemmas),
                (Potentials, Work::FairLemmas),
                (Conjunctions, Work::DearLemmas),
            ],
            BoundsByCases | Equations => vec![(Potentials, Work::FairLemmas)],
            FirstPotentials | Potentials | Conjunctions => Vec::new(),
        }
    }

    /// Clauses that multiply variables call for polynomials, and others rather for pieces.
    fn is_promising(&self, size: &Size) -> bool {
        match self.linear {
            Some(_) => size.pieces == 0 && size.degree <= 3,
            None => size.pieces <= 1 && size.degree == 1,
        }
    }

    fn infer(&mut self, template: Template, budget: &Budget) -> Result<(), SolverError> {
        let system = self.linear.as_ref().unwrap_or(&self.problem.system);
        let inference =
            self.inferences.entry(template).or_insert_with(|| Inference::new(system, template));
        let lemmas = trim::independent(&inference.run(system, budget)?, budget)?;
        self.problem.learn(lemmas);
        Ok(())
    }

    /// The kernel has yet to confirm it.
    fn model(&self, budget: &Budget) -> Model {
        let Problem { system, lemmas, .. } = &self.problem;
        report::shortened(system, lemmas.clone(), budget).into_iter().map(Term::all).collect()
    }
}
