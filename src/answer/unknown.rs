//! Why an answer is unknown: what ran out, how far each engine got, and what to try.

use std::fmt;
use std::time::Duration;

use crate::base::limits::PRINTED_DIGITS;
use crate::engine::Method;
use crate::engine::board::findings::Findings;
use crate::engine::board::shared::Record;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Time(Duration),
    Memory(usize),
    Interrupted,
    /// No engine has anything left to try.
    GaveUp,
    /// The value is known, but no bounds that can be printed meet the precision.
    BeyondPrint,
    /// A fault of the system or of the solvers, which more time would not mend.
    Broken(String),
    /// A fault of ours.
    Fault(String),
}

impl Cause {
    /// The name in JSON.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Time(_) => "timeout",
            Self::Memory(_) => "memory",
            Self::Interrupted => "interrupted",
            Self::GaveUp => "gave-up",
            Self::BeyondPrint => "digits",
            Self::Broken(_) => "system-error",
            Self::Fault(_) => "internal-error",
        }
    }

    pub fn advice(&self) -> Option<&'static str> {
        match self {
            Self::Time(_) => Some("allow more time with `--timeout`"),
            Self::Memory(_) => Some("allow more memory with `--memory`"),
            _ => None,
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Time(limit) => write!(out, "the time limit of {} s ran out", limit.as_secs_f64()),
            Self::Memory(limit) => write!(out, "the memory limit of {} MiB ran out", limit >> 20),
            Self::Interrupted => out.write_str("interrupted"),
            Self::GaveUp => out.write_str("no engine that ran has anything left to try"),
            Self::BeyondPrint => {
                write!(out, "the value is past the limit of {PRINTED_DIGITS} printed digits")
            }
            Self::Broken(message) | Self::Fault(message) => out.write_str(message),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Unknown {
    pub cause: Cause,
    /// The cause, and the stage if no engine had started.
    pub message: String,
    /// How far each engine got.
    pub engines: Vec<(Method, String)>,
    pub advice: Vec<String>,
}

impl Unknown {
    pub(super) fn new(cause: Cause, record: &Record, findings: &Findings, method: Method) -> Self {
        let has_started = !record.engines.is_empty();
        let message =
            if has_started { cause.to_string() } else { format!("{cause} while {}", record.stage) };
        let engines = Method::ALL.into_iter().filter_map(|engine| {
            let report = record.engines.get(&engine)?;
            let told: Vec<&str> = [&report.progress, &report.gave_up]
                .into_iter()
                .flatten()
                .map(String::as_str)
                .collect();
            Some((
                engine,
                if told.is_empty() { "nothing to report".to_owned() } else { told.join("; ") },
            ))
        });
        let mut advice = Vec::from_iter(cause.advice().map(str::to_owned));
        if has_started && matches!(cause, Cause::Time(_) | Cause::Memory(_) | Cause::GaveUp) {
            advice.extend(easier_questions(findings, method));
        }
        Self { cause, message, engines: engines.collect(), advice }
    }
}

fn easier_questions(findings: &Findings, method: Method) -> impl Iterator<Item = String> {
    let has_claim = findings.verdict().is_some();
    let fix_input =
        |name| format!("fix an input with `--input {name}=VALUE`, or limit it with `--assume`");
    let advice = [
        (method != Method::Auto).then(|| "let every engine try, with `--engine auto`".to_owned()),
        findings.free_inputs.first().map(fix_input),
        (!has_claim && findings.objective.averages()).then(|| {
            "ask for less with `--precision`, or claim a bound with `--at-most`".to_owned()
        }),
    ];
    advice.into_iter().flatten()
}
