//! The clauses of a monitor, in which it is still open which steps are allowed.

use std::sync::Arc;

use super::features::Feature;
use super::monitor::Monitor;
use super::ranking::Ranking;
use crate::base::budget::{Budget, GaveUp};
use crate::calculus::term::{Function, FunctionId};
use crate::horn::clause::{Clause, System};
use crate::horn::relational::Precision;
use crate::kernel::horn::{Clauses, Goal};
use crate::logic::term::{Operator, Term};

/// Clauses whose queries apply an unknown predicate to each step. It is in no other clause, so the
/// same invariants serve every ranking.
#[derive(Clone)]
pub(crate) struct Open {
    clauses: Clauses,
    monitor: Arc<Monitor>,
}

/// From the start of a call to the start of one that it makes.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub caller: FunctionId,
    pub callee: FunctionId,
    pub priority: Term,
    /// The values of the caller's features, and of the callee's.
    pub before: Vec<Term>,
    pub after: Vec<Term>,
}

impl Open {
    pub fn new(
        goal: &Goal,
        precision: Precision,
        is_shown: impl Fn(FunctionId, &Feature) -> bool,
        budget: &Budget,
    ) -> Result<Self, GaveUp> {
        let monitor = Monitor::new(goal.product(), is_shown);
        let clauses = goal.encode_as(&monitor.product, precision, budget)?;
        Ok(Self { clauses, monitor: monitor.into() })
    }

    pub fn system(&self) -> &System {
        self.clauses.system()
    }

    /// Whether nothing of the program is abstracted.
    pub fn is_exact(&self) -> bool {
        self.clauses.is_exact()
    }

    pub fn function(&self, function: FunctionId) -> &Function {
        &self.monitor.product.program.functions[function]
    }

    pub fn features(&self, function: FunctionId) -> &[Feature] {
        &self.monitor.features[function]
    }

    /// Stronger clauses in linear arithmetic.
    pub fn linear(self) -> Self {
        Self { clauses: self.clauses.linearised().unwrap_or(self.clauses), ..self }
    }

    /// Each step, with a clause whose body says when it can be taken.
    pub fn steps(&self) -> Vec<(Step, Clause)> {
        let with_step = |clause: &Clause| {
            let mut found = None;
            let constraint = clause.constraint.rewrite(&mut |term| {
                found = Some(self.step(term)?);
                Some(Term::TRUE)
            });
            Some((found?, Clause { constraint, ..clause.clone() }))
        };
        self.system().clauses.iter().filter(|it| it.head.is_none()).filter_map(with_step).collect()
    }

    /// The clauses that have a model only if the ranking allows every step.
    pub fn ranked(&self, ranking: &Ranking) -> Clauses {
        let mut breaks = |term: &Term| {
            let step = self.step(term)?;
            Some(!ranking.allows(&step, &self.monitor.priorities, |it| self.features(it)))
        };
        let mut system = self.system().clone();
        for clause in &mut system.clauses {
            clause.constraint = clause.constraint.rewrite(&mut breaks);
        }
        system.clauses.retain(|clause| clause.constraint != Term::FALSE);
        self.clauses.under(ranking, system)
    }

    fn step(&self, term: &Term) -> Option<Step> {
        let Term::Apply(Operator::Named(name, _), arguments) = term else { return None };
        let [caller, callee] = *self.monitor.steps.get(name)?;
        let (before, after) = arguments[1..].split_at(self.features(caller).len());
        let (before, after) = (before.to_vec(), after.to_vec());
        Some(Step { caller, callee, priority: arguments[0].clone(), before, after })
    }
}
