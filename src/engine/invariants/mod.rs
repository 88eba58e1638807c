//! Invariants of Horn clauses, as both `chc` and `cegis` infer them and prove claims with them.
//!
//! [`inference`] weakens the `facts` that [`candidates`] can state, which are polyhedra of the common
//! domain, and [`trim`] keeps the useful ones.
//!
//! None of that is trusted: a model counts once the kernel has confirmed it, and then [`report`]
//! publishes its bound.

pub(super) mod candidates;
pub(super) mod comparison;
mod facts;
pub(super) mod inference;
pub(super) mod report;
pub(super) mod trim;

use index_vec::IndexVec;

use crate::horn::clause::PredicateId;
use crate::logic::term::Term;

/// For each predicate, formulas over its parameters that hold of all its facts.
pub(super) type Lemmas = IndexVec<PredicateId, Vec<Term>>;
