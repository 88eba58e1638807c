//! Warns of operands whose effects do not commute, since OCaml evaluates them in another order.
//!
//! `effect` says which effects there are and which commute, each read or write with its `place`.
//! `analysis` finds them in a program, and `call` in a call. They also tell where the order in which
//! a `table` is visited may matter.

mod analysis;
mod call;
mod effect;
mod place;
mod table;
#[cfg(test)]
mod tests;

pub(super) use analysis::warnings;
