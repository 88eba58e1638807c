//! Automata in the Hanoi Omega-Automata format.
//!
//! `token`, `header` and `read` give a [`Hoa`], which `translate` makes a parity automaton of.
//! `write` prints one.

mod header;
mod label;
mod read;
mod token;
mod translate;
mod write;

use rustc_hash::FxHashMap;

use super::formula::Letter;
use crate::base::source::Span;
use label::Label;
pub(super) use read::read;
pub(super) use translate::build;

/// An automaton as its file has it, but with the labels and marks of states on their edges.
///
/// It is deterministic on the program's letters, or else its condition has no `Fin`.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Hoa {
    pub initial: Vec<u32>,
    pub condition: Condition,
    /// The edges of each state.
    states: Vec<Vec<Edge>>,
    /// The one that holds on each letter. On the others, none does.
    propositions: FxHashMap<Letter, u32>,
    is_deterministic: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Edge {
    label: Label,
    pub to: u32,
    marks: Vec<u32>,
    span: Span,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Condition {
    /// Edges of the set are taken for ever.
    Inf(EdgeSet),
    Fin(EdgeSet),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

/// The edges that have a mark, or those that haven't.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct EdgeSet {
    mark: u32,
    is_marked: bool,
}

impl Hoa {
    pub fn edges(&self, state: u32, letter: Letter) -> impl Iterator<Item = &Edge> {
        let proposition = self.propositions.get(&letter).copied();
        self.states[state as usize].iter().filter(move |edge| edge.label.holds(proposition))
    }
}

impl Condition {
    /// Whether a run is accepted that takes just these edges for ever.
    pub fn holds(&self, recurring: &[&Edge]) -> bool {
        match self {
            Self::Inf(set) => recurring.iter().any(|edge| set.contains(edge)),
            Self::Fin(set) => !recurring.iter().any(|edge| set.contains(edge)),
            Self::All(parts) => parts.iter().all(|part| part.holds(recurring)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(recurring)),
        }
    }

    fn has_fin(&self) -> bool {
        match self {
            Self::Inf(_) => false,
            Self::Fin(_) => true,
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::has_fin),
        }
    }
}

impl EdgeSet {
    fn contains(self, edge: &Edge) -> bool {
        edge.marks.binary_search(&self.mark).is_ok() == self.is_marked
    }
}
