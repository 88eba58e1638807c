//! The searches over one system of equations, and what follows from each proof.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::context::Context;
use super::guess::aim::Aim;
use super::guess::search::Search;
use super::report::Reporter;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::objective::Target;
use crate::engine::GaveUp;
use crate::engine::board::Side;
use crate::engine::portfolio::{Agenda, Turn, Work};
use crate::equations::equation::Equations;
use crate::kernel::fixpoint::Proof;
use crate::kernel::fixpoint::piecewise::Piecewise;
use crate::kernel::fixpoint::rule::{Cause, Rule};

/// The effort after which the equations are first unrolled. Exact bounds from both sides are often
/// found before that, and are better than close ones.
const FIRST_UNROLLING: usize = 4_000;

/// What has found the bounds from which a search starts.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Own(&'a Turn<usize>),
    Policy(usize),
}

pub(super) struct Searches<'a> {
    pub context: Context<'a>,
    /// Each with its rank. The agenda has the positions of those that are open.
    all: Vec<(Search, u32)>,
    agenda: Agenda<usize>,
    /// How many proofs there were when the equations were last unrolled.
    unrolled_with: Option<usize>,
    /// The position of the last search that has started from the bounds of each policy, or its own.
    mirrors: BTreeMap<Option<usize>, usize>,
    pub is_over: bool,
}

impl<'a> Searches<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let (mut all, mut agenda) = (Vec::new(), Agenda::new());
        for (aim, work, rank) in aims(&context) {
            agenda.add(all.len(), work);
            all.push((Search::new(context.equations, aim), rank));
        }
        Self { context, all, agenda, unrolled_with: None, mirrors: BTreeMap::new(), is_over: false }
    }

    /// Takes a step of one search, and returns the proof that it has found. `elsewhere` is the effort
    /// that has gone into the same system under other policies, or under none.
    pub fn advance(
        &mut self,
        reporter: &mut Reporter,
        elsewhere: usize,
    ) -> Result<Option<Rc<Proof>>, GaveUp> {
        let found = self.step(reporter)?;
        if !reporter.is_finished() {
            self.unroll(reporter, elsewhere)?;
        }
        Ok(found)
    }

    fn step(&mut self, reporter: &mut Reporter) -> Result<Option<Rc<Proof>>, GaveUp> {
        let (budget, context, all) = (self.context.budget(), &mut self.context, &mut self.all);
        self.agenda.retain(|it| !all[it].0.is_over && reporter.needs(&all[it].0.aim, context));
        let Some(turn) = self.agenda.next(|it| all[it].1) else {
            self.is_over = true;
            return Ok(None);
        };
        // A template that runs out of time is not tried again, so its time grows with the engine's.
        let (before, time) = (context.effort, turn.length().max(budget.spent()));
        let found = all[turn.step].0.step(context, &budget.slice(time));
        let (effort, equations) = (context.effort - before + 1, context.equations.all.len());
        context.board.progress(format!("{} rounds over {equations} equations", context.round));
        if let Ok(Some(proof)) = &found
            && proof.rule() == Rule::Above
            && context.serves(Side::AtLeast)
            && let Some(aim) = Aim::mirroring(proof, context.equations, budget)
        {
            self.add_mirror(aim, Source::Own(&turn));
        }
        self.agenda.after_effort(turn, effort);
        let Some(proof) = found?.map(Rc::new) else { return Ok(None) };
        reporter.report(&proof, &mut self.context)?;
        Ok(Some(proof))
    }

    /// Starts a search from known bounds, in the place of any earlier one from the same source.
    /// Returns whether it is new.
    pub fn add_mirror(&mut self, aim: Aim, source: Source) -> bool {
        if self.all.iter().any(|(search, _)| search.aim == aim) {
            return false;
        }
        let (position, work) = (self.all.len(), Work::LikelyTemplate);
        let policy = match source {
            Source::Own(turn) => {
                self.agenda.add_after(turn, position, work);
                None
            }
            Source::Policy(policy) => {
                self.agenda.add(position, work);
                Some(policy)
            }
        };
        let earlier = self.mirrors.insert(policy, position);
        self.agenda.retain(|it| Some(it) != earlier);
        // A policy that is exact for only some unknowns is seldom the best one.
        let Equations { all, root, .. } = self.context.equations;
        let is_partial = policy.is_some() && all.keys().any(|id| id != root && !aim.has_seed(*id));
        self.all.push((Search::new(self.context.equations, aim), if is_partial { 4 } else { 1 }));
        self.is_over = false;
        true
    }

    /// Unrolls the equations after a new proof, and at the end.
    fn unroll(&mut self, reporter: &Reporter, elsewhere: usize) -> Result<(), GaveUp> {
        if self.is_over {
            return reporter.unroll_at_last(&mut self.context);
        }
        let proofs = Some(self.context.proofs.len());
        if self.unrolled_with != proofs
            && self.context.effort + elsewhere > FIRST_UNROLLING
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
    // For runs that never end, neither side is the easier one.
    let is_endless = context.question.product.objective.target == Target::Parity;
    let lower = if is_endless { Work::LikelyTemplate } else { Work::LowerTemplate };
    aims.push((Aim::new(Rule::Below, None), lower, rank));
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
    // Under a policy, an upper bound that says nothing of the value is still worth mirroring.
    let is_under_policy = !context.equations.policy.is_empty();
    aims.retain(|(aim, ..)| match aim.rule {
        Rule::Above => context.serves(Side::AtMost) || is_under_policy && aim.claim.is_none(),
        Rule::Below => context.serves(Side::AtLeast),
        Rule::Unbounded(_) => context.serves(Side::AtLeast) && !context.equations.has_choices(),
    });
    aims
}

/// One side of a claim over free inputs, as a bound on the root. Other inputs have the value 0.
fn claimed_bound(context: &Context, side: Side) -> Option<Piecewise> {
    let claim = context.claim(side).filter(|_| context.has_inputs())?;
    let limits = Some(context.limits(claim)).filter(|limits| limits.is_whole)?;
    let pieces = limits.cases.into_iter().chain([(Region::default(), Polynomial::ZERO)]);
    Some(Piecewise::new(&context.equations[context.equations.root].domain, pieces))
}
