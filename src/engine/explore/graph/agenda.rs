//! The work that is waiting, in two orders at once: by cost, and by age.
//!
//! Costs only guide, so buckets do for a priority queue: a task takes four bytes and constant time.

use std::collections::VecDeque;

use super::store::NodeId;

/// A node to expand, or a caller that has results to go on with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Task {
    Expand(NodeId),
    Resume(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// The most probable first, or the one with the fewest choices.
    Cheapest,
    /// Fair whatever the costs are: a run without choices cannot starve the others.
    Oldest,
}

/// As many as two levels of 64-bit words can mark.
const BUCKETS: usize = 64 * 64;

/// Marks a packed task that is a caller.
const RESUME: u32 = 1 << 31;

/// A task may stay in one order after it was taken from the other; its owner skips it then.
#[derive(Default)]
pub(super) struct Agenda {
    by_age: VecDeque<u32>,
    by_cost: Vec<VecDeque<u32>>,
    /// A bit for each bucket that is not empty, and a bit for each word of those.
    filled: Vec<u64>,
    filled_words: u64,
}

impl Agenda {
    #[inline]
    pub fn push(&mut self, order: Order, task: Task, cost: f32) {
        let packed = match task {
            Task::Expand(node) => node,
            Task::Resume(caller) => caller | RESUME,
        };
        if order == Order::Oldest {
            return self.by_age.push_back(packed);
        }
        // The leading bits of a float: 128 buckets for each doubling of the cost.
        let bucket = ((cost.max(0.0) + 8.0).to_bits() - 8_f32.to_bits()) as usize >> 16;
        let bucket = bucket.min(BUCKETS - 1);
        if bucket >= self.by_cost.len() {
            self.by_cost.resize_with(bucket + 1, VecDeque::new);
            self.filled.resize(bucket / 64 + 1, 0);
        }
        self.by_cost[bucket].push_back(packed);
        self.filled[bucket / 64] |= 1 << (bucket % 64);
        self.filled_words |= 1 << (bucket / 64);
    }

    #[inline]
    pub fn pop(&mut self, order: Order) -> Option<Task> {
        let packed = match order {
            Order::Oldest => self.by_age.pop_front()?,
            Order::Cheapest => self.pop_cheapest()?,
        };
        Some(unpack(packed))
    }

    pub fn count_by_age(&self) -> usize {
        self.by_age.len()
    }

    /// The tasks that came after there were `count` in the order by age.
    pub fn by_age_from(&self, count: usize) -> impl Iterator<Item = Task> {
        self.by_age.range(count..).map(|&packed| unpack(packed))
    }

    fn pop_cheapest(&mut self) -> Option<u32> {
        let word = self.filled_words.trailing_zeros() as usize;
        let bit = self.filled.get(word)?.trailing_zeros() as usize;
        let bucket = &mut self.by_cost[word * 64 + bit];
        let packed = bucket.pop_front();
        if bucket.is_empty() {
            self.filled[word] &= !(1 << bit);
            if self.filled[word] == 0 {
                self.filled_words &= !(1 << word);
            }
        }
        packed
    }
}

fn unpack(packed: u32) -> Task {
    if packed & RESUME == 0 { Task::Expand(packed) } else { Task::Resume(packed ^ RESUME) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tasks_leave_by_cost_and_among_equal_costs_by_age() {
        let mut agenda = Agenda::default();
        for (node, cost) in [(1, 7.0), (2, 1e30), (3, 0.0), (4, 7.0), (5, 300.0), (6, 0.5)] {
            agenda.push(Order::Cheapest, Task::Expand(node), cost);
        }
        let order: Vec<_> = std::iter::from_fn(|| agenda.pop(Order::Cheapest)).collect();
        assert_eq!(order, [3, 6, 1, 4, 5, 2].map(Task::Expand));
    }
}
