//! Solvers: their descriptors, processes and replies. Nothing else starts a process.
//!
//! - Finding one: [`descriptor`] and [`theory`] say what it is, [`catalog`] where, and [`install`]
//!   fetches it.
//! - Running one: [`horn`] hands it a whole script and [`reply`] reads its answer, while a [`session`]
//!   puts one question after another to Z3. Both have [`reader`] turn printed terms into ours.
//! - Underneath, [`process`] enforces the budget, and [`guard`] lets no process outlive us.

pub(crate) mod catalog;
mod descriptor;
mod guard;
pub(crate) mod horn;
pub(crate) mod install;
pub(crate) mod process;
mod reader;
pub(crate) mod reply;
pub(crate) mod session;
mod theory;

use std::fmt;

use crate::base::budget::{Exhausted, GaveUp};

pub(crate) use catalog::Solver;

/// What to tell a user who has no solver.
pub(crate) const INSTALL_HINT: &str = "run `tracebound solvers --install` to get Z3 and Eldarica";

/// Why a solver gave no answer, not even "unknown".
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SolverError {
    Exhausted(Exhausted),
    /// It is not installed. The text says how to get it.
    Missing(String),
    Failed(String),
}

impl From<Exhausted> for SolverError {
    fn from(reason: Exhausted) -> Self {
        Self::Exhausted(reason)
    }
}

impl From<GaveUp> for SolverError {
    fn from(reason: GaveUp) -> Self {
        match reason {
            GaveUp::Exhausted(reason) => Self::Exhausted(reason),
            GaveUp::Unable(reason) => Self::Failed(reason),
        }
    }
}

impl fmt::Display for SolverError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exhausted(Exhausted::Time) => out.write_str("ran out of time"),
            Self::Exhausted(Exhausted::Memory) => out.write_str("ran out of memory"),
            Self::Exhausted(_) => out.write_str("was stopped"),
            Self::Missing(text) | Self::Failed(text) => out.write_str(text),
        }
    }
}

/// The start of what another program wrote, on one line and fit for a message.
fn excerpt(text: &str) -> String {
    const LONGEST: usize = 300;
    let words = text.split(|it: char| it.is_whitespace() || it.is_control());
    let line = words.filter(|word| !word.is_empty()).take(LONGEST).collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

/// What the real Z3 prints for a whole script.
#[cfg(test)]
pub(crate) fn z3_says(script: &str) -> String {
    let budget = crate::base::budget::ample_budget();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, script).unwrap();
    let command = catalog::z3().expect(INSTALL_HINT).session_command(&budget);
    process::run(command, Some(file.path()), &budget).unwrap().stdout.trim().to_owned()
}
