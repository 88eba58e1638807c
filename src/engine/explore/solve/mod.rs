//! Reads values and runs from the graph as far as it has been explored.
//!
//! `valuation` is the way in. It calls `best_reward` or `sums`, which go through the components in
//! `order`. For a cyclic one, `sums` bounds the least solution of a polynomial `system`, in an
//! `arithmetic` that rounds outward, and `certainty` shows where a probability is exactly 1. `runs`
//! finds single runs, for witnesses and explanations. `endless` prepares a parity condition for them.
//!
//! Under a scheduler it calls `decisions`, whose equations have choices. `bellman` bounds those, and
//! evaluates each policy as a `system`.

mod bellman;
pub(super) mod best_reward;
mod certainty;
pub(super) mod decisions;
pub(super) mod endless;
pub(super) mod order;
pub(super) mod runs;
pub(super) mod sums;
pub(super) mod system;
pub(super) mod valuation;

pub(super) use crate::kernel::finite::arithmetic;
