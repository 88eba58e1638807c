//! Verdicts from findings.
