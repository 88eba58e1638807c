//! The greatest reward with which each node can be reached.
//!
//! No reward is negative, so the nodes of a component all have one value: infinity if any edge
//! inside it gains, counting the calls made beside it, and else that of the best way in.

use super::arithmetic::Round;
use super::order::{dependency_order, is_cyclic};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Extended, Rational};
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::label::Factor;
use crate::engine::explore::graph::store::NodeId;
use crate::engine::explore::graph::{Edge, Graph, UNIT};

const UNSOLVED: u32 = u32::MAX;

/// How many components lie between two looks at the budget.
const POLL_PERIOD: usize = 1024;

pub(crate) struct Best {
    /// For each node, the position of its value. Nodes often share one.
    positions: Vec<u32>,
    values: Vec<Extended>,
    /// For each label, its reward.
    rewards: Vec<Rational>,
}

impl Best {
    /// Solves for the goals and all that they depend on. They are nodes of the graph itself.
    /// A reward that is not exact counts as the end of its enclosure on the side of `round`.
    pub fn solve(
        graph: &Graph<'_>,
        equations: &Equations,
        goals: &[NodeId],
        round: Round,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let rewards = graph.labels.evaluate(Rational::ZERO, |before, factor, _| match factor {
            Factor::Reward(amount) => Ok(before + &graph.enclosure(amount)[round as usize]),
            _ => Ok::<_, Exhausted>(before.clone()),
        })?;
        let mut best = Self {
            positions: vec![UNSOLVED; equations.rows.len()],
            values: vec![Extended::ZERO],
            rewards,
        };
        best.positions[UNIT as usize] = 0;
        for (index, members) in dependency_order(equations, goals).iter().enumerate() {
            if index % POLL_PERIOD == 0 {
                budget.check()?;
            }
            let edges = || members.iter().flat_map(|&node| equations.rows.row(node));
            let mut value =
                edges().filter_map(|edge| best.along(edge)).max().unwrap_or(Extended::ZERO);
            if is_cyclic(equations, members) && edges().any(|edge| best.gains(edge, &value)) {
                value = Extended::Infinite;
            }
            if best.values.last() != Some(&value) {
                best.values.push(value);
            }
            for &node in members {
                best.positions[node as usize] = best.values.len() as u32 - 1;
            }
        }
        Ok(best)
    }

    /// `None` for a node that no goal depends on.
    pub fn value(&self, node: NodeId) -> Option<&Extended> {
        self.values.get(self.positions[node as usize] as usize)
    }

    pub fn reward(&self, edge: &Edge) -> &Rational {
        &self.rewards[edge.label as usize]
    }

    /// The greatest reward by way of this edge, if both of its operands are solved.
    pub fn along(&self, edge: &Edge) -> Option<Extended> {
        Some(match (self.value(edge.source)?.finite(), self.value(edge.via)?.finite()) {
            (Some(source), Some(via)) => Extended::Finite(source + via + self.reward(edge)),
            _ => Extended::Infinite,
        })
    }

    /// Whether the edge lies on a cycle of a component that is worth `inside` at least, and adds to it.
    fn gains(&self, edge: &Edge, inside: &Extended) -> bool {
        let beside = match (self.value(edge.source), self.value(edge.via)) {
            (Some(_), Some(_)) => return false,
            (Some(outside), None) | (None, Some(outside)) => outside,
            (None, None) => inside,
        };
        *beside > Extended::ZERO || !self.reward(edge).is_zero()
    }
}
