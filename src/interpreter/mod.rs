//! The reference interpreter. It runs the source, and shares no evaluation code with the engines.
//!
//! Nothing here recurses on a run's data or calls, so their depth is limited by memory alone.
//!
//! `machine` and `control` evaluate, over a stack of `frame`s and with `value`s in an `environment`.
//! A `primitive` is `arithmetic`, a `comparison`, an access to what is `mutable`, or an effect on the
//! `world`, which replays or draws each `choice`. `sample` makes many runs, and `lasso`
//! follows an endless one until its `configuration` repeats.

mod arithmetic;
mod choice;
mod comparison;
mod configuration;
mod control;
mod environment;
mod frame;
mod lasso;
mod machine;
mod mutable;
mod pattern;
mod primitive;
mod sample;
mod show;
#[cfg(test)]
mod tests;
mod value;
mod world;

use crate::base::budget::Budget;
use crate::base::number::{Integer, Rational};
use crate::base::objective::Objective;
use crate::base::real::Real;
use crate::base::source::Span;
use crate::base::undecided::Undecided;
use crate::base::value::Value;
use crate::spec::automaton::Automaton;
use crate::types::tree::Program;
use world::{Choices, World};

pub(crate) use choice::Sampler;
pub(crate) use lasso::replay_lasso;
pub(crate) use sample::{Estimate, sample, sample_end};

/// A source program, and how its runs are judged.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub program: &'a Program,
    pub automaton: &'a Automaton,
    pub objective: Objective,
    pub prefix: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub outcome: Outcome,
    pub steps: Vec<Step>,
    /// What the run adds to the query: 1 or its reward if it counts, else `None`.
    pub value: Option<Rational>,
    /// If not, the reward is known by an enclosure, of which `value` is the lower end.
    pub is_exact: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The entry returned or, with `prefix`, the trace was accepted.
    Terminated,
    /// An uncaught exception or a failing `exit`, in OCaml syntax, and where it was raised.
    Crashed(String, Span),
    Dropped,
    /// The steps from this one on repeat for ever.
    Loops {
        start: usize,
    },
    /// The run has gone on for some rounds of a lasso, and no configuration has repeated.
    Unrepeated,
    /// The run needs one more choice, between these bounds; `None` is any integer.
    NeedsChoice(Option<(Integer, Integer)>),
    /// The last choice is not an outcome that the effect can have.
    ImpossibleChoice,
    /// Fuel, time or memory ran out.
    Cut,
    /// Exact evaluation cannot follow the run any further.
    Undecided(Undecided),
}

impl From<Undecided> for Outcome {
    fn from(reason: Undecided) -> Self {
        Self::Undecided(reason)
    }
}

/// An effect, at the nearest place in the user's own code.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub span: Span,
    pub kind: StepKind,
}

impl Step {
    pub fn event(&self) -> Option<&String> {
        if let StepKind::Event(event, _) = &self.kind { Some(event) } else { None }
    }

    pub fn outcome(&self) -> Option<&Integer> {
        if let StepKind::Choice { outcome, .. } = &self.kind { Some(outcome) } else { None }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum StepKind {
    /// Only the outcome of a random choice has a probability.
    Choice {
        effect: &'static str,
        outcome: Integer,
        probability: Option<Real>,
    },
    /// An event, and the automaton's state after it.
    Event(String, u32),
    Reward(Real),
}

/// Runs the program on these free inputs and choices. Choices that are left over are ignored.
pub(crate) fn replay(
    subject: Subject<'_>,
    inputs: &[Value],
    choices: &[Integer],
    budget: &Budget,
) -> Run {
    replay_with_fuel(subject, inputs, choices, u64::MAX, budget)
}

/// Like [`replay`], but the run is cut after about `fuel` steps of evaluation.
pub(crate) fn replay_with_fuel(
    subject: Subject<'_>,
    inputs: &[Value],
    choices: &[Integer],
    fuel: u64,
    budget: &Budget,
) -> Run {
    let mut world = World::new(subject, Choices::given(choices, &[]), fuel, budget);
    let outcome = machine::run(subject.program, inputs, &mut world);
    world.into_run(outcome)
}
