//! The values of calls, as far as the graph has been explored.

use std::cell::OnceCell;

use super::arithmetic::Round;
use super::best_reward::Best;
use super::certainty::every_call_ends;
use super::decisions::process::Process;
use super::decisions::{self, Decided, unfolding};
use super::endless::Endless;
use super::endless::cycles::Cycles;
use super::sums::{self, Effort, Solution};
use super::system::method::GUIDED_BITS;
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::objective::{Payoff, Random};
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::continuation::Unfolding;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::store::{ContextId, NodeId};

/// The most bits that are tried. An answer could not show what more would add.
const MOST_BITS: usize = GUIDED_BITS << 8;

/// The same where labels are known by enclosures, which have fewer bits than this.
const MOST_INEXACT_BITS: usize = GUIDED_BITS << 2;

/// Rationals may work this many times as long as exploring has, unless the graph is complete.
const WORK_RATIO: u64 = 4;

/// The graph at one moment, ready to be solved for some of its calls.
pub(crate) struct Snapshot<'a> {
    graph: &'a Graph<'a>,
    pub equations: Equations,
    /// The exits that the values of those calls are read from.
    goals: Vec<NodeId>,
    calls: Vec<ContextId>,
    /// Under a scheduler, the backward equations. They are made on first use, if they fit in memory.
    process: OnceCell<Option<Process>>,
    endless: Option<Endless>,
}

/// A snapshot that has been solved.
pub(crate) struct Valuation<'a> {
    pub graph: &'a Graph<'a>,
    pub equations: &'a Equations,
    pub values: Values<'a>,
    /// Whether the probabilities of each call's exits are known to add up to 1.
    loses_nothing: bool,
}

pub(crate) enum Values<'a> {
    /// Every node of the graph is reached, so there is nothing to solve.
    Reached,
    /// `upper` is `None` where the rewards are exact.
    Best {
        lower: Best,
        upper: Option<Best>,
    },
    Sums(Box<dyn Solution>),
    /// Only whole runs have values.
    Decided(Decided<'a>),
    /// As `Reached`, and a run may also go round one of these.
    Cycles(&'a Cycles),
}

impl<'a> Snapshot<'a> {
    pub fn new(graph: &'a mut Graph<'_>, calls: impl IntoIterator<Item = ContextId>) -> Self {
        let equations = graph.equations();
        let calls: Vec<_> = calls.into_iter().collect();
        let goals = calls.iter().flat_map(|&call| equations.exits(graph, call)).collect();
        Self { graph, equations, goals, calls, process: OnceCell::new(), endless: None }
    }

    /// For calls that are whole runs. Only so do the endless ones count.
    pub fn of_runs(
        graph: &'a mut Graph<'_>,
        roots: impl IntoIterator<Item = ContextId>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        if !graph.counts_endless_runs() {
            return Ok(Self::new(graph, roots));
        }
        let calls: Vec<_> = roots.into_iter().collect();
        let (endless, equations) = Endless::new(graph, &calls, budget)?;
        let exits = |&root: &ContextId| {
            [&equations.accepted, &equations.frontier].map(|it| it[root as usize])
        };
        let goals = calls.iter().flat_map(exits).flatten().collect();
        Ok(Self {
            graph,
            equations,
            goals,
            calls,
            process: OnceCell::new(),
            endless: Some(endless),
        })
    }

    /// `None` if the effort is not enough. Only sums take any notice of it.
    pub fn solve(
        &self,
        effort: Effort,
        budget: &Budget,
    ) -> Result<Option<Valuation<'_>>, Exhausted> {
        let Self { graph, equations, goals, .. } = self;
        let objective = graph.product().objective;
        let values = match (&self.endless, objective.random, objective.payoff) {
            (Some(Endless::Cycles(cycles)), ..) => Some(Values::Cycles(cycles)),
            (Some(Endless::Scheduled(goals)), ..) => {
                goals.solve((graph, equations), &self.calls, effort, budget)?.map(Values::Decided)
            }
            (_, Random::Best, Payoff::One) => Some(Values::Reached),
            (_, Random::Best, Payoff::Reward) => {
                // A frontier exit is left unsolved, and so is worth infinity.
                let mut explored = goals.clone();
                explored.retain(|&goal| (goal as usize) < graph.store.nodes.len());
                let solve = |round| Best::solve(graph, equations, &explored, round, budget);
                let upper = (!graph.labels.are_exact()).then(|| solve(Round::Up)).transpose()?;
                Some(Values::Best { lower: solve(Round::Down)?, upper })
            }
            (_, Random::Average, _) if objective.scheduler.is_some() => {
                let has_states = |call| graph.is_scheduled(call);
                let process =
                    self.process.get_or_init(|| Process::new(graph, equations, has_states, budget));
                let Some(process) = process else { return Ok(None) };
                decisions::solve(graph, equations, process, &self.calls, effort, budget)?
                    .map(Values::Decided)
            }
            (_, Random::Average, _) => {
                sums::solve(graph, equations, goals, effort, budget)?.map(Values::Sums)
            }
        };
        let loses_nothing = match &values {
            Some(Values::Sums(solution))
                if objective.is_probability() && self.endless.is_none() =>
            {
                every_call_ends(graph, equations, goals, &**solution, budget)
            }
            _ => false,
        };
        Ok(values.map(|values| Valuation { graph, equations, values, loses_nothing }))
    }

    /// Solves with more and more effort, for as long as `wants_more` of the result.
    ///
    /// Rationals follow floats for as long as it takes if the graph is complete, and else for about
    /// as long as exploring it took. It gives an unfolding to start again with, if that promises
    /// more than to go on with this graph.
    pub fn refine(
        &self,
        is_complete: bool,
        budget: &Budget,
        mut wants_more: impl FnMut(&Valuation<'_>) -> Result<bool, Exhausted>,
    ) -> Result<Option<Unfolding>, Exhausted> {
        let mut finer = None;
        let mut effort = if is_complete { Effort::Exact } else { Effort::Floats };
        let work = if is_complete { u64::MAX } else { WORK_RATIO * self.graph.work() };
        let most_bits = if self.graph.labels.are_exact() { MOST_BITS } else { MOST_INEXACT_BITS };
        loop {
            let goes_on = match self.solve(effort, budget)? {
                Some(valuation) => {
                    if let Values::Decided(decided) = &valuation.values {
                        finer = unfolding::finer(self.graph, decided);
                    }
                    wants_more(&valuation)? && self.graph.product().objective.averages()
                }
                None if matches!(self.process.get(), Some(None)) => {
                    return Ok(unfolding::deeper(self.graph));
                }
                None => !matches!(effort, Effort::Rationals { .. }),
            };
            effort = match effort {
                _ if !goes_on => return Ok(finer),
                Effort::Exact => Effort::Floats,
                Effort::Floats => Effort::Rationals { bits: GUIDED_BITS, work },
                Effort::Rationals { bits, .. } if bits >= most_bits => return Ok(finer),
                Effort::Rationals { bits, .. } => Effort::Rationals { bits: 2 * bits, work },
            };
        }
    }
}

impl Valuation<'_> {
    /// The probability of an exit by the runs explored so far, or 1 where runs are not weighed.
    pub fn probability(&self, exit: NodeId) -> Bounds {
        let is_sure = self.loses_nothing && self.graph.context_of(exit).exits.len() == 1;
        match &self.values {
            Values::Sums(sums) if !is_sure => {
                let Bounds { lower, upper } = sums.probability(exit);
                Bounds { lower, upper: upper.min(Extended::ONE) }
            }
            _ => Bounds::exactly(Extended::ONE),
        }
    }

    /// The expected or the best reward of those runs.
    pub fn reward(&self, exit: NodeId) -> Bounds {
        match &self.values {
            Values::Sums(sums) => sums.reward(exit),
            Values::Best { lower, upper } => {
                let value = |best: &Best| best.value(exit).cloned().unwrap_or(Extended::Infinite);
                Bounds { lower: value(lower), upper: value(upper.as_ref().unwrap_or(lower)) }
            }
            Values::Reached | Values::Decided(_) | Values::Cycles(_) => {
                Bounds::exactly(Extended::ZERO)
            }
        }
    }

    /// What the runs to an exit add to the query's value.
    fn worth(&self, exit: Option<NodeId>) -> Bounds {
        match exit {
            None => Bounds::exactly(Extended::ZERO),
            Some(exit) if self.graph.product().objective.pays_reward() => self.reward(exit),
            Some(exit) => self.probability(exit),
        }
    }

    /// Bounds on the query's value for a whole run.
    pub fn value(&self, root: ContextId) -> Bounds {
        match &self.values {
            Values::Decided(decided) => return decided.outcomes[&root].bounds.clone(),
            Values::Cycles(cycles)
                if cycles.is_winning[self.graph.contexts[root as usize].entry as usize] =>
            {
                return Bounds::exactly(Extended::ONE);
            }
            _ => {}
        }
        let Bounds { lower, upper } = self.worth(self.equations.accepted[root as usize]);
        let unexplored = self.worth(self.equations.frontier[root as usize]).upper;
        Bounds { lower, upper: sum(&upper, &unexplored).min(self.graph.product().objective.top()) }
    }

    /// Whether runs are weighed, and most of them get to the frontier.
    pub fn is_mostly_unexplored(&self, root: ContextId) -> bool {
        let half = Extended::Finite(Rational::ONE / Rational::from(2));
        if let Values::Decided(decided) = &self.values {
            let Bounds { lower, upper } = &decided.outcomes[&root].chance;
            return *upper > sum(lower, &half);
        }
        let is_most = |exit| self.probability(exit).lower > half;
        self.graph.product().objective.averages()
            && self.equations.frontier[root as usize].is_some_and(is_most)
    }

    /// Whether more bits could matter: rounding takes up much of the precision, or all the distance
    /// to a claim.
    pub fn is_blurred(&self, root: ContextId, precision: &Rational, claims: &[Rational]) -> bool {
        if let Values::Decided(decided) = &self.values {
            return decided.is_blurred(root, precision, claims);
        }
        let explored = self.worth(self.equations.accepted[root as usize]);
        let unexplored = self.worth(self.equations.frontier[root as usize]);
        let is_hidden = |claim: &Rational| {
            let claim = Extended::Finite(claim.clone());
            let is_near_lower = explored.lower != explored.upper
                && explored.lower <= claim
                && claim <= explored.upper;
            let is_near_upper = unexplored.upper != Extended::Infinite
                && sum(&explored.lower, &unexplored.lower) <= claim
                && claim < self.value(root).upper;
            is_near_lower || is_near_upper
        };
        !explored.meet(&(precision / Rational::from(2))) || claims.iter().any(is_hidden)
    }

    /// Narrows what is known of a whole run's value, and says whether that changed it.
    pub fn narrow(&self, root: ContextId, known: &mut Bounds) -> bool {
        let Bounds { lower, upper } = self.value(root);
        let (is_raised, is_lowered) = (lower > known.lower, upper < known.upper);
        if is_raised {
            known.lower = lower;
        }
        if is_lowered {
            known.upper = upper;
        }
        is_raised || is_lowered
    }
}

fn sum(left: &Extended, right: &Extended) -> Extended {
    match (left.finite(), right.finite()) {
        (Some(left), Some(right)) => Extended::Finite(left + right),
        _ => Extended::Infinite,
    }
}
