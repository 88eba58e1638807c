//! Hopcroft's partition refinement, starting from states that agree on acceptance and on rewards.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::machine::Machine;
use crate::base::budget::{Budget, Exhausted};

/// For each state, a number that it shares with exactly the states that behave as it does.
pub(super) fn classes(
    machine: &Machine,
    incoming: &[Vec<(u32, u32)>],
    budget: &Budget,
) -> Result<Vec<usize>, Exhausted> {
    let mut alike = IndexMap::<_, Vec<usize>, FxBuildHasher>::default();
    for (state, row) in machine.rows.iter().enumerate() {
        let rewards: Vec<_> = row.iter().map(|transition| &transition.reward).collect();
        alike.entry((machine.accepting[state], rewards)).or_default().push(state);
    }
    let mut partition = Partition::new(machine.rows.len(), alike.into_values());
    // A split appends its smaller half, so the blocks that are yet to be used are the last ones.
    let mut splitter = 0;
    while let Some(block) = partition.blocks.get(splitter) {
        budget.check()?;
        let members = &partition.states[block.range.clone()];
        let mut edges: Vec<_> = members.iter().flat_map(|&state| &incoming[state]).collect();
        edges.sort_unstable();
        for edges in edges.chunk_by(|one, other| one.0 == other.0) {
            partition.separate(edges.iter().map(|(_, source)| *source as usize));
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
