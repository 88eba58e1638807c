//! Shares the processor between the engines. It knows none of them.
//!
//! Each engine has a [`lane`], and those with several things to try keep them on an [`agenda`].
//! Both go by one table of [`costs`].
//!
//! The portfolio's clock is the processor time of the leading engines, which are those of the least
//! weight. An engine starts when that clock reaches its delay, and is suspended while it is ahead of
//! its share. So a busy machine slows all alike, and changes little of what is tried.

mod agenda;
mod costs;
mod lane;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, mpsc};
use std::thread::Scope;
use std::time::Duration;

use itertools::Itertools;

use super::board::Board;
use super::board::shared::Report;
use super::{GaveUp, Method, Question};
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::Failure;
use crate::base::file::describe;
use crate::base::thread::spawn_deep;
pub(crate) use agenda::{Agenda, Turn};
pub(crate) use costs::Work;
pub(crate) use lane::{Lane, Start};
use lane::{Seat, State};

/// How often the shares are looked at.
const TICK: Duration = Duration::from_millis(5);

/// No delay takes more than one part in so many of the time limit.
const LONGEST_DELAY: u32 = 16;

/// How an engine says that a run is worth looking for, as after a solver's `unsat`.
#[derive(Clone, Default)]
pub(crate) struct RunRequest(Arc<AtomicBool>);

impl RunRequest {
    pub fn make(&self) {
        self.0.store(true, Relaxed);
    }
}

type Ending = (usize, Result<(), GaveUp>);

pub(crate) struct Portfolio<'scope, 'a> {
    scope: &'scope Scope<'scope, 'a>,
    question: &'a Question,
    board: &'a Board,
    budget: &'a Budget,
    pub request: RunRequest,
    /// The processor time that is left for all engines together, beside what the running ones have had.
    allowance: Duration,
    longest_delay: Duration,
    seats: Vec<Seat<'a>>,
    clock: Duration,
    endings: (mpsc::Sender<Ending>, mpsc::Receiver<Ending>),
    /// The first failure that matters to the whole run.
    failure: Option<Failure>,
}

impl<'scope, 'a> Portfolio<'scope, 'a> {
    pub fn new(
        scope: &'scope Scope<'scope, 'a>,
        question: &'a Question,
        board: &'a Board,
        budget: &'a Budget,
        allowance: Option<Duration>,
    ) -> Self {
        let allowance = allowance.unwrap_or(Duration::MAX);
        Self {
            scope,
            question,
            board,
            budget,
            request: RunRequest::default(),
            allowance,
            longest_delay: budget.remaining().min(allowance) / LONGEST_DELAY,
            seats: Vec::new(),
            clock: Duration::ZERO,
            endings: mpsc::channel(),
            failure: None,
        }
    }

    pub fn add(&mut self, lane: Lane<'a>) {
        let whole = || self.budget.slice(Duration::MAX);
        let mut record = self.board.shared().record();
        let report = record.engines.entry(lane.method).or_insert_with(|| Report::new(whole()));
        let budget = report.budget.slice(Duration::MAX);
        let start = self.clock + lane.work.cost().delay.min(self.longest_delay);
        self.seats.push(Seat { lane, state: State::Waiting, budget, start, aim: None });
    }

    /// Runs the engines so far for the time of `work`, which is asked anew at each tick.
    pub fn run_for(&mut self, work: impl Fn() -> Work) {
        while self.deal() && self.clock < work().turn().min(self.longest_delay) {
            self.wait();
        }
    }

    /// Returns when the question is settled, or when no engine has anything left to try.
    pub fn finish(mut self) -> Result<(), Failure> {
        while self.deal() {
            self.wait();
        }
        self.failure.map_or(Ok(()), Err)
    }

    /// Starts, suspends and resumes the engines. Returns whether any is running.
    fn deal(&mut self) -> bool {
        let running = || self.seats.iter().filter(|seat| seat.is_running());
        let lightest = running().map(Seat::weight).min();
        let leaders = running().filter(|seat| Some(seat.weight()) == lightest);
        self.clock = leaders.map(Seat::position).fold(self.clock, Duration::max);
        for seat in running() {
            if let Some(meter) = seat.metered().and_then(Budget::meter) {
                let is_leader = Some(seat.weight()) == lightest;
                meter.set_suspended(!is_leader && seat.position() > self.clock);
            }
        }
        if running().map(Seat::spent).sum::<Duration>() >= self.allowance {
            self.budget.stop(Exhausted::Time);
        }
        if self.budget.check().is_ok() {
            self.start_those_due();
        }
        self.seats.iter().any(Seat::is_running)
    }

    fn start_those_due(&mut self) {
        if self.board.is_settled() {
            // A claim that is plainly true still gets its certificate, from the first engine.
            let has_none_run = self.seats.iter().all(|seat| matches!(seat.state, State::Waiting));
            if self.question.wants_certificate && has_none_run && !self.seats.is_empty() {
                self.start(0);
            }
            return;
        }
        let moments = Vec::from_iter(self.seats.iter().map(|seat| self.due(seat)));
        if !self.seats.iter().any(Seat::is_running) {
            self.clock =
                moments.iter().flatten().min().map_or(self.clock, |&it| it.max(self.clock));
        }
        for (position, moment) in moments.into_iter().enumerate() {
            if moment.is_some_and(|moment| moment <= self.clock) {
                self.start(position);
            }
        }
    }

    /// When it is to start, if at all.
    fn due(&self, Seat { lane, state, start, aim, .. }: &Seat<'a>) -> Option<Duration> {
        match (state, lane.start) {
            (State::Running(_), _) => None,
            (State::Ended(_), _) => {
                ((lane.aim)(lane.question, self.board) != *aim).then_some(*start)
            }
            (State::Waiting, Start::AfterDelay) => Some(*start),
            (State::Waiting, _) if self.request.0.load(Relaxed) => Some(self.clock),
            (State::Waiting, Start::AfterDelayOrOnRequest) => Some(*start),
            (State::Waiting, Start::OnRequest) => None,
        }
    }

    fn start(&mut self, position: usize) {
        let seat = &mut self.seats[position];
        let (lane, budget, metered) = (seat.lane.clone(), seat.budget.clone(), Arc::default());
        let (board, method) = (self.board.for_engine(lane.method), lane.method);
        seat.aim = (lane.aim)(lane.question, &board);
        (seat.start, seat.state) = (self.clock, State::Running(Arc::clone(&metered)));
        let endings = self.endings.0.clone();
        let spawned = spawn_deep(self.scope, move || {
            let metered: &OnceLock<Budget> = &metered;
            let ending = lane.run(&board, &budget, metered);
            // The last reading, since the clock ends with the thread.
            _ = metered.get().map(Budget::spent);
            _ = endings.send((position, ending));
        });
        if let Err(error) = spawned {
            let fault = format!("cannot start a thread: {}", describe(&error));
            self.budget.incidents().system_failed(&fault);
            seat.state = State::Ended(Some(fault));
        }
        self.report(method);
    }

    /// Waits for a tick, or for an engine to end.
    fn wait(&mut self) {
        let Ok((position, ending)) = self.endings.1.recv_timeout(TICK) else { return };
        let (reason, failure) = match ending {
            Err(GaveUp::Unable(reason)) => (Some(reason), None),
            Err(GaveUp::Exhausted(Exhausted::Memory)) => {
                (Some("its memory ran out".to_owned()), Some(Exhausted::Memory))
            }
            // It may stop early, if its next step would not end in time.
            Err(GaveUp::Exhausted(Exhausted::Time)) => (None, Some(Exhausted::Time)),
            Ok(()) | Err(GaveUp::Exhausted(_)) => (None, None),
        };
        self.failure = self.failure.take().or(failure.map(Failure::from));
        let seat = &mut self.seats[position];
        let method = seat.lane.method;
        if !seat.lane.is_helper {
            let line = reason.as_ref().map_or("stopped".to_owned(), |it| format!("stopped: {it}"));
            self.board.for_engine(method).log(|| line);
        }
        self.allowance = self.allowance.saturating_sub(seat.spent());
        (seat.start, seat.state) = (seat.position(), State::Ended(reason));
        // The board stops only the engines that report under another name.
        if self.has_nothing_to_gain() {
            self.of(method).for_each(|seat| seat.budget.stop(Exhausted::Cancelled));
        }
        self.report(method);
    }

    /// Bounds that are precise enough may still become exact.
    fn has_nothing_to_gain(&self) -> bool {
        let bounds = self.board.bounds();
        let has_claim = self.question.at_most.is_some() || self.question.at_least.is_some();
        self.board.is_settled() && (has_claim || bounds.lower == bounds.upper)
    }

    fn of(&self, method: Method) -> impl Iterator<Item = &Seat<'a>> {
        self.seats.iter().filter(move |seat| seat.lane.method == method)
    }

    fn report(&self, method: Method) {
        let reasons = self.of(method).filter_map(|seat| match &seat.state {
            State::Ended(reason) => reason.as_deref(),
            State::Waiting | State::Running(_) => None,
        });
        let reasons = reasons.unique().join("; ");
        self.board.shared().report(method, |report| {
            report.gave_up = Some(reasons).filter(|text| !text.is_empty());
            report.is_running = self.of(method).any(Seat::is_running);
        });
    }
}
