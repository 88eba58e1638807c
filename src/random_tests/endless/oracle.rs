//! The value of a formula on a model, with no automaton: the states are split by the truth of each
//! temporal subformula in turn, as by Courcoubetis and Yannakakis.

use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::formula::{DROPPED, Formula, Part};
use super::model::{Model, State, fraction};
use crate::base::number::Rational;

/// An edge of weight 0 is one that only a set of runs of measure 0 takes.
type Edges = Vec<(usize, Rational)>;

/// A chain in which each node reads a letter.
struct Chain {
    start: Edges,
    nodes: Vec<Node>,
}

#[derive(Clone)]
struct Node {
    letter: Option<&'static str>,
    /// Of the subformulas so far.
    truth: Vec<bool>,
    edges: Edges,
}

/// A state that chooses takes its first successor if its bit in `policy` is set.
pub(super) fn probability(model: &Model, formula: &Formula, policy: usize) -> Rational {
    let (parts, root) = formula.counting();
    let chain = Chain::of(model, |state| fraction(policy >> state & 1, 1));
    let chain = parts.iter().fold(chain, |chain, &part| chain.split(part, true));
    let counting = chain.start.iter().filter(|(node, _)| chain.nodes[*node].truth[root]);
    counting.fold(Rational::ZERO, |sum, (_, weight)| sum + weight)
}

/// Some run counts if it leads to a component that keeps the promise of each `Until` in it.
pub(super) fn exists(model: &Model, formula: &Formula) -> bool {
    let (parts, root) = formula.counting();
    let chain = Chain::of(model, |_| fraction(1, 2));
    let Chain { start, nodes } = parts.iter().fold(chain, |chain, &part| chain.split(part, false));
    let first = start.iter().map(|(node, _)| *node).filter(|&node| nodes[node].truth[root]);
    let reached = reachable(&nodes, first, |_| true);
    let is_fulfilling = |members: Vec<usize>| {
        let any = |test: &dyn Fn(&[bool]) -> bool| members.iter().any(|&it| test(&nodes[it].truth));
        let is_kept = |(position, part): (usize, &Part)| match *part {
            Part::Until(_, goal) => any(&|truth| !truth[position] || truth[goal]),
            _ => true,
        };
        reached[members[0]] && parts.iter().enumerate().all(is_kept)
    };
    cycles(&nodes, |_| true).into_iter().any(is_fulfilling)
}

impl Chain {
    fn of(model: &Model, chosen: impl Fn(usize) -> Rational) -> Self {
        let count = model.states.len();
        let silent = 2 * count;
        let node = |letter, edges| Node { letter, truth: Vec::new(), edges };
        let either = |[first, second]: [usize; 2], chance: Rational| {
            vec![(second, Rational::ONE - &chance), (first, chance)]
        };
        // A state is two nodes: its detour, and then its event.
        let mut nodes = Vec::new();
        for (position, state) in model.states.iter().enumerate() {
            let own = vec![(2 * position + 1, Rational::ONE)];
            nodes.push(match state {
                State::Step(step) if let Some(detour) = step.detour => {
                    node(None, either([2 * position + 1, silent], fraction(detour.halves, 2)))
                }
                _ => node(None, own.clone()),
            });
            nodes.push(match state {
                State::Step(step) => {
                    let chance =
                        step.quarters.map_or_else(|| chosen(position), |it| fraction(it, 4));
                    node(step.event, either(step.successors.map(|it| 2 * it), chance))
                }
                State::End => node(Some("@end"), own),
                State::Crash => node(Some("@crash"), own),
                State::Drop => node(Some(DROPPED), own),
            });
        }
        nodes.push(node(Some("@silent"), vec![(silent, Rational::ONE)]));
        Self::without_silence(nodes)
    }

    /// Leads each edge on to the next letter. The last node is that of endless silence.
    fn without_silence(all: Vec<Node>) -> Self {
        let is_silent = |node: usize| all[node].letter.is_none();
        let lettered = Vec::from_iter((0..all.len()).filter(|&node| !is_silent(node)));
        let arrivals = lettered.iter().map(|&goal| reach(&all, is_silent, |node| node == goal));
        let arrivals = Vec::from_iter(arrivals);
        let silent_cycles = cycles(&all, is_silent).concat();
        let onward = |edges: &Edges| {
            let reached = reachable(&all, edges.iter().map(|(node, _)| *node), is_silent);
            let arriving = lettered.iter().zip(&arrivals).enumerate();
            let mut found: Edges = (arriving.filter(|(_, (node, _))| reached[**node]))
                .map(|(position, (_, chances))| (position, mean(edges, chances)))
                .collect();
            if silent_cycles.iter().any(|&node| reached[node]) {
                let rest = found.iter().fold(Rational::ONE, |rest, (_, weight)| rest - weight);
                found.push((lettered.len() - 1, rest));
            }
            found
        };
        let nodes =
            lettered.iter().map(|&it| Node { edges: onward(&all[it].edges), ..all[it].clone() });
        Self { start: onward(&vec![(0, Rational::ONE)]), nodes: nodes.collect() }
    }

    /// Adds the truth of one more subformula. If `is_weighed`, only the copies of a node that have a
    /// positive chance are kept, and their edges are conditioned on that truth.
    fn split(mut self, part: Part, is_weighed: bool) -> Self {
        let nodes = &self.nodes;
        let chances = match part {
            Part::Next(inner) => {
                let truths =
                    Vec::from_iter(nodes.iter().map(|it| fraction(it.truth[inner].into(), 1)));
                nodes.iter().map(|node| mean(&node.edges, &truths)).collect()
            }
            Part::Until(..) if !is_weighed => vec![Rational::ZERO; nodes.len()],
            Part::Until(way, goal) => {
                reach(nodes, |it| nodes[it].truth[way], |it| nodes[it].truth[goal])
            }
            _ => {
                self.nodes.iter_mut().for_each(|node| node.truth.push(node.meets(part)));
                return self;
            }
        };
        let share = |node: usize, truth: bool| match (is_weighed, truth) {
            (false, _) => Rational::ONE,
            (true, true) => chances[node].clone(),
            (true, false) => Rational::ONE - &chances[node],
        };
        let copies = (0..nodes.len()).cartesian_product([false, true]);
        let copies = Vec::from_iter(copies.filter(|&(node, truth)| !share(node, truth).is_zero()));
        let follow = |edges: &Edges, fits: &dyn Fn(usize, bool) -> bool, whole: Rational| {
            let pairs = edges.iter().cartesian_product(copies.iter().enumerate());
            (pairs.filter(|((to, _), (_, (node, truth)))| to == node && fits(*node, *truth)))
                .map(|((_, weight), (copy, &(node, truth)))| {
                    (copy, weight * share(node, truth) / &whole)
                })
                .collect()
        };
        let copy = |&(from, truth): &(usize, bool)| {
            let node = &nodes[from];
            let fits = |to: usize, then: bool| match part {
                Part::Until(way, goal) => truth == (node.truth[goal] || node.truth[way] && then),
                Part::Next(inner) => truth == nodes[to].truth[inner],
                _ => unreachable!("only temporal operators split a node"),
            };
            let edges = follow(&node.edges, &fits, share(from, truth));
            Node { letter: node.letter, truth: [&node.truth[..], &[truth]].concat(), edges }
        };
        let start = follow(&self.start, &|_, _| true, Rational::ONE);
        Self { start, nodes: copies.iter().map(copy).collect() }
    }
}

impl Node {
    fn meets(&self, part: Part) -> bool {
        match part {
            Part::True => true,
            Part::Letter(letter) => self.letter == Some(letter),
            Part::Not(inner) => !self.truth[inner],
            Part::And(left, right) => self.truth[left] && self.truth[right],
            Part::Next(_) | Part::Until(..) => unreachable!("it depends on later nodes"),
        }
    }
}

fn mean(edges: &Edges, values: &[Rational]) -> Rational {
    edges.iter().fold(Rational::ZERO, |sum, (node, weight)| sum + weight * &values[*node])
}

/// From each node, the chance of getting to a goal along the way, by Gauss-Jordan elimination.
fn reach(
    nodes: &[Node],
    is_way: impl Fn(usize) -> bool,
    is_goal: impl Fn(usize) -> bool,
) -> Vec<Rational> {
    let constant = nodes.len();
    let mut rows = vec![vec![Rational::ZERO; constant + 1]; constant];
    for (node, row) in rows.iter_mut().enumerate() {
        if is_goal(node) {
            row[constant] = Rational::ONE;
        } else if is_way(node) {
            nodes[node].edges.iter().for_each(|(to, weight)| row[*to] += weight);
        }
    }
    for pivot in 0..constant {
        let mut row = std::mem::take(&mut rows[pivot]);
        let leaving = Rational::ONE - std::mem::take(&mut row[pivot]);
        // A node that is never left has only zeros in its row.
        row.iter_mut().filter(|it| !it.is_zero()).for_each(|it| *it /= &leaving);
        for other in rows.iter_mut().filter(|it| !it.is_empty() && !it[pivot].is_zero()) {
            let factor = std::mem::take(&mut other[pivot]);
            let entries = other.iter_mut().zip(&row).filter(|(_, it)| !it.is_zero());
            entries.for_each(|(entry, it)| *entry += &factor * it);
        }
        rows[pivot] = row;
    }
    rows.into_iter().map(|mut row| row.remove(constant)).collect()
}

fn reachable(
    nodes: &[Node],
    first: impl Iterator<Item = usize>,
    is_way: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; nodes.len()], Vec::from_iter(first));
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reached[node], true) && is_way(node) {
            pending.extend(nodes[node].edges.iter().map(|(to, _)| *to));
        }
    }
    reached
}

/// The strongly connected components of these nodes that have an edge inside.
fn cycles(nodes: &[Node], is_kept: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let kept = nodes.iter().enumerate().filter(|(from, _)| is_kept(*from));
    let edges = kept.flat_map(|(from, node)| node.edges.iter().map(move |(to, _)| (from, *to)));
    let graph = DiGraph::<(), (), usize>::from_edges(edges);
    let mut components = tarjan_scc(&graph);
    components.retain(|members| members.len() > 1 || graph.contains_edge(members[0], members[0]));
    components
        .into_iter()
        .map(|members| members.into_iter().map(NodeIndex::index).collect())
        .collect()
}
