//! Errors and warnings as data. Stages return them, and never print.

use super::budget::Exhausted;
use super::source::Span;

/// What is wrong, where, and what to try.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Diagnostic {
    pub message: String,
    /// The first label is the place to blame.
    pub labels: Vec<(Span, String)>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), labels: Vec::new(), help: None }
    }

    pub fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.labels.push((span, label.into()));
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds "did you mean" when one of `known` is close to `name`.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let lower = name.to_lowercase();
        let nearest = known
            .into_iter()
            .filter(|other| other.len().abs_diff(name.len()) <= 3 && other.len() <= 100)
            .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
            .min();
        match nearest {
            Some((distance, other)) if distance <= (name.len() / 3).max(1) => {
                self.help(format!("did you mean `{other}`?"))
            }
            _ => self,
        }
    }
}

/// Why a stage gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// The input is wrong, or past a stated limit. There is at least one error.
    Invalid(Vec<Diagnostic>),
    Exhausted(Exhausted),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self::Invalid(diagnostics)
    }
}

impl From<Exhausted> for Failure {
    fn from(reason: Exhausted) -> Self {
        Self::Exhausted(reason)
    }
}
