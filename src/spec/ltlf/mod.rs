//! LTLf formulas: `parse` reads one, and `progression` builds its machine out of `diagram`s.

mod diagram;
mod parse;
mod progression;

use super::alphabet::Alphabet;
use super::machine::{Construction, Machine};
use crate::base::diagnostic::Failure;
use crate::base::scanner::Scanner;

enum Formula {
    Constant(bool),
    Letter(usize),
    Not(Box<Formula>),
    Next(Box<Formula>),
    /// Two or more operands, grouped to the right.
    Chain(Box<Formula>, Vec<(Connective, Formula)>),
}

#[derive(Clone, Copy)]
enum Connective {
    Equivalent,
    Implies,
    Or,
    And,
    Until,
    WeakUntil,
    Release,
}

/// The machine that accepts the traces on which a formula holds.
pub(super) fn compile(
    scanner: Scanner,
    alphabet: &mut Alphabet,
    construction: Construction,
) -> Result<Machine, Failure> {
    let formula = parse::parse(scanner, alphabet)?;
    progression::build(&formula, alphabet.letters(), construction)
}
