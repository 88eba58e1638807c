//! One engine on a thread of its own, where the portfolio can suspend and resume it.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::costs::Work;
use crate::base::budget::{Budget, Exhausted};
use crate::base::formula::Formula;
use crate::base::thread::catch_panic;
use crate::engine::board::Board;
use crate::engine::{Engine, GaveUp, Method, Question};

/// An engine, and the part that it plays.
#[derive(Clone)]
pub(crate) struct Lane<'a> {
    /// The name under which it reports.
    pub method: Method,
    pub work: Work,
    pub engine: Arc<dyn Engine>,
    pub question: &'a Question,
    pub start: Start,
    /// It serves another engine, so the user is not told why it gave up.
    pub is_helper: bool,
    /// It runs again whenever this changes.
    pub aim: Aim,
}

/// The bound that an engine would set out to prove, given the results so far.
pub(crate) type Aim = fn(&Question, &Board) -> Option<Formula>;

/// When an engine first runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    AfterDelay,
    /// Sooner if an engine asks for runs.
    AfterDelayOrOnRequest,
    OnRequest,
}

impl<'a> Lane<'a> {
    pub fn new(
        method: Method,
        work: Work,
        engine: impl Engine + 'static,
        question: &'a Question,
    ) -> Self {
        let (engine, start) = (Arc::new(engine), Start::AfterDelay);
        Self { method, work, engine, question, start, is_helper: false, aim: |_, _| None }
    }

    pub fn helping(self) -> Self {
        Self { is_helper: true, ..self }
    }

    pub fn aiming_at(self, aim: Aim) -> Self {
        Self { aim, ..self }
    }

    pub fn starting(self, start: Start) -> Self {
        Self { start, ..self }
    }

    /// Runs the engine on this thread, and leaves its budget where the portfolio finds it.
    pub(super) fn run(
        &self,
        board: &Board,
        whole: &Budget,
        metered: &OnceLock<Budget>,
    ) -> Result<(), GaveUp> {
        // The memory limit ends the whole run, so a search must not be the one to reach it.
        let is_exploring = matches!(self.work, Work::ConcreteSearch | Work::Sampling);
        let memory = whole.memory() / if is_exploring { 2 } else { 1 };
        let budget = metered.get_or_init(|| whole.metered(memory).slice(self.work.turn()));
        match catch_panic(|| self.engine.run(self.question, board, budget)) {
            Ok(Err(GaveUp::Unable(reason))) if self.is_helper => {
                board.log(|| reason);
                Ok(())
            }
            // A limit of its own is not one of the whole run.
            Ok(Err(GaveUp::Exhausted(Exhausted::Memory))) if self.is_helper => Ok(()),
            Ok(Err(GaveUp::Exhausted(_))) if self.work.turn() < whole.remaining() => Ok(()),
            Ok(ending) => ending,
            Err(fault) => Err(GaveUp::Unable(fault)),
        }
    }
}

/// A lane's place in the portfolio. Its moments are those of the portfolio's clock.
pub(super) struct Seat<'a> {
    pub lane: Lane<'a>,
    pub state: State,
    /// Stopping it stops this lane alone.
    pub budget: Budget,
    /// When it is due to start, or did start.
    pub start: Duration,
    /// The bound that it set out to prove.
    pub aim: Option<Formula>,
}

pub(super) enum State {
    Waiting,
    /// With its budget, once its thread has begun.
    Running(Arc<OnceLock<Budget>>),
    /// With the reason if it gave up.
    Ended(Option<String>),
}

impl Seat<'_> {
    pub fn is_running(&self) -> bool {
        matches!(self.state, State::Running(_))
    }

    pub fn weight(&self) -> u32 {
        self.lane.work.cost().weight
    }

    pub fn metered(&self) -> Option<&Budget> {
        if let State::Running(metered) = &self.state { metered.get() } else { None }
    }

    pub fn spent(&self) -> Duration {
        self.metered().map_or(Duration::ZERO, Budget::spent)
    }

    /// The moment up to which it has had its share.
    pub fn position(&self) -> Duration {
        self.start + self.spent() * self.weight()
    }
}
