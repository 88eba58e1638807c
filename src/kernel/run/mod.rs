//! Replays a run on the source program, and puts it in the user's terms.

mod steps;

use super::{Decider, Fact, Proved};
use crate::base::budget::Budget;
use crate::base::number::{Integer, Rational};
use crate::base::objective::{Objective, Target};
use crate::base::source::{SourceId, Sources, Span};
use crate::base::value::Value;
use crate::interpreter::{self, Outcome, Run, Step, Subject};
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
    pub sequel: Sequel,
    /// The uncaught exception, and where it was raised.
    pub crash: Option<String>,
    /// Each effect with its source line, if that was asked for.
    pub steps: Vec<String>,
}

/// What follows the choices and the trace of a run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Sequel {
    /// The question is about finite traces.
    #[default]
    Unasked,
    /// It is about infinite words, but this run has no loop.
    Nothing,
    /// These, again and again.
    Loop { choices: Vec<Integer>, trace: Vec<String> },
}

impl Sequel {
    /// The choices and the events of one round of the loop.
    pub fn round(&self) -> Option<(&[Integer], &[String])> {
        if let Self::Loop { choices, trace } = self { Some((choices, trace)) } else { None }
    }
}

/// That a run has made the choices of a lasso for some rounds without an end, and repeated no
/// configuration. That alone proves nothing.
pub(crate) struct Unrepeated {
    pub(super) inputs: Box<[Value]>,
    pub named_inputs: NamedInputs,
    pub trace: Vec<String>,
}

/// That the interpreter has accepted a run, with this value.
#[derive(Clone, Debug)]
pub(crate) struct Replayed {
    pub(super) inputs: Box<[Value]>,
    pub(super) value: Rational,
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
        self.accept(inputs, &self.replay(inputs, choices, budget), finder, with_steps)
    }

    /// The same for the run that makes the choices of `stem`, and then those of `round` for ever.
    pub fn endless_witness(
        &self,
        (inputs, stem, round): (&[Value], &[Integer], &[Integer]),
        finder: Decider,
        with_steps: bool,
        budget: &Budget,
    ) -> Result<(Replayed, Proved), Option<Unrepeated>> {
        let run = interpreter::replay_lasso(self.subject(), inputs, (stem, round), budget);
        self.accept(inputs, &run, finder, with_steps).ok_or_else(|| {
            let is_open = run.outcome == Outcome::Unrepeated && self.objective.is_yes_or_no();
            is_open.then(|| Unrepeated {
                inputs: inputs.into(),
                named_inputs: self.name_inputs(inputs),
                trace: effects(&run.steps).1,
            })
        })
    }

    fn accept(
        &self,
        inputs: &[Value],
        run: &Run,
        finder: Decider,
        with_steps: bool,
    ) -> Option<(Replayed, Proved)> {
        let value = run.value.clone().filter(|_| !self.objective.averages())?;
        let transcript = self.transcribe(inputs, run, with_steps).into();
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

    /// The number of a line, and its text.
    pub fn place(&self, span: Span) -> String {
        steps::place(span, &self.sources, self.main_file)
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
        let start = if let Outcome::Loops { start } = run.outcome { Some(start) } else { None };
        let (choices, trace) = effects(&run.steps[..start.unwrap_or(run.steps.len())]);
        let sequel = match start.map(|start| effects(&run.steps[start..])) {
            Some((choices, trace)) => Sequel::Loop { choices, trace },
            None if self.objective.target == Target::Parity => Sequel::Nothing,
            None => Sequel::Unasked,
        };
        let inputs = self.name_inputs(inputs);
        let mut transcript = Transcript { inputs, choices, trace, sequel, ..Transcript::default() };
        if let Outcome::Crashed(exception, span) = &run.outcome {
            let file = &self.sources.get(span.source).name;
            transcript.crash = Some(format!("{exception} at {file}:{}", self.sources.line(*span)));
        }
        if with_steps {
            transcript.steps =
                steps::table(&run.steps, start, &self.automaton, &self.sources, self.main_file);
        }
        transcript
    }
}

/// The choices and the events among some steps.
fn effects(steps: &[Step]) -> (Vec<Integer>, Vec<String>) {
    let choices = steps.iter().filter_map(Step::outcome).cloned().collect();
    (choices, steps.iter().filter_map(Step::event).cloned().collect())
}
