//! What a result file holds. `docs/benchmarking.md` promises this format.
//!
//! Invariant: a file that was once written stays readable. A new key needs a default, and an old
//! key keeps its meaning.

use serde::{Deserialize, Serialize};

/// How a run is judged, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome {
    Solved,
    Unknown,
    /// The task was refused, or its process crashed or had to be killed.
    Error,
    Wrong,
}

impl Outcome {
    pub const ALL: [Self; 4] = [Self::Solved, Self::Unknown, Self::Wrong, Self::Error];

    pub fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Unknown => "unknown",
            Self::Error => "error",
            Self::Wrong => "wrong",
        }
    }
}

/// One run of one task.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub task: String,
    pub kind: Option<String>,
    pub setup: String,
    /// The name of the setup's solver, if it has one.
    pub solver: Option<String>,
    /// Counted from 1.
    pub repeat: usize,
    pub outcome: Outcome,
    /// Why it is not solved.
    pub reason: Option<String>,
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_bytes: usize,
    pub expected: Option<String>,
    #[serde(flatten)]
    pub answer: Reported,
    #[serde(flatten)]
    pub conditions: Conditions,
    pub task_digest: String,
    pub setup_digest: String,
    /// In milliseconds since 1970.
    pub finished: u64,
}

impl Record {
    /// The one with the worse outcome, or this one if they are equal.
    pub(super) fn worse<'a>(&'a self, other: &'a Self) -> &'a Self {
        if other.outcome > self.outcome { other } else { self }
    }

    /// Whether it is solved with a bound from the setup's own solver. `None` if the setup has none.
    pub(super) fn is_decided_by_solver(&self) -> Option<bool> {
        let solver = self.solver.as_ref()?;
        let sides = self.answer.decided_by.iter().flat_map(|it| [&it.lower, &it.upper]);
        Some(self.outcome == Outcome::Solved && sides.flatten().any(|decider| decider == solver))
    }
}

/// What is kept of `check --json`. All of it is missing if the run gave no answer.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Reported {
    pub query: Option<String>,
    pub lower: Option<String>,
    pub upper: Option<String>,
    pub verdict: Option<String>,
    pub engine: Option<String>,
    pub decided_by: Option<DecidedBy>,
}

/// Who has proved each bound, unless it is the trivial one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct DecidedBy {
    pub lower: Option<String>,
    pub upper: Option<String>,
}

/// What has to be equal for times and outcomes to be comparable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Conditions {
    pub timeout: f64,
    pub memory: usize,
    pub precision: String,
    pub version: String,
    /// A digest of the executable.
    pub build: String,
}

impl Conditions {
    pub fn limits(&self) -> String {
        let Self { timeout, memory, precision, .. } = self;
        format!("{timeout} s, {} MiB, precision {precision}", memory >> 20)
    }

    pub fn describe(&self) -> String {
        format!("tracebound {} (build {:.8}), {}", self.version, self.build, self.limits())
    }
}

/// What all shards together are to run, so that a merge can tell what is missing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub tasks: Vec<String>,
    pub setups: Vec<String>,
    pub repeats: usize,
    pub shards: std::num::NonZeroUsize,
}

#[cfg(test)]
impl Record {
    pub(super) fn example(task: &str, outcome: Outcome, seconds: f64) -> Self {
        Self {
            task: task.to_owned(),
            kind: None,
            setup: "auto".to_owned(),
            solver: None,
            repeat: 1,
            outcome,
            reason: None,
            seconds,
            cpu_seconds: seconds,
            peak_bytes: 0,
            expected: None,
            answer: Reported::default(),
            conditions: Conditions {
                timeout: 60.0,
                memory: 1 << 30,
                precision: "0".to_owned(),
                version: "0.1.0".to_owned(),
                build: String::new(),
            },
            task_digest: task.to_owned(),
            setup_digest: String::new(),
            finished: 0,
        }
    }
}
