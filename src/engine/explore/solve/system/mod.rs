//! The equations `x = F(x)` of one component: sums of products of at most two unknowns.
//!
//! `method` bounds their least solution. Either it can `eliminate` with directed rounding, or it has
//! `newton` and `doubles` guess, and `propose` turn the guess into a candidate for the kernel's `check`.

pub(super) mod doubles;
mod eliminate;
pub(crate) mod method;
mod newton;
pub(super) mod propose;
#[cfg(test)]
mod tests;

pub(crate) use crate::kernel::finite::{Matrix, Polynomials, Quadratic, check};
