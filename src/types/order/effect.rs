//! The effects that the warning about the order of operands knows, and which of them commute.

use super::place::{Part, Place};
use crate::base::source::Span;
use crate::types::tree::{BuiltinException, EXCEPTION, Program};

/// Past this size, a set no longer tells cells or exceptions apart, so that it stays small.
const MOST_EFFECTS: usize = 64;

/// An exception is known by its constructor. `None` is any.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    Emit,
    Draw,
    /// A nondeterministic choice.
    Choose,
    Reward,
    Assume,
    Read(Place),
    Write(Place),
    Raise(Option<usize>),
    Exit,
    /// Goes through a `Hashtbl`.
    Visit,
    /// Whatever the function does that is passed to the parameter at this place.
    Call(Span),
}

impl Effect {
    /// Whether both orders give the same runs, in a program that has handlers or not.
    pub fn commutes(self, other: Self, catches: bool, program: &Program) -> bool {
        use Effect::*;
        match (self.min(other), self.max(other)) {
            // Two choices of one kind have the same outcomes either way, but not for the same witness.
            (Emit, Emit) | (Draw | Choose, Draw | Choose) | (Emit | Assume, Raise(_) | Exit) => {
                false
            }
            (Reward, Exit) => false,
            (Raise(_), Exit) => !catches,
            (Read(this) | Write(this), Write(that)) => !this.may_be(that),
            (Raise(Some(this)), Raise(Some(that))) if this == that => {
                let constant = program.declarations[EXCEPTION].constructors[this].fields.is_empty();
                !catches || constant || this == BuiltinException::AssertFailure as usize
            }
            (Draw | Choose | Reward | Write(_) | Raise(_), Raise(_)) => !catches,
            _ => true,
        }
    }

    /// Whether one is a draw, which a scheduler sees only if the other, its choice, comes later.
    pub fn informs_scheduler(self, other: Self) -> bool {
        matches!((self.min(other), self.max(other)), (Self::Draw, Self::Choose))
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Emit => "may emit an event",
            Self::Draw => "may make a random choice",
            Self::Choose => "may make a nondeterministic choice",
            Self::Reward => "may earn a reward",
            Self::Assume => "may drop the run",
            Self::Read(place) => match place.part {
                Some(Part::Element) => "may read an array",
                Some(Part::Field(..)) => "may read a mutable field",
                _ => "may read a cell",
            },
            Self::Write(place) => match place.part {
                Some(Part::Element) => "may write to an array",
                Some(Part::Field(..)) => "may write to a mutable field",
                _ => "may write to a cell",
            },
            Self::Exit => "may exit",
            Self::Visit => "may visit a table",
            Self::Raise(_) => "may raise an exception",
            Self::Call(_) => "may call a function",
        }
    }

    fn blurred(self) -> Self {
        match self {
            Self::Read(_) => Self::Read(Place::ANY),
            Self::Write(_) => Self::Write(Place::ANY),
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

impl FromIterator<Effect> for Effects {
    fn from_iter<I: IntoIterator<Item = Effect>>(effects: I) -> Self {
        let mut set = Self::default();
        effects.into_iter().for_each(|effect| _ = set.insert(effect));
        set
    }
}

/// What is known of a value.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Summary {
    /// What the functions in it may do when they are called.
    pub later: Effects,
    /// For a known function, the places of the parameters that it takes before it does anything.
    pub parameters: Vec<Option<Span>>,
    /// Whether it then only builds a value, so that its effects are all those of that value.
    pub only_builds: bool,
}

impl Summary {
    /// A value that is one of these, or is built from them.
    pub fn of_any(summaries: &[Self]) -> Self {
        Self { later: Effects::union(summaries.iter().map(|each| &each.later)), ..Self::default() }
    }
}
