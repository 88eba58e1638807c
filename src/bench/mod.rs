//! Runs many tasks, and judges each against what it expects.
