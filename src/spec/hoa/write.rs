//! Prints an automaton in the Hanoi format, as a deterministic parity automaton that accepts only
//! words which a run can have: one proposition at most holds at a time, and a tail goes on for ever.

use std::fmt::Write;

use indexmap::IndexMap;
use itertools::Itertools;

use crate::base::diagnostic::Diagnostic;
use crate::spec::automaton::{Automaton, Tail};

impl Automaton {
    /// One for finite traces accepts each of its traces with `@end` after it.
    pub fn to_hoa(&self) -> Result<String, Diagnostic> {
        let transitions = || self.states.iter().flat_map(|state| &state.transitions);
        if transitions().any(|transition| !transition.reward.is_zero()) {
            let error = Diagnostic::new("the Hanoi format has no rewards");
            return Err(error.help("`--format text` and `--format dot` show them"));
        }
        let (named, unnamed) = self.named_columns();
        let events = named.iter().map(|&column| self.events[column].as_str());
        let names = events.clone().map(proposition).chain(Tail::ALL.map(|it| quoted(it.name())));
        let names = names.collect_vec();
        // A name that could not be an alias, or is one already, gives way to its number.
        let aliases = events.enumerate().map(|(number, name)| match name {
            "end" | "crash" | "silent" | "other" => format!("@{number}"),
            _ if is_identifier(name) => format!("@{name}"),
            _ => format!("@{number}"),
        });
        let mut aliases = aliases.chain(Tail::ALL.map(|tail| tail.name().to_owned())).collect_vec();
        aliases.extend(unnamed.map(|_| "@other".to_owned()));

        let is_accepted = |tail: &Tail| self.states.iter().any(|state| state.accepts(*tail));
        let tails = Tail::ALL.into_iter().filter(is_accepted).collect_vec();
        let priorities = transitions().map(|transition| transition.priority).max().unwrap_or(0) + 1;
        let mut out = format!("HOA: v1\nStates: {}\nStart: 0\n", self.states.len() + tails.len());
        _ = writeln!(out, "AP: {} {}", names.len(), names.join(" "));
        for (own, alias) in aliases.iter().enumerate() {
            let literal = |other| format!("{}{other}", if other == own { "" } else { "!" });
            _ = writeln!(out, "Alias: {alias} {}", (0..names.len()).map(literal).join("&"));
        }
        _ = writeln!(out, "acc-name: parity min even {priorities}");
        _ = writeln!(out, "Acceptance: {priorities} {}", least_is_even(priorities));
        out +=
            "properties: trans-labels explicit-labels trans-acc colored deterministic\n--BODY--\n";

        let columns = named.iter().zip(&aliases).chain(unnamed.iter().zip(aliases.last()));
        for (number, state) in self.states.iter().enumerate() {
            _ = writeln!(out, "State: {number} {}", quoted(&state.name));
            let mut edges = IndexMap::<_, Vec<&str>>::new();
            for (&column, alias) in columns.clone() {
                let transition = &state.transitions[column];
                edges.entry((transition.to as usize, transition.priority)).or_default().push(alias);
            }
            for (to, tail) in (self.states.len()..).zip(&tails) {
                edges.extend(state.accepts(*tail).then(|| ((to, 0), vec![tail.name()])));
            }
            for ((to, priority), aliases) in edges {
                _ = writeln!(out, "[{}] {to} {{{priority}}}", aliases.join(" | "));
            }
        }
        for (number, tail) in (self.states.len()..).zip(tails.into_iter().map(Tail::name)) {
            _ = writeln!(out, "State: {number} \"{tail}\"\n[{tail}] {number} {{0}}");
        }
        Ok(out + "--END--\n")
    }

    /// The columns that need a proposition, and one that stands for all the others.
    fn named_columns(&self) -> (Vec<usize>, Option<usize>) {
        let is_unnamed = |column: &usize| match &self.property {
            Some(property) => property.letters[*column] == property.unnamed,
            None => Some(*column) == self.others(),
        };
        let (unnamed, named): (Vec<_>, _) =
            (0..self.states[0].transitions.len()).partition(is_unnamed);
        (named, unnamed.first().copied())
    }
}

fn least_is_even(priorities: u32) -> String {
    let set = |priority: u32| match priority % 2 {
        0 => (format!("Inf({priority})"), '|'),
        _ => (format!("Fin({priority})"), '&'),
    };
    (0..priorities - 1).rfold(set(priorities - 1).0, |rest, priority| match set(priority) {
        (own, sign) if priority + 2 == priorities => format!("{own} {sign} {rest}"),
        (own, sign) => format!("{own} {sign} ({rest})"),
    })
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

/// An event that is named like a tail gets quotes of its own.
fn proposition(event: &str) -> String {
    let is_like_tail = Tail::ALL.iter().any(|tail| tail.name() == event.trim_matches('"'));
    if is_like_tail { quoted(&format!("\"{event}\"")) } else { quoted(event) }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
