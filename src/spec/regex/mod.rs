//! Regular expressions over events: `parse` reads one, and `subsets` builds its machine.
//!
//! The regex crates match bytes, and a program may have more events than there are bytes.

mod parse;
mod subsets;

use super::alphabet::Alphabet;
use super::machine::{Construction, Machine};
use crate::base::diagnostic::Failure;
use crate::base::scanner::Scanner;

enum Regex {
    Event(Class),
    Sequence(Vec<Regex>),
    Choice(Vec<Regex>),
    Repeat { body: Box<Regex>, least: usize, most: Option<usize> },
}

/// A set of letters, or all but those.
struct Class {
    /// Sorted.
    letters: Vec<usize>,
    negated: bool,
}

impl Class {
    fn contains(&self, letter: usize) -> bool {
        self.letters.binary_search(&letter).is_ok() != self.negated
    }
}

/// The machine that accepts the traces which an expression matches.
pub(super) fn compile(
    scanner: Scanner,
    alphabet: &mut Alphabet,
    construction: Construction,
) -> Result<Machine, Failure> {
    let regex = parse::parse(scanner, alphabet)?;
    subsets::build(&regex, alphabet.letters(), construction)
}
