//! An input that the graph has a root for, and what is known of the value there.

use super::graph::store::ContextId;
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::objective::Objective;
use crate::base::value::Value;
use crate::kernel::exhaustive::Case;
use crate::kernel::run::Replayed;
use crate::kernel::{Question, Side};

pub(super) struct TriedInput {
    /// One for each free input.
    pub values: Vec<Value>,
    /// The call that is the whole run.
    pub root: ContextId,
    /// What the graph has shown.
    pub bounds: Bounds,
    /// The best run that has been replayed.
    pub run: Option<Box<Replayed>>,
}

impl TriedInput {
    pub fn new(values: Vec<Value>, root: ContextId, objective: Objective) -> Self {
        Self {
            values,
            root,
            bounds: Bounds { lower: Extended::ZERO, upper: objective.top() },
            run: None,
        }
    }

    /// What is claimed here, if that is defined.
    pub fn claim(&self, question: &Question, side: Side) -> Option<Rational> {
        question.claim(side)?.number_at(&self.values)
    }

    pub fn has_undefined_claim(&self, question: &Question) -> bool {
        let mut claims = question.at_most.iter().chain(&question.at_least);
        claims.any(|claim| claim.number_at(&self.values).is_none())
    }

    pub fn case(&self) -> Case<'_> {
        Case { inputs: &self.values, bounds: &self.bounds, run: self.run.as_deref() }
    }

    /// The value of the best run that has been replayed.
    pub fn witnessed(&self) -> Option<Extended> {
        self.run.as_ref().map(|run| Extended::Finite(run.value().clone()))
    }

    pub fn breaks_claim(&self, question: &Question, side: Side) -> bool {
        self.claim(question, side).map(Extended::Finite).is_some_and(|claim| match side {
            Side::AtMost => self.bounds.lower > claim,
            Side::AtLeast => self.bounds.upper < claim,
        })
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        2 * size_of::<Self>() + 2 * bytes_of(&self.values)
    }
}

fn bytes_of(values: &[Value]) -> usize {
    let inner = |value: &Value| match value {
        Value::Tuple(parts) | Value::Construct(_, parts) => bytes_of(parts),
        _ => 0,
    };
    size_of_val(values) + values.iter().map(inner).sum::<usize>()
}
