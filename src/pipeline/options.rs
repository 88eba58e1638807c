//! How a task is to be answered.

use std::path::PathBuf;
use std::time::Duration;

use crate::base::memory;
use crate::base::number::{Rational, parse_number, power_of_ten};
use crate::engine::{Method, Settings};

/// How a task is to be answered. The defaults are those of the command line.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) settings: Settings,
    pub(crate) timeout: Duration,
    pub(crate) memory: usize,
    pub(crate) precision: Rational,
    pub(crate) wants_certificate: bool,
    pub(crate) wants_explanation: bool,
    pub(crate) is_verbose: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            timeout: Duration::from_secs(60),
            memory: memory::default_cap(),
            precision: power_of_ten(-6),
            wants_certificate: false,
            wants_explanation: false,
            is_verbose: false,
        }
    }
}

impl Options {
    /// Which engine answers.
    pub fn engine(mut self, method: Method) -> Self {
        self.settings.method = method;
        self
    }

    /// Adds a Horn solver, by its name or by the path of its descriptor, which names a command to run.
    pub fn solver(mut self, name_or_path: impl Into<String>) -> Self {
        self.settings.solvers.push(name_or_path.into());
        self
    }

    /// Whether to leave the proof to the Horn solvers, whichever engine is chosen.
    ///
    /// They get the clauses that `emit chc` prints, and no inferred invariants. A model is still
    /// checked, and only an `unsat` starts the search for a run that refutes the claim.
    pub fn solver_only(mut self, wanted: bool) -> Self {
        self.settings.solver_only = wanted;
        self
    }

    /// Adds the templates in a YAML file to the built-in ones.
    pub fn templates(mut self, path: impl Into<PathBuf>) -> Self {
        self.settings.templates = Some(path.into());
        self
    }

    /// The time after which the bounds so far are returned.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// The cap in bytes on the resident memory that this process gains meanwhile, and on each solver.
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// With no claim, it is enough that `upper - lower <= precision * upper`.
    ///
    /// Anything but a positive number asks for the exact value.
    pub fn precision(self, precision: f64) -> Self {
        let precision = parse_number(&format!("{precision:e}")).unwrap_or_default();
        Self { precision: precision.max(Rational::ZERO), ..self }
    }

    /// Whether a proof is to come with a [certificate](crate::Answer::certificate).
    pub fn certificate(self, wanted: bool) -> Self {
        Self { wants_certificate: wanted, ..self }
    }
}
