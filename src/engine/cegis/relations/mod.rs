//! Bounds for the queries that take the best run: `exists`, `asserts` and `max-reward`.
//!
//! [`upper`] proves upper bounds by invariants, [`lower`] proves lower ones by a strategy for the
//! choices, and [`unclaimed`] finds bounds where none is claimed. They take [`turns`] with the search
//! for [`runs`]. The last two are guided by [`samples`] of the inputs.

mod lower;
mod runs;
mod samples;
mod turns;
mod unclaimed;
mod upper;

use super::templates::Templates;
use crate::engine::Question;
use crate::engine::board::Board;
pub(super) use turns::run;

/// What every part of the engine works with.
#[derive(Clone, Copy)]
struct Context<'a> {
    templates: &'a Templates,
    question: &'a Question,
    board: &'a Board,
}
