//! Automata on infinite words, over the letters of an alphabet.
//!
//! `safra` makes a [`Parity`] automaton of a [`Buchi`] one, `conjunction` joins several, and `reduce`
//! keeps each result small. `check` compares the last with the Büchi automata that it came from,
//! so that none of the three has to be trusted.

mod buchi;
mod check;
mod conjunction;
mod cycles;
mod parity;
mod reduce;
mod safra;

use std::cell::Cell;

use super::machine::Construction;
use crate::base::diagnostic::Failure;
use crate::base::limits::AUTOMATON_WORK;
pub(super) use buchi::{Buchi, Successors};
pub(super) use check::confirm;
pub(super) use conjunction::{conjunction, disjunction};
pub(super) use parity::Parity;
pub(super) use reduce::reduce;
pub(super) use safra::determinise;

/// For each [`Tail`](super::automaton::Tail), whether it is accepted for ever.
type Tails = [bool; 3];

/// Counts the steps of a whole translation, so that it is refused at the same size on any machine.
pub(super) struct Work<'a> {
    pub construction: Construction<'a>,
    spent: Cell<usize>,
}

impl<'a> Work<'a> {
    pub fn new(construction: Construction<'a>) -> Self {
        Self { construction, spent: Cell::new(0) }
    }

    pub fn spend(&self, steps: usize) -> Result<(), Failure> {
        const BETWEEN_POLLS: usize = 1 << 14;
        let before = self.spent.replace(self.spent.get().saturating_add(steps));
        if self.spent.get() > AUTOMATON_WORK {
            return Err(self.construction.too_much_work(AUTOMATON_WORK));
        }
        if before / BETWEEN_POLLS != self.spent.get() / BETWEEN_POLLS {
            self.construction.budget.check()?;
        }
        Ok(())
    }
}
