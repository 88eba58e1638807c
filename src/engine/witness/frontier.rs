//! Decides which path to follow next. Two orders share the time evenly.
//!
//! One takes the path with the fewest branches, which is fair and finds short runs. The other takes
//! the most regular path: the one that is shortest to describe, given how each of its branches has
//! gone so far. It reaches "a thousand times this, then that" among exponentially many paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::machine::State;
use super::store::ENTRY_BYTES;

/// Costs are counted in this part of a bit.
const PARTS_OF_A_BIT: f64 = 1024.0;

/// How often each outcome counts as seen before it is. The less, the more a repeated outcome is favoured.
const PRIOR: f64 = 0.05;

/// With these two, a loop is followed about ten times as far as its exits are.
const MOST_BITS_OF_A_BRANCH: f64 = 7.0;
const BITS_TO_DOUBLE: f64 = 2.0;

/// How a path has come about.
#[derive(Clone, Default)]
pub(super) struct History {
    /// How often it has been put back, after a branch or a pause.
    turns: u64,
    /// The bits that its branches take to describe.
    bits: f64,
    /// The one that was used last comes last.
    bigrams: Vec<Bigram>,
}

/// How often the branch at a site has had one outcome right after another.
#[derive(Clone, Copy)]
struct Bigram {
    site: usize,
    previous: Option<usize>,
    outcome: usize,
    count: u32,
}

impl History {
    /// The history after one of the `outcomes` of the branch at `site`.
    pub fn after(&self, site: usize, outcome: usize, outcomes: usize) -> Self {
        let previous = self.bigrams.iter().rfind(|it| it.site == site).map(|it| it.outcome);
        let applies = |bigram: &Bigram| bigram.site == site && bigram.previous == previous;
        let visits: u32 = self.bigrams.iter().filter(|it| applies(it)).map(|it| it.count).sum();
        let mut next = self.clone();
        let position = self.bigrams.iter().position(|it| applies(it) && it.outcome == outcome);
        let count = position.map_or(0, |position| next.bigrams.remove(position).count);
        next.bigrams.push(Bigram { site, previous, outcome, count: count + 1 });
        let likelihood = (f64::from(count) + PRIOR) / (f64::from(visits) + PRIOR * outcomes as f64);
        next.bits += (-likelihood.log2()).min(MOST_BITS_OF_A_BRANCH);
        next
    }
}

#[derive(Default)]
pub(super) struct Frontier<'a> {
    waiting: FxHashMap<u64, (State<'a>, History)>,
    /// For each order, the costs and tickets of the waiting states, and of some that have left.
    queues: [BinaryHeap<Reverse<(u64, u64)>>; 2],
    /// The work that each order has caused.
    work: [u64; 2],
    current: usize,
    tickets: u64,
    state_bytes: usize,
}

impl<'a> Frontier<'a> {
    pub fn push(&mut self, state: State<'a>, mut history: History) {
        history.turns += 1;
        let description =
            (history.bits + BITS_TO_DOUBLE * (history.turns as f64).log2()) * PARTS_OF_A_BIT;
        self.tickets += 1;
        for (queue, cost) in self.queues.iter_mut().zip([history.turns, description as u64]) {
            queue.push(Reverse((cost, self.tickets)));
            if queue.len() > 2 * self.waiting.len() + 1000 {
                queue.retain(|Reverse((_, it))| {
                    *it == self.tickets || self.waiting.contains_key(it)
                });
            }
        }
        self.state_bytes += bytes(&state, &history);
        self.waiting.insert(self.tickets, (state, history));
    }

    /// `work` is all that has been done so far.
    pub fn pop(&mut self, work: u64) -> Option<(State<'a>, History)> {
        self.work[self.current] = work - self.work[1 - self.current];
        self.current = usize::from(self.work[1] < self.work[0]);
        let mut tickets = std::iter::from_fn(|| self.queues[self.current].pop());
        let (state, history) =
            tickets.find_map(|Reverse((_, ticket))| self.waiting.remove(&ticket))?;
        self.state_bytes -= bytes(&state, &history);
        Some((state, history))
    }

    pub fn bytes(&self) -> usize {
        self.state_bytes
    }
}

fn bytes(state: &State<'_>, history: &History) -> usize {
    4 * ENTRY_BYTES + state.bytes() + size_of_val(&*history.bigrams)
}
