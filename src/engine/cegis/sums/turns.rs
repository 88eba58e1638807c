//! Lets the searches over one system of equations take turns, each by the work that it has done.

use std::time::Duration;

use super::Workshop;
use super::conclude::Conclusions;
use super::guess::search::{Aim, Search};
use super::proof::piecewise::Piecewise;
use super::proof::rule::{Cause, Rule};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::engine::GaveUp;
use crate::engine::board::Side;

/// One step of a search gets this long, or a quarter of the time that is left.
const STEP_TIME: Duration = Duration::from_secs(3);

/// For each unit of its cost, a search waits this much work before its first step.
const WAIT: usize = 100;

/// The work after which the equations are first unrolled. Exact bounds from both sides are often
/// found before that, and are better than close ones.
const FIRST_UNROLLING: usize = 4_000;

struct Turn {
    search: Search,
    /// How much its work counts against it.
    cost: usize,
    spent: usize,
}

pub(super) struct Turns<'a> {
    workshop: Workshop<'a>,
    turns: Vec<Turn>,
    /// How many proofs there were when the equations were last unrolled.
    unrolled_with: Option<usize>,
    /// The upper bounds that have been tried from below.
    mirrored: Vec<Aim>,
    pub is_over: bool,
}

impl<'a> Turns<'a> {
    pub fn new(workshop: Workshop<'a>) -> Self {
        let claims = [(Side::AtMost, Rule::Above), (Side::AtLeast, Rule::Below)];
        let claims = claims
            .into_iter()
            .filter_map(|(side, rule)| Some((Aim::new(rule, Some(claim(&workshop, side)?)), 1)));
        let mut aims: Vec<(Aim, usize)> = claims.collect();
        let cost = if aims.is_empty() { 1 } else { 2 };
        aims.extend([(Aim::new(Rule::Above, None), cost), (Aim::new(Rule::Below, None), 4 * cost)]);
        if !workshop.templates.suggestions.is_empty() {
            let suggested =
                aims.iter().map(|(aim, _)| (Aim { uses_suggestions: true, ..aim.clone() }, 1));
            aims =
                suggested.chain(aims.iter().map(|(aim, cost)| (aim.clone(), 4 * cost))).collect();
        }
        if workshop.question.product.query.counts_reward() {
            aims.extend(
                [Cause::Stakes, Cause::Duration]
                    .map(|cause| (Aim::new(Rule::Unbounded(cause), None), 8 * cost)),
            );
        }
        let turn = |(aim, cost)| Turn {
            search: Search::new(workshop.equations, aim),
            cost,
            spent: WAIT * (cost - 1),
        };
        Self {
            turns: aims.into_iter().map(turn).collect(),
            workshop,
            unrolled_with: None,
            mirrored: Vec::new(),
            is_over: false,
        }
    }

    /// Goes on until the question is settled, nothing is left to try, or a step ends after `share` has.
    pub fn run(&mut self, conclusions: &mut Conclusions, share: &Budget) -> Result<(), GaveUp> {
        while !conclusions.is_finished() && !self.is_over && share.check().is_ok() {
            self.step(conclusions)?;
            let workshop = &mut self.workshop;
            let has_news = self.unrolled_with != Some(workshop.proofs.len())
                && workshop.effort > FIRST_UNROLLING
                && !self.turns.iter().any(|turn| turn.search.is_fresh_mirror());
            if !conclusions.is_finished() && (has_news || self.is_over) {
                self.unrolled_with = Some(workshop.proofs.len());
                conclusions.unroll(workshop, self.is_over)?;
            }
            conclusions.explore_in_proportion(workshop);
        }
        Ok(())
    }

    fn step(&mut self, conclusions: &mut Conclusions) -> Result<(), GaveUp> {
        let (budget, workshop) = (self.workshop.checker.budget(), &mut self.workshop);
        self.turns
            .retain(|turn| !turn.search.is_over && conclusions.needs(&turn.search.aim, workshop));
        let Some(turn) = self.turns.iter_mut().min_by_key(|turn| turn.spent) else {
            self.is_over = true;
            return Ok(());
        };
        let (before, spent) = (workshop.effort, turn.spent);
        let proof =
            turn.search.step(workshop, &budget.slice(STEP_TIME.max(budget.remaining() / 4)))?;
        turn.spent += turn.cost * (workshop.effort - before + 1);
        workshop.board.progress(format!(
            "{} rounds over {} equations",
            workshop.round,
            workshop.equations.all.len()
        ));
        let Some(proof) = proof else { return Ok(()) };
        let mirror = (proof.rule() == Rule::Above)
            .then(|| Aim::mirroring(&proof, workshop.equations, budget))
            .flatten();
        if let Some(aim) = mirror.filter(|aim| !self.mirrored.contains(aim)) {
            self.mirrored.push(aim.clone());
            self.turns.retain(|turn| turn.search.aim.seeds.is_empty());
            self.turns.push(Turn { search: Search::new(workshop.equations, aim), cost: 1, spent });
        }
        conclusions.draw(proof, workshop)
    }
}

/// One side of a claim over free inputs, as a bound on the root. Other inputs have the value 0.
fn claim(workshop: &Workshop, side: Side) -> Option<Piecewise> {
    let (limits, is_whole) =
        workshop.limits(workshop.claim(side).filter(|_| workshop.has_inputs())?);
    let pieces = limits.into_iter().chain([(Region::default(), Polynomial::ZERO)]);
    is_whole.then(|| Piecewise::new(&workshop.equations[workshop.equations.root].domain, pieces))
}
