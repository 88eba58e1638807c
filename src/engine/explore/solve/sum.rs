//! Bounds the probability and the expected reward at each node, one component after another.
//!
//! The reward at a node is that of the paths to it, weighed by their probabilities. Along an edge
//! it follows the product rule, so the rewards solve a linear system once the probabilities are known.

use super::arithmetic::{Halt, Round};
use super::component::{Method, Workspace};
use super::polynomial::Polynomials;
use super::{Solution, dependency_order, is_cyclic};
use crate::base::number::Bounds;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::label::{Factor, PLAIN};
use crate::engine::explore::graph::store::{ContextId, NodeId};
use crate::engine::explore::graph::{Edge, Graph, UNIT};
use crate::engine::explore::machine::word::Word;

/// A lower and an upper bound, by `Round as usize`.
type Interval<N> = [N; 2];

const OUTSIDE: u32 = u32::MAX;

#[derive(Clone)]
struct Weight<N> {
    probability: Interval<N>,
    reward: Interval<N>,
}

pub(crate) struct Sums<A: Method> {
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
        let rewarded = if graph.product().query.counts_reward() { count } else { 0 };
        let weights = weights(&math, graph)?;
        let mut sums = Self {
            math,
            probabilities: vec![[A::ZERO, A::ZERO]; count],
            rewards: vec![[A::ZERO, A::ZERO]; rewarded],
        };
        sums.probabilities[UNIT as usize] = [A::ONE, A::ONE];
        let mut solver = Solver {
            sums,
            graph,
            equations,
            weights,
            positions: Vec::new(),
            frontier_owners: Vec::new(),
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
}

/// Computes the lower end, and the upper one too unless it has to be the same.
#[inline(always)]
fn enclose<A: Method>(math: &A, compute: impl Fn(Round) -> A::Number) -> Interval<A::Number> {
    let lower = compute(Round::Down);
    if math.is_exact() { [lower.clone(), lower] } else { [lower, compute(Round::Up)] }
}

fn weights<A: Method>(math: &A, graph: &Graph<'_>) -> Result<Vec<Weight<A::Number>>, Halt> {
    let number = |word: Word, round| match word.parts() {
        Some((above, below)) => math.fraction(above as u32, below as u32, round),
        None => math.number(&graph.machine.heap.numbers.rational(word), round),
    };
    let plain = Weight { probability: [A::ONE, A::ONE], reward: [A::ZERO, A::ZERO] };
    graph.labels.evaluate(plain, |before, factor| {
        math.meter().spend(10)?;
        let (probability, reward) = match factor {
            Factor::Scale(probability) | Factor::Choice { probability, .. } => {
                (probability, Some(Word::ZERO))
            }
            Factor::Reward(amount) => (Word::ONE, Some(amount)),
            Factor::Unexplored { probability, reward } => (probability, reward),
        };
        let probability = enclose(math, |round| number(probability, round));
        let reward =
            enclose(math, |round| reward.map_or(A::INFINITY, |reward| number(reward, round)));
        let times = |left: &Interval<_>, right: &Interval<_>, round| {
            math.multiply(&left[round as usize], &right[round as usize], round)
        };
        Ok(Weight {
            reward: enclose(math, |round| {
                math.add(
                    &times(&before.reward, &probability, round),
                    &times(&before.probability, &reward, round),
                    round,
                )
            }),
            probability: enclose(math, |round| times(&before.probability, &probability, round)),
        })
    })
}

struct Solver<'a, A: Method> {
    sums: Sums<A>,
    graph: &'a Graph<'a>,
    equations: &'a Equations,
    weights: Vec<Weight<A::Number>>,
    /// For each node of the component that is being solved, its position there.
    positions: Vec<u32>,
    /// For each unknown past the graph's nodes, the context whose frontier exit it is, if any.
    frontier_owners: Vec<Option<ContextId>>,
}

impl<A: Method> Solver<'_, A> {
    #[inline]
    fn evaluate(&mut self, node: NodeId) -> Result<(), Halt> {
        if node == UNIT {
            return Ok(());
        }
        let (math, edges) = (&self.sums.math, self.equations.rows.row(node));
        math.meter().spend(edges.len())?;
        let probability = enclose(math, |round| {
            edges.iter().fold(A::ZERO, |sum, edge| {
                math.add(&sum, &self.probability_along(edge, round), round)
            })
        });
        self.sums.probabilities[node as usize] = probability;
        if !self.sums.rewards.is_empty() {
            let reward = enclose(math, |round| {
                edges.iter().fold(A::ZERO, |sum, edge| {
                    math.add(&sum, &self.reward_along(edge, round), round)
                })
            });
            self.sums.rewards[node as usize] = reward;
        }
        Ok(())
    }

    #[inline(always)]
    fn probability(&self, node: NodeId, round: Round) -> &A::Number {
        &self.sums.probabilities[node as usize][round as usize]
    }

    /// `factor` times the probability of a node.
    #[inline(always)]
    fn weigh(&self, factor: &A::Number, node: NodeId, round: Round) -> A::Number {
        if node == UNIT {
            factor.clone()
        } else {
            self.sums.math.multiply(factor, self.probability(node, round), round)
        }
    }

    #[inline(always)]
    fn weight(&self, edge: &Edge, round: Round) -> &A::Number {
        &self.weights[edge.label as usize].probability[round as usize]
    }

    #[inline(always)]
    fn probability_along(&self, edge: &Edge, round: Round) -> A::Number {
        let both = self.weigh(self.probability(edge.source, round), edge.via, round);
        if edge.label == PLAIN {
            both
        } else {
            self.sums.math.multiply(self.weight(edge, round), &both, round)
        }
    }

    /// The rewards of nodes that are not solved yet count as 0.
    #[inline(always)]
    fn reward_along(&self, edge: &Edge, round: Round) -> A::Number {
        let math = &self.sums.math;
        let reward = |node: NodeId| &self.sums.rewards[node as usize][round as usize];
        let own = &self.weights[edge.label as usize].reward[round as usize];
        let mut sum = A::ZERO;
        for (earned, other) in [(reward(edge.source), edge.via), (reward(edge.via), edge.source)] {
            if *earned != A::ZERO {
                let part = math.multiply(
                    self.weight(edge, round),
                    &self.weigh(earned, other, round),
                    round,
                );
                sum = math.add(&sum, &part, round);
            }
        }
        if *own != A::ZERO {
            sum = math.add(
                &sum,
                &self.weigh(&self.weigh(own, edge.source, round), edge.via, round),
                round,
            );
        }
        sum
    }

    fn solve_cycle(&mut self, members: &[NodeId]) -> Result<(), Halt> {
        self.positions.resize(self.equations.rows.len(), OUTSIDE);
        self.place(members);
        let mut workspace = Workspace::new();
        let solution = self.solve_both_sides(members, &mut workspace, Self::probability_system)?;
        members
            .iter()
            .zip(solution)
            .for_each(|(&node, value)| self.sums.probabilities[node as usize] = value);
        if members.iter().any(|&node| *self.probability(node, Round::Up) == A::INFINITY) {
            self.cap(members)?;
        }
        if !self.sums.rewards.is_empty() {
            workspace.forget_solution();
            let solution = self.solve_both_sides(members, &mut workspace, Self::reward_system)?;
            members
                .iter()
                .zip(solution)
                .for_each(|(&node, value)| self.sums.rewards[node as usize] = value);
        }
        members.iter().for_each(|&node| self.positions[node as usize] = OUTSIDE);
        Ok(())
    }

    fn place(&mut self, members: &[NodeId]) {
        members
            .iter()
            .zip(0..)
            .for_each(|(&node, position)| self.positions[node as usize] = position);
    }

    fn solve_both_sides(
        &self,
        members: &[NodeId],
        workspace: &mut Workspace<A::Number>,
        system: impl Fn(&Self, &[NodeId], Round) -> Result<Polynomials<A::Number>, Halt>,
    ) -> Result<Vec<Interval<A::Number>>, Halt> {
        let mut bound = |round| {
            let system = system(self, members, round)?;
            let is_fed = system.constants.iter().any(|constant| *constant != A::ZERO);
            if round == Round::Up && system.constants.contains(&A::INFINITY) {
                Ok(vec![A::INFINITY; system.len()])
            } else if is_fed {
                self.sums.math.bound(&system, round, workspace)
            } else {
                Ok(system.constants)
            }
        };
        let lower = bound(Round::Down)?;
        let upper = if self.sums.math.is_exact() { lower.clone() } else { bound(Round::Up)? };
        Ok(lower.into_iter().zip(upper).map(Interval::from).collect())
    }

    fn probability_system(
        &self,
        members: &[NodeId],
        round: Round,
    ) -> Result<Polynomials<A::Number>, Halt> {
        let (math, mut system) = (&self.sums.math, Polynomials::new());
        for &node in members {
            let (edges, mut constant) = (self.equations.rows.row(node), A::ZERO);
            math.meter().spend(edges.len())?;
            for edge in edges {
                let weight = self.weight(edge, round);
                match (self.positions[edge.source as usize], self.positions[edge.via as usize]) {
                    (OUTSIDE, OUTSIDE) => {
                        constant = math.add(&constant, &self.probability_along(edge, round), round)
                    }
                    (source, OUTSIDE) => {
                        system.linear.push((source, self.weigh(weight, edge.via, round)))
                    }
                    (OUTSIDE, via) => {
                        system.linear.push((via, self.weigh(weight, edge.source, round)))
                    }
                    (source, via) => system.quadratic.push((source, via, weight.clone())),
                }
            }
            system.end_row(constant);
        }
        Ok(system)
    }

    fn reward_system(
        &self,
        members: &[NodeId],
        round: Round,
    ) -> Result<Polynomials<A::Number>, Halt> {
        let (math, mut system) = (&self.sums.math, Polynomials::new());
        for &node in members {
            let (edges, mut constant) = (self.equations.rows.row(node), A::ZERO);
            math.meter().spend(edges.len())?;
            for edge in edges {
                constant = math.add(&constant, &self.reward_along(edge, round), round);
                for (earner, other) in [(edge.source, edge.via), (edge.via, edge.source)] {
                    let position = self.positions[earner as usize];
                    if position != OUTSIDE {
                        system
                            .linear
                            .push((position, self.weigh(self.weight(edge, round), other, round)));
                    }
                }
            }
            system.end_row(constant);
        }
        Ok(system)
    }

    /// Where no upper bound was found, as at a double root: the exits of a call exclude each other,
    /// so each has at most what the others leave. The other members then form a linear system.
    fn cap(&mut self, members: &[NodeId]) -> Result<(), Halt> {
        let mut inner = Vec::new();
        let mut taken = rustc_hash::FxHashMap::default();
        for &node in members {
            let Some(context) = self.owner_of_exit(node) else {
                inner.push(node);
                continue;
            };
            let math = &self.sums.math;
            let all = taken.entry(context).or_insert_with(|| {
                let exits = self.graph.contexts[context as usize].exits.iter();
                let exits = exits.chain(&self.equations.frontier[context as usize]);
                exits.fold(A::ZERO, |sum, &exit| {
                    math.add(&sum, self.probability(exit, Round::Down), Round::Down)
                })
            });
            let others = math.subtract(all, self.probability(node, Round::Down), Round::Down);
            self.sums.probabilities[node as usize][Round::Up as usize] =
                math.subtract(&A::ONE, &others, Round::Up);
            self.positions[node as usize] = OUTSIDE;
        }
        if inner.len() < members.len() {
            self.place(&inner);
            let system = self.probability_system(&inner, Round::Up)?;
            let upper = self.sums.math.bound(&system, Round::Up, &mut Workspace::new())?;
            inner.iter().zip(upper).for_each(|(&node, value)| {
                self.sums.probabilities[node as usize][Round::Up as usize] = value
            });
            self.place(members);
        }
        Ok(())
    }

    fn owner_of_exit(&mut self, node: NodeId) -> Option<ContextId> {
        let nodes = &self.graph.store.nodes;
        if let Some(node) = nodes.get(node as usize) {
            return node.is_exit.then_some(node.context);
        }
        if self.frontier_owners.is_empty() {
            self.frontier_owners = vec![None; self.equations.rows.len() - nodes.len()];
            for (exit, context) in self.equations.frontier.iter().zip(0..) {
                exit.inspect(|&exit| {
                    self.frontier_owners[exit as usize - nodes.len()] = Some(context)
                });
            }
        }
        self.frontier_owners[node as usize - nodes.len()]
    }
}
