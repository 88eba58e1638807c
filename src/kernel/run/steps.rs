//! A run step by step, for `--explain`: each effect beside the source line that had it.

use rustc_hash::FxHashMap;

use crate::base::render::{abridged, harmless};
use crate::base::source::{SourceId, Sources, Span};
use crate::base::yaml::quote;
use crate::interpreter::{Step, StepKind};
use crate::spec::automaton::Automaton;

/// A longer run is explained by its two ends.
const MOST_STEPS: usize = 200;
const LONGEST_EXCERPT: usize = 60;

/// A line of any file but `program` is given with that file's name.
pub(super) fn table(
    steps: &[Step],
    loop_start: Option<usize>,
    automaton: &Automaton,
    sources: &Sources,
    program: SourceId,
) -> Vec<String> {
    let skipped = MOST_STEPS / 2..steps.len().saturating_sub(MOST_STEPS / 2);
    let mut state = 0;
    let mut places = FxHashMap::default();
    let mut rows = Vec::new();
    for (number, step) in steps.iter().enumerate() {
        if loop_start == Some(number) {
            rows.push(("then, for ever:".to_owned(), String::new()));
        }
        if !skipped.contains(&number) {
            let place =
                places.entry(step.span).or_insert_with(|| place(step.span, sources, program));
            rows.push((action(&step.kind, state, automaton), place.clone()));
        } else if number == skipped.start {
            rows.push((format!("… {} more steps", skipped.len()), String::new()));
        }
        if let StepKind::Event(_, next) = step.kind {
            state = next;
        }
    }
    if loop_start == Some(steps.len()) {
        rows.push(("then nothing, for ever".to_owned(), String::new()));
    }
    let width = rows.iter().map(|(action, _)| action.chars().count()).max().unwrap_or(0);
    let line = |(action, place)| format!("{action:width$}  {place}").trim_end().to_owned();
    rows.into_iter().map(line).collect()
}

/// What a step does when the automaton is in `state`.
fn action(step: &StepKind, state: u32, automaton: &Automaton) -> String {
    match step {
        StepKind::Choice { effect, outcome, probability } => {
            let shown = match *effect {
                "flip" | "choose" => (!outcome.is_zero()).to_string(),
                _ => outcome.to_string(),
            };
            let odds = probability.as_ref().map(|chance| format!(", chance {chance}"));
            format!("{effect} gives {shown}{}", odds.unwrap_or_default())
        }
        StepKind::Reward(amount) => format!("reward {amount}"),
        StepKind::Event(event, next) => {
            let [from, to] = [state, *next].map(|state| &automaton.states[state as usize]);
            let column = automaton.position(event.as_ref());
            let reward = column.map(|column| &from.transitions[column].reward);
            let paid = reward.filter(|it| !it.is_zero()).map(|it| format!(", reward {it}"));
            let (from, to) = (harmless(&from.name), harmless(&to.name));
            format!("emit {}: {from} -> {to}{}", quote(event), paid.unwrap_or_default())
        }
    }
}

pub(super) fn place(span: Span, sources: &Sources, program: SourceId) -> String {
    let number = sources.line(span);
    let line = sources.get(span.source).text.lines().nth(number - 1).unwrap_or_default();
    let excerpt = abridged(&line.trim().replace('\t', " "), LONGEST_EXCERPT);
    harmless(&if span.source == program {
        format!("line {number}: {excerpt}")
    } else {
        format!("{}:{number}: {excerpt}", sources.get(span.source).name)
    })
}
