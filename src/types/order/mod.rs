//! Warns of operands whose effects do not commute, since OCaml evaluates them in another order.
//!
//! `effect` says which effects there are and which commute, and `analysis` finds them in a program.

mod analysis;
mod effect;

pub(super) use analysis::warnings;
