//! Why there is no result.

use std::fmt;

use crate::base::diagnostic::Diagnostic;
use crate::base::render::{Severity, headline, plain, render};
use crate::base::source::Sources;

/// Why a task has no result. It displays as one or more messages, each with an excerpt of the
/// source.
#[derive(Clone, Debug)]
pub struct Error {
    /// In colour.
    pub(crate) rendered: String,
    is_invalid: bool,
}

impl Error {
    /// Whether the task or the options are at fault. If not, the work was cut short.
    pub fn is_invalid_input(&self) -> bool {
        self.is_invalid
    }

    /// The first message, without its excerpt.
    pub(crate) fn headline(&self) -> String {
        headline(&plain(&self.rendered)).to_owned()
    }

    pub(crate) fn invalid(rendered: String) -> Self {
        Self { rendered, is_invalid: true }
    }

    /// From a diagnostic that points into `sources`.
    pub(crate) fn located(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        Self::invalid(render(diagnostic, Severity::Error, sources))
    }

    /// From a diagnostic that points at no source.
    pub(crate) fn placeless(diagnostic: Diagnostic) -> Self {
        Self::located(&diagnostic, &Sources::default())
    }

    pub(crate) fn unfinished(diagnostic: Diagnostic) -> Self {
        Self { is_invalid: false, ..Self::placeless(diagnostic) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&plain(&self.rendered))
    }
}

impl std::error::Error for Error {}
