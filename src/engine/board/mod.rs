//! Where engines put what they have proved, and see what the others have.
//!
//! The [`Board`] checks what it is told, with the [`replayer`] for runs, and adds it to the
//! [`findings`]. Those are kept in the [`ledger`], where the supervisor can read them at any moment.
//!
//! Invariant: the true value lies within the bounds at every moment.

pub(crate) mod findings;
pub(crate) mod ledger;
pub(crate) mod replayer;
mod side;
mod steps;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::{Method, Question};
use crate::base::budget::Budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::formula::Formula;
use crate::base::number::{Bounds, Extended, Integer};
use crate::base::render::{Severity, render};
use crate::base::source::Span;
use crate::base::value::Value;
use crate::interpreter::Run;
use findings::{Findings, Point};
use ledger::{Ledger, Notice};
use replayer::Replayer;
pub(crate) use side::{BySide, Side};

const NO_BOUNDS: Bounds = Bounds { lower: Extended::ZERO, upper: Extended::Infinite };

/// A replay may take this long or a third of the time that is left, since a false run may never end.
const REPLAY_TIME: Duration = Duration::from_secs(2);

/// One engine's handle on the shared findings. `inputs` are always the free inputs, in order.
#[derive(Clone)]
pub(crate) struct Board {
    engine: Method,
    /// Whether its holder looks at only some of the inputs that meet `assume`.
    is_narrowed: bool,
    shared: Arc<Shared>,
}

struct Shared {
    ledger: Arc<Ledger>,
    replayer: Replayer,
    assume: Formula,
    /// Taken by the warning that no input meets it.
    assume_span: Mutex<Option<Span>>,
    claims: BySide<Option<Formula>>,
    wants_steps: bool,
    budget: Budget,
}

impl Board {
    /// Opens the board with what is plain from the question alone. The ledger knows its claims.
    pub fn open(
        question: &Question,
        replayer: Replayer,
        assume_span: Option<Span>,
        ledger: Arc<Ledger>,
        budget: &Budget,
    ) -> Self {
        let has_free_inputs = replayer.program.free_inputs().next().is_some();
        let shared = Shared {
            ledger,
            replayer,
            assume: question.assume.clone(),
            assume_span: assume_span.into(),
            claims: BySide {
                at_most: question.at_most.clone(),
                at_least: question.at_least.clone(),
            },
            wants_steps: question.wants_explanation,
            budget: budget.clone(),
        };
        let board = Self { engine: Method::Auto, is_narrowed: false, shared: Arc::new(shared) };
        if question.assume == Formula::Bool(false) {
            board.no_input();
        } else if !has_free_inputs {
            board.admit(&[]);
        } else if question.product.program.has_empty_input() {
            board.no_input();
        }
        board
    }

    pub(super) fn for_engine(&self, engine: Method) -> Self {
        Self { engine, ..self.clone() }
    }

    /// A handle for work on a question with a stronger `assume`. What it finds at one input counts,
    /// and what it says of every input is ignored.
    pub(super) fn narrowed(&self) -> Self {
        Self { is_narrowed: true, ..self.clone() }
    }

    pub(super) fn ledger(&self) -> &Ledger {
        &self.shared.ledger
    }

    pub(super) fn knows_an_input(&self) -> bool {
        self.ledger().record().findings.as_ref().is_some_and(Findings::knows_an_input)
    }

    /// Tells of an input, and of nothing but that it may meet `assume`.
    pub(super) fn admit(&self, inputs: &[Value]) {
        self.bound_at(inputs, NO_BOUNDS);
    }

    /// The best bounds so far on the supremum over the inputs.
    pub fn bounds(&self) -> Bounds {
        let bounds = self.ledger().record().findings.as_ref().map(|found| found.bounds.clone());
        bounds.unwrap_or(NO_BOUNDS)
    }

    /// Whether the claim is decided or, with no claim, the precision is met.
    pub fn is_settled(&self) -> bool {
        self.ledger().record().is_settled()
    }

    pub fn is_proved(&self, side: Side) -> bool {
        self.ledger().record().findings.as_ref().is_some_and(|findings| findings.proved[side])
    }

    /// The value is at most `upper` at every input that meets `assume`.
    pub fn bound_above(&self, upper: Extended) {
        self.update_for_every_input(|findings| findings.bound_above(self.engine, upper));
    }

    /// Bounds on the value at one input. They raise the lower bound and may refute the claim; with
    /// no free input they are bounds on the value itself. An input that misses `assume` is ignored,
    /// and so is a finite lower bound of a query that takes the best run: that needs `offer_run`.
    pub fn bound_at(&self, inputs: &[Value], mut bounds: Bounds) {
        let Some(point) = self.point(inputs) else { return };
        if !self.shared.replayer.query.is_sum() && bounds.lower != Extended::Infinite {
            bounds.lower = Extended::ZERO;
        }
        self.update(|findings| findings.bound_at(self.engine, point, bounds, None));
    }

    /// The supremum over the inputs is infinite, although it may be finite at each one.
    pub fn unbounded(&self) {
        self.update(|findings| findings.unbounded(self.engine));
    }

    /// It is proved that no input meets `assume`.
    pub fn no_input(&self) {
        if self.is_narrowed {
            return;
        }
        if let Some(span) = self.shared.assume_span.lock().ok().and_then(|mut span| span.take()) {
            let warning =
                Diagnostic::new("no input meets `assume`, so the value is 0 and every claim holds");
            let text =
                render(&warning.at(span, ""), Severity::Warning, &self.shared.replayer.sources);
            self.ledger().send(Notice::Warning(text));
        }
        self.update(|findings| findings.no_input(self.engine));
    }

    /// Replays a run in the interpreter. If it is accepted, its value is a lower bound at these
    /// inputs, and is returned. That is not so for a query that sums over runs, which takes none.
    pub fn offer_run(&self, inputs: &[Value], choices: &[Integer]) -> Option<Extended> {
        let point = self.point(inputs).filter(|_| !self.shared.replayer.query.is_sum())?;
        let run = self.replay(inputs, choices);
        let Some(value) = run.value.clone() else {
            self.log(|| format!("a run of {} choices does not replay", choices.len()));
            return None;
        };
        let transcript = self.shared.replayer.transcribe(inputs, &run, self.shared.wants_steps);
        self.update(|findings| findings.add_run(self.engine, point, value.clone(), transcript));
        Some(Extended::Finite(value))
    }

    /// The events of a run, if it is accepted. It has no effect on the findings.
    pub fn trace_of(&self, inputs: &[Value], choices: &[Integer]) -> Option<Vec<String>> {
        let run = self.replay(inputs, choices);
        run.value.is_some().then(|| self.shared.replayer.transcribe(inputs, &run, false).trace)
    }

    /// That side of the claim holds at every input that meets `assume`.
    pub fn prove(&self, side: Side) {
        self.update_for_every_input(|findings| findings.prove(self.engine, side));
    }

    /// The best proved bound as a formula in the free inputs, such as `3*n`. It is `tight` if it is
    /// also proved from the other side, which settles a question that has no claim.
    pub fn bound_by_formula(&self, side: Side, formula: String, tight: bool) {
        self.update_for_every_input(|findings| {
            findings.bound_by_formula(self.engine, side, formula, tight)
        });
    }

    /// An SMT-LIB script that confirms a proof. Hand it over before the bound that it proves.
    pub fn certify(&self, side: Side, script: String) {
        if !self.is_narrowed {
            self.ledger().report(self.engine, |report| report.certificates[side] = Some(script));
        }
    }

    /// Says why a bound comes without a certificate.
    pub fn decline_certificate(&self, why: &'static str) {
        self.ledger().report(self.engine, |report| report.uncertified = Some(why));
    }

    /// A titled section for `--explain`, in the user's names. It replaces one of the same title.
    /// Hand it over before the bound that it explains.
    pub fn explain(&self, title: &str, lines: Vec<String>) {
        self.ledger().record().explanations.insert(title.to_owned(), lines);
    }

    /// How far this engine has got, for the progress line and for an unknown answer.
    pub fn progress(&self, status: String) {
        self.ledger().report(self.engine, |report| report.progress = Some(status));
    }

    /// A line for `-v`. The closure runs only when the user has asked for them.
    pub fn log(&self, line: impl FnOnce() -> String) {
        if self.ledger().is_verbose {
            self.ledger().send(Notice::Log(format!("{}: {}", self.engine.name(), line())));
        }
    }

    fn update(&self, change: impl FnOnce(&mut Findings)) {
        self.ledger().update(self.engine, change);
    }

    fn update_for_every_input(&self, change: impl FnOnce(&mut Findings)) {
        if !self.is_narrowed {
            self.update(change);
        }
    }

    fn replay(&self, inputs: &[Value], choices: &[Integer]) -> Run {
        let Shared { replayer, budget, .. } = &*self.shared;
        replayer.replay(inputs, choices, &budget.slice(REPLAY_TIME.max(budget.remaining() / 3)))
    }

    /// `None` unless the inputs are known to meet `assume`.
    fn point(&self, inputs: &[Value]) -> Option<Point> {
        let Shared { replayer, assume, claims, .. } = &*self.shared;
        assert_eq!(
            inputs.len(),
            replayer.program.free_inputs().count(),
            "one value for each free input"
        );
        assume.truth_at(inputs)?.then(|| {
            let limit = |side: Side| claims[side].as_ref()?.number_at(inputs);
            let limits = BySide { at_most: limit(Side::AtMost), at_least: limit(Side::AtLeast) };
            Point { inputs: replayer.name_inputs(inputs), limits }
        })
    }
}
