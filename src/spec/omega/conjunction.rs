//! One parity automaton for the conjunction of several, by the alternating cycle decomposition of
//! their product, after Casares, Colcombet and Fijalkow.
//!
//! The children of a cycle are its greatest subcycles with the opposite verdict. A state remembers
//! a branch of that tree, and moves to the next sibling of the first cycle that an edge leaves. So a
//! run settles at the depth of a cycle that has its own verdict, and the depth is the priority.

use std::cmp::Reverse;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::cycles::{Cycle, Graph};
use super::reduce::reduce;
use super::{Parity, Work};
use crate::base::diagnostic::Failure;

type Numbers = SmallVec<[u32; 8]>;

pub(in crate::spec) fn disjunction(
    factors: Vec<Parity>,
    letters: usize,
    work: &Work,
) -> Result<Parity, Failure> {
    let complements = factors.into_iter().map(Parity::complement).collect();
    Ok(conjunction(complements, letters, work)?.complement())
}

pub(in crate::spec) fn conjunction(
    factors: Vec<Parity>,
    letters: usize,
    work: &Work,
) -> Result<Parity, Failure> {
    // `None` once a factor is dead.
    let alive = |states: Numbers| {
        let is_dead = factors.iter().zip(&states).any(|(factor, &state)| factor.is_dead(state));
        (!is_dead).then_some(states)
    };
    let tails = |states: &Option<Numbers>| {
        let Some(states) = states else { return [false; 3] };
        let each = || factors.iter().zip(states).map(|(factor, &at)| factor.tails[at as usize]);
        [0, 1, 2].map(|tail| each().all(|tails| tails[tail]))
    };
    let mut priorities = vec![Vec::new(); factors.len()];
    let initial = alive(factors.iter().map(|_| 0).collect());
    let product = Parity::explore(initial, letters, work, tails, |states, letter| {
        work.spend(1 + factors.len())?;
        let edge = |factor: usize| Some(factors[factor].row(states.as_ref()?[factor])[letter]);
        for (factor, priorities) in priorities.iter_mut().enumerate() {
            priorities.push(edge(factor).map_or(1, |edge| edge.priority));
        }
        let next = (0..factors.len()).map(|factor| Some(edge(factor)?.to));
        Ok((next.collect::<Option<_>>().and_then(alive), 0))
    })?;
    reduce(Decomposition::new(&product, &priorities, work)?.automaton()?, work)
}

/// The cycles of an automaton whose edges have a priority for each of several factors.
struct Decomposition<'a> {
    product: &'a Parity,
    /// By factor, and then by edge.
    priorities: &'a [Vec<u32>],
    work: &'a Work<'a>,
    graph: Graph,
    /// Each cycle with its children that go through each state, in order. Subtrees are shared.
    cycles: IndexMap<Cycle, FxHashMap<u32, Numbers>, FxBuildHasher>,
    /// For each state on a cycle, the greatest such, and the priority of its verdict.
    roots: Vec<Option<(u32, u32)>>,
}

impl<'a> Decomposition<'a> {
    fn new(
        product: &'a Parity,
        priorities: &'a [Vec<u32>],
        work: &'a Work<'a>,
    ) -> Result<Self, Failure> {
        let (graph, roots) = (product.graph(), vec![None; product.len()]);
        let mut tree =
            Self { product, priorities, work, graph, cycles: IndexMap::default(), roots };
        for cycle in tree.graph.all_cycles(work)? {
            let root = (tree.cycles.len() as u32, u32::from(tree.rejecting(&cycle).is_some()));
            for &edge in &cycle {
                tree.roots[tree.graph.source(edge) as usize] = Some(root);
            }
            tree.cycles.insert(cycle, FxHashMap::default());
        }
        let mut done = 0;
        while let Some((cycle, _)) = tree.cycles.get_index(done) {
            tree.cycles[done] = tree.children(&cycle.clone())?;
            done += 1;
        }
        Ok(tree)
    }

    fn least(&self, factor: usize, cycle: &[u32]) -> u32 {
        cycle.iter().map(|&edge| self.priorities[factor][edge as usize]).min().unwrap_or_default()
    }

    /// A factor that rejects the cycle.
    fn rejecting(&self, cycle: &[u32]) -> Option<usize> {
        (0..self.priorities.len()).find(|&factor| self.least(factor, cycle) % 2 == 1)
    }

    fn children(&mut self, cycle: &Cycle) -> Result<FxHashMap<u32, Numbers>, Failure> {
        let mut opposite = Vec::new();
        if self.rejecting(cycle).is_some() {
            opposite = self.descend(cycle, Self::rejecting)?;
        } else {
            for factor in 0..self.priorities.len() {
                let accepting = |tree: &Self, cycle: &[u32]| {
                    tree.least(factor, cycle).is_multiple_of(2).then_some(factor)
                };
                opposite.extend(self.descend(cycle, accepting)?);
            }
        }
        opposite.sort_by_key(|child| Reverse(child.len()));
        let mut through = FxHashMap::<u32, Numbers>::default();
        for child in opposite {
            let states = child.iter().map(|&edge| self.graph.source(edge)).dedup().collect_vec();
            let rivals = through.get(&states[0]).map_or(&[][..], |rivals| rivals);
            self.work.spend(child.len() + rivals.len())?;
            if !rivals.iter().any(|&rival| child.iter().all(|&edge| self.holds(rival, edge))) {
                let entry = self.cycles.entry(child);
                let number = entry.index() as u32;
                entry.or_default();
                states.into_iter().for_each(|state| through.entry(state).or_default().push(number));
            }
        }
        through.values_mut().for_each(|children| children.sort_unstable());
        Ok(through)
    }

    /// The greatest subcycles to which no factor objects. One that does loses its least priority.
    fn descend(
        &mut self,
        cycle: &Cycle,
        objecting: impl Fn(&Self, &[u32]) -> Option<usize>,
    ) -> Result<Vec<Cycle>, Failure> {
        let (mut open, mut found) = (vec![cycle.clone()], Vec::new());
        while let Some(cycle) = open.pop() {
            let Some(factor) = objecting(self, &cycle) else {
                found.push(cycle);
                continue;
            };
            self.work.spend(cycle.len() * (4 + self.priorities.len()) / 8)?;
            let (least, priorities) = (self.least(factor, &cycle), &self.priorities[factor]);
            let rest = cycle.into_iter().filter(|&edge| priorities[edge as usize] > least);
            open.extend(self.graph.cycles(rest, self.work)?);
        }
        Ok(found)
    }

    fn holds(&self, cycle: u32, edge: u32) -> bool {
        self.cycles.keys()[cycle as usize].binary_search(&edge).is_ok()
    }

    /// Lengthens a branch as far as it goes through a state: first by the child that follows
    /// `left`, and then by first children.
    fn lengthen(&self, mut branch: Numbers, mut left: Option<u32>, state: u32) -> Numbers {
        while let Some(children) =
            branch.last().and_then(|&last| self.cycles[last as usize].get(&state))
        {
            let following = children.iter().find(|&&child| Some(child) > left);
            branch.push(*following.unwrap_or(&children[0]));
            left = None;
        }
        branch
    }

    fn automaton(&self) -> Result<Parity, Failure> {
        let enter = |state: u32| {
            let root = self.roots[state as usize].map(|(root, _)| root);
            (state, self.lengthen(root.into_iter().collect(), None, state))
        };
        let tails = |(state, _): &(u32, Numbers)| self.product.tails[*state as usize];
        let letters = self.product.letters;
        let step = |(state, branch): &(u32, Numbers), letter: usize| {
            self.work.spend(2 + branch.len())?;
            let edge = state * letters as u32 + letter as u32;
            let to = self.product.edges[edge as usize].to;
            let kept = branch.iter().take_while(|&&cycle| self.holds(cycle, edge)).count();
            let Some((_, verdict)) = self.roots[*state as usize].filter(|_| kept > 0) else {
                return Ok((enter(to), 0));
            };
            let branch = self.lengthen(branch[..kept].into(), branch.get(kept).copied(), to);
            Ok(((to, branch), verdict + kept as u32 - 1))
        };
        Parity::explore(enter(0), letters, self.work, tails, step)
    }
}
