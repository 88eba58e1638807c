//! Turns bounds into vectors that a certificate can show: one number for each unknown of the whole
//! system, which meet the conditions of `check` in exact arithmetic.

use super::weight::{self, LOWER, Weight};
use super::{GUESS_BITS, Solution};
use crate::base::budget::Budget;
use crate::base::number::Extended;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::store::NodeId;
use crate::engine::explore::graph::{Edge, Graph, UNIT};
use crate::engine::explore::solve::arithmetic::{Meter, Rationals, Round, Semiring};
use crate::engine::explore::solve::order::dependency_order;
use crate::engine::explore::solve::system::method::{Linear, guess_in_floats};
use crate::engine::explore::solve::system::propose::moved;
use crate::engine::explore::solve::system::{Polynomials, check};

/// The margins that are tried after none at all, as powers of two.
const MARGINS: [i64; 6] = [-110, -48, -44, -40, -35, -30];

/// The relative error that their direction may keep.
const TOLERANCE: f64 = 1e-10;

/// The equations that some goals depend on, with exact coefficients.
pub(crate) struct WholeSystem {
    /// The first unknowns are the probabilities of these. Their rewards follow, if they count.
    pub nodes: Vec<NodeId>,
    pub polynomials: Polynomials<Extended>,
    math: Rationals,
}

impl WholeSystem {
    /// `None` if the labels are not exact, or the work is too much.
    pub fn new(
        graph: &Graph<'_>,
        equations: &Equations,
        goals: &[NodeId],
        budget: &Budget,
    ) -> Option<Self> {
        if !graph.labels.are_exact() {
            return None;
        }
        let meter = Meter::new(budget, u64::MAX, budget.memory() / 4);
        let math = Rationals::new(meter, GUESS_BITS, usize::MAX);
        let weights = weight::of_labels(&math, graph).ok()?;
        let mut nodes = dependency_order(equations, goals).items().to_vec();
        nodes.retain(|&node| node != UNIT);
        let polynomials = polynomials(&math, graph, equations, &nodes, &weights);
        Some(Self { nodes, polynomials, math })
    }

    /// The node whose probability or reward this row is for.
    pub fn node(&self, row: usize) -> NodeId {
        self.nodes[row % self.nodes.len()]
    }

    /// A vector `u` with `F(u) <= u`, at or just above the solution's upper bounds.
    pub fn above(&self, solution: &dyn Solution) -> Option<Vec<Extended>> {
        let point = self.point(solution, Round::Up)?;
        let holds =
            |upper: &Vec<Extended>| check::is_upper_bound(&self.math, &self.polynomials, upper);
        if holds(&point) {
            return Some(point);
        }
        let direction = self.direction(&point)?;
        self.moved(&point, &direction, Round::Up).find(holds)
    }

    /// Vectors `l` and `v` with `l <= F(l)` and `F'(l) v < v`, at or just below its lower bounds.
    pub fn below(&self, solution: &dyn Solution) -> Option<(Vec<Extended>, Vec<Extended>)> {
        let point = self.point(solution, Round::Down)?;
        let direction = self.direction(&point)?;
        let holds = |lower: &Vec<Extended>| {
            check::is_lower_bound(&self.math, &self.polynomials, lower, &direction)
        };
        let lower = [point.clone()]
            .into_iter()
            .chain(self.moved(&point, &direction, Round::Down))
            .find(holds)?;
        Some((lower, direction))
    }

    /// The solution's bounds from one side, if all are finite.
    fn point(&self, solution: &dyn Solution, round: Round) -> Option<Vec<Extended>> {
        let probabilities = self.nodes.iter().map(|&node| solution.probability(node));
        let bounds = probabilities.chain(self.nodes.iter().map(|&node| solution.reward(node)));
        let side =
            bounds.map(|bounds| if round == Round::Up { bounds.upper } else { bounds.lower });
        let point: Vec<_> = side.take(self.polynomials.len()).collect();
        (!point.contains(&Extended::Infinite)).then_some(point)
    }

    /// A guess at a vector that `F'(point)` shrinks in every row.
    fn direction(&self, point: &[Extended]) -> Option<Vec<Extended>> {
        let matrix = self.polynomials.derivative(&self.math, point, Round::Up);
        // Every row has to shrink, also one whose value is 0.
        let positive = point.iter().filter(|&value| *value > Extended::ZERO);
        let least = positive.min().cloned().unwrap_or(Extended::ONE);
        let constants: Vec<_> = point.iter().map(|value| value.max(&least).clone()).collect();
        let system =
            Linear { matrix: &matrix, constants: &constants, start: None, tolerance: TOLERANCE };
        let direction = guess_in_floats(self.math.meter(), system).ok()?;
        (!direction.contains(&Extended::Infinite)).then_some(direction)
    }

    fn moved(
        &self,
        point: &[Extended],
        direction: &[Extended],
        round: Round,
    ) -> impl Iterator<Item = Vec<Extended>> {
        MARGINS.into_iter().map(move |margin| moved(&self.math, point, direction, margin, round))
    }
}

/// A row for the probability of each node and then, if rewards count, one for the reward of each.
/// The weights are exact, so either of their bounds will do.
fn polynomials(
    math: &Rationals,
    graph: &Graph<'_>,
    equations: &Equations,
    nodes: &[NodeId],
    weights: &[Weight<Extended>],
) -> Polynomials<Extended> {
    let mut positions = vec![None; equations.rows.len()];
    for (&node, position) in nodes.iter().zip(0..) {
        positions[node as usize] = Some(position);
    }
    let unknowns = |edge: &Edge| [edge.source, edge.via].map(|node| positions[node as usize]);
    let mut system = Polynomials::new();
    for &node in nodes {
        let term = |edge: &Edge| (&weights[edge.label as usize].probability[LOWER], unknowns(edge));
        add_row(math, &mut system, equations.rows.row(node).iter().map(term));
    }
    if !graph.product().objective.pays_reward() {
        return system;
    }
    for &node in nodes {
        let mut terms = Vec::new();
        for edge in equations.rows.row(node) {
            let (weight, [source, via]) = (&weights[edge.label as usize], unknowns(edge));
            terms.push((&weight.reward[LOWER], [source, via]));
            for (earner, other) in [(source, via), (via, source)] {
                if let Some(earner) = earner {
                    let reward = earner + nodes.len() as u32;
                    terms.push((&weight.probability[LOWER], [Some(reward), other]));
                }
            }
        }
        add_row(math, &mut system, terms);
    }
    system
}

/// Each term is a coefficient, and up to two unknowns that it multiplies.
fn add_row<'a>(
    math: &Rationals,
    system: &mut Polynomials<Extended>,
    terms: impl IntoIterator<Item = (&'a Extended, [Option<u32>; 2])>,
) {
    let mut constant = Extended::ZERO;
    for (coefficient, unknowns) in terms {
        match unknowns {
            _ if *coefficient == Extended::ZERO => {}
            [None, None] => constant = math.add(&constant, coefficient, Round::Down),
            [Some(first), second] | [second, Some(first)] => {
                system.push(coefficient.clone(), first, second);
            }
        }
    }
    system.end_row(constant);
}
