//! Bounds the least solution of Bellman equations, from one side at a time.
//!
//! `qualitative` finds the values 0, 1 and infinity by graph search. The rest is cut into `parts`,
//! and each cyclic `component` gets a guess from `iteration`, which the kernel checks.
//! `end_components` finds where a scheduler can stay for ever.

mod component;
pub(super) mod end_components;
mod iteration;
mod parts;
pub(super) mod qualitative;
#[cfg(test)]
mod tests;

use super::arithmetic::{Halt, Round};
use super::system::method::Method;
pub(crate) use crate::kernel::finite::bellman::{Bellman, Mass};
pub(super) use component::steps;

/// A number for each unknown, and the row that it chooses.
#[derive(Clone)]
pub(crate) struct Solved<N> {
    pub values: Vec<N>,
    pub policy: Vec<u32>,
}

/// A bound from the side of `round`, to which the coefficients are rounded. Where that side is
/// attained, the policy attains it. `start` is a guess at the values.
pub(super) fn bound<A: Method>(
    math: &A,
    system: &Bellman<A::Number>,
    round: Round,
    start: Option<&[A::Number]>,
) -> Result<Solved<A::Number>, Halt> {
    let known = qualitative::settle(math, system)?;
    parts::by_components(math, system, round, known, start, |part, start| {
        component::bound(math, part, round, start)
    })
}
