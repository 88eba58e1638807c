//! Facts about functions that pass from each to its neighbours in the call graph.

use std::collections::BTreeSet;

use index_vec::IndexVec;

use super::term::FunctionId;

pub(super) type Facts<T> = IndexVec<FunctionId, BTreeSet<T>>;

/// For each function, the functions that its facts pass to.
pub(super) struct Neighbours(IndexVec<FunctionId, Vec<FunctionId>>);

impl Neighbours {
    pub fn new(functions: usize) -> Self {
        Self(index_vec::index_vec![Vec::new(); functions])
    }

    pub fn connect(&mut self, from: FunctionId, to: FunctionId) {
        if self.0[from].last() != Some(&to) {
            self.0[from].push(to);
        }
    }

    /// The least sets that hold the seeds and are closed under passing on, for admitted facts.
    pub fn spread<T: Ord + Copy>(
        &self,
        mut seeds: Vec<(FunctionId, T)>,
        admits: impl Fn(FunctionId, T) -> bool,
    ) -> Facts<T> {
        let mut facts: Facts<T> = self.0.iter().map(|_| BTreeSet::new()).collect();
        while let Some((function, fact)) = seeds.pop() {
            if admits(function, fact) && facts[function].insert(fact) {
                seeds.extend(self.0[function].iter().map(|&next| (next, fact)));
            }
        }
        facts
    }
}
