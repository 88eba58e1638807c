//! Formulas of temporal logic, which `ltlf` reads on finite traces and `ltl` on infinite words.

mod parse;
mod spelling;

use super::automaton::Tail;
pub(super) use parse::parse;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Formula {
    Constant(bool),
    Letter(Letter),
    Not(Box<Formula>),
    Next(Box<Formula>),
    /// Two or more operands, grouped to the right.
    Chain(Box<Formula>, Vec<(Connective, Formula)>),
}

/// What stands at one position of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Letter {
    /// By its number in the alphabet.
    Event(usize),
    Tail(Tail),
}

impl Letter {
    /// Those of so many events, and then the tails.
    pub fn all(events: usize) -> impl Iterator<Item = Self> + Clone {
        (0..events).map(Self::Event).chain(Tail::ALL.map(Self::Tail))
    }
}

/// What a formula is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Words {
    Finite,
    Infinite,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Connective {
    Equivalent,
    Implies,
    Differs,
    Or,
    And,
    Until,
    WeakUntil,
    Release,
    StrongRelease,
}
