//! The answer to a task: what was proved, in numbers that are short enough to print.

mod certificate;
mod json;
mod present;
mod unknown;

use std::time::Duration;

use crate::base::number::{Extended, Rational};
use crate::base::query::Query;
use crate::base::render::plain;
use crate::base::thread::internal_error;
use crate::engine::Method;
use crate::engine::board::findings::{Findings, Verdict};
use crate::engine::board::shared::Record;
use crate::kernel::run::Transcript;
pub(crate) use json::{RunJson, seconds};
use present::presentable;
pub(crate) use unknown::{Cause, Unknown};

/// Proved bounds on a task's value, and the verdict on its claim.
#[derive(Clone, Debug)]
pub struct Answer {
    /// With its bounds shortened.
    pub(crate) findings: Findings,
    pub(crate) witness: Option<Witness>,
    pub(crate) engine: Method,
    pub(crate) elapsed: Duration,
    pub(crate) unknown: Option<Unknown>,
    pub(crate) explanations: Vec<(String, Vec<String>)>,
    certificate: Option<String>,
    /// Why there is no certificate, where an engine has said so.
    uncertified: Option<&'static str>,
    warnings: Vec<String>,
}

/// A run that shows the lower bound, or the inputs at which a claim about a sum over runs fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness(pub(crate) Transcript);

impl Answer {
    /// What was asked.
    pub fn query(&self) -> Query {
        self.findings.objective.query()
    }

    /// A proved lower bound: an exact rational such as `1/7`, or `inf`.
    ///
    /// With free inputs, both bounds are on the supremum over them.
    pub fn lower(&self) -> String {
        self.findings.bounds.lower.to_string()
    }

    /// A proved upper bound: an exact rational such as `1/7`, or `inf`.
    pub fn upper(&self) -> String {
        self.findings.bounds.upper.to_string()
    }

    /// `None` if the task has no claim.
    pub fn verdict(&self) -> Option<Verdict> {
        self.findings.verdict()
    }

    /// Whether the claim is decided or, with no claim, the value is known to the precision.
    pub fn is_settled(&self) -> bool {
        self.unknown.is_none()
    }

    /// A run that has been replayed, or the inputs at which the claim fails.
    pub fn witness(&self) -> Option<&Witness> {
        self.witness.as_ref()
    }

    /// An SMT-LIB script on which `unsat` confirms the proof, if one was asked for and there is one.
    pub fn certificate(&self) -> Option<&str> {
        self.certificate.as_deref()
    }

    /// What is suspect about the task, such as an event that the program never emits.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// The object that `tracebound check --json` prints, which has the further details.
    pub fn to_json(&self) -> String {
        json::answer_json(self)
    }

    pub(crate) fn new(
        record: &Record,
        method: Method,
        cause: Option<Cause>,
        warnings: Vec<String>,
        elapsed: Duration,
    ) -> Self {
        let proved = record.findings.as_deref().cloned().unwrap_or_else(nothing_known);
        let cause = match &proved.contradiction {
            Some(fault) => Cause::Fault(internal_error(fault)),
            // If the answer is open all the same, shortening has lost the precision.
            None if proved.is_answered() => Cause::BeyondPrint,
            None => cause.unwrap_or(Cause::GaveUp),
        };
        let (findings, witness) = presentable(proved);
        let unknown =
            (!findings.is_answered()).then(|| Unknown::new(cause, record, &findings, method));
        let engine = findings.latest.filter(|engine| *engine != Method::Auto);
        let first = if method == Method::Auto { Method::Explore } else { method };
        let is_void = findings.contradiction.is_some();
        Self {
            witness: witness.map(Witness),
            engine: engine.unwrap_or(first),
            elapsed,
            unknown,
            explanations: record.explanations.clone().into_iter().filter(|_| !is_void).collect(),
            certificate: certificate::joined(&findings),
            uncertified: record.engines.values().find_map(|report| report.uncertified),
            warnings: warnings.iter().map(|warning| plain(warning)).collect(),
            findings,
        }
    }
}

impl Witness {
    /// Each input's name, and its value in OCaml syntax.
    pub fn inputs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.inputs.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// One integer for each choice of the run, in decimal, with 1 for true.
    pub fn choices(&self) -> impl Iterator<Item = String> {
        self.0.choices.iter().map(ToString::to_string)
    }

    /// The events of the run.
    pub fn trace(&self) -> impl Iterator<Item = &str> {
        self.0.trace.iter().map(String::as_str)
    }

    /// If the run never ends, the choices of one round of its loop. They follow [`Self::choices`].
    pub fn loop_choices(&self) -> Option<impl Iterator<Item = String>> {
        Some(self.0.sequel.round()?.0.iter().map(ToString::to_string))
    }

    /// If the run never ends, the events of one round of its loop. They follow [`Self::trace`].
    pub fn loop_trace(&self) -> Option<impl Iterator<Item = &str>> {
        Some(self.0.sequel.round()?.1.iter().map(String::as_str))
    }
}

/// For a task that was not even read, and so may ask anything.
fn nothing_known() -> Findings {
    let mut findings = Findings::new(Query::Probability.into(), Rational::ZERO);
    findings.bounds.upper = Extended::Infinite;
    findings
}

#[cfg(test)]
mod tests;
