//! Runs many tasks, each in a process of its own, and judges the answers against what they expect.
//!
//! A [`plan::Plan`] says what to run, [`run`] makes a [`record::Record`] of each run, and a
//! [`journal`] keeps the records. Every report is made from records alone.

pub(crate) mod compare;
mod digest;
pub(crate) mod journal;
mod judge;
pub(crate) mod merge;
pub(crate) mod plan;
pub(crate) mod record;
pub(crate) mod report;
pub(crate) mod run;
mod setup;
pub(crate) mod suite;
pub(crate) mod summary;

/// A number with its noun, such as `1 task` or `2 tasks`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
