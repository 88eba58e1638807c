//! Whether some endless run counts: the search for a cycle of [`Steps`] whose least priority is even.
//!
//! For each even priority it keeps the edges that have none less, and looks for one that has it inside
//! a strongly connected component. A whole call is kept if some path through it is.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::steps::{Components, Steps};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Integer;
use crate::engine::explore::graph::store::{ContextId, NodeId};
use crate::engine::explore::graph::{Edge, UNIT};
use crate::engine::explore::machine::{Priority, UNMARKED};
use crate::engine::explore::solve::runs::{POLL_PERIOD, Shortest, UNREACHED, Ways, uses};

/// The edges on which no priority is less than an even one.
pub(crate) struct Level<'a> {
    steps: &'a Steps<'a>,
    of_label: &'a [Priority],
    pub priority: Priority,
    /// The ways along those edges from the start of each call that is made.
    shortest: Shortest,
    /// For each node of those calls, such a way that has the priority, if there is one.
    marked: Vec<Option<u32>>,
}

impl<'a> Level<'a> {
    /// One for each even priority that an edge has.
    pub fn all(
        steps: &'a Steps<'a>,
        of_label: &'a [Priority],
        budget: &'a Budget,
    ) -> impl Iterator<Item = Result<Self, Exhausted>> {
        let even = of_label.iter().copied().filter(|it| *it != UNMARKED && it.is_multiple_of(2));
        even.unique().sorted().map(move |priority| Self::new(steps, of_label, priority, budget))
    }

    fn new(
        steps: &'a Steps<'a>,
        of_label: &'a [Priority],
        priority: Priority,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let graph = steps.graph;
        let is_called = |node| steps.callers(steps.context(node)).next().is_some();
        let allowed =
            |node, edge: &Edge| of_label[edge.label as usize] >= priority && is_called(node);
        let shortest = Shortest::new(graph, allowed, budget)?;
        let mut level =
            Self { steps, of_label, priority, shortest, marked: vec![None; steps.count()] };
        let uses = uses(graph, allowed);
        let mut queue = uses.items().to_vec();
        let mut next = 0;
        while let Some(&index) = queue.get(next) {
            next += 1;
            let (node, edge) = graph.edges[index as usize];
            if level.is_marked(node) || !level.is_reached(edge.source) || !level.keeps(&edge) {
                continue;
            }
            let way = match level.marked[edge.source as usize] {
                Some(source) => Some(Edge { source, ..edge }),
                None => level.with_priority(&edge),
            };
            if let Some(way) = way {
                level.marked[node as usize] = Some(level.shortest.ways.add(way));
                queue.extend(uses.row(node));
            }
        }
        Ok(level)
    }

    /// Whether a kept path leads to this node from the start of its call, if that is made.
    pub fn is_reached(&self, node: NodeId) -> bool {
        self.shortest.lengths[node as usize] != UNREACHED
    }

    /// Whether such a path has the priority.
    pub fn is_marked(&self, node: NodeId) -> bool {
        self.marked[node as usize].is_some()
    }

    #[inline]
    fn keeps(&self, edge: &Edge) -> bool {
        self.of_label[edge.label as usize] >= self.priority && self.is_reached(edge.via)
    }

    /// A kept edge, with a way through its call such that it has the priority, if it can have.
    #[inline]
    fn with_priority(&self, edge: &Edge) -> Option<Edge> {
        if self.of_label[edge.label as usize] == self.priority {
            return Some(*edge);
        }
        self.marked[edge.via as usize].map(|via| Edge { via, ..*edge })
    }

    pub fn components(&self) -> Components {
        self.steps.components(self.steps.nodes(), |edge| self.keeps(edge))
    }

    /// The nodes on the cycles that have the priority.
    pub fn recurrent(&self) -> Vec<NodeId> {
        let Components { members, numbers } = self.components();
        let closes_cycle = |&node: &NodeId| {
            let is_inside = |edge: &&Edge| numbers[edge.source as usize] == numbers[node as usize];
            let mut edges = self.steps.before(node).filter(is_inside);
            edges.any(|edge| self.keeps(edge) && self.with_priority(edge).is_some())
        };
        members
            .iter()
            .filter(|members| members.iter().any(closes_cycle))
            .flatten()
            .copied()
            .collect()
    }

    /// The choices of a short cycle through a recurrent node.
    fn round(&mut self, node: NodeId, budget: &Budget) -> Result<Option<Vec<Integer>>, Exhausted> {
        // A place is a node, and whether the priority lies on the path from there.
        let before = |(node, has_priority): (NodeId, bool)| {
            self.steps
                .before(node)
                .filter(|edge| self.keeps(edge))
                .map(move |edge| (edge, has_priority))
        };
        let hops = |place| {
            before(place).map(|(edge, has_priority)| {
                let marked = self.with_priority(edge).filter(|_| !has_priority);
                let source = (edge.source, has_priority || marked.is_some());
                (source, self.shortest.cost(self.steps.graph, edge), marked.unwrap_or(*edge))
            })
        };
        let paths = Paths::to([(node, false)], Some((node, true)), hops, budget)?;
        Ok(paths.choices((node, true), self.steps, &mut self.shortest.ways).map(|(found, _)| found))
    }
}

/// The cycles that count.
pub(crate) struct Cycles {
    /// Each node on one, with the least priority of that.
    recurrent: Vec<(NodeId, Priority)>,
    /// For each node, whether it leads to one.
    pub is_winning: Vec<bool>,
}

impl Cycles {
    pub fn new(steps: &Steps<'_>, budget: &Budget) -> Result<Self, Exhausted> {
        let (of_label, mut recurrent) = (steps.graph.labels.priorities(), Vec::new());
        for level in Level::all(steps, &of_label, budget) {
            let level = level?;
            recurrent.extend(level.recurrent().into_iter().map(|node| (node, level.priority)));
            budget.check()?;
        }
        let mut is_winning = vec![false; steps.count()];
        steps.add_leading_to(recurrent.iter().map(|&(node, _)| node), &mut is_winning);
        Ok(Self { recurrent, is_winning })
    }
}

/// An endless run, as its choices.
pub(crate) struct Lasso {
    pub stem: Vec<Integer>,
    pub round: Vec<Integer>,
}

/// Finds short lassos, for one root after another.
pub(crate) struct Lassos<'a> {
    steps: &'a Steps<'a>,
    of_label: &'a [Priority],
    priorities: FxHashMap<NodeId, Priority>,
    shortest: Shortest,
    stems: Paths<NodeId>,
    levels: FxHashMap<Priority, Level<'a>>,
}

impl<'a> Lassos<'a> {
    pub fn new(
        steps: &'a Steps<'a>,
        of_label: &'a [Priority],
        cycles: &Cycles,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let shortest = Shortest::new(steps.graph, |_, _| true, budget)?;
        let hops = |node| {
            steps.before(node).map(|edge| (edge.source, shortest.cost(steps.graph, edge), *edge))
        };
        let stems = Paths::to(cycles.recurrent.iter().map(|&(node, _)| node), None, hops, budget)?;
        let priorities = cycles.recurrent.iter().copied().collect();
        Ok(Self { steps, of_label, priorities, shortest, stems, levels: FxHashMap::default() })
    }

    /// `None` if the root leads to no cycle that counts, or the run is too long to write out.
    pub fn from(&mut self, root: ContextId, budget: &Budget) -> Result<Option<Lasso>, Exhausted> {
        let start = self.steps.entry(root);
        let Some((mut stem, node)) = self.stems.choices(start, self.steps, &mut self.shortest.ways)
        else {
            return Ok(None);
        };
        let priority = self.priorities[&node];
        let level = match self.levels.entry(priority) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(Level::new(self.steps, self.of_label, priority, budget)?)
            }
        };
        let Some(mut round) = level.round(node, budget)? else { return Ok(None) };
        // The same sequence of choices, with as many as possible in the round.
        let pairs = stem.iter().rev().zip(round.iter().rev().cycle());
        let shared = pairs.take_while(|(last, same)| last == same).count();
        stem.truncate(stem.len() - shared);
        let turn = shared % round.len().max(1);
        round.rotate_right(turn);
        Ok(Some(Lasso { stem, round }))
    }
}

/// For each place, its distance to a goal and, unless it is one, the next place and the edge there.
struct Paths<Place>(FxHashMap<Place, (u64, Option<(Place, Edge)>)>);

impl<Place: Copy + Ord + std::hash::Hash> Paths<Place> {
    /// Dijkstra's algorithm, backward. It stops once it knows the path from `wanted`.
    fn to<Hops: Iterator<Item = (Place, u64, Edge)>>(
        goals: impl IntoIterator<Item = Place>,
        wanted: Option<Place>,
        hops_into: impl Fn(Place) -> Hops,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut known: FxHashMap<_, _> = goals.into_iter().map(|goal| (goal, (0, None))).collect();
        let mut queue: BinaryHeap<_> = known.keys().map(|&goal| Reverse((0_u64, goal))).collect();
        for turn in 1_usize.. {
            let Some(Reverse((distance, place))) = queue.pop() else { break };
            if Some(place) == wanted {
                break;
            } else if turn.is_multiple_of(POLL_PERIOD) {
                budget.check()?;
            }
            if distance > known[&place].0 {
                continue;
            }
            for (source, cost, edge) in hops_into(place) {
                // A step costs 1 beside its choices, so that a run without any is short too.
                let further = distance.saturating_add(cost).saturating_add(1);
                if known.get(&source).is_none_or(|(best, _)| further < *best) {
                    known.insert(source, (further, Some((place, edge))));
                    queue.push(Reverse((further, source)));
                }
            }
        }
        Ok(Self(known))
    }

    /// The choices from a place to a goal, and that goal. Each edge's `via` is one of the `ways`.
    fn choices(
        &self,
        mut place: Place,
        steps: &Steps<'_>,
        ways: &mut Ways,
    ) -> Option<(Vec<Integer>, Place)> {
        let mut source = UNIT;
        while let Some((next, edge)) = self.0.get(&place)?.1 {
            (place, source) = (next, ways.add(Edge { source, ..edge }));
        }
        Some((ways.choices(steps.graph, source)?, place))
    }
}
