//! The source side of a question. Runs are replayed against it, and put in the user's terms.

use rustc_hash::FxHashMap;

use crate::base::budget::Budget;
use crate::base::number::{Integer, Rational};
use crate::base::query::Query;
use crate::base::render::{abridged, harmless};
use crate::base::source::{Sources, Span};
use crate::base::value::Value;
use crate::base::yaml::quote;
use crate::interpreter::{self, Outcome, Run, Step, StepKind, Subject};
use crate::spec::automaton::Automaton;
use crate::types::tree::Program;

/// A longer run is explained by its two ends.
const MOST_STEPS: usize = 200;
const LONGEST_EXCERPT: usize = 60;

pub(crate) struct Case {
    pub sources: Sources,
    pub program: Program,
    pub automaton: Automaton,
    pub query: Query,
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

impl Case {
    pub fn subject(&self) -> Subject<'_> {
        let Self { program, automaton, query, prefix, .. } = self;
        Subject { program, automaton, query: *query, prefix: *prefix }
    }

    pub fn replay(&self, inputs: &[Value], choices: &[Integer], budget: &Budget) -> Run {
        interpreter::replay(self.subject(), inputs, choices, budget)
    }

    pub fn free_inputs(&self) -> Vec<String> {
        self.program.free_inputs().map(|input| input.name.clone()).collect()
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
                StepKind::Choice(_, outcome, _) => transcript.choices.push(outcome.clone()),
                StepKind::Event(event, _) => transcript.trace.push(event.clone()),
                StepKind::Reward(_) => {}
            }
        }
        if let Outcome::Crashed(exception, span) = &run.outcome {
            let file = &self.sources.get(span.source).name;
            transcript.crash = Some(format!("{exception} at {file}:{}", self.sources.line(*span)));
        }
        if with_steps {
            transcript.steps = self.explain(&run.steps);
        }
        transcript
    }

    /// A table of the steps: what happened, and the line of the source that did it.
    fn explain(&self, steps: &[Step]) -> Vec<String> {
        let skipped = MOST_STEPS / 2..steps.len().saturating_sub(MOST_STEPS / 2);
        let mut state = 0;
        let mut places = FxHashMap::default();
        let mut rows = Vec::new();
        for (number, step) in steps.iter().enumerate() {
            if !skipped.contains(&number) {
                let place = places.entry(step.span).or_insert_with(|| self.place(step.span));
                rows.push((self.describe(&step.kind, state), place.clone()));
            } else if number == skipped.start {
                rows.push((format!("… {} more steps", skipped.len()), String::new()));
            }
            if let StepKind::Event(_, next) = step.kind {
                state = next;
            }
        }
        let width = rows.iter().map(|(action, _)| action.chars().count()).max().unwrap_or(0);
        rows.iter()
            .map(|(action, place)| format!("{action:width$}  {place}").trim_end().into())
            .collect()
    }

    fn describe(&self, step: &StepKind, state: u32) -> String {
        let name = |state: u32| harmless(&self.automaton.states[state as usize].name);
        match step {
            StepKind::Choice(effect, outcome, chance) => {
                let shown = match *effect {
                    "flip" | "choose" => (!outcome.is_zero()).to_string(),
                    _ => outcome.to_string(),
                };
                let odds = chance.as_ref().map(|chance| format!(", chance {chance}"));
                format!("{effect} gives {shown}{}", odds.unwrap_or_default())
            }
            StepKind::Reward(amount) => format!("reward {amount}"),
            StepKind::Event(event, next) => {
                let paid = self.payment(state, event).map(|amount| format!(", reward {amount}"));
                format!(
                    "emit {}: {} -> {}{}",
                    quote(event),
                    name(state),
                    name(*next),
                    paid.unwrap_or_default()
                )
            }
        }
    }

    fn payment(&self, state: u32, event: &String) -> Option<&Rational> {
        let event = self.automaton.events.binary_search(event).ok()?;
        let reward = &self.automaton.states[state as usize].transitions[event].reward;
        (!reward.is_zero()).then_some(reward)
    }

    fn place(&self, span: Span) -> String {
        let number = self.sources.line(span);
        let line = self.sources.get(span.source).text.lines().nth(number - 1).unwrap_or_default();
        format!(
            "line {number}: {}",
            harmless(&abridged(&line.trim().replace('\t', " "), LONGEST_EXCERPT))
        )
    }
}
