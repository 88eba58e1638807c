//! Finds runs by symbolic execution of the product: those that need one number in a million, or a
//! long way round. Both `chc` and `cegis` refute claims with it.
//!
//! - [`search`](mod@search) takes paths from the [`frontier`], and tells the board what they show.
//! - The [`machine`] runs a path up to its next branch, with [`evaluate`] and the [`stack`].
//! - A [`path`] keeps a [`range`] for each sum that it has compared, and an [`example`] that meets
//!   them all. What that cannot settle goes to the SMT solver, through the [`oracle`].
//! - The [`store`] holds the values of all paths.

mod evaluate;
mod example;
mod frontier;
mod machine;
mod oracle;
mod path;
mod range;
mod search;
mod stack;
mod store;
#[cfg(test)]
mod tests;

pub(super) use search::search;
