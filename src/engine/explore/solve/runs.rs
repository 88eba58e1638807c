//! Finds runs in the graph, as the choices that the interpreter needs to replay them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::best_reward::Best;
use crate::base::budget::{Budget, Exhausted};
use crate::base::limits::NUMBER_BITS;
use crate::base::number::{Integer, Rational, bits};
use crate::engine::explore::collections::Rows;
use crate::engine::explore::graph::label::Factor;
use crate::engine::explore::graph::store::NodeId;
use crate::engine::explore::graph::{Edge, Graph, UNIT};
use crate::engine::explore::machine::word::Word;

/// The most choices and steps of a run that is written out. Calls can make one exponentially long.
const LONGEST_RUN: usize = 20_000_000;

/// The same for a run that only explains a value.
const LONGEST_LIKELY_RUN: usize = 200_000;

/// How many times an edge is tried in the search for a run around a cycle.
const PUMPING_WORK: usize = 3_000_000;

/// How many ways are considered in the search for the likeliest runs.
const RANKING_WORK: usize = 400_000;

/// How many steps lie between two looks at the budget.
pub(super) const POLL_PERIOD: usize = 4096;

pub(crate) const UNREACHED: u64 = u64::MAX;

/// Ways to reach nodes. Each is an edge whose `source` and `via` are earlier ways, and not nodes.
/// The first is the empty way to `UNIT`.
pub(crate) struct Ways(Vec<Edge>);

impl Ways {
    fn new() -> Self {
        Self(vec![Edge::default()])
    }

    pub fn add(&mut self, way: Edge) -> u32 {
        self.0.push(way);
        self.0.len() as u32 - 1
    }

    /// The choices along one of them; `None` if there are too many.
    pub fn choices(&self, graph: &Graph<'_>, last: u32) -> Option<Vec<Integer>> {
        Some(choices(graph, &self.factors(graph, last, LONGEST_RUN)?))
    }

    /// All that happens along one of them, in order; `None` if that takes more than `most_steps`.
    fn factors(&self, graph: &Graph<'_>, last: u32, most_steps: usize) -> Option<Vec<Factor>> {
        let (mut backward, mut pending) = (Vec::new(), vec![last]);
        for _ in 0..most_steps {
            let Some(way) = pending.pop() else {
                backward.reverse();
                return Some(backward);
            };
            let Edge { source, via, label } = self.0[way as usize];
            backward.extend(graph.labels.factors(label));
            pending.extend([source, via].into_iter().filter(|&earlier| earlier != UNIT));
        }
        None
    }
}

fn choices(graph: &Graph<'_>, factors: &[Factor]) -> Vec<Integer> {
    let outcome = |factor: &Factor| match *factor {
        Factor::Choice { outcome, .. } => Some(graph.machine.heap.numbers.integer(outcome)),
        _ => None,
    };
    factors.iter().filter_map(outcome).collect()
}

/// A lower bound, or `None` if it is past the limit on numbers. Equal factors make one power, as a
/// long product would take quadratic time.
fn probability(graph: &Graph<'_>, factors: &[Factor]) -> Option<Rational> {
    let mut exponents = FxHashMap::<Word, usize>::default();
    for factor in factors {
        if let Factor::Scale(probability) | Factor::Choice { probability, .. } = *factor
            && probability != Word::ONE
        {
            *exponents.entry(probability).or_default() += 1;
        }
    }
    let (mut product, mut bits_left) = (Rational::ONE, NUMBER_BITS);
    for (word, exponent) in exponents {
        let [base, _] = graph.enclosure(word);
        bits_left = bits_left.checked_sub(bits(&base) * exponent)?;
        product *= base.pow(exponent as isize);
    }
    Some(product)
}

/// For each node, the way from the start of its call that makes the fewest choices.
pub(crate) struct Shortest {
    pub lengths: Vec<u64>,
    /// One for each node.
    pub ways: Ways,
}

impl Shortest {
    /// Dijkstra's algorithm over the edges that are `allowed`. An edge waits for both its operands.
    pub fn new(
        graph: &Graph<'_>,
        allowed: impl Fn(NodeId, &Edge) -> bool,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let count = graph.store.nodes.len();
        let uses = uses(graph, allowed);
        let mut shortest =
            Self { lengths: vec![UNREACHED; count], ways: Ways(vec![Edge::default(); count]) };
        let (mut is_final, mut finals) = (vec![false; count], 0);
        let mut queue = BinaryHeap::from([Reverse((0, UNIT))]);
        shortest.lengths[UNIT as usize] = 0;
        while let Some(Reverse((_, node))) = queue.pop() {
            if std::mem::replace(&mut is_final[node as usize], true) {
                continue;
            }
            finals += 1;
            if finals % POLL_PERIOD == 0 {
                budget.check()?;
            }
            for (target, edge) in uses.row(node).iter().map(|&index| graph.edges[index as usize]) {
                let length = shortest.length_along(graph, &edge);
                if is_final[edge.source as usize]
                    && is_final[edge.via as usize]
                    && length < shortest.lengths[target as usize]
                {
                    shortest.lengths[target as usize] = length;
                    shortest.ways.0[target as usize] = edge;
                    queue.push(Reverse((length, target)));
                }
            }
        }
        Ok(shortest)
    }

    fn length_along(&self, graph: &Graph<'_>, edge: &Edge) -> u64 {
        let operands =
            self.lengths[edge.source as usize].saturating_add(self.lengths[edge.via as usize]);
        // Where runs are not weighed, a label's cost is the number of its choices.
        operands.saturating_add(graph.labels.cost(edge.label) as u64).min(UNREACHED - 1)
    }

    /// The choices of an edge, with the fewest that its call can make.
    pub fn cost(&self, graph: &Graph<'_>, edge: &Edge) -> u64 {
        self.length_along(graph, &Edge { source: UNIT, ..*edge })
    }

    pub fn choices(&self, graph: &Graph<'_>, node: NodeId) -> Option<Vec<Integer>> {
        if self.lengths[node as usize] >= LONGEST_RUN as u64 {
            return None;
        }
        self.ways.choices(graph, node)
    }
}

/// For each node, the positions of the allowed edges that it is an operand of.
pub(super) fn uses(graph: &Graph<'_>, allowed: impl Fn(NodeId, &Edge) -> bool) -> Rows<u32> {
    let edges = (0..).zip(&graph.edges).filter(|(_, (node, edge))| allowed(*node, edge));
    let usable: Vec<u32> = edges.map(|(index, _)| index).collect();
    Rows::grouped(graph.store.nodes.len(), || {
        usable.iter().flat_map(|&index| {
            let Edge { source, via, .. } = graph.edges[index as usize].1;
            [(source, index), (via, index)].into_iter().take(if via == UNIT { 1 } else { 2 })
        })
    })
}

/// The choices of a run to `goal` that earns more than `limit`, if going round cycles soon gives one.
pub(crate) fn pumped(
    graph: &Graph<'_>,
    best: &Best,
    goal: NodeId,
    limit: &Rational,
    budget: &Budget,
) -> Option<Vec<Integer>> {
    let mut ways = Ways::new();
    // For each node, the most that a way to it earns so far, and that way.
    let mut reached: Vec<Option<(Rational, u32)>> = vec![None; graph.store.nodes.len()];
    reached[UNIT as usize] = Some((Rational::ZERO, UNIT));
    let useful = graph.edges.iter().filter(|(target, _)| best.value(*target).is_some());
    for (index, (target, edge)) in useful.cycle().take(PUMPING_WORK).enumerate() {
        if index % POLL_PERIOD == 0 {
            budget.check().ok()?;
        }
        let (Some((source_reward, source)), Some((via_reward, via))) =
            (&reached[edge.source as usize], &reached[edge.via as usize])
        else {
            continue;
        };
        let reward = source_reward + via_reward + best.reward(edge);
        if reached[*target as usize].as_ref().is_none_or(|(earlier, _)| reward > *earlier) {
            let way = ways.add(Edge { source: *source, via: *via, label: edge.label });
            if *target == goal && reward > *limit {
                return ways.choices(graph, way);
            }
            reached[*target as usize] = Some((reward, way));
        }
    }
    None
}

/// The choices and probabilities of the likeliest runs to `goal`, `count` at most, as far as the
/// budget allows. Very long runs are left out.
///
/// This is Dijkstra's algorithm where each node may be reached `count` times. If that takes too
/// long to get to the goal, it settles for fewer.
pub(crate) fn likeliest(
    graph: &Graph<'_>,
    goal: NodeId,
    mut count: usize,
    budget: &Budget,
) -> impl Iterator<Item = (Vec<Integer>, Rational)> {
    let uses = uses(graph, |_, _| true);
    let (mut ways, mut found) = rank(graph, &uses, goal, count);
    while found.is_empty() && count > 1 && budget.check().is_ok() {
        count = count.div_ceil(4);
        (ways, found) = rank(graph, &uses, goal, count);
    }
    let run = move |way| {
        let factors = ways.factors(graph, way, LONGEST_LIKELY_RUN)?;
        Some((choices(graph, &factors), probability(graph, &factors)?))
    };
    found.into_iter().take_while(|_| budget.check().is_ok()).filter_map(run)
}

/// Ways in the order of their costs, and those of them that get to the goal.
fn rank(graph: &Graph<'_>, uses: &Rows<u32>, goal: NodeId, count: usize) -> (Ways, Vec<u32>) {
    let (mut ways, mut costs) = (Ways::new(), vec![0.0_f32]);
    let mut reached = vec![Vec::new(); graph.store.nodes.len()];
    // Each entry is a cost, a way, and the node that it reaches. The bits of floats that are not
    // negative are in the floats' order.
    let mut queue = BinaryHeap::from([Reverse((0, UNIT, UNIT))]);
    while let Some(Reverse((_, way, node))) = queue.pop() {
        if reached[goal as usize].len() == count {
            break;
        } else if reached[node as usize].len() == count
            || (ways.0.len() > RANKING_WORK && node != goal)
        {
            continue;
        }
        reached[node as usize].push(way);
        for (target, edge) in uses.row(node).iter().map(|&index| graph.edges[index as usize]) {
            let is_source = edge.source == node;
            for &other in &reached[if is_source { edge.via } else { edge.source } as usize] {
                let (source, via) = if is_source { (way, other) } else { (other, way) };
                let cost =
                    (costs[way as usize] + costs[other as usize] + graph.labels.cost(edge.label))
                        .max(0.0);
                let onward = ways.add(Edge { source, via, label: edge.label });
                queue.push(Reverse((cost.to_bits(), onward, target)));
                costs.push(cost);
            }
        }
    }
    (ways, reached.swap_remove(goal as usize))
}
