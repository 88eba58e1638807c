//! Shows that a run never ends, by cycle detection: it comes back to a configuration.
//!
//! The run makes the choices of a stem, and then those of a round again and again. Suppose that an
//! expression is evaluated, and before that is over it is evaluated again, in the same
//! configuration and at the same place in the round. Then nothing on the stack below has had a part
//! in what lay between, so that repeats for ever, even if the stack grows.
//!
//! A first pass finds the evaluations that are never over, and a second compares only those.

use super::configuration::{Configuration, Recorder};
use super::frame::{Frame, State};
use super::machine::{self, Machine};
use super::world::{Choices, Running, World};
use super::{Outcome, Run, Subject};
use crate::base::budget::Budget;
use crate::base::number::Integer;
use crate::base::value::Value;
use crate::types::tree::Expr;

/// How far past the stem each attempt follows the run. A value that decides nothing may need some
/// rounds to come back. Only a round without choices is measured in steps.
const HORIZONS: [Horizon; 3] = [
    Horizon { rounds: 3, steps: 1 << 9 },
    Horizon { rounds: 12, steps: 1 << 15 },
    Horizon { rounds: 32, steps: 1 << 21 },
];

/// A run that makes no choice for so many times the horizon's steps is not waited for.
const PATIENCE: u64 = 16;

/// A loop may begin at each of so many first evaluations, and after those at each power of two.
const EARLY_STARTS: usize = 64;

/// The size in all of the configurations that one attempt compares.
const MOST_RECORDED: usize = 1 << 24;

#[derive(Clone, Copy)]
struct Horizon {
    rounds: usize,
    steps: u64,
}

/// Runs the program on these free inputs, with the choices of `stem` and then those of `round` for
/// ever. Unless it ends, the outcome is [`Outcome::Loops`] or [`Outcome::Unrepeated`].
pub(crate) fn replay_lasso(
    subject: Subject<'_>,
    inputs: &[Value],
    (stem, round): (&[Integer], &[Integer]),
    budget: &Budget,
) -> Run {
    let world = || World::new(subject, Choices::given(stem, round), u64::MAX, budget);
    let attempt = |horizon| {
        let (mut first, mut survey) = (world(), Survey::new(stem.len(), round.len(), horizon));
        let outcome = machine::watch(subject.program, inputs, &mut first, |machine, state| {
            survey.see(machine, state)
        });
        if outcome != Outcome::Unrepeated {
            return first.into_run(outcome);
        }
        drop(first);
        let (mut second, mut search) = (world(), Search::new(&survey.lasting, round.len()));
        let outcome = machine::watch(subject.program, inputs, &mut second, |machine, state| {
            search.see(machine, state)
        });
        second.into_run(outcome)
    };
    let [first, further @ ..] = HORIZONS;
    further.into_iter().fold(attempt(first), |run, horizon| match run.outcome {
        Outcome::Unrepeated => {
            Some(attempt(horizon)).filter(|it| it.outcome != Outcome::Cut).unwrap_or(run)
        }
        _ => run,
    })
}

/// An evaluation that has begun and is not over.
struct Lasting {
    /// How many steps of the machine came before it.
    time: u64,
    /// Of the stack.
    height: usize,
}

/// The first pass.
struct Survey {
    stem: usize,
    /// The choices and the steps after the stem that it waits for.
    choices: usize,
    steps: u64,
    time: u64,
    since_stem: u64,
    /// The number of choices so far, and the time of the last.
    last_choice: (usize, u64),
    lasting: Vec<Lasting>,
}

impl Survey {
    fn new(stem: usize, round: usize, Horizon { rounds, steps }: Horizon) -> Self {
        let (choices, lasting) = (stem + rounds * round, Vec::new());
        Self { stem, choices, steps, time: 0, since_stem: 0, last_choice: (0, 0), lasting }
    }

    fn see(&mut self, machine: &Machine<'_, '_, '_>, state: &State<'_>) -> Running<()> {
        let (time, chosen, frames) = (self.time, machine.world.chosen, &machine.frames);
        self.time += 1;
        if chosen != self.last_choice.0 {
            self.last_choice = (chosen, time);
        }
        if chosen < self.stem {
            return Ok(());
        }
        match state {
            State::Evaluate(..) => self.lasting.push(Lasting { time, height: frames.len() }),
            State::Return(_) => self.end_from(frames.len()),
            State::Raise(..) => {
                let handler = frames.iter().rposition(|(it, _)| matches!(it, Frame::Match { .. }));
                self.end_from(handler.map_or(0, |position| position + 1));
            }
        }
        self.since_stem += 1;
        let has_choices = self.choices > self.stem;
        let is_far =
            if has_choices { chosen >= self.choices } else { self.since_stem >= self.steps };
        let is_idle = time - self.last_choice.1 >= PATIENCE * self.steps;
        if is_far || is_idle { Err(Outcome::Unrepeated) } else { Ok(()) }
    }

    /// The evaluations that began at this height or above are over.
    fn end_from(&mut self, height: usize) {
        while self.lasting.pop_if(|last| last.height >= height).is_some() {}
    }
}

/// A moment at which the loop may begin.
struct Start {
    /// The expression, and the place in the round.
    place: (*const Expr, usize),
    configuration: Configuration,
    /// How many effects came before it.
    effects: usize,
}

/// The second pass.
struct Search<'a> {
    lasting: &'a [Lasting],
    round: usize,
    time: u64,
    /// How many of the lasting evaluations have begun.
    passed: usize,
    starts: Vec<Start>,
    recorder: Recorder,
    recorded: usize,
}

impl<'a> Search<'a> {
    fn new(lasting: &'a [Lasting], round: usize) -> Self {
        let (starts, recorder) = (Vec::new(), Recorder::default());
        Self { lasting, round, time: 0, passed: 0, starts, recorder, recorded: 0 }
    }

    fn see<'p>(&mut self, machine: &Machine<'p, '_, '_>, state: &State<'p>) -> Running<()> {
        let next = self.lasting.get(self.passed).filter(|_| self.recorded < MOST_RECORDED);
        let is_due = next.ok_or(Outcome::Unrepeated)?.time == self.time;
        self.time += 1;
        let (true, &State::Evaluate(expression, ref environment)) = (is_due, state) else {
            return Ok(());
        };
        self.passed += 1;
        let place = (std::ptr::from_ref(expression), machine.world.chosen % self.round.max(1));
        let may_start = self.passed <= EARLY_STARTS || self.passed.is_power_of_two();
        if !may_start && self.starts.iter().all(|start| start.place != place) {
            return Ok(());
        }
        let configuration = self.recorder.record(machine, expression, environment);
        self.recorded += configuration.size();
        let is_same = |start: &&Start| start.place == place && start.configuration == configuration;
        if let Some(start) = self.starts.iter().find(is_same) {
            return Err(Outcome::Loops { start: start.effects });
        }
        if may_start {
            self.starts.push(Start { place, configuration, effects: machine.world.steps.len() });
        }
        Ok(())
    }
}
