//! Shares the time between proving each side of the claim and refuting it.

use std::time::{Duration, Instant};

use super::lower::{self, LowerProver, Refutation};
use super::runs::RunSearch;
use super::upper::UpperProver;
use super::{Context, unclaimed};
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::engine::board::{Board, Side};
use crate::engine::cegis::Cegis;
use crate::engine::invariants::report::{self, bound_to_prove};
use crate::engine::{GaveUp, Question};

/// The first turn of the search for a run.
const FIRST_SEARCH: Duration = Duration::from_millis(150);

/// How long the Horn solvers have the machine first, when they run beside this engine.
const HEAD_START: Duration = Duration::from_millis(700);
const NAP: Duration = Duration::from_millis(10);

pub(crate) fn run(
    cegis: &Cegis,
    question: &Question,
    board: &Board,
    budget: &Budget,
) -> Result<(), GaveUp> {
    let context = Context { templates: &cegis.templates, question, board };
    let runs = cegis.is_alone.then(|| RunSearch::new(question, board, FIRST_SEARCH));
    let mut turns = Turns { context, runs, upper: None, lower: None, refutation: None };
    turns.take(Activity::SearchForRun, budget)?;

    let has_claim = question.at_most.is_some() || question.at_least.is_some();
    let wants_formulas = !has_claim && question.product.query.counts_reward();
    if !cegis.is_alone && question.at_least.is_none() && !wants_formulas {
        wait(&budget.slice(HEAD_START.min(budget.remaining() / 8)));
    }
    if wants_formulas && !board.is_settled() {
        unclaimed::search(context, budget)?;
    }
    if let Some(claim) = question.at_least.as_ref().filter(|_| !board.is_settled()) {
        turns.refutation = Refutation::of_claim(context, claim, budget);
        turns.lower = Some(LowerProver::of_claim(context, claim, budget));
    }
    turns.share_time(budget)
}

fn wait(budget: &Budget) {
    while budget.check().is_ok() {
        std::thread::sleep(NAP);
    }
}

#[derive(Clone, Copy)]
enum Activity {
    ProveUpper,
    ProveLower,
    RefuteLower,
    SearchForRun,
}

impl Activity {
    const ALL: [Self; 4] =
        [Self::ProveUpper, Self::ProveLower, Self::RefuteLower, Self::SearchForRun];

    /// How many times its time counts. A run that is there is mostly found at once.
    fn price(self) -> u32 {
        if let Self::SearchForRun = self { 3 } else { 1 }
    }
}

struct Turns<'a> {
    context: Context<'a>,
    /// `None` if other engines search.
    runs: Option<RunSearch<'a>>,
    upper: Option<UpperProver<'a>>,
    lower: Option<LowerProver<'a>>,
    refutation: Option<Refutation<'a>>,
}

impl Turns<'_> {
    /// Always goes on with the activity that has had the least time.
    fn share_time(&mut self, budget: &Budget) -> Result<(), GaveUp> {
        let mut activities = Activity::ALL.map(|activity| (activity, Duration::ZERO));
        loop {
            self.aim();
            if self.context.board.is_settled() && !self.owes_certificate() {
                return Ok(());
            }
            let open = activities.iter_mut().filter(|(activity, _)| self.is_open(*activity));
            let Some((activity, spent)) = open.min_by_key(|(_, spent)| *spent) else {
                return Err(GaveUp::Unable(self.obstacle()));
            };
            let start = Instant::now();
            self.take(*activity, budget)?;
            *spent += start.elapsed() * activity.price();
        }
    }

    /// Starts anew if there is another upper bound to prove.
    fn aim(&mut self) {
        let Context { question, board, .. } = self.context;
        let bounds = board.bounds();
        let is_of_use = |bound: &Formula| {
            question.at_most.as_ref() == Some(bound) || bounds.lower != bounds.upper
        };
        let bound = bound_to_prove(question, board).filter(is_of_use);
        if self.upper.as_ref().map(|prover| prover.goal.at_most()) != bound.as_ref() {
            self.upper = bound.map(|bound| UpperProver::of_question(self.context, bound));
        }
    }

    /// A claim may have been proved by a method that leaves no certificate.
    fn owes_certificate(&self) -> bool {
        let Context { question, board, .. } = self.context;
        question.wants_certificate
            && board.is_proved(Side::AtMost)
            && question.at_least.is_none()
            && self.is_open(Activity::ProveUpper)
    }

    fn is_open(&self, activity: Activity) -> bool {
        match activity {
            Activity::ProveUpper => self.upper.as_ref().is_some_and(UpperProver::is_open),
            Activity::ProveLower => self.lower.as_ref().is_some_and(LowerProver::is_open),
            Activity::RefuteLower => self.refutation.as_ref().is_some_and(Refutation::is_open),
            Activity::SearchForRun => {
                self.runs.as_ref().is_some_and(RunSearch::is_open)
                    && !self.context.board.is_settled()
            }
        }
    }

    fn take(&mut self, activity: Activity, budget: &Budget) -> Result<(), GaveUp> {
        let Context { question, board, .. } = self.context;
        match activity {
            Activity::ProveUpper => {
                if let Some(prover) = &mut self.upper
                    && let Some(proof) = prover.advance(budget)?
                {
                    report::publish(&proof, question, board, budget);
                }
            }
            Activity::ProveLower => {
                if let Some(prover) = &mut self.lower
                    && let Some(proof) = prover.advance(budget)?
                {
                    lower::publish(&proof, proof.claim(question, budget)?, self.context, budget);
                }
            }
            Activity::RefuteLower => {
                if let Some(refutation) = &mut self.refutation {
                    refutation.advance(budget)?;
                }
            }
            Activity::SearchForRun => {
                if let Some(runs) = &mut self.runs {
                    runs.advance(budget)?;
                }
            }
        }
        Ok(())
    }

    fn obstacle(&self) -> String {
        match (&self.upper, &self.lower) {
            (_, Some(lower)) if !self.context.board.is_proved(Side::AtLeast) => lower.obstacle(),
            (Some(upper), _) => upper.obstacle.clone(),
            _ => "it has no bound to prove".to_owned(),
        }
    }
}
