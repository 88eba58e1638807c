//! The effects that the warning about the order of operands knows, and which of them commute.

use crate::base::source::Span;
use crate::types::tree::{BindingId, BuiltinException, EXCEPTION, Program};

/// Past this size, a set no longer tells cells or exceptions apart, so that it stays small.
const MOST_EFFECTS: usize = 64;

/// An exception is known by its constructor and a cell by its variable. `None` is any.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    Emit,
    Choose,
    Reward,
    Assume,
    Read(Option<BindingId>),
    Write(Option<BindingId>),
    Raise(Option<usize>),
    /// Whatever the function does that is passed to the parameter at this place.
    Call(Span),
}

impl Effect {
    /// Whether both orders give the same runs, in a program that has handlers or not.
    pub fn commutes(self, other: Self, catches: bool, program: &Program) -> bool {
        use Effect::*;
        match (self.min(other), self.max(other)) {
            // Two choices have the same outcomes either way, but not for the same witness.
            (Emit, Emit) | (Choose, Choose) | (Emit | Assume, Raise(_)) => false,
            (Read(this) | Write(this), Write(that)) => {
                this.zip(that).is_some_and(|(this, that)| this != that)
            }
            (Raise(Some(this)), Raise(Some(that))) if this == that => {
                let constant = program.declarations[EXCEPTION].constructors[this].fields.is_empty();
                !catches || constant || this == BuiltinException::AssertFailure as usize
            }
            (Choose | Reward | Write(_) | Raise(_), Raise(_)) => !catches,
            _ => true,
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Emit => "may emit an event",
            Self::Choose => "may make a choice",
            Self::Reward => "may earn a reward",
            Self::Assume => "may drop the run",
            Self::Read(_) => "may read a cell",
            Self::Write(_) => "may write to a cell",
            Self::Raise(_) => "may raise an exception",
            Self::Call(_) => "may call a function",
        }
    }

    fn blurred(self) -> Self {
        match self {
            Self::Read(_) => Self::Read(None),
            Self::Write(_) => Self::Write(None),
            Self::Raise(_) => Self::Raise(None),
            other => other,
        }
    }
}

/// A sorted set.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Effects(Vec<Effect>);

impl Effects {
    pub fn of(effect: Effect) -> Self {
        Self(vec![effect])
    }

    pub fn union<'e>(sets: impl IntoIterator<Item = &'e Self>) -> Self {
        sets.into_iter().fold(Self::default(), |mut union, set| {
            union.extend(set);
            union
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Effect> {
        self.0.iter().copied()
    }

    /// Returns whether the effect is new.
    pub fn insert(&mut self, effect: Effect) -> bool {
        let effect = if self.0.len() < MOST_EFFECTS || self.0.contains(&effect) {
            effect
        } else {
            effect.blurred()
        };
        let Err(position) = self.0.binary_search(&effect) else { return false };
        self.0.insert(position, effect);
        true
    }

    /// Returns whether any of the effects is new.
    pub fn extend(&mut self, other: &Self) -> bool {
        let mut grew = false;
        for effect in other.iter() {
            grew |= self.insert(effect);
        }
        grew
    }

    pub fn retain(&mut self, keep: impl FnMut(&Effect) -> bool) {
        self.0.retain(keep);
    }
}

/// What is known of a value.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Summary {
    /// What the functions in it may do when they are called.
    pub later: Effects,
    /// For a known function, the places of the parameters that it takes before it does anything.
    pub parameters: Vec<Option<Span>>,
}

impl Summary {
    /// A value that is one of these, or is built from them.
    pub fn of_any(summaries: &[Self]) -> Self {
        Self {
            later: Effects::union(summaries.iter().map(|each| &each.later)),
            parameters: Vec::new(),
        }
    }
}
