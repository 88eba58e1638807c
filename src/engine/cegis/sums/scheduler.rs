//! Lets the searches over one system of equations take turns, each by the effort that it has spent.

use std::time::Duration;

use super::context::Context;
use super::exploration::Exploration;
use super::guess::aim::Aim;
use super::guess::search::Search;
use super::report::Reporter;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::engine::GaveUp;
use crate::engine::board::Side;
use crate::kernel::fixpoint::Proof;
use crate::kernel::fixpoint::piecewise::Piecewise;
use crate::kernel::fixpoint::rule::{Cause, Rule};

/// One step of a search gets this long, or a quarter of the time that is left.
const STEP_TIME: Duration = Duration::from_secs(3);

/// For each unit of its cost, a search waits for this much effort before its first step.
const WAIT: usize = 100;

/// The effort after which the equations are first unrolled. Exact bounds from both sides are often
/// found before that, and are better than close ones.
const FIRST_UNROLLING: usize = 4_000;

struct Turn {
    search: Search,
    /// How many times its effort counts against it.
    cost: usize,
    spent: usize,
}

pub(super) struct Scheduler<'a> {
    context: Context<'a>,
    turns: Vec<Turn>,
    /// How many proofs there were when the equations were last unrolled.
    unrolled_with: Option<usize>,
    /// The upper bounds that have been tried from below.
    mirrored: Vec<Aim>,
    pub is_over: bool,
}

impl<'a> Scheduler<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let turn = |(aim, cost)| Turn {
            search: Search::new(context.equations, aim),
            cost,
            spent: WAIT * (cost - 1),
        };
        let turns = aims(&context).into_iter().map(turn).collect();
        Self { context, turns, unrolled_with: None, mirrored: Vec::new(), is_over: false }
    }

    /// Goes on until the question is settled, nothing is left to try, or a step ends after `share`
    /// has.
    pub fn run(
        &mut self,
        reporter: &mut Reporter,
        exploration: &mut Option<Exploration>,
        share: &Budget,
    ) -> Result<(), GaveUp> {
        while !reporter.is_finished() && !self.is_over && share.check().is_ok() {
            self.step(reporter)?;
            if !reporter.is_finished() {
                self.unroll(reporter)?;
            }
            if let Some(exploration) = exploration.as_mut().filter(|_| !reporter.is_finished()) {
                exploration.keep_up_with(self.context.effort, self.context.budget());
            }
        }
        Ok(())
    }

    /// Gives a step to the search that has spent the least.
    fn step(&mut self, reporter: &mut Reporter) -> Result<(), GaveUp> {
        let (budget, context) = (self.context.budget(), &mut self.context);
        self.turns.retain(|turn| !turn.search.is_over && reporter.needs(&turn.search.aim, context));
        let Some(turn) = self.turns.iter_mut().min_by_key(|turn| turn.spent) else {
            self.is_over = true;
            return Ok(());
        };
        let (before, spent) = (context.effort, turn.spent);
        let time = STEP_TIME.max(budget.remaining() / 4);
        let proof = turn.search.step(context, &budget.slice(time))?;
        turn.spent += turn.cost * (context.effort - before + 1);
        let equations = context.equations.all.len();
        context.board.progress(format!("{} rounds over {equations} equations", context.round));
        let Some(proof) = proof else { return Ok(()) };
        if proof.rule() == Rule::Above {
            self.mirror(&proof, spent);
        }
        reporter.report(proof, &mut self.context)
    }

    /// Starts a search that tries a new upper bound from below, in the place of any earlier one.
    fn mirror(&mut self, upper: &Proof, spent: usize) {
        let equations = self.context.equations;
        let aim = Aim::mirroring(upper, equations, self.context.budget());
        if let Some(aim) = aim.filter(|aim| !self.mirrored.contains(aim)) {
            self.mirrored.push(aim.clone());
            self.turns.retain(|turn| !turn.search.aim.is_mirror());
            self.turns.push(Turn { search: Search::new(equations, aim), cost: 1, spent });
        }
    }

    /// Unrolls the equations after a new proof, and at the end.
    fn unroll(&mut self, reporter: &Reporter) -> Result<(), GaveUp> {
        if self.is_over {
            return reporter.unroll_at_last(&mut self.context);
        }
        let proofs = Some(self.context.proofs.len());
        if self.unrolled_with != proofs
            && self.context.effort > FIRST_UNROLLING
            && !self.turns.iter().any(|turn| turn.search.is_fresh_mirror())
        {
            self.unrolled_with = proofs;
            reporter.unroll(&mut self.context)?;
        }
        Ok(())
    }
}

/// The first searches and their costs. Suggestions go before claims, and claims before the tightest
/// upper bound, the tightest lower bound, and infinity.
fn aims(context: &Context) -> Vec<(Aim, usize)> {
    let mut aims = Vec::new();
    for (side, rule) in [(Side::AtMost, Rule::Above), (Side::AtLeast, Rule::Below)] {
        aims.extend(claimed_bound(context, side).map(|claim| (Aim::new(rule, Some(claim)), 1)));
    }
    let cost = if aims.is_empty() { 1 } else { 2 };
    aims.push((Aim::new(Rule::Above, None), cost));
    aims.push((Aim::new(Rule::Below, None), 4 * cost));
    if !context.templates.suggestions.is_empty() {
        let suggested = aims.iter().map(|(aim, _)| (aim.with_suggestions(), 1));
        aims = suggested.chain(aims.iter().map(|(aim, cost)| (aim.clone(), 4 * cost))).collect();
    }
    if context.question.product.query.counts_reward() {
        for cause in [Cause::Stakes, Cause::Duration] {
            aims.push((Aim::new(Rule::Unbounded(cause), None), 8 * cost));
        }
    }
    aims
}

/// One side of a claim over free inputs, as a bound on the root. Other inputs have the value 0.
fn claimed_bound(context: &Context, side: Side) -> Option<Piecewise> {
    let claim = context.claim(side).filter(|_| context.has_inputs())?;
    let limits = Some(context.limits(claim)).filter(|limits| limits.is_whole)?;
    let pieces = limits.cases.into_iter().chain([(Region::default(), Polynomial::ZERO)]);
    Some(Piecewise::new(&context.equations[context.equations.root].domain, pieces))
}
