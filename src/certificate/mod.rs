//! Invariants and the conditions that they have to meet: checked here, and written for others to check.
