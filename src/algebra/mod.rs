//! Exact algebra that needs no solver: polynomials, and the regions that their inequalities bound.

pub(crate) mod affine;
pub(crate) mod atom;
mod elimination;
pub(crate) mod monomials;
pub(crate) mod polynomial;
pub(crate) mod region;
pub(crate) mod spelling;
pub(crate) mod summation;
#[cfg(test)]
mod tests;
