//! The label of an edge. At most one proposition holds at a time, so it is just a set of them.

use itertools::{EitherOrBoth, Itertools};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Label {
    /// Its truth where no proposition holds.
    usual: bool,
    /// The propositions, in order, on which its truth is the opposite.
    exceptions: Vec<u32>,
}

impl Label {
    pub fn constant(truth: bool) -> Self {
        Self { usual: truth, exceptions: Vec::new() }
    }

    pub fn proposition(number: u32) -> Self {
        Self { usual: false, exceptions: vec![number] }
    }

    /// That of the edge at a position in a list without labels, whose bits are the propositions.
    pub fn implicit(position: usize, propositions: usize) -> Self {
        match position.count_ones() {
            0 => Self { usual: true, exceptions: (0..propositions as u32).collect() },
            1 => Self::proposition(position.ilog2()),
            _ => Self::constant(false),
        }
    }

    pub fn holds(&self, proposition: Option<u32>) -> bool {
        self.usual != proposition.is_some_and(|it| self.exceptions.binary_search(&it).is_ok())
    }

    pub fn size(&self) -> usize {
        1 + self.exceptions.len()
    }

    pub fn negated(self) -> Self {
        Self { usual: !self.usual, ..self }
    }

    pub fn join(&self, other: &Self, operator: fn(bool, bool) -> bool) -> Self {
        let usual = operator(self.usual, other.usual);
        let merged = self.exceptions.iter().merge_join_by(&other.exceptions, Ord::cmp);
        let differs = |found: &EitherOrBoth<&u32>| {
            operator(self.usual != found.has_left(), other.usual != found.has_right()) != usual
        };
        Self { usual, exceptions: merged.filter(differs).map(|found| *found.into_left()).collect() }
    }
}
