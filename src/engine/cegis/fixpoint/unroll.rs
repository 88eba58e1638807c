//! Picks the calls that the kernel unrolls at one input, the likeliest first, for as long as it pays.

use std::collections::BinaryHeap;
use std::rc::Rc;

use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::equations::equation::Equations;
use crate::kernel::fixpoint::Proof;
use crate::kernel::fixpoint::unroll::{Interval, ROOT, Unrolling};

/// Each round doubles the calls, and adds so many.
const EXTRA_CALLS: usize = 16;

/// The most passes over the calls between two rounds.
const SWEEPS: usize = 2_000;

/// After so many rounds that have not paid, unrolling stops.
const IDLE_ROUNDS: usize = 3;

/// A call weighs a little less than its caller even if it is sure, so that no path is followed for
/// ever.
const DISCOUNT: f64 = 0.999;

pub(super) struct Unroller<'a> {
    unrolling: Unrolling<'a>,
    /// The calls that are not unrolled, by the weight of the path that found them. The bits of a
    /// positive float sort as it does.
    frontier: BinaryHeap<(u64, usize)>,
}

impl<'a> Unroller<'a> {
    pub fn new(equations: &'a Equations, inputs: Vec<Rational>) -> Self {
        let frontier = BinaryHeap::from([(1f64.to_bits(), ROOT)]);
        Self { unrolling: Unrolling::new(equations, inputs), frontier }
    }

    /// Takes in a new upper or lower bound.
    pub fn narrow(&mut self, proof: &Rc<Proof>) {
        self.unrolling.narrow(proof);
    }

    /// Unrolls up to `limit` calls. `publish` sees each round's result, and says when it suffices.
    pub fn run(&mut self, limit: usize, publish: &dyn Fn(&Unrolling) -> bool, budget: &Budget) {
        let Self { unrolling, frontier } = self;
        let mut idle_rounds = 0;
        while !publish(unrolling) && idle_rounds < IDLE_ROUNDS && budget.check().is_ok() {
            let (before, known) = (unrolling.root(), unrolling.calls());
            while unrolling.calls() < (2 * known + EXTRA_CALLS).min(limit) && budget.check().is_ok()
            {
                let Some((weight, position)) = frontier.pop() else { break };
                for (callee, factor) in unrolling.expand(position) {
                    let weight = f64::from_bits(weight) * factor.min(1.0) * DISCOUNT;
                    frontier.push((weight.to_bits(), callee));
                }
            }
            for _ in 0..SWEEPS {
                if !unrolling.sweep(is_noticeable) || budget.check().is_err() {
                    break;
                }
            }
            // The first rounds are cheap, and may not have reached an end yet.
            let is_early = known < limit / 8;
            idle_rounds = if unrolling.calls() == known {
                IDLE_ROUNDS
            } else if is_early || has_paid(before, unrolling.root()) {
                0
            } else {
                idle_rounds + 1
            };
        }
    }
}

/// Whether a round has narrowed the bounds, or raised the lower one, by a tenth.
fn has_paid(before: Interval, after: Interval) -> bool {
    after.width() < 0.9 * before.width() || after.low > 1.1 * before.low
}

/// Whether a step has gained enough to be worth another sweep.
fn is_noticeable(old: Interval, new: Interval) -> bool {
    let is_at_precision = old.width() <= 1e-13 * new.low;
    let has_narrowed = new.width() < old.width() * (1.0 - 1e-4) && !is_at_precision;
    has_narrowed || new.high.is_infinite() && new.low > old.low * (1.0 + 1e-9)
}

/// What the equations alone say of their root at these inputs.
#[cfg(test)]
pub(crate) fn unrolled(
    equations: &Equations,
    inputs: Vec<Rational>,
    budget: &Budget,
) -> crate::base::number::Bounds {
    let mut unroller = Unroller::new(equations, inputs);
    unroller.run(200, &|_| false, budget);
    unroller.unrolling.bounds()
}
