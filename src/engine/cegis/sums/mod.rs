//! Bounds on a probability or a reward.
//!
//! [`guess`] proposes bounds and the kernel decides. For one system of equations, the [`scheduler`]
//! runs several searches, which share a [`context`]. [`report`] tells the board what a proof says:
//! as an [`input_bound`] for all inputs, and narrowed by [`unroll`] at one. [`exploration`] stands
//! in for the `explore` engine. This file shares the time among systems of different detail.

mod context;
mod exploration;
mod guess;
mod input_bound;
mod report;
mod scheduler;
mod unroll;

use std::cell::OnceCell;
use std::time::Duration;

use super::Cegis;
use super::templates::Templates;
use crate::base::budget::{Budget, Exhausted};
use crate::engine::board::Board;
use crate::engine::{GaveUp, Question};
use crate::horn::sums::equation::{Equation, Equations};
use crate::horn::sums::{self, Detail, Obstacle};
use context::Context;
use exploration::Exploration;
use report::Reporter;
use scheduler::Scheduler;
#[cfg(test)]
pub(crate) use unroll::unrolled;

/// The systems of equations that are tried, where they differ. The first is the likeliest to serve.
const DETAILS: [Detail; 5] = [
    Detail { shapes: 16, moments: 1, residues: false },
    Detail { shapes: 16, moments: 1, residues: true },
    Detail { shapes: 16, moments: 2, residues: false },
    Detail { shapes: 2, moments: 1, residues: false },
    Detail { shapes: 128, moments: 1, residues: false },
];

/// The time of the first system in the first round. Each other one gets a third of that, and each
/// round three times as much as the one before.
const FIRST_SHARE: Duration = Duration::from_secs(3);

/// How far the work on one system has got.
enum Stage<'a> {
    Unbuilt,
    Running(Box<Scheduler<'a>>),
    Done,
}

/// What the work on all systems shares.
struct Run<'a> {
    question: &'a Question,
    templates: &'a Templates,
    board: &'a Board,
    budget: &'a Budget,
    /// For each of [`DETAILS`], once it is built, unless it is the same as another.
    systems: &'a [OnceCell<Equations>],
    reporter: Reporter<'a>,
    exploration: Option<Exploration<'a>>,
}

pub(super) fn run(
    engine: &Cegis,
    question: &Question,
    board: &Board,
    budget: &Budget,
) -> Result<(), GaveUp> {
    let systems = DETAILS.map(|_| OnceCell::new());
    let mut run = Run {
        question,
        templates: &engine.templates,
        board,
        budget,
        systems: &systems,
        reporter: Reporter::new(question, board),
        exploration: engine.is_alone.then(|| Exploration::new(question, board)),
    };
    let mut stages = DETAILS
        .map(|it| if it.suits(&question.product.program) { Stage::Unbuilt } else { Stage::Done });
    let mut share = FIRST_SHARE;
    let mut reason = "no template of its schedule settles the question".to_owned();
    while stages.iter().any(|stage| !matches!(stage, Stage::Done)) {
        for (position, stage) in stages.iter_mut().enumerate() {
            let time = if position == 0 { share } else { share / 3 };
            match run.advance(stage, position, time) {
                _ if run.reporter.is_finished() => return Ok(()),
                Ok(()) | Err(GaveUp::Exhausted(Exhausted::Time)) => budget.check()?,
                Err(GaveUp::Unable(obstacle)) => {
                    *stage = Stage::Done;
                    if position == 0 {
                        reason = obstacle;
                    }
                }
                Err(other) => return Err(other),
            }
        }
        share = budget.remaining().min(share * 3);
    }
    if let Some(exploration) = &mut run.exploration {
        exploration.run(FIRST_SHARE.min(budget.remaining() / 2), budget);
    }
    if board.is_settled() { Ok(()) } else { Err(GaveUp::Unable(reason)) }
}

impl<'a> Run<'a> {
    fn advance(
        &mut self,
        stage: &mut Stage<'a>,
        position: usize,
        time: Duration,
    ) -> Result<(), GaveUp> {
        if let Stage::Unbuilt = stage {
            // The first system is not given up half made.
            *stage = self.start(position, if position == 0 { Duration::MAX } else { time })?;
        }
        if let Stage::Running(scheduler) = stage {
            scheduler.run(&mut self.reporter, &mut self.exploration, &self.budget.slice(time))?;
            if scheduler.is_over {
                *stage = Stage::Done;
            }
        }
        Ok(())
    }

    fn start(&self, position: usize, time: Duration) -> Result<Stage<'a>, GaveUp> {
        let equations = self.equations(DETAILS[position], &self.budget.slice(time))?;
        let lines = equations.lines();
        if self.systems.iter().filter_map(OnceCell::get).any(|known| known.lines() == lines) {
            return Ok(Stage::Done);
        }
        for line in lines {
            self.board.log(|| line);
        }
        let equations = self.systems[position].get_or_init(|| equations);
        let context =
            Context::new(self.question, equations, self.templates, self.board, self.budget);
        Ok(Stage::Running(Box::new(Scheduler::new(context))))
    }

    /// An equation with a suggestion is not inlined.
    fn equations(&self, detail: Detail, budget: &Budget) -> Result<Equations, GaveUp> {
        let Question { product, assume, .. } = self.question;
        let mut equations = sums::equations(product, assume, detail, budget).map_err(
            |obstacle| match obstacle {
                Obstacle::Exhausted(reason) => GaveUp::Exhausted(reason),
                Obstacle::Unable(reason) => GaveUp::Unable(reason),
            },
        )?;
        let is_suggested =
            |it: &Equation| guess::suggestion::find(it, self.templates, &product.program).is_some();
        equations.inline(&product.program, &is_suggested, budget)?;
        Ok(equations)
    }
}
