//! Determinises a Büchi automaton by Safra's trees, with Piterman's numbering of their nodes by age.
//!
//! Each tree follows runs within one component that has an accepting cycle. A node awaits one of
//! that component's promises, and its runs move to a new child as they keep it. Once all have, the
//! node takes them back and awaits the next. A word is accepted if some node does so for ever.

use itertools::Itertools;

use super::buchi::{Buchi, Components};
use super::reduce::reduce;
use super::{Parity, Work};
use crate::base::diagnostic::Failure;

pub(in crate::spec) fn determinise(buchi: &Buchi, work: &Work) -> Result<Parity, Failure> {
    let safra = Safra { buchi, components: buchi.components() };
    let arrivals = buchi.initial.iter().map(|&state| (state, safra.entering(state)));
    let (initial, _) = Forest::default().advance(arrivals.collect(), &safra.components);
    let tails = |forest: &Forest| {
        let states = || forest.runs.iter().map(|&(state, _)| state as usize);
        [0, 1, 2].map(|tail| states().any(|state| buchi.tails[state][tail]))
    };
    let automaton = Parity::explore(initial, buchi.letters, work, tails, |forest, letter| {
        let arrivals = safra.arrivals(forest, letter);
        work.spend(16 + 3 * (forest.runs.len() + forest.nodes.len() + arrivals.len()))?;
        Ok(forest.advance(arrivals, &safra.components))
    })?;
    reduce(automaton, work)
}

struct Safra<'a> {
    buchi: &'a Buchi,
    components: Components,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Forest {
    /// The oldest first.
    nodes: Vec<Node>,
    /// The states that some run is in, in order, each with the deepest node that holds it.
    runs: Vec<(u32, Option<u32>)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    parent: Option<u32>,
    /// A position among the promises of the component.
    awaited: u32,
}

/// Where a step takes a run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Node(u32),
    NewChildOf(u32),
    /// For the runs that enter this component.
    NewTree(u32),
    Outside,
}

impl Safra<'_> {
    fn entering(&self, state: u32) -> Place {
        match self.components.promises_at(state) {
            Some(_) => Place::NewTree(self.components.of[state as usize]),
            None => Place::Outside,
        }
    }

    /// The states after a letter, in order. Of several runs into one, the leftmost is followed.
    fn arrivals(&self, forest: &Forest, letter: usize) -> Vec<(u32, Place)> {
        let rank = forest.post_order();
        let mut arrivals = Vec::new();
        for &(state, node) in &forest.runs {
            let promises = self.components.promises_at(state).unwrap_or_default();
            arrivals.extend(self.buchi.edges(state, letter).iter().map(|&edge| {
                let Some(node) = node.filter(|_| self.components.may_recur(state, edge.to)) else {
                    return (edge.to, u32::MAX, self.entering(edge.to));
                };
                let awaited = promises.get(forest.nodes[node as usize].awaited as usize);
                match awaited.is_some_and(|promise| self.buchi.pending(edge).contains(promise)) {
                    true => (edge.to, 2 * rank[node as usize] + 1, Place::Node(node)),
                    false => (edge.to, 2 * rank[node as usize], Place::NewChildOf(node)),
                }
            }));
        }
        arrivals.sort_unstable();
        arrivals.dedup_by_key(|arrival| arrival.0);
        arrivals.into_iter().map(|(state, _, place)| (state, place)).collect()
    }
}

impl Forest {
    /// The position of each node when it comes after its children, and older siblings come first.
    fn post_order(&self) -> Vec<u32> {
        let mut size = vec![1; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Some(parent) = node.parent {
                size[parent as usize] += size[index];
            }
        }
        // For each node, the first position that no child has taken: in the end, its own.
        let (mut free, mut free_for_trees) = (vec![0; self.nodes.len()], 0);
        for (index, node) in self.nodes.iter().enumerate() {
            let next = node.parent.map_or(&mut free_for_trees, |parent| &mut free[parent as usize]);
            let start = std::mem::replace(next, *next + size[index]);
            free[index] = start;
        }
        free
    }

    /// The forest with the runs at their new places, and the priority of that step: the oldest
    /// node decides that loses all its runs, or takes them all back.
    fn advance(&self, arrivals: Vec<(u32, Place)>, components: &Components) -> (Self, u32) {
        let count = self.nodes.len();
        // For each node, a state in it or below it, and whether one is in the node itself.
        let (mut inhabitant, mut is_waiting) = (vec![None; count], vec![false; count]);
        for &(state, place) in &arrivals {
            if let Place::Node(node) | Place::NewChildOf(node) = place {
                inhabitant[node as usize] = Some(state);
                is_waiting[node as usize] |= place == Place::Node(node);
            }
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Some(parent) = node.parent {
                inhabitant[parent as usize] = inhabitant[parent as usize].or(inhabitant[index]);
            }
        }

        let (mut nodes, mut priority) = (Vec::new(), 2 * count + 1);
        // For each node, the one that holds its runs now, and whether that has taken them back.
        let mut heirs = vec![(0, false); count];
        for (index, node) in self.nodes.iter().enumerate() {
            let parent = node.parent.map(|parent| heirs[parent as usize]);
            match (inhabitant[index], parent) {
                (None, _) => priority = priority.min(2 * index + 1),
                (_, Some(heir @ (_, true))) => heirs[index] = heir,
                (Some(state), _) => {
                    let mut awaited = node.awaited;
                    if !is_waiting[index] {
                        priority = priority.min(2 * index + 2);
                        let promises = components.promises_at(state).map_or(0, <[u32]>::len);
                        awaited = (awaited + 1) % promises.max(1) as u32;
                    }
                    heirs[index] = (nodes.len() as u32, !is_waiting[index]);
                    nodes.push(Node { parent: parent.map(|(heir, _)| heir), awaited });
                }
            }
        }

        let settled = |place| match place {
            Place::Node(node) => Place::Node(heirs[node as usize].0),
            Place::NewChildOf(node) => match heirs[node as usize] {
                (heir, true) => Place::Node(heir),
                (heir, false) => Place::NewChildOf(heir),
            },
            _ => place,
        };
        let places = arrivals.iter().map(|&(_, place)| settled(place));
        let is_new = |place: &Place| matches!(place, Place::NewChildOf(_) | Place::NewTree(_));
        let born = places.filter(is_new).sorted().dedup().collect_vec();
        let runs = arrivals.into_iter().map(|(state, place)| match settled(place) {
            Place::Node(node) => (state, Some(node)),
            other => (state, born.binary_search(&other).ok().map(|age| (nodes.len() + age) as u32)),
        });
        let runs = runs.collect();
        nodes.extend(born.into_iter().map(|place| match place {
            Place::NewChildOf(parent) => Node { parent: Some(parent), awaited: 0 },
            _ => Node { parent: None, awaited: 0 },
        }));
        (Self { nodes, runs }, priority as u32)
    }
}
