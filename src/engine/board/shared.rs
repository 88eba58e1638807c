//! All that the workers share with their supervisor. It is plain data, so it can be read at any
//! moment, whatever the workers are doing.

use std::ops::Deref;
use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;

use super::findings::{Claim, Findings};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Rational;
use crate::base::objective::Objective;
use crate::engine::Method;
use crate::kernel::BySide;

/// What a worker tells the supervisor at once.
pub(crate) enum Notice {
    /// A rendered diagnostic.
    Warning(String),
    Log(String),
    /// The question is settled, and has perhaps been answered better still.
    Settled,
    Finished,
}

pub(crate) struct SharedRecord {
    record: Mutex<Record>,
    notices: Sender<Notice>,
    pub is_verbose: bool,
}

pub(crate) struct Record {
    /// What the work is busy with before the engines start, such as "parsing the program".
    pub stage: &'static str,
    /// `None` until the task has been read.
    pub findings: Option<Results>,
    /// In the order in which they started.
    pub engines: IndexMap<Method, Report>,
    pub explanations: IndexMap<String, Vec<String>>,
}

/// Findings that anyone can read, and that only a [`super::Board`] can add to.
pub(crate) struct Results(Findings);

impl Results {
    pub fn open(
        objective: Objective,
        precision: Rational,
        free_inputs: Vec<String>,
        claims: BySide<Option<Claim>>,
    ) -> Self {
        let mut findings = Findings::new(objective, precision);
        (findings.free_inputs, findings.claims) = (free_inputs, claims);
        Self(findings)
    }
}

impl Deref for Results {
    type Target = Findings;

    fn deref(&self) -> &Findings {
        &self.0
    }
}

/// How one engine is doing.
pub(crate) struct Report {
    pub budget: Budget,
    pub progress: Option<String>,
    /// Why it stopped, unless that was the answer or the end of the whole run.
    pub gave_up: Option<String>,
    pub is_running: bool,
    /// Why it can write no certificate, where it knows.
    pub uncertified: Option<&'static str>,
}

impl SharedRecord {
    pub fn new(notices: Sender<Notice>, is_verbose: bool) -> Self {
        let (engines, explanations) = (IndexMap::new(), IndexMap::new());
        let record = Record { stage: "reading the task", findings: None, engines, explanations };
        Self { record: Mutex::new(record), notices, is_verbose }
    }

    pub fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Nobody listens once the supervisor has answered, and that is no fault.
    pub fn send(&self, notice: Notice) {
        _ = self.notices.send(notice);
    }

    /// Adds to the findings. If that settles the question, the other engines are stopped.
    pub(super) fn update(&self, engine: Method, change: impl FnOnce(&mut Findings)) {
        let Record { findings: Some(Results(findings)), engines, .. } = &mut *self.record() else {
            return;
        };
        let was_settled = findings.is_settled();
        change(findings);
        if !findings.is_settled() {
            return;
        }
        if !was_settled {
            for (_, report) in engines.iter().filter(|(other, _)| **other != engine) {
                report.budget.stop(Exhausted::Cancelled);
            }
        }
        self.send(Notice::Settled);
    }

    pub fn report(&self, engine: Method, change: impl FnOnce(&mut Report)) {
        if let Some(report) = self.record().engines.get_mut(&engine) {
            change(report);
        }
    }
}

impl Record {
    pub fn is_settled(&self) -> bool {
        self.findings.as_deref().is_some_and(Findings::is_settled)
    }
}

impl Report {
    pub fn new(budget: Budget) -> Self {
        Self { budget, progress: None, gave_up: None, is_running: true, uncertified: None }
    }
}
