//! Bounds on a probability or a reward.
//!
//! Searches for upper and lower bounds take [`turns`]. [`guess`] proposes, [`proof`] decides, and
//! [`conclude`] tells the board what follows, narrowing it further through [`unroll`].

mod conclude;
mod formula;
mod guess;
mod proof;
#[cfg(test)]
mod tests;
mod turns;
mod unroll;
mod workshop;

use std::cell::OnceCell;
use std::time::Duration;

use super::Cegis;
use crate::base::budget::{Budget, Exhausted};
use crate::engine::board::Board;
use crate::engine::{GaveUp, Question};
use crate::horn::sums::equation::{Equation, Equations};
use crate::horn::sums::{self, Detail, Obstacle};
use conclude::Conclusions;
use turns::Turns;
#[cfg(test)]
pub(crate) use unroll::unrolled;
use workshop::Workshop;

/// The systems of equations that are tried, where they differ.
const DETAILS: [Detail; 4] = [
    Detail { shapes: 16, moments: 1 },
    Detail { shapes: 16, moments: 2 },
    Detail { shapes: 2, moments: 1 },
    Detail { shapes: 128, moments: 1 },
];

/// The time of the first system in the first round. Each other one gets a third of that.
const FIRST_SHARE: Duration = Duration::from_secs(3);

enum Stage<'a> {
    Unbuilt,
    Running(Box<Turns<'a>>),
    Done,
}

pub(super) fn run(
    engine: &Cegis,
    question: &Question,
    board: &Board,
    budget: &Budget,
) -> Result<(), GaveUp> {
    let systems: [OnceCell<Equations>; DETAILS.len()] = Default::default();
    let mut stages = DETAILS.map(|_| Stage::Unbuilt);
    let mut conclusions = Conclusions::new(question, board, engine.is_alone);
    let (mut share, mut obstacle) = (FIRST_SHARE, None);
    while stages.iter().any(|stage| !matches!(stage, Stage::Done)) {
        for (position, stage) in stages.iter_mut().enumerate() {
            let time = if position == 0 { share } else { share / 3 };
            let start = || {
                // The first system is the likeliest to serve, so it is not given up half made.
                let slice = budget.slice(if position == 0 { Duration::MAX } else { time });
                let equations = equations(engine, question, DETAILS[position], &slice)?;
                if systems
                    .iter()
                    .filter_map(OnceCell::get)
                    .any(|known| known.lines() == equations.lines())
                {
                    return Ok(Stage::Done);
                }
                equations.lines().into_iter().for_each(|line| board.log(|| line));
                let equations = systems[position].get_or_init(|| equations);
                Ok(Stage::Running(Box::new(Turns::new(Workshop::new(
                    question,
                    equations,
                    &engine.templates,
                    board,
                    budget,
                )))))
            };
            match stage.advance(start, &mut conclusions, time, budget) {
                _ if conclusions.is_finished() => return Ok(()),
                Ok(()) | Err(GaveUp::Exhausted(Exhausted::Time)) => budget.check()?,
                Err(GaveUp::Unable(reason)) => {
                    *stage = Stage::Done;
                    obstacle = obstacle.or((position == 0).then_some(reason));
                }
                Err(other) => return Err(other),
            }
        }
        share = budget.remaining().min(share * 3);
    }
    conclusions.explore(FIRST_SHARE.min(budget.remaining() / 2), budget);
    let reason =
        obstacle.unwrap_or_else(|| "no template of its schedule settles the question".to_owned());
    if board.is_settled() { Ok(()) } else { Err(GaveUp::Unable(reason)) }
}

impl Stage<'_> {
    fn advance(
        &mut self,
        start: impl FnOnce() -> Result<Self, GaveUp>,
        conclusions: &mut Conclusions,
        share: Duration,
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        if let Self::Unbuilt = self {
            *self = start()?;
        }
        if let Self::Running(turns) = self {
            turns.run(conclusions, &budget.slice(share))?;
            if turns.is_over {
                *self = Self::Done;
            }
        }
        Ok(())
    }
}

fn equations(
    engine: &Cegis,
    question: &Question,
    detail: Detail,
    budget: &Budget,
) -> Result<Equations, GaveUp> {
    let Question { product, assume, .. } = question;
    let mut equations =
        sums::equations(product, assume, detail, budget).map_err(|obstacle| match obstacle {
            Obstacle::Exhausted(reason) => GaveUp::Exhausted(reason),
            Obstacle::Unable(reason) => GaveUp::Unable(reason),
        })?;
    let is_suggested =
        |it: &Equation| guess::suggestion::find(it, &engine.templates, &product.program).is_some();
    equations.inline(&product.program, &is_suggested, budget)?;
    Ok(equations)
}
