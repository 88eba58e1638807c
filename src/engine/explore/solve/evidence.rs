//! Turns bounds into vectors that a certificate can show: one number for each unknown of the whole
//! system, which meet the conditions of `check` in exact arithmetic.

use super::arithmetic::{Arithmetic, Meter, Round, Semiring};
use super::component::{Linear, Method, Workspace, moved};
use super::float::Floats;
use super::polynomial::Polynomials;
use super::precise::Rationals;

use super::{FIRST_BITS, Solution, check, dependency_order, weight};
use crate::base::budget::Budget;
use crate::base::number::Extended;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::store::NodeId;
use crate::engine::explore::graph::{Graph, UNIT};

/// The margins that are tried after none at all, as powers of two.
const MARGINS: [i64; 6] = [-110, -48, -44, -40, -35, -30];

/// The equations that some goals depend on, with exact coefficients.
pub(crate) struct WholeSystem {
    /// The first unknowns are the probabilities of these. Their rewards follow, if they count.
    pub nodes: Vec<NodeId>,
    pub polynomials: Polynomials<Extended>,
    math: Rationals,
    floats: Floats,
}

impl WholeSystem {
    pub fn new(
        graph: &Graph<'_>,
        equations: &Equations,
        goals: &[NodeId],
        budget: &Budget,
    ) -> Option<Self> {
        let meter = || Meter::new(budget, u64::MAX, budget.memory() / 4);
        let math = Rationals::new(meter(), FIRST_BITS as i64, usize::MAX);
        let weights = weight::of_labels(&math, graph).ok()?;
        let mut nodes = dependency_order(equations, goals).items().to_vec();
        nodes.retain(|&node| node != UNIT);
        let mut positions = vec![None; equations.rows.len()];
        nodes
            .iter()
            .zip(0..)
            .for_each(|(&node, position)| positions[node as usize] = Some(position));
        let reward_of = |position: u32| position + nodes.len() as u32;
        let mut system = Polynomials::new();
        let passes =
            if graph.product().query.counts_reward() { &[false, true][..] } else { &[false] };
        for (&is_reward, &node) in
            passes.iter().flat_map(|pass| nodes.iter().map(move |node| (pass, node)))
        {
            let mut constant = Extended::ZERO;
            let mut add = |coefficient: &Extended, unknowns| match unknowns {
                _ if *coefficient == Extended::ZERO => {}
                (None, None) => constant = math.add(&constant, coefficient, Round::Down),
                (Some(only), None) | (None, Some(only)) => {
                    system.linear.push((only, coefficient.clone()))
                }
                (Some(first), Some(second)) => {
                    system.quadratic.push((first, second, coefficient.clone()))
                }
            };
            for edge in equations.rows.row(node) {
                let weight = &weights[edge.label as usize];
                let (source, via) = (positions[edge.source as usize], positions[edge.via as usize]);
                add(
                    if is_reward { &weight.reward[0] } else { &weight.probability[0] },
                    (source, via),
                );
                for (earner, other) in [(source, via), (via, source)] {
                    if let Some(earner) = earner.filter(|_| is_reward) {
                        add(&weight.probability[0], (Some(reward_of(earner)), other));
                    }
                }
            }
            system.end_row(constant);
        }
        Some(Self { nodes, polynomials: system, math, floats: Floats(meter()) })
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
        let floats = &self.floats;
        let float = |value: &Extended| {
            value.finite().map_or(Floats::INFINITY, |value| floats.number(value, Round::Up))
        };
        let matrix = self
            .polynomials
            .derivative(&self.math, point, Round::Up)
            .map(|(column, entry)| (*column, float(entry)));
        let least = point
            .iter()
            .filter(|&value| *value > Extended::ZERO)
            .min()
            .unwrap_or(&Extended::ONE)
            .clone();
        let constants: Vec<_> = point.iter().map(|value| float(value.max(&least))).collect();
        let system =
            Linear { matrix: &matrix, constants: &constants, start: None, tolerance: 1e-10 };
        let direction = floats.guess(system, &mut Workspace::new()).ok()?;
        (!direction.contains(&Floats::INFINITY))
            .then(|| direction.iter().map(|entry| floats.exact(entry)).collect())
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
