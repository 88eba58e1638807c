//! An automaton as YAML, and as a Graphviz picture. The YAML of one for finite traces reads back as
//! a specification.

use std::fmt::{self, Write};

use indexmap::IndexMap;
use itertools::Itertools;

use super::automaton::{Automaton, State, Tail, Transition};
use super::table::OTHERS;
use crate::base::number::Rational;
use crate::base::render::{abridged, harmless};
use crate::base::yaml::quote;

const LONGEST_LABEL: usize = 80;

impl fmt::Display for Automaton {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = 0..self.states[0].transitions.len();
        writeln!(out, "# events: [{}]", columns.map(|event| self.column_name(event)).join(", "))?;
        if self.tells_underscore_from_others() {
            writeln!(
                out,
                "# The event named `_` is left out: a table cannot tell it from others."
            )?;
        }
        let accepting = |tail| {
            let states = self.states.iter().filter(|state| state.accepts(tail));
            states.map(|state| quote(&state.name)).join(", ")
        };
        if self.is_parity() {
            writeln!(
                out,
                "# Endless events are accepted if the least priority that recurs is even."
            )?;
        }
        writeln!(out, "initial: {}", quote(&self.states[0].name))?;
        if self.is_parity() {
            writeln!(out, "accepting:")?;
            for tail in Tail::ALL {
                writeln!(out, "  {}: [{}]", quote(tail.name()), accepting(tail))?;
            }
        } else {
            writeln!(out, "accepting: [{}]", accepting(Tail::End))?;
        }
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
                State { accepting: true, .. } if !self.is_parity() => ", peripheries=2",
                State { dead: true, .. } => ", style=dashed, color=gray40, fontcolor=gray40",
                _ => "",
            };
            let tails =
                Tail::ALL.into_iter().filter(|&tail| self.is_parity() && state.accepts(tail));
            let title =
                [state.name.as_str()].into_iter().chain(tails.map(|it| it.name())).join(" ");
            _ = writeln!(dot, "  {number} [label={}{look}];", dot_string(&title));
            for ((to, reward, priority), events) in by_transition(state) {
                let mut label = self.event_set(&events);
                if self.is_parity() {
                    label = format!("{{{priority}}} {label}");
                } else if !reward.is_zero() {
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
        match transition {
            Transition { priority, .. } if self.is_parity() => {
                format!("{{to: {name}, priority: {priority}}}")
            }
            Transition { reward, .. } if !reward.is_zero() => {
                format!("{{to: {name}, reward: {reward}}}")
            }
            _ => name,
        }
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

fn by_transition(state: &State) -> IndexMap<(u32, &Rational, u32), Vec<usize>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for (event, transition) in state.transitions.iter().enumerate() {
        groups
            .entry((transition.to, &transition.reward, transition.priority))
            .or_default()
            .push(event);
    }
    groups
}

/// A label that Graphviz shows as it is, whatever it holds.
pub(crate) fn dot_string(text: &str) -> String {
    let text = harmless(&abridged(text, LONGEST_LABEL));
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
