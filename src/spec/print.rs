//! An automaton as YAML that reads back as a specification, and as a Graphviz picture.

use std::fmt::{self, Write};

use indexmap::IndexMap;
use itertools::Itertools;

use super::automaton::{Automaton, State, Transition};
use super::table::OTHERS;
use crate::base::number::Rational;
use crate::base::render::{abridged, harmless};
use crate::base::yaml::quote;

const LONGEST_LABEL: usize = 80;

impl fmt::Display for Automaton {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let accepting = self.states.iter().filter(|state| state.accepting);
        let columns = 0..self.states[0].transitions.len();
        writeln!(out, "# events: [{}]", columns.map(|event| self.column_name(event)).join(", "))?;
        if self.tells_underscore_from_others() {
            writeln!(
                out,
                "# The event named `_` is left out: a table cannot tell it from others."
            )?;
        }
        writeln!(out, "initial: {}", quote(&self.states[0].name))?;
        writeln!(out, "accepting: [{}]", accepting.map(|state| quote(&state.name)).join(", "))?;
        writeln!(out, "transitions:")?;
        for state in &self.states {
            let others = self.usual_transition(state);
            let listed = self.events.iter().map(String::as_str).zip(&state.transitions);
            let mut entries = listed
                .filter(|(event, transition)| Some(*transition) != others && *event != OTHERS)
                .chain(others.map(|transition| (OTHERS, transition)))
                .map(|(event, transition)| {
                    format!("{}: {}", quote(event), self.target(transition))
                });
            writeln!(out, "  {}: {{{}}}", quote(&state.name), entries.join(", "))?;
        }
        Ok(())
    }
}

impl Automaton {
    pub fn to_dot(&self) -> String {
        let mut dot = String::from("digraph automaton {\n  rankdir=LR;\n");
        dot += "  node [fontname=Helvetica];\n  edge [fontname=Helvetica];\n";
        dot += "  start [shape=point];\n  start -> 0;\n";
        for (number, state) in self.states.iter().enumerate() {
            let look = match state {
                State { accepting: true, .. } => ", peripheries=2",
                State { dead: true, .. } => ", style=dashed, color=gray40, fontcolor=gray40",
                _ => "",
            };
            _ = writeln!(dot, "  {number} [label={}{look}];", dot_string(&state.name));
            for ((to, reward), events) in by_transition(state) {
                let mut label = self.event_set(&events);
                if !reward.is_zero() {
                    label += &format!(" (+{reward})");
                }
                _ = writeln!(dot, "  {number} -> {to} [label={}];", dot_string(&label));
            }
        }
        dot + "}\n"
    }

    /// The transition that `_` stands for, if that saves anything.
    fn usual_transition<'a>(&self, state: &'a State) -> Option<&'a Transition> {
        // Computed events, and one that is itself named `_`, can be written in no other way.
        let event = self.others().or_else(|| self.position(OTHERS.as_bytes())).or_else(|| {
            let commonest = by_transition(state).into_values().max_by_key(Vec::len)?;
            (commonest.len() > 1).then(|| commonest[0])
        })?;
        Some(&state.transitions[event])
    }

    fn tells_underscore_from_others(&self) -> bool {
        self.others().zip(self.position(OTHERS.as_bytes())).is_some_and(|(others, named)| {
            self.states.iter().any(|state| state.transitions[others] != state.transitions[named])
        })
    }

    fn column_name(&self, column: usize) -> String {
        self.events.get(column).map_or(OTHERS.to_owned(), |event| quote(event))
    }

    fn target(&self, transition: &Transition) -> String {
        let name = quote(&self.states[transition.to as usize].name);
        let reward = &transition.reward;
        if reward.is_zero() { name } else { format!("{{to: {name}, reward: {reward}}}") }
    }

    /// Names sorted events, or the others if those are fewer.
    fn event_set(&self, events: &[usize]) -> String {
        let name = |event: usize| self.column_name(event);
        let columns = self.states[0].transitions.len();
        let missing = (0..columns).filter(|event| events.binary_search(event).is_err());
        match columns - events.len() {
            0 if events.len() > 1 => "any".to_owned(),
            count if count + 2 < events.len() => {
                format!("all but {}", missing.map(name).join(", "))
            }
            _ => events.iter().copied().map(name).join(", "),
        }
    }
}

fn by_transition(state: &State) -> IndexMap<(u32, &Rational), Vec<usize>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for (event, transition) in state.transitions.iter().enumerate() {
        groups.entry((transition.to, &transition.reward)).or_default().push(event);
    }
    groups
}

/// A label that Graphviz shows as it is, whatever it holds.
pub(crate) fn dot_string(text: &str) -> String {
    let text = harmless(&abridged(text, LONGEST_LABEL));
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
