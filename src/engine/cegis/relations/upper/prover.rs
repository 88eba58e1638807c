//! Takes the encodings of one bound through their stages. Every precision has had its cheap
//! stages before any has a dear one.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::instance::Instance;
use super::stages::{Encoded, Stage, Verdict};
use crate::base::budget::{Budget, Exhausted};
use crate::base::formula::Formula;
use crate::base::value::Value;
use crate::engine::GaveUp;
use crate::engine::cegis::relations::Context;
use crate::engine::portfolio::{Agenda, Work};
use crate::horn::relational::{Encoding, PRECISIONS};
use crate::kernel::Decider;
use crate::kernel::horn::{Clauses, Goal, Invariant};
use crate::logic::term::Term;
use crate::solver::SolverError;

/// A stage at the precision of this position.
type Step = (usize, Stage);

pub(in super::super) struct UpperProver<'a> {
    context: Context<'a>,
    pub goal: Goal,
    /// By the position of their precision.
    encodings: BTreeMap<usize, (Clauses, Encoded<'a>)>,
    /// Different precisions often give the same clauses.
    scripts: BTreeSet<String>,
    agenda: Agenda<Step>,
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
        let mut agenda = Agenda::new();
        for precision in 0..PRECISIONS.len() {
            agenda.add((precision, Stage::Bounds), Work::CheapLemmas);
        }
        Self {
            context,
            goal,
            encodings: BTreeMap::new(),
            scripts: BTreeSet::new(),
            agenda,
            suspect: None,
            obstacle: "no template of the schedule fits the clauses".to_owned(),
        }
    }

    pub fn is_open(&self) -> bool {
        !self.agenda.is_empty()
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

    /// Takes one step.
    pub fn advance(&mut self, budget: &Budget) -> Result<Option<Invariant>, GaveUp> {
        let Some(turn) = self.agenda.next(|_| 1) else { return Ok(None) };
        match self.take(turn.step, turn.length(), budget) {
            Ok(proof) => return Ok(proof),
            Err(SolverError::Exhausted(Exhausted::Time)) => self.agenda.again(turn),
            Err(SolverError::Failed(reason)) => self.obstacle = reason,
            Err(error) => return Err(error.into()),
        }
        Ok(budget.check().map(|()| None)?)
    }

    fn take(
        &mut self,
        (precision, stage): Step,
        turn: Duration,
        budget: &Budget,
    ) -> Result<Option<Invariant>, SolverError> {
        if !self.encodings.contains_key(&precision) {
            self.encode(precision, &budget.slice(turn))?;
        }
        let Some((clauses, encoded)) = self.encodings.get_mut(&precision) else { return Ok(None) };
        let status = format!("{stage}, for the clauses with {}", PRECISIONS[precision].0);
        self.context.board.log(|| status.clone());
        self.context.board.progress(status);
        match encoded.attempt(stage, turn, budget)? {
            Verdict::Model(model) => {
                let invariant = clauses.confirm(model, Decider::Templates, budget).map_err(
                    |error| match error {
                        SolverError::Failed(fault) => {
                            SolverError::Failed(format!("its model {fault}"))
                        }
                        other => other,
                    },
                )?;
                self.agenda.retain(|_| false);
                return Ok(Some(invariant));
            }
            Verdict::Contradiction => {
                let is_final = encoded.is_exact;
                self.context.board.log(|| "the examples contradict each other".to_owned());
                self.agenda.retain(|(other, _)| !is_final && other != precision);
                self.obstacle =
                    "the clauses have no model, but no run was found that breaks the claim".into();
            }
            Verdict::Open { next, suspect } => {
                self.suspect = suspect;
                next.into_iter()
                    .for_each(|(stage, work)| self.agenda.add((precision, stage), work));
            }
        }
        Ok(None)
    }

    fn encode(&mut self, index: usize, budget: &Budget) -> Result<(), SolverError> {
        let clauses = self.goal.encode(PRECISIONS[index].1, budget)?;
        let encoding = Encoding { system: clauses.system().clone(), exact: clauses.is_exact() };
        if encoding.exact {
            // Measures and ghosts can add nothing to clauses that have lost nothing.
            self.agenda
                .retain(|(other, stage)| stage != Stage::Bounds || !PRECISIONS[other].1.ghosts);
        }
        if self.scripts.insert(encoding.system.script(&[])) {
            self.encodings.insert(index, (clauses, Encoded::new(encoding, self.context)));
        }
        Ok(())
    }
}
