//! Where engines put what they have proved, and see what the others have.
//!
//! The [`Board`] takes only what the kernel has [`Proved`], and adds it to the [`findings`]. Those
//! are kept in a [`shared`] record, where the supervisor can read them at any moment.
//!
//! Invariant: the true value lies within the bounds at every moment.

pub(crate) mod findings;
mod losses;
pub(crate) mod shared;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::{Method, Question};
use crate::base::budget::Budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::number::{Bounds, Extended, Integer};
use crate::base::render::{Severity, render};
use crate::base::source::Span;
use crate::base::value::Value;
use crate::kernel::run::{Replayed, Replayer, Unrepeated};
pub(crate) use crate::kernel::{BySide, Side};
use crate::kernel::{Decider, Fact, Proved, inputs};
use findings::{Credit, Findings, Point};
pub(crate) use losses::Loss;
use shared::{Notice, SharedRecord};

const NO_BOUNDS: Bounds = Bounds { lower: Extended::ZERO, upper: Extended::Infinite };

/// A replay may take this long or a third of the time that is left, since a false run may never end.
const REPLAY_TIME: Duration = Duration::from_secs(2);

/// One engine's handle on the shared findings. `inputs` are always the free inputs, in order.
#[derive(Clone)]
pub(crate) struct Board {
    engine: Method,
    heeds: Heeds,
    shared: Arc<Shared>,
}

/// Which of its holder's facts a handle passes on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Heeds {
    Everything,
    /// Those that hold whatever other inputs there are.
    SomeInputs,
    /// Those of them that raise the lower bound, or may refute the claim.
    Refutations,
}

struct Shared {
    shared: Arc<SharedRecord>,
    replayer: Replayer,
    question: Question,
    /// Taken by the warning that no input meets `assume`.
    assume_span: Mutex<Option<Span>>,
    budget: Budget,
}

impl Board {
    /// Opens the board with what is plain from the question alone. The record has its claims.
    pub fn open(
        question: &Question,
        replayer: Replayer,
        assume_span: Option<Span>,
        shared: Arc<SharedRecord>,
        budget: &Budget,
    ) -> Self {
        let has_free_inputs = replayer.program.free_inputs().next().is_some();
        let (question, assume_span) = (question.clone(), assume_span.into());
        let no_input = inputs::plainly_none(&question);
        let shared = Shared { shared, replayer, question, assume_span, budget: budget.clone() };
        let board = Self { engine: Method::Auto, heeds: Heeds::Everything, shared: shared.into() };
        match no_input {
            Some(proved) => board.record(proved),
            None if has_free_inputs => {}
            None => board.admit(&[]),
        }
        board
    }

    pub(super) fn for_engine(&self, engine: Method) -> Self {
        Self { engine, ..self.clone() }
    }

    /// A handle for work on a question with a stronger `assume`. What it finds at one input counts,
    /// and what it says of every input is ignored.
    pub(super) fn narrowed(&self) -> Self {
        let heeds = if self.heeds == Heeds::Everything { Heeds::SomeInputs } else { self.heeds };
        Self { heeds, ..self.clone() }
    }

    /// A handle for a search that may refute the claim or raise the lower bound, and prove nothing.
    pub(super) fn refuting(&self) -> Self {
        Self { heeds: Heeds::Refutations, ..self.clone() }
    }

    pub(super) fn shared(&self) -> &SharedRecord {
        &self.shared.shared
    }

    pub(super) fn knows_an_input(&self) -> bool {
        self.shared().record().findings.as_deref().is_some_and(Findings::knows_an_input)
    }

    /// Tells of an input, and of nothing but that it may meet `assume`.
    pub(super) fn admit(&self, inputs: &[Value]) {
        if let Some(point) = self.point(inputs) {
            self.update(|findings| findings.admit(point));
        }
    }

    /// The best bounds so far on the supremum over the inputs.
    pub fn bounds(&self) -> Bounds {
        let bounds = self.shared().record().findings.as_ref().map(|found| found.bounds.clone());
        bounds.unwrap_or(NO_BOUNDS)
    }

    /// Whether the claim is decided or, with no claim, the precision is met.
    pub fn is_settled(&self) -> bool {
        self.shared().record().is_settled()
    }

    pub fn is_proved(&self, side: Side) -> bool {
        self.shared().record().findings.as_ref().is_some_and(|findings| findings.proved[side])
    }

    /// The question as it was asked, with its claim.
    pub fn question(&self) -> &Question {
        &self.shared.question
    }

    pub fn record(&self, proved: Proved) {
        self.record_all([proved]);
    }

    /// Adds them at one moment, so that none of them ends the run before the others are known.
    pub fn record_all(&self, proofs: impl IntoIterator<Item = Proved>) {
        let proofs: Vec<Proved> = proofs.into_iter().collect();
        let mut entries = Vec::new();
        for proved in &proofs {
            for fact in proved.facts().iter().filter_map(|fact| self.heeded(fact)) {
                let point = match &fact {
                    Fact::At { inputs, .. } | Fact::Run { inputs, .. } => self.point(inputs),
                    Fact::NoInput => {
                        self.warn_of_no_input();
                        None
                    }
                    _ => None,
                };
                let credit = Credit { engine: self.engine, decider: proved.decider().clone() };
                entries.push((credit, fact, point));
            }
        }
        self.update(|findings| {
            if self.heeds == Heeds::Everything {
                proofs.iter().for_each(|proved| findings.keep_certificates(proved));
            }
            for (credit, fact, point) in entries {
                findings.add(&credit, fact, point);
            }
        });
    }

    /// Has the kernel replay a run, and records it if it is accepted at inputs that meet `assume`.
    pub fn offer_run(
        &self,
        inputs: &[Value],
        choices: &[Integer],
        finder: Decider,
    ) -> Option<Replayed> {
        let Shared { replayer, question, .. } = &*self.shared;
        self.point(inputs)?;
        let (with_steps, budget) = (question.wants_explanation, self.replay_budget());
        let Some((run, proved)) = replayer.witness((inputs, choices), finder, with_steps, &budget)
        else {
            self.log(|| format!("a run of {} choices does not replay", choices.len()));
            return None;
        };
        self.record(proved);
        Some(run)
    }

    /// The same for the endless run that makes the choices of `stem`, and then those of `round`.
    pub fn offer_lasso(
        &self,
        inputs: &[Value],
        stem: &[Integer],
        round: &[Integer],
        finder: Decider,
    ) -> Result<Replayed, Option<Unrepeated>> {
        let Shared { replayer, question, .. } = &*self.shared;
        self.point(inputs).ok_or(None)?;
        let (with_steps, budget) = (question.wants_explanation, self.replay_budget());
        let replayed = replayer.endless_witness((inputs, stem, round), finder, with_steps, &budget);
        let (run, proved) = replayed.inspect_err(|_| {
            self.log(|| format!("a loop of {} choices does not close", round.len()));
        })?;
        self.record(proved);
        Ok(run)
    }

    /// The events of a run, if it is accepted. It has no effect on the findings.
    pub fn trace_of(&self, inputs: &[Value], choices: &[Integer]) -> Option<Vec<String>> {
        let replayer = &self.shared.replayer;
        let run = replayer.replay(inputs, choices, &self.replay_budget());
        run.value.is_some().then(|| replayer.transcribe(inputs, &run, false).trace)
    }

    /// A place in the source, as an explanation shows it.
    pub fn place(&self, span: Span) -> String {
        self.shared.replayer.place(span)
    }

    /// Says why a bound comes without a certificate.
    pub fn decline_certificate(&self, why: &'static str) {
        self.shared().report(self.engine, |report| report.uncertified = Some(why));
    }

    /// A titled section for `--explain`, in the user's names. It replaces one of the same title.
    /// Hand it over before the bound that it explains.
    pub fn explain(&self, title: &str, lines: Vec<String>) {
        self.shared().record().explanations.insert(title.to_owned(), lines);
    }

    /// How far this engine has got, for the progress line and for an unknown answer.
    pub fn progress(&self, status: String) {
        self.shared().report(self.engine, |report| report.progress = Some(status));
    }

    /// A line for `-v`. The closure runs only when the user has asked for them.
    pub fn log(&self, line: impl FnOnce() -> String) {
        if self.shared().is_verbose {
            self.shared().send(Notice::Log(format!("{}: {}", self.engine.name(), line())));
        }
    }

    fn update(&self, change: impl FnOnce(&mut Findings)) {
        self.shared().update(self.engine, change);
    }

    /// As much of a fact as counts through this handle.
    fn heeded(&self, fact: &Fact) -> Option<Fact> {
        let mut fact = fact.clone();
        match (self.heeds, &mut fact) {
            (Heeds::Refutations, Fact::At { bounds, .. }) if self.question().at_least.is_none() => {
                bounds.upper = Extended::Infinite;
            }
            (Heeds::Everything, _) | (_, Fact::At { .. } | Fact::Run { .. } | Fact::Unbounded) => {}
            _ => return None,
        }
        Some(fact)
    }

    fn warn_of_no_input(&self) {
        if let Some(span) = self.shared.assume_span.lock().ok().and_then(|mut span| span.take()) {
            let warning =
                Diagnostic::new("no input meets `assume`, so the value is 0 and every claim holds");
            let text =
                render(&warning.at(span, ""), Severity::Warning, &self.shared.replayer.sources);
            self.shared().send(Notice::Warning(text));
        }
    }

    fn replay_budget(&self) -> Budget {
        let budget = &self.shared.budget;
        budget.slice(REPLAY_TIME.max(budget.remaining() / 3))
    }

    /// `None` unless the inputs are known to meet `assume`.
    fn point(&self, inputs: &[Value]) -> Option<Point> {
        let Shared { replayer, question, .. } = &*self.shared;
        assert_eq!(
            inputs.len(),
            replayer.program.free_inputs().count(),
            "one value for each free input"
        );
        question.assume.truth_at(inputs)?.then(|| {
            let limit = |side: Side| question.claim(side)?.number_at(inputs);
            let limits = BySide { at_most: limit(Side::AtMost), at_least: limit(Side::AtLeast) };
            Point { inputs: replayer.name_inputs(inputs), limits }
        })
    }
}
