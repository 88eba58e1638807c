//! The values of calls, as far as the graph has been explored.

use super::graph::Graph;
use super::graph::equations::Equations;
use super::graph::store::{ContextId, NodeId};
use super::solve::best::Best;
use super::solve::{self, Effort, FIRST_BITS, Solution};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::query::Query;

/// The most bits that are tried. An answer could not show what more would add.
const MOST_BITS: usize = 1 << 14;

pub(super) enum Values {
    /// Every node of the graph is reached, so there is nothing to solve.
    Reached,
    Best(Best),
    Sums(Box<dyn Solution>),
}

pub(super) struct Survey<'a> {
    pub graph: &'a Graph<'a>,
    pub equations: &'a Equations,
    pub values: Values,
}

/// Solves with more and more effort, for as long as `wants_more` of the result.
///
/// Rationals follow floats for as long as it takes if the graph is complete, and else for about as
/// long as exploring it took.
pub(super) fn refine(
    graph: &Graph<'_>,
    equations: &Equations,
    goals: &[NodeId],
    is_complete: bool,
    budget: &Budget,
    mut wants_more: impl FnMut(&Survey<'_>) -> Result<bool, Exhausted>,
) -> Result<(), Exhausted> {
    let work = if is_complete { u64::MAX } else { 4 * graph.work() };
    let bits = std::iter::successors(Some(FIRST_BITS), |bits| Some(2 * bits));
    let precise =
        bits.take_while(|&bits| bits <= MOST_BITS).map(|bits| Effort::Rationals { bits, work });
    for effort in
        is_complete.then_some(Effort::Exact).into_iter().chain([Effort::Floats]).chain(precise)
    {
        let goes_on = match Survey::new(graph, equations, goals, effort, budget)? {
            Some(survey) => wants_more(&survey)? && graph.product().query.is_sum(),
            None => !matches!(effort, Effort::Rationals { .. }),
        };
        if !goes_on {
            break;
        }
    }
    Ok(())
}

/// Keeps the better of each bound, and says whether that changed any.
pub(super) fn narrow_to(bounds: &mut Bounds, Bounds { lower, upper }: Bounds) -> bool {
    let (is_raised, is_lowered) = (lower > bounds.lower, upper < bounds.upper);
    if is_raised {
        bounds.lower = lower;
    }
    if is_lowered {
        bounds.upper = upper;
    }
    is_raised || is_lowered
}

/// The exits that the values of these calls are read from.
pub(super) fn goals(
    graph: &Graph<'_>,
    equations: &Equations,
    calls: impl Iterator<Item = ContextId>,
) -> Vec<NodeId> {
    let exits = |call: ContextId| {
        graph.contexts[call as usize].exits.iter().chain(&equations.frontier[call as usize])
    };
    calls.flat_map(exits).copied().collect()
}

impl<'a> Survey<'a> {
    /// `None` if the effort is not enough.
    pub fn new(
        graph: &'a Graph<'a>,
        equations: &'a Equations,
        goals: &[NodeId],
        effort: Effort,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let values = match graph.product().query {
            Query::Exists | Query::Asserts => Some(Values::Reached),
            Query::MaxReward => {
                let explored =
                    goals.iter().copied().filter(|&goal| (goal as usize) < graph.store.nodes.len());
                Some(Values::Best(Best::solve(
                    graph,
                    equations,
                    &explored.collect::<Vec<_>>(),
                    budget,
                )?))
            }
            Query::Probability | Query::Reward => {
                solve::sums(graph, equations, goals, effort, budget)?.map(Values::Sums)
            }
        };
        Ok(values.map(|values| Self { graph, equations, values }))
    }

    /// The probability of an exit by the runs explored so far, or 1 where runs are not weighed.
    pub fn probability(&self, exit: NodeId) -> Bounds {
        match &self.values {
            Values::Sums(sums) => {
                let Bounds { lower, upper } = sums.probability(exit);
                Bounds { lower, upper: upper.min(Extended::ONE) }
            }
            Values::Reached | Values::Best(_) => Bounds::exactly(Extended::ONE),
        }
    }

    /// The expected or the best reward of those runs.
    pub fn reward(&self, exit: NodeId) -> Bounds {
        match &self.values {
            Values::Sums(sums) => sums.reward(exit),
            Values::Best(best) => {
                Bounds::exactly(best.value(exit).cloned().unwrap_or(Extended::Infinite))
            }
            Values::Reached => Bounds::exactly(Extended::ZERO),
        }
    }

    /// What the runs to an exit add to the query's value.
    pub fn worth(&self, exit: Option<NodeId>) -> Bounds {
        match exit {
            None => Bounds::exactly(Extended::ZERO),
            Some(exit) if self.graph.product().query.counts_reward() => self.reward(exit),
            Some(exit) => self.probability(exit),
        }
    }

    /// Bounds on the query's value for a whole run.
    pub fn value(&self, root: ContextId) -> Bounds {
        let Bounds { lower, upper } = self.worth(self.graph.contexts[root as usize].accept);
        let unexplored = self.worth(self.equations.frontier[root as usize]).upper;
        let upper = match (upper.finite(), unexplored.finite()) {
            (Some(explored), Some(unexplored)) => Extended::Finite(explored + unexplored),
            _ => Extended::Infinite,
        };
        Bounds { lower, upper: upper.min(self.graph.product().query.top()) }
    }

    /// Whether runs are weighed, and most of them get to the frontier.
    pub fn is_mostly_unexplored(&self, root: ContextId) -> bool {
        let half = Extended::Finite(Rational::ONE / Rational::from(2));
        let is_most = |exit| self.probability(exit).lower > half;
        self.graph.product().query.is_sum()
            && self.equations.frontier[root as usize].is_some_and(is_most)
    }

    /// Whether more bits could matter: rounding takes up much of the precision, or all the distance
    /// to a claim.
    pub fn is_blurred(&self, root: ContextId, precision: &Rational, claims: &[Rational]) -> bool {
        let explored = self.worth(self.graph.contexts[root as usize].accept);
        let unexplored = self.worth(self.equations.frontier[root as usize]);
        let hides = |claim: &Rational| {
            let least_upper =
                explored.lower.finite().zip(unexplored.lower.finite()).map(|(a, b)| a + b);
            let claim = Extended::Finite(claim.clone());
            explored.lower <= claim && claim <= explored.upper && explored.lower != explored.upper
                || least_upper.is_some_and(|least| {
                    Extended::Finite(least) <= claim && claim < self.value(root).upper
                }) && unexplored.upper != Extended::Infinite
        };
        !explored.meet(&(precision / Rational::from(2))) || claims.iter().any(hides)
    }
}
