//! Takes the encodings of one bound through their stages, in rounds that grow longer.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::instance::Instance;
use super::stages::{Cost, Encoded, Stage, Verdict};
use crate::base::budget::{Budget, Exhausted};
use crate::base::formula::Formula;
use crate::base::value::Value;
use crate::engine::GaveUp;
use crate::engine::cegis::relations::Context;
use crate::horn::relational::{Encoding, Obstacle, PRECISIONS};
use crate::kernel::Decider;
use crate::kernel::horn::{Clauses, Goal, Invariant};
use crate::logic::term::Term;
use crate::solver::SolverError;

/// The time for each step in the first round, and how it grows.
const FIRST_TURN: Duration = Duration::from_millis(1500);
const TURN_GROWTH: u32 = 3;

/// A stage at one precision. Every precision has had its cheap stages before any has a dear one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    cost: Cost,
    precision: usize,
    stage: Stage,
}

impl Step {
    fn new(precision: usize, (stage, cost): (Stage, Cost)) -> Self {
        Self { cost, precision, stage }
    }
}

pub(in super::super) struct UpperProver<'a> {
    context: Context<'a>,
    pub goal: Goal,
    /// By the position of their precision.
    encodings: BTreeMap<usize, (Clauses, Encoded<'a>)>,
    /// Different precisions often give the same clauses.
    scripts: BTreeSet<String>,
    this_round: BTreeSet<Step>,
    next_round: BTreeSet<Step>,
    turn: Duration,
    /// A violation that the latest lemmas do not exclude.
    suspect: Option<Instance>,
    /// Why it has no proof, if it has nothing left to try.
    pub obstacle: String,
}

impl<'a> UpperProver<'a> {
    /// For the question's own product and `assume`.
    pub fn of_question(context: Context<'a>, bound: Formula) -> Self {
        Self::new(context, Goal::new(context.question, bound))
    }

    pub fn new(context: Context<'a>, goal: Goal) -> Self {
        Self {
            context,
            goal,
            encodings: BTreeMap::new(),
            scripts: BTreeSet::new(),
            this_round: (0..PRECISIONS.len())
                .map(|it| Step::new(it, (Stage::Bounds, Cost::Low)))
                .collect(),
            next_round: BTreeSet::new(),
            turn: FIRST_TURN,
            suspect: None,
            obstacle: "no template of the schedule fits the clauses".to_owned(),
        }
    }

    pub fn is_open(&self) -> bool {
        !(self.this_round.is_empty() && self.next_round.is_empty())
    }

    /// Inputs at which the bound may fail. They are the `usual` ones, but for what a violation says.
    pub fn take_suspect(&mut self, usual: &[Value]) -> Option<Vec<Value>> {
        let suspect = self.suspect.take()?;
        let inputs = self.goal.product().program.free_inputs().zip(usual);
        let value = |name: &str, usual: &Value| match (suspect.value_named(name), usual) {
            (Some(Term::Int(value)), Value::Int(_)) => Value::Int(value.clone()),
            (Some(Term::Real(value)), Value::Real(_)) => Value::Real(value.clone()),
            (Some(Term::Bool(value)), Value::Bool(_)) => Value::Bool(*value),
            _ => usual.clone(),
        };
        Some(inputs.map(|(input, usual)| value(&input.name, usual)).collect())
    }

    /// Takes one step. One that runs out of time is taken again among the dearer ones, and then in
    /// the next round.
    pub fn advance(&mut self, budget: &Budget) -> Result<Option<Invariant>, GaveUp> {
        if self.this_round.is_empty() {
            std::mem::swap(&mut self.this_round, &mut self.next_round);
            self.turn = self.turn.saturating_mul(TURN_GROWTH);
        }
        let Some(step) = self.this_round.pop_first() else { return Ok(None) };
        match self.take(step, budget) {
            Ok(proof) => return Ok(proof),
            Err(SolverError::Exhausted(Exhausted::Time)) if step.cost == Cost::Low => {
                self.this_round.insert(Step { cost: Cost::Medium, ..step });
            }
            Err(SolverError::Exhausted(Exhausted::Time)) => _ = self.next_round.insert(step),
            Err(SolverError::Failed(reason)) => self.obstacle = reason,
            Err(error) => return Err(error.into()),
        }
        Ok(budget.check().map(|()| None)?)
    }

    fn take(&mut self, step: Step, budget: &Budget) -> Result<Option<Invariant>, SolverError> {
        let Step { precision, stage, .. } = step;
        if !self.encodings.contains_key(&precision) {
            self.encode(precision, &budget.slice(self.turn))?;
        }
        let Some((clauses, encoded)) = self.encodings.get_mut(&precision) else { return Ok(None) };
        let status = format!("{stage}, for the clauses with {}", PRECISIONS[precision].0);
        self.context.board.log(|| status.clone());
        self.context.board.progress(status);
        match encoded.attempt(stage, self.turn, budget)? {
            Verdict::Model(model) => {
                let invariant = clauses.confirm(model, Decider::Templates, budget).map_err(
                    |error| match error {
                        SolverError::Failed(fault) => {
                            SolverError::Failed(format!("its model {fault}"))
                        }
                        other => other,
                    },
                )?;
                self.retain(|_| false);
                return Ok(Some(invariant));
            }
            Verdict::Contradiction => {
                let is_final = encoded.is_exact;
                self.context.board.log(|| "the examples contradict each other".to_owned());
                self.retain(|other| !is_final && other.precision != precision);
                self.obstacle =
                    "the clauses have no model, but no run was found that breaks the claim".into();
            }
            Verdict::Open { next, suspect } => {
                self.suspect = suspect;
                self.this_round.extend(next.iter().map(|&stage| Step::new(precision, stage)));
            }
        }
        Ok(None)
    }

    fn encode(&mut self, index: usize, budget: &Budget) -> Result<(), SolverError> {
        let clauses =
            self.goal.encode(PRECISIONS[index].1, budget).map_err(|obstacle| match obstacle {
                Obstacle::Exhausted(reason) => SolverError::Exhausted(reason),
                other => SolverError::Failed(other.to_string()),
            })?;
        let encoding = Encoding { system: clauses.system().clone(), exact: clauses.is_exact() };
        if encoding.exact {
            // Measures and ghosts can add nothing to clauses that have lost nothing.
            self.retain(|step| step.stage != Stage::Bounds || !PRECISIONS[step.precision].1.ghosts);
        }
        if self.scripts.insert(encoding.system.script(&[])) {
            self.encodings.insert(index, (clauses, Encoded::new(encoding, self.context)));
        }
        Ok(())
    }

    fn retain(&mut self, keeps: impl Fn(&Step) -> bool) {
        self.this_round.retain(&keeps);
        self.next_round.retain(&keeps);
    }
}
