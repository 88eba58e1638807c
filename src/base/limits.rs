//! The limits that the manual states, in one place. Past one, the refusal is quick and names it.

/// The size of any input file.
pub(crate) const FILE_BYTES: usize = 16 << 20;

/// How deep expressions, patterns, types and formulas may nest.
pub(crate) const NESTING: usize = 10_000;

/// The errors that are shown at once.
pub(crate) const ERRORS: usize = 20;

/// The nodes of one type, written out as a tree.
pub(crate) const TYPE_SIZE: usize = 10_000;

/// The nodes that all applications of functors and all uses of signatures copy together.
pub(crate) const MODULE_EXPANSION: usize = 1_000_000;

/// The nodes of a program after its functions have been specialised.
pub(crate) const SPECIALISED_SIZE: usize = 2_000_000;

/// The states of an automaton before minimisation.
pub(crate) const AUTOMATON_STATES: usize = 100_000;

/// The transitions of an automaton: its states times the program's events.
pub(crate) const AUTOMATON_TRANSITIONS: usize = 4_000_000;

/// The parts of a formula or a regular expression, with its repeats written out.
pub(crate) const FORMULA_SIZE: usize = 1_000_000;

/// The steps that it may take to work out the states of an automaton.
pub(crate) const AUTOMATON_WORK: usize = 50_000_000;

/// The bits of an integer, a numerator or a denominator.
pub(crate) const NUMBER_BITS: usize = 1 << 20;

/// The digits of a printed bound, numerator and denominator together.
pub(crate) const PRINTED_DIGITS: usize = 1_000;

/// The bits of all the float literals of one program together.
pub(crate) const LITERAL_BITS: usize = 1 << 26;

/// The bytes of a string that a run computes.
pub(crate) const STRING_BYTES: usize = 1 << 20;

/// The elements of an array.
pub(crate) const ARRAY_LENGTH: usize = 1 << 24;

/// The cells, mutable fields and arrays that one configuration can reach.
pub(crate) const HEAP_CELLS: usize = 1 << 20;
