//! Makes the minimal automaton of a machine, by Hopcroft's partition refinement. It starts from the
//! states that agree on acceptance and on rewards.

use std::hash::Hash;
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::alphabet::Alphabet;
use super::automaton::{Automaton, State, Transition};
use super::machine::{Construction, Machine};
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::Failure;

/// Merges the states that no trace tells apart, and gives each event its letter's transitions.
pub(super) fn minimise(
    machine: &Machine,
    alphabet: &Alphabet,
    construction: Construction,
) -> Result<Automaton, Failure> {
    let incoming = Incoming::of(machine.rows.iter().map(|row| row.iter().map(|edge| edge.to)));
    let outputs = machine.rows.iter().zip(&machine.accepting).map(|(row, accepting)| {
        (accepting, row.iter().map(|transition| &transition.reward).collect::<Vec<_>>())
    });
    let class_of = classes(outputs, &incoming, construction.budget)?;
    let live = can_accept(machine, &incoming);

    // The classes are numbered in the order of their first states, which stand for them.
    let mut representatives = IndexMap::<_, _, FxBuildHasher>::default();
    let mut number_of = Vec::with_capacity(class_of.len());
    for (state, &class) in class_of.iter().enumerate() {
        let entry = representatives.entry(class);
        number_of.push(entry.index() as u32);
        entry.or_insert(state);
    }
    let (events, letters) = alphabet.columns();
    construction.check_size(representatives.len(), letters.len())?;

    let transition = |state: usize, letter: usize| {
        let Transition { to, reward, .. } = &machine.rows[state][letter];
        Transition::finite(number_of[*to as usize], reward.clone())
    };
    let states = representatives.values().enumerate().map(|(number, &state)| {
        let name = machine.names.get(state).cloned().unwrap_or_else(|| format!("q{number}"));
        let transitions = letters.iter().map(|&letter| transition(state, letter)).collect();
        State::finite(name, machine.accepting[state], !live[state], transitions)
    });
    Ok(Automaton { states: states.collect(), events, property: None })
}

/// A transition, seen from its target. These sort by their letters first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Incoming {
    letter: u32,
    source: u32,
}

impl Incoming {
    /// For each state, the transitions into it, given each state's target for each letter.
    pub fn of(rows: impl ExactSizeIterator<Item = impl Iterator<Item = u32>>) -> Vec<Vec<Self>> {
        let mut incoming = vec![Vec::new(); rows.len()];
        for (source, row) in (0..).zip(rows) {
            for (letter, target) in (0..).zip(row) {
                incoming[target as usize].push(Self { letter, source });
            }
        }
        incoming
    }
}

/// For each state, whether an accepting one can be reached from it.
fn can_accept(machine: &Machine, incoming: &[Vec<Incoming>]) -> Vec<bool> {
    let mut live = machine.accepting.clone();
    let mut pending: Vec<usize> = (0..live.len()).filter(|&state| live[state]).collect();
    while let Some(state) = pending.pop() {
        for &Incoming { source, .. } in &incoming[state] {
            if !std::mem::replace(&mut live[source as usize], true) {
                pending.push(source as usize);
            }
        }
    }
    live
}

/// For each state, a number that it shares with exactly the states that give the same outputs as it
/// does after every trace.
pub(super) fn classes(
    outputs: impl Iterator<Item = impl Eq + Hash>,
    incoming: &[Vec<Incoming>],
    budget: &Budget,
) -> Result<Vec<usize>, Exhausted> {
    let mut alike = IndexMap::<_, Vec<usize>, FxBuildHasher>::default();
    for (state, output) in outputs.enumerate() {
        alike.entry(output).or_default().push(state);
    }
    let mut partition = Partition::new(incoming.len(), alike.into_values());
    // A split appends its smaller half, so the blocks that are yet to be used are the last ones.
    let mut splitter = 0;
    while let Some(block) = partition.blocks.get(splitter) {
        budget.check()?;
        let members = &partition.states[block.range.clone()];
        let mut edges: Vec<_> = members.iter().flat_map(|&state| &incoming[state]).collect();
        edges.sort_unstable();
        for edges in edges.chunk_by(|one, other| one.letter == other.letter) {
            partition.separate(edges.iter().map(|edge| edge.source as usize));
        }
        splitter += 1;
    }
    Ok(partition.block_of)
}

struct Partition {
    /// The states of a block stand together, with the marked ones first.
    states: Vec<usize>,
    position_of: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Block>,
}

struct Block {
    range: Range<usize>,
    marked: usize,
}

impl Partition {
    fn new(size: usize, groups: impl Iterator<Item = Vec<usize>>) -> Self {
        let (position_of, block_of) = (vec![0; size], vec![0; size]);
        let mut partition = Self { states: Vec::new(), position_of, block_of, blocks: Vec::new() };
        for group in groups {
            let start = partition.states.len();
            for state in group {
                partition.position_of[state] = partition.states.len();
                partition.states.push(state);
            }
            partition.add_block(start..partition.states.len());
        }
        partition
    }

    fn add_block(&mut self, range: Range<usize>) {
        for &state in &self.states[range.clone()] {
            self.block_of[state] = self.blocks.len();
        }
        self.blocks.push(Block { range, marked: 0 });
    }

    /// Splits each block into these states, none of which is repeated, and its others.
    fn separate(&mut self, states: impl Iterator<Item = usize>) {
        let touched: Vec<usize> = states.filter_map(|state| self.mark(state)).collect();
        for index in touched {
            let block = &mut self.blocks[index];
            let middle = block.range.start + std::mem::take(&mut block.marked);
            let mut halves = [block.range.start..middle, middle..block.range.end];
            halves.sort_by_key(|half| half.len());
            let [smaller, larger] = halves;
            if !smaller.is_empty() {
                block.range = larger;
                self.add_block(smaller);
            }
        }
    }

    /// Gives the state's block if this is the first mark in it.
    fn mark(&mut self, state: usize) -> Option<usize> {
        let index = self.block_of[state];
        let block = &mut self.blocks[index];
        let front = block.range.start + block.marked;
        let displaced = self.states[front];
        self.states.swap(front, self.position_of[state]);
        self.position_of.swap(state, displaced);
        block.marked += 1;
        (block.marked == 1).then_some(index)
    }
}
