//! Bounds for the queries that take the best run: `exists`, `asserts` and `max-reward`.
//!
//! [`clauses`] proves upper bounds, [`lower`] proves lower ones by a strategy for the choices, and
//! [`best`] finds bounds where none is claimed. They share the time with the search for a run.

mod best;
mod clauses;
mod hunt;
mod lower;
mod samples;

use std::time::{Duration, Instant};

use super::Cegis;
use super::templates::Templates;
use crate::base::budget::{Budget, Exhausted};
use crate::base::formula::Formula;
use crate::engine::board::{Board, Side};
use crate::engine::invariants::proof::bound_to_prove;
use crate::engine::{GaveUp, Question};
use clauses::Prover;
use hunt::Hunt;
use lower::{Doubt, Floor};

/// The first time that the search for a run gets. It starts afresh, so each later one is doubled.
const FIRST_HUNT: Duration = Duration::from_millis(150);

/// How long the Horn solvers have the machine first, when they run beside this engine.
const HEAD_START: Duration = Duration::from_millis(700);
const NAP: Duration = Duration::from_millis(10);

/// What every part of the engine works with.
#[derive(Clone, Copy)]
struct Workshop<'a> {
    templates: &'a Templates,
    question: &'a Question,
    board: &'a Board,
}

#[derive(Clone, Copy)]
enum Activity {
    Hunt,
    Above,
    Below,
    Doubt,
}

impl Activity {
    /// How many times its time counts. A run that is there is mostly found at once.
    fn price(self) -> u32 {
        if let Self::Hunt = self { 3 } else { 1 }
    }
}

pub(super) fn run(
    cegis: &Cegis,
    question: &Question,
    board: &Board,
    budget: &Budget,
) -> Result<(), GaveUp> {
    let workshop = Workshop { templates: &cegis.templates, question, board };
    let mut work = Work {
        workshop,
        hunt: Hunt::unless_shared(cegis.is_alone, question, board, budget),
        hunting_time: FIRST_HUNT,
        above: None,
        below: None,
        doubt: None,
    };
    let has_claim = question.at_most.is_some() || question.at_least.is_some();
    work.step(Activity::Hunt, budget)?;
    if !cegis.is_alone && question.at_least.is_none() && (has_claim || !workshop.counts_reward()) {
        wait(&budget.slice(HEAD_START.min(budget.remaining() / 8)));
    }
    if !has_claim && workshop.counts_reward() && !board.is_settled() {
        best::search(workshop, budget)?;
    }
    if let Some(claim) = question.at_least.as_ref().filter(|_| !board.is_settled()) {
        work.doubt = Doubt::of_claim(workshop, claim, budget);
        work.below = Some(Floor::of_claim(workshop, claim, budget));
    }
    work.share_time(budget)
}

fn wait(budget: &Budget) {
    while budget.check().is_ok() {
        std::thread::sleep(NAP);
    }
}

impl<'a> Workshop<'a> {
    fn counts_reward(self) -> bool {
        self.question.product.query.counts_reward()
    }

    fn prover(self, bound: Formula) -> Prover<'a> {
        Prover::new(self, self.question.product.clone(), self.question.assume.clone(), bound)
    }
}

struct Work<'a> {
    workshop: Workshop<'a>,
    hunt: Hunt<'a>,
    hunting_time: Duration,
    above: Option<Prover<'a>>,
    below: Option<Floor<'a>>,
    doubt: Option<Doubt<'a>>,
}

impl Work<'_> {
    /// Always goes on with the activity that has had the least time.
    fn share_time(&mut self, budget: &Budget) -> Result<(), GaveUp> {
        let Workshop { question, board, .. } = self.workshop;
        let mut activities = [Activity::Above, Activity::Below, Activity::Doubt, Activity::Hunt]
            .map(|it| (it, Duration::ZERO));
        loop {
            let bounds = board.bounds();
            let is_of_use = |bound: &Formula| {
                question.at_most.as_ref() == Some(bound) || bounds.lower != bounds.upper
            };
            let bound = bound_to_prove(question, board).filter(is_of_use);
            if self.above.as_ref().map(|prover| &prover.bound) != bound.as_ref() {
                self.above = bound.map(|bound| self.workshop.prover(bound));
            }
            let owes_certificate = question.wants_certificate
                && board.is_proved(Side::AtMost)
                && question.at_least.is_none()
                && self.is_open(Activity::Above);
            if board.is_settled() && !owes_certificate {
                return Ok(());
            }
            let open = activities.iter_mut().filter(|(activity, _)| self.is_open(*activity));
            let Some((activity, spent)) = open.min_by_key(|(_, spent)| *spent) else {
                return Err(GaveUp::Unable(self.obstacle()));
            };
            let start = Instant::now();
            self.step(*activity, budget)?;
            *spent += start.elapsed() * activity.price();
        }
    }

    fn is_open(&self, activity: Activity) -> bool {
        match activity {
            Activity::Hunt => self.hunt.is_open() && !self.workshop.board.is_settled(),
            Activity::Above => self.above.as_ref().is_some_and(Prover::is_open),
            Activity::Below => self.below.as_ref().is_some_and(Floor::is_open),
            Activity::Doubt => self.doubt.as_ref().is_some_and(Doubt::is_open),
        }
    }

    fn step(&mut self, activity: Activity, budget: &Budget) -> Result<(), GaveUp> {
        let Workshop { question, board, .. } = self.workshop;
        match activity {
            Activity::Above => {
                if let Some(prover) = &mut self.above
                    && let Some(proof) = prover.advance(budget)?
                {
                    proof.publish(question, board, budget);
                }
            }
            Activity::Below => {
                if let Some(floor) = &mut self.below
                    && let Some(guarantee) = floor.advance(budget)?
                {
                    guarantee.publish(self.workshop);
                    board.prove(Side::AtLeast);
                }
            }
            Activity::Doubt => self.doubt.iter_mut().try_for_each(|doubt| doubt.advance(budget))?,
            Activity::Hunt => {
                self.hunt.run(self.hunting_time)?;
                self.hunting_time = self.hunting_time.saturating_mul(2);
            }
        }
        Ok(())
    }

    fn obstacle(&self) -> String {
        match (&self.above, &self.below) {
            (_, Some(floor)) if !self.workshop.board.is_proved(Side::AtLeast) => floor.obstacle(),
            (Some(prover), _) => prover.obstacle.clone(),
            _ => "it has no bound to prove".to_owned(),
        }
    }
}

/// What some work has found, or nothing if its slice of the budget ran out first.
fn in_time<T>(found: Result<Option<T>, GaveUp>, budget: &Budget) -> Result<Option<T>, GaveUp> {
    match found {
        Err(GaveUp::Exhausted(Exhausted::Time)) => Ok(budget.check().map(|()| None)?),
        found => found,
    }
}
