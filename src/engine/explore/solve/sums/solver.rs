//! Bounds the probability and the expected reward at each node, one component after another.
//!
//! The reward at a node is that of the paths to it, weighed by their probabilities.

use rustc_hash::FxHashMap;

use super::Solution;
use super::cycle::{Cycle, Summand};
use super::weight::{self, Interval, LOWER, UPPER, Weight};
use crate::base::number::Bounds;
use crate::engine::explore::collections::Rows;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::store::{ContextId, NodeId};
use crate::engine::explore::graph::{Graph, UNIT};
use crate::engine::explore::solve::arithmetic::{Halt, Round};
use crate::engine::explore::solve::order::{dependency_order, is_cyclic};
use crate::engine::explore::solve::system::method::{Method, Workspace};

pub(super) struct Sums<A: Method> {
    math: A,
    probabilities: Vec<Interval<A::Number>>,
    /// Empty unless the query counts rewards.
    rewards: Vec<Interval<A::Number>>,
}

impl<A: Method> Solution for Sums<A> {
    fn probability(&self, node: NodeId) -> Bounds {
        self.bounds(&self.probabilities[node as usize])
    }

    fn reward(&self, node: NodeId) -> Bounds {
        self.bounds(self.rewards.get(node as usize).unwrap_or(&[A::ZERO, A::ZERO]))
    }
}

impl<A: Method> Sums<A> {
    /// Solves for the goals and all that they depend on.
    pub fn solve(
        math: A,
        graph: &Graph<'_>,
        equations: &Equations,
        goals: &[NodeId],
    ) -> Result<Box<dyn Solution>, Halt> {
        let order = dependency_order(equations, goals);
        let count = equations.rows.len();
        let rewarded = if graph.product().objective.pays_reward() { count } else { 0 };
        let weights = weight::of_labels(&math, graph)?;
        let (probabilities, rewards) =
            (vec![[A::ZERO, A::ZERO]; count], vec![[A::ZERO, A::ZERO]; rewarded]);
        let sums = Self { math, probabilities, rewards };
        let mut solver = Solver {
            sums,
            graph,
            equations,
            weights,
            members: Members::default(),
            frontier_owners: None,
        };
        for members in order.iter() {
            if is_cyclic(equations, members) {
                solver.solve_cycle(members)?
            } else {
                solver.evaluate(members[0])?
            }
        }
        Ok(Box::new(solver.sums))
    }

    fn bounds(&self, [lower, upper]: &Interval<A::Number>) -> Bounds {
        Bounds { lower: self.math.exact(lower), upper: self.math.exact(upper) }
    }

    /// Multiplies a weight by the value of a node that is solved.
    #[inline(always)]
    fn weigh(&self, weight: &mut Weight<A::Number>, node: NodeId) {
        if node != UNIT {
            weight.multiply(
                &self.math,
                &self.probabilities[node as usize],
                self.rewards.get(node as usize),
            );
        }
    }
}

/// The nodes of the component that is being solved, and their positions in it.
#[derive(Default)]
struct Members {
    /// A bit for each node, so that asking about the many others stays in the cache.
    bits: Vec<u64>,
    positions: Vec<u32>,
}

impl Members {
    fn mark(&mut self, members: &[NodeId], count: usize) {
        if self.bits.is_empty() {
            *self = Self { bits: vec![0; count.div_ceil(64)], positions: vec![0; count] };
        }
        for (&node, position) in members.iter().zip(0..) {
            self.bits[node as usize / 64] |= 1 << (node % 64);
            self.positions[node as usize] = position;
        }
    }

    fn clear(&mut self, members: &[NodeId]) {
        members.iter().for_each(|&node| self.bits[node as usize / 64] = 0);
    }

    #[inline]
    fn position(&self, node: NodeId) -> Option<u32> {
        (self.bits[node as usize / 64] >> (node % 64) & 1 == 1)
            .then(|| self.positions[node as usize])
    }
}

struct Solver<'a, A: Method> {
    sums: Sums<A>,
    graph: &'a Graph<'a>,
    equations: &'a Equations,
    weights: Vec<Weight<A::Number>>,
    members: Members,
    /// The context of each frontier exit, once that is needed.
    frontier_owners: Option<FxHashMap<NodeId, ContextId>>,
}

impl<A: Method> Solver<'_, A> {
    /// Solves a node that is on no cycle.
    #[inline]
    fn evaluate(&mut self, node: NodeId) -> Result<(), Halt> {
        let (sums, edges) = (&mut self.sums, self.equations.rows.row(node));
        sums.math.meter().spend(edges.len())?;
        let mut total = Weight::zero::<A>();
        for edge in edges {
            let mut weight = self.weights[edge.label as usize].clone();
            sums.weigh(&mut weight, edge.source);
            sums.weigh(&mut weight, edge.via);
            total.add(&sums.math, &weight);
        }
        if self.equations.remainders.contains(&node) {
            let rest = |taken, round| sums.math.subtract(&A::ONE, taken, round);
            let [lower, upper] = &total.probability;
            total.probability = [rest(upper, Round::Down), rest(lower, Round::Up)];
            // It may weigh infinitely many visits, which have to stay infinite.
            if total.probability[UPPER] == A::ZERO {
                sums.math.give_up_exactness();
                total.probability[UPPER] = sums.math.power_of_two(-sums.math.bits());
            }
        }
        sums.probabilities[node as usize] = total.probability;
        if let Some(reward) = sums.rewards.get_mut(node as usize) {
            *reward = total.reward;
        }
        Ok(())
    }

    fn solve_cycle(&mut self, members: &[NodeId]) -> Result<(), Halt> {
        let (cycle, mut workspace) = (self.gather(members)?, Workspace::new());
        let probabilities = cycle.probabilities(&self.sums.math, &mut workspace)?;
        let is_unbounded = probabilities.iter().any(|bounds| bounds[UPPER] == A::INFINITY);
        for (&node, value) in members.iter().zip(probabilities) {
            self.sums.probabilities[node as usize] = value;
        }
        if is_unbounded {
            self.cap(members)?;
        }
        if !self.sums.rewards.is_empty() {
            let capped = |&node: &NodeId| self.sums.probabilities[node as usize].clone();
            let probabilities: Vec<_> = members.iter().map(capped).collect();
            let rewards = cycle.rewards(&self.sums.math, &probabilities, &mut workspace)?;
            for (&node, value) in members.iter().zip(rewards) {
                self.sums.rewards[node as usize] = value;
            }
        }
        Ok(())
    }

    /// The equations of these nodes, with the values so far standing for all others.
    fn gather(&mut self, members: &[NodeId]) -> Result<Cycle<A::Number>, Halt> {
        self.members.mark(members, self.equations.rows.len());
        let mut cycle =
            Cycle { constants: Vec::with_capacity(members.len()), summands: Rows::default() };
        for &node in members {
            let (edges, mut constant) = (self.equations.rows.row(node), Weight::zero::<A>());
            self.sums.math.meter().spend(edges.len())?;
            for edge in edges {
                let mut weight = self.weights[edge.label as usize].clone();
                let inside = [edge.source, edge.via].map(|operand| {
                    let position = self.members.position(operand);
                    if position.is_none() {
                        self.sums.weigh(&mut weight, operand);
                    }
                    position
                });
                match inside {
                    [None, None] => constant.add(&self.sums.math, &weight),
                    [Some(first), second] | [second, Some(first)] => {
                        cycle.summands.push(Summand { weight, first, second })
                    }
                }
            }
            cycle.constants.push(constant);
            cycle.summands.end_row();
        }
        self.members.clear(members);
        Ok(cycle)
    }

    /// Where no upper bound was found, as at a double root: the exits of a call exclude each other,
    /// so each has at most what the others leave. The other members are then bounded from those.
    fn cap(&mut self, members: &[NodeId]) -> Result<(), Halt> {
        let (mut inner, mut taken) = (Vec::new(), FxHashMap::default());
        for &node in members {
            let Some(context) = self.owner_of_exit(node) else {
                inner.push(node);
                continue;
            };
            let Sums { math, probabilities, .. } = &mut self.sums;
            let all = taken.entry(context).or_insert_with(|| {
                self.equations.exits(self.graph, context).fold(A::ZERO, |sum, exit| {
                    math.add(&sum, &probabilities[exit as usize][LOWER], Round::Down)
                })
            });
            let own = &mut probabilities[node as usize];
            let others = math.subtract(all, &own[LOWER], Round::Down);
            own[UPPER] = math.subtract(&A::ONE, &others, Round::Up);
        }
        if inner.len() < members.len() {
            let system = self.gather(&inner)?.probability_system(Round::Up);
            let upper = self.sums.math.bound(&system, Round::Up, &mut Workspace::new())?;
            for (&node, value) in inner.iter().zip(upper) {
                self.sums.probabilities[node as usize][UPPER] = value;
            }
        }
        Ok(())
    }

    /// The call that this node ends, if it is an exit.
    fn owner_of_exit(&mut self, node: NodeId) -> Option<ContextId> {
        if let Some(node) = self.graph.store.nodes.get(node as usize) {
            return node.is_exit.then_some(node.context);
        }
        let owners = self
            .equations
            .frontier
            .iter()
            .zip(0..)
            .filter_map(|(exit, context)| Some(((*exit)?, context)));
        self.frontier_owners.get_or_insert_with(|| owners.collect()).get(&node).copied()
    }
}
