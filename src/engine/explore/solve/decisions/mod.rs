//! Bounds the greatest or least probability or reward over all schedulers.
//!
//! `process` reads the graph backward, as states with choices. `equations` states its Bellman
//! equations, and `solver` bounds their solution and finds a policy. Where the two sides stay apart,
//! `unfolding` says how much more of the past the next graph should hold. `policy` and `evidence`
//! read the result for people and for certificates. `reach` serves a parity condition.

mod equations;
pub(crate) mod evidence;
mod policy;
pub(crate) mod process;
pub(super) mod reach;
mod solver;
#[cfg(test)]
mod tests;
pub(super) mod unfolding;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::arithmetic::{Halt, Round};
use super::certainty::sure_calls;
use super::sums::{self, Effort, Job, Solution};
use super::system::method::Method;
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::objective::Scheduler;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::store::{ContextId, NodeId};
use equations::Weighed;
use process::{Choice, Process, State, Via};
use solver::Solver;

/// How many systems a decision process takes for one of a chain, about.
const SOLVES: u64 = 4;

/// What is known of the value of a whole run.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    /// These are proved.
    pub bounds: Bounds,
    /// On the solution of the relaxed equations, which lies on the scheduler's side of the value.
    pub relaxed: Bounds,
    /// The same for the probability.
    pub chance: Bounds,
    /// Whether the policy's probability is another than the best.
    pub trades_chance: bool,
    /// Whether a scheduler can earn without limit before it lets the run count.
    pub is_unbounded: bool,
}

impl Outcome {
    /// Whether the policy falls short of the relaxed equations by more than those are uncertain.
    fn is_policy_short(&self) -> bool {
        let (Self { bounds, relaxed, .. }, distance) =
            (self, |low: &Extended, high: &Extended| match (low.finite(), high.finite()) {
                _ if low >= high => Extended::ZERO,
                (Some(low), Some(high)) => Extended::Finite(high - low),
                _ => Extended::Infinite,
            });
        let short =
            distance(&bounds.lower, &relaxed.lower).max(distance(&relaxed.upper, &bounds.upper));
        short > distance(&relaxed.lower, &relaxed.upper)
    }
}

pub(crate) struct Decided<'a> {
    pub process: &'a Process,
    scheduler: Scheduler,
    pub outcomes: FxHashMap<ContextId, Outcome>,
    /// Whether the relaxed equations may differ from the true ones.
    pub is_relaxed: bool,
    /// For each state, the choice of the policy that attains the bound on the scheduler's side.
    policy: Vec<Choice>,
    /// For each state, whether that bound on its probability is 0.
    is_hopeless: Vec<bool>,
}

impl Decided<'_> {
    /// Whether the policy does as well as any that is known.
    pub fn attains(&self, root: ContextId, known: &Bounds) -> bool {
        let own = &self.outcomes[&root].bounds;
        if self.scheduler == Scheduler::Max {
            own.lower >= known.lower
        } else {
            own.upper <= known.upper
        }
    }

    /// Whether more bits could matter: all that keeps the bounds from the precision or from deciding
    /// a claim is rounding.
    pub fn is_blurred(&self, root: ContextId, precision: &Rational, claims: &[Rational]) -> bool {
        let outcome = &self.outcomes[&root];
        let Bounds { lower, upper } = &outcome.bounds;
        let is_hidden =
            |claim: &Rational| (lower..=upper).contains(&&Extended::Finite(claim.clone()));
        let is_exact = outcome.relaxed.lower == outcome.relaxed.upper;
        let has_other_cause = outcome.is_policy_short()
            || (self.process.most_exits > 1 && *upper == Extended::Infinite);
        self.process.is_closed()
            && !is_exact
            && !has_other_cause
            && (!outcome.bounds.meet(&(precision / Rational::from(2)))
                || claims.iter().any(is_hidden))
    }
}

/// Bounds for each root; `None` if they would take more than the effort or the memory allows.
pub(super) fn solve<'a>(
    graph: &'a Graph<'a>,
    equations: &'a Equations,
    process: &'a Process,
    roots: &'a [ContextId],
    effort: Effort,
    budget: &Budget,
) -> Result<Option<Decided<'a>>, Exhausted> {
    let exit =
        |step: &process::Step| if let Via::Exit(exit) = step.via { Some(exit) } else { None };
    let exits: Vec<NodeId> = process.all_steps().iter().filter_map(exit).unique().collect();
    let calls = if exits.is_empty() {
        None
    } else {
        let Some(calls) = sums::solve(graph, equations, &exits, effort, budget)? else {
            return Ok(None);
        };
        Some((exits, calls))
    };
    let size = process.all_steps().len();
    effort.spend_on(Optimise { graph, equations, process, roots, calls }, graph, size, budget)
}

struct Optimise<'a> {
    graph: &'a Graph<'a>,
    equations: &'a Equations,
    process: &'a Process,
    roots: &'a [ContextId],
    /// The exits of calls without choices, and their values.
    calls: Option<(Vec<NodeId>, Box<dyn Solution>)>,
}

impl<'a> Job for Optimise<'a> {
    type Output = Decided<'a>;
    const SOLVES: u64 = SOLVES;

    fn run<A: Method>(self, math: A) -> Result<Decided<'a>, Halt> {
        let Self { graph, process, .. } = self;
        let scheduler = graph.product().objective.scheduler.expect("the graph has decisions");
        let mut weighed = Weighed::new(&math, graph, process, scheduler)?;
        if let Some((exits, calls)) = &self.calls {
            let is_sure = sure_calls(graph, self.equations, exits, &**calls);
            let with_sureness = |&exit: &NodeId| {
                let node = graph.store.nodes.get(exit as usize);
                (exit, node.is_some_and(|node| is_sure[node.context as usize]))
            };
            weighed = weighed.with_exits(exits.iter().map(with_sureness), &**calls);
        }
        let starts: Vec<State> = self.roots.iter().map(|&root| process.start(root)).collect();
        let solver = Solver { graph, weighed, starts: &starts };
        let (bounded, side) = (solver.solve()?, solver.attained_side());
        let guide = &bounded.relaxed[side as usize];
        let attained = bounded.attained.as_ref().unwrap_or(guide);
        let outcome = |&start: &State| {
            let (at, [lower, upper]) = (start as usize, &bounded.relaxed);
            let between = |lower: &[_], upper: &[_]| Bounds {
                lower: math.exact(&lower[at]),
                upper: math.exact(&upper[at]),
            };
            let mut bounds = match side {
                Round::Down => between(&attained.own().values, &upper.own().values),
                Round::Up => between(&lower.own().values, &attained.own().values),
            };
            let is_unbounded = bounded.is_unbounded.get(at) == Some(&true);
            if is_unbounded {
                bounds = Bounds::exactly(Extended::Infinite);
            }
            Outcome {
                bounds,
                is_unbounded,
                relaxed: between(&lower.own().values, &upper.own().values),
                chance: between(&lower.probability.values, &upper.probability.values),
                trades_chance: !solver
                    .is_near(&attained.probability.values[at], &guide.probability.values[at]),
            }
        };
        Ok(Decided {
            process,
            scheduler,
            outcomes: self.roots.iter().copied().zip(starts.iter().map(outcome)).collect(),
            is_relaxed: bounded.attained.is_some(),
            policy: attained.own().policy.clone(),
            is_hopeless: attained.probability.values.iter().map(|it| *it == A::ZERO).collect(),
        })
    }
}
