//! Replays a run on the source program, and puts it in the user's terms.

mod steps;

use super::{Decider, Fact, Proved};
use crate::base::budget::Budget;
use crate::base::number::{Integer, Rational};
use crate::base::objective::Objective;
use crate::base::source::{SourceId, Sources};
use crate::base::value::Value;
use crate::interpreter::{self, Outcome, Run, StepKind, Subject};
use crate::spec::automaton::Automaton;
use crate::types::tree::Program;

/// A question as it was before the translation.
pub(crate) struct Replayer {
    pub sources: Sources,
    /// The file of the program itself, among those of its modules.
    pub main_file: SourceId,
    pub program: Program,
    pub automaton: Automaton,
    pub objective: Objective,
    pub prefix: bool,
}

/// Each input's name, and its value in OCaml syntax.
pub(crate) type NamedInputs = Vec<(String, String)>;

/// What one run did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Transcript {
    pub inputs: NamedInputs,
    pub choices: Vec<Integer>,
    pub trace: Vec<String>,
    /// The uncaught exception, and where it was raised.
    pub crash: Option<String>,
    /// Each effect with its source line, if that was asked for.
    pub steps: Vec<String>,
}

/// That the interpreter has accepted a run, with this value.
#[derive(Clone, Debug)]
pub(crate) struct Replayed {
    inputs: Box<[Value]>,
    value: Rational,
}

impl Replayed {
    pub fn inputs(&self) -> &[Value] {
        &self.inputs
    }

    pub fn value(&self) -> &Rational {
        &self.value
    }
}

impl Replayer {
    /// The value of an accepted run is a lower bound at its inputs. That is not so for a query
    /// that sums over runs, which takes none.
    pub fn witness(
        &self,
        (inputs, choices): (&[Value], &[Integer]),
        finder: Decider,
        with_steps: bool,
        budget: &Budget,
    ) -> Option<(Replayed, Proved)> {
        if self.objective.averages() {
            return None;
        }
        let run = self.replay(inputs, choices, budget);
        let value = run.value.clone()?;
        let transcript = self.transcribe(inputs, &run, with_steps).into();
        let fact = Fact::Run { inputs: inputs.to_vec(), value: value.clone(), transcript };
        Some((Replayed { inputs: inputs.into(), value }, Proved::new(finder, [fact])))
    }

    pub fn subject(&self) -> Subject<'_> {
        let Self { program, automaton, objective, prefix, .. } = self;
        Subject { program, automaton, objective: *objective, prefix: *prefix }
    }

    pub fn replay(&self, inputs: &[Value], choices: &[Integer], budget: &Budget) -> Run {
        interpreter::replay(self.subject(), inputs, choices, budget)
    }

    /// All the inputs, with these values for the free ones.
    pub fn name_inputs(&self, free: &[Value]) -> NamedInputs {
        let mut free = free.iter();
        let named = self.program.inputs.iter().filter_map(|input| {
            let binding = &self.program.bindings[input.binding];
            let value = input.fixed.as_ref().or_else(|| free.next())?;
            Some((binding.name.clone(), self.program.show_value(value, binding.ty)))
        });
        named.collect()
    }

    pub fn transcribe(&self, inputs: &[Value], run: &Run, with_steps: bool) -> Transcript {
        let mut transcript =
            Transcript { inputs: self.name_inputs(inputs), ..Transcript::default() };
        for step in &run.steps {
            match &step.kind {
                StepKind::Choice { outcome, .. } => transcript.choices.push(outcome.clone()),
                StepKind::Event(event, _) => transcript.trace.push(event.clone()),
                StepKind::Reward(_) => {}
            }
        }
        if let Outcome::Crashed(exception, span) = &run.outcome {
            let file = &self.sources.get(span.source).name;
            transcript.crash = Some(format!("{exception} at {file}:{}", self.sources.line(*span)));
        }
        if with_steps {
            transcript.steps =
                steps::table(&run.steps, &self.automaton, &self.sources, self.main_file);
        }
        transcript
    }
}
