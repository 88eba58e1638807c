//! The stated limits. Past one, the refusal is quick and names it.

/// The size of any input file.
pub(crate) const FILE_BYTES: usize = 16 << 20;

/// How deep expressions, patterns, types and formulas may nest.
pub(crate) const NESTING: usize = 10_000;

/// The nodes of one type, written out as a tree.
pub(crate) const TYPE_SIZE: usize = 10_000;

/// The nodes of a program after its functions have been specialised.
pub(crate) const SPECIALISED_SIZE: usize = 2_000_000;

/// The states of an automaton before minimisation.
pub(crate) const AUTOMATON_STATES: usize = 100_000;

/// The bits of an integer, a numerator or a denominator.
pub(crate) const NUMBER_BITS: usize = 1 << 20;

/// The stack of a worker thread. Only the pages that it touches are paid for.
pub(crate) const STACK_BYTES: usize = 1 << 30;
