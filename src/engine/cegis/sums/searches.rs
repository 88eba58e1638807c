//! The searches over one system of equations, and what follows from each proof.

use super::context::Context;
use super::guess::aim::Aim;
use super::guess::search::Search;
use super::report::Reporter;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::engine::GaveUp;
use crate::engine::board::Side;
use crate::engine::portfolio::{Agenda, Turn, Work};
use crate::kernel::fixpoint::Proof;
use crate::kernel::fixpoint::piecewise::Piecewise;
use crate::kernel::fixpoint::rule::{Cause, Rule};

/// The effort after which the equations are first unrolled. Exact bounds from both sides are often
/// found before that, and are better than close ones.
const FIRST_UNROLLING: usize = 4_000;

pub(super) struct Searches<'a> {
    context: Context<'a>,
    /// Each with its rank. The agenda has the positions of those that are open.
    all: Vec<(Search, u32)>,
    agenda: Agenda<usize>,
    /// How many proofs there were when the equations were last unrolled.
    unrolled_with: Option<usize>,
    /// The upper bounds that have been tried from below.
    mirrored: Vec<Aim>,
    pub is_over: bool,
}

impl<'a> Searches<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let (mut all, mut agenda) = (Vec::new(), Agenda::new());
        for (aim, work, rank) in aims(&context) {
            agenda.add(all.len(), work);
            all.push((Search::new(context.equations, aim), rank));
        }
        Self { context, all, agenda, unrolled_with: None, mirrored: Vec::new(), is_over: false }
    }

    /// Goes on until the question is settled, nothing is left to try, or a step ends after `share`
    /// has.
    pub fn run(&mut self, reporter: &mut Reporter, share: &Budget) -> Result<(), GaveUp> {
        while !reporter.is_finished() && !self.is_over && share.check().is_ok() {
            self.step(reporter)?;
            if !reporter.is_finished() {
                self.unroll(reporter)?;
            }
        }
        Ok(())
    }

    fn step(&mut self, reporter: &mut Reporter) -> Result<(), GaveUp> {
        let (budget, context, all) = (self.context.budget(), &mut self.context, &mut self.all);
        self.agenda.retain(|it| !all[it].0.is_over && reporter.needs(&all[it].0.aim, context));
        let Some(turn) = self.agenda.next(|it| all[it].1) else {
            self.is_over = true;
            return Ok(());
        };
        // A template that runs out of time is not tried again, so its time grows with the engine's.
        let (before, time) = (context.effort, turn.length().max(budget.spent()));
        let found = all[turn.step].0.step(context, &budget.slice(time));
        let (effort, equations) = (context.effort - before + 1, context.equations.all.len());
        context.board.progress(format!("{} rounds over {equations} equations", context.round));
        if let Ok(Some(proof)) = &found
            && proof.rule() == Rule::Above
        {
            self.mirror(proof, &turn);
        }
        self.agenda.after_effort(turn, effort);
        found?.map_or(Ok(()), |proof| reporter.report(proof, &mut self.context))
    }

    /// Starts a search that tries a new upper bound from below, in the place of any earlier one.
    fn mirror(&mut self, upper: &Proof, turn: &Turn<usize>) {
        let equations = self.context.equations;
        let aim = Aim::mirroring(upper, equations, self.context.budget());
        if let Some(aim) = aim.filter(|aim| !self.mirrored.contains(aim)) {
            self.mirrored.push(aim.clone());
            self.agenda.retain(|it| !self.all[it].0.aim.is_mirror());
            self.agenda.add_after(turn, self.all.len(), Work::LikelyTemplate);
            self.all.push((Search::new(equations, aim), 1));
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
            && !self.agenda.steps().any(|it| self.all[it].0.is_fresh_mirror())
        {
            self.unrolled_with = proofs;
            reporter.unroll(&mut self.context)?;
        }
        Ok(())
    }
}

/// The first searches and their ranks. Suggestions go before claims, and claims before the tightest
/// upper bound, the tightest lower bound, and infinity.
fn aims(context: &Context) -> Vec<(Aim, Work, u32)> {
    let mut aims = Vec::new();
    for (side, rule) in [(Side::AtMost, Rule::Above), (Side::AtLeast, Rule::Below)] {
        let aim = claimed_bound(context, side).map(|claim| Aim::new(rule, Some(claim)));
        aims.extend(aim.map(|aim| (aim, Work::LikelyTemplate, 1)));
    }
    let rank = if aims.is_empty() { 1 } else { 2 };
    aims.push((Aim::new(Rule::Above, None), Work::LikelyTemplate, rank));
    aims.push((Aim::new(Rule::Below, None), Work::LowerTemplate, rank));
    if !context.templates.suggestions.is_empty() {
        let suggested =
            aims.iter().map(|(aim, ..)| (aim.with_suggestions(), Work::LikelyTemplate, 1));
        let others = aims.iter().map(|(aim, work, rank)| (aim.clone(), *work, 4 * rank));
        aims = suggested.chain(others).collect();
    }
    if context.question.product.objective.pays_reward() {
        for cause in [Cause::Rewards, Cause::Duration] {
            aims.push((Aim::new(Rule::Unbounded(cause), None), Work::InfiniteTemplate, rank));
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
