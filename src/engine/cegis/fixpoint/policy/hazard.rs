//! Turns a parity condition into a discounted one, which value iteration can estimate.
//!
//! A step with a priority ends the run with some chance, accepted if the priority is even. That
//! chance is the greater the less the priority is, so the least one that recurs tends to decide.

use std::collections::{BTreeMap, BTreeSet};

use crate::equations::endless::{Priority, Recurrence};
use crate::equations::equation::{EquationId, Equations, Term};

/// The chance at the least priority of a component, and the ratio from each to the next.
const FIRST: f64 = 0.1;
const RATIO: f64 = 0.2;

/// The chance at an odd priority above all the even ones. It only has to break ties, since a run
/// that never ends is worth 0 in the estimate anyway.
const IMPATIENCE: f64 = 1e-4;

pub(super) struct Hazards(BTreeMap<EquationId, Vec<(Recurrence, f64)>>);

impl Hazards {
    pub fn new(equations: &Equations) -> Self {
        let mut all: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for component in equations.components() {
            let recurrences = equations.recurrences(&component);
            let priorities: BTreeSet<Priority> = recurrences.iter().map(|it| it.priority).collect();
            for recurrence in recurrences {
                let rank = priorities.range(..recurrence.priority).count();
                let is_outranked = priorities.range(recurrence.priority..).all(|it| it % 2 == 1);
                let chance =
                    if is_outranked { IMPATIENCE } else { FIRST * RATIO.powi(rank as i32) };
                for &id in &recurrence.members {
                    all.entry(id).or_default().push((recurrence.clone(), chance));
                }
            }
        }
        Self(all)
    }

    /// The chances that a run goes on after a term of an equation, and that it is accepted there.
    pub fn of(&self, id: EquationId, term: &Term) -> (f64, f64) {
        let mut own = self.0.get(&id).into_iter().flatten();
        match own.find(|(it, _)| it.priority == term.priority && it.contains(term)) {
            Some((it, chance)) => (1.0 - chance, if it.is_accepting() { *chance } else { 0.0 }),
            None => (1.0, 0.0),
        }
    }
}
