//! Exact algebra that needs no solver.
//!
//! - Expressions: [`affine`] forms and [`polynomial`]s, the [`monomials`] up to a degree, and the
//!   [`names`] under which they are shown to people and to solvers.
//! - Inequalities: an [`inequality`] is one, and a [`region`] a conjunction. `elimination` finds what
//!   follows from a region, [`positivity`] the products that it keeps from being negative, and
//!   [`exponentials`] what it says of powers.
//! - Within a region, [`terms`] and claims are polynomials.
//! - A [`hull`] is the linear equations that some points meet.
//! - [`summation`] adds up a polynomial over the integers of a region.

pub(crate) mod affine;
mod elimination;
pub(crate) mod exponentials;
pub(crate) mod hull;
pub(crate) mod inequality;
pub(crate) mod monomials;
pub(crate) mod names;
pub(crate) mod polynomial;
pub(crate) mod positivity;
pub(crate) mod region;
pub(crate) mod summation;
pub(crate) mod terms;
#[cfg(test)]
mod tests;
