//! Narrows proved bounds at one input by unrolling the equations there, the likeliest calls first.
//!
//! Each call starts from what the proofs say of it, and a step of its equation in outward-rounded
//! arithmetic keeps bounds true. So a loose bound on far calls gives a tight one at the root.

mod interval;
mod points;

use std::collections::BinaryHeap;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::proof::Proof;
use super::proof::condition::Role;
use crate::algebra::polynomial::Point;
use crate::base::budget::Budget;
use crate::base::number::{Bounds, Rational, bits};
use crate::engine::board::Side;
use crate::horn::sums::equation::{Equations, Quantity, Term, Unknown};
use interval::Interval;

/// A call with a longer argument is not unrolled.
const ARGUMENT_BITS: usize = 2_048;

/// Each round doubles the calls, and adds so many.
const EXTRA_CALLS: usize = 16;

/// The most passes over the calls between two rounds.
const SWEEPS: usize = 2_000;

/// After so many rounds that have not paid, unrolling stops.
const IDLE_ROUNDS: usize = 3;

/// A call weighs a little less than its caller even if it is sure, so that no path is followed for
/// ever.
const DISCOUNT: f64 = 0.999;

/// A call whose arguments are known.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    unknown: Unknown,
    arguments: Vec<Rational>,
}

/// A weight, and the positions of the calls that it is multiplied with.
type Product = (Interval, Vec<usize>);

struct Instance {
    bounds: Interval,
    /// A sum for each choice of the locals, one of which is the true one. Empty until it is
    /// unrolled.
    sums: Vec<Vec<Product>>,
}

pub(super) struct Unrolling<'a> {
    equations: &'a Equations,
    proofs: Vec<Rc<Proof>>,
    /// The root comes first.
    calls: IndexMap<Key, Instance, FxBuildHasher>,
    /// The calls that are not unrolled, by the weight of the path that found them. The bits of a
    /// positive float sort as it does.
    frontier: BinaryHeap<(u64, usize)>,
}

impl<'a> Unrolling<'a> {
    pub fn new(equations: &'a Equations, inputs: Vec<Rational>) -> Self {
        let (proofs, calls, frontier) = Default::default();
        let mut unrolling = Self { equations, proofs, calls, frontier };
        unrolling.call(Key { unknown: equations.root.into(), arguments: inputs }, 1.0);
        unrolling
    }

    /// Takes in a new upper or lower bound.
    pub fn narrow(&mut self, proof: &Rc<Proof>) {
        for (key, instance) in &mut self.calls {
            instance.bounds = instance.bounds.meet(key.proved(proof, self.equations));
        }
        self.proofs.push(proof.clone());
    }

    /// Unrolls up to `limit` calls for as long as that pays. `publish` gets the bounds, and says
    /// when they suffice.
    pub fn run(&mut self, limit: usize, publish: &dyn Fn(Bounds) -> bool, budget: &Budget) {
        let mut idle_rounds = 0;
        while !publish(self.root().to_bounds())
            && idle_rounds < IDLE_ROUNDS
            && budget.check().is_ok()
        {
            let (before, known) = (self.root(), self.calls.len());
            while self.calls.len() < (2 * known + EXTRA_CALLS).min(limit) && budget.check().is_ok()
            {
                let Some((weight, position)) = self.frontier.pop() else { break };
                if let Some(sums) = self.expand(position, f64::from_bits(weight)) {
                    self.calls[position].sums = sums;
                }
            }
            for _ in 0..SWEEPS {
                if !self.sweep() || budget.check().is_err() {
                    break;
                }
            }
            // The first rounds are cheap, and may not have reached an end yet.
            let is_early = known < limit / 8;
            idle_rounds = if self.calls.len() == known {
                IDLE_ROUNDS
            } else if is_early || has_paid(before, self.root()) {
                0
            } else {
                idle_rounds + 1
            };
        }
    }

    fn root(&self) -> Interval {
        self.calls[0].bounds
    }

    /// The position of a call, which joins the frontier if it is new.
    fn call(&mut self, key: Key, weight: f64) -> usize {
        if let Some(position) = self.calls.get_index_of(&key) {
            return position;
        }
        let equation = &self.equations[key.unknown.equation];
        let range = match equation.quantity {
            Quantity::Probability => Interval::PROBABILITY,
            _ => Interval::ANY,
        };
        let proved = self.proofs.iter().map(|proof| key.proved(proof, self.equations));
        let bounds = proved.fold(range, Interval::meet);
        if equation.moments.len() == 1 && key.arguments.iter().all(|it| bits(it) <= ARGUMENT_BITS) {
            self.frontier.push((weight.to_bits(), self.calls.len()));
        }
        self.calls.insert_full(key, Instance { bounds, sums: Vec::new() }).0
    }

    /// The sums of a call. `None` if its locals or indices have too many values.
    fn expand(&mut self, position: usize, weight: f64) -> Option<Vec<Vec<Product>>> {
        let equations = self.equations;
        let (key, _) = self.calls.get_index(position)?;
        let choices = points::with_locals(&equations[key.unknown.equation], key.point(equations))?;
        let mut sums = Vec::new();
        for (point, terms) in choices {
            let mut sum = Vec::new();
            for term in terms {
                for point in points::with_indices(term, &point)? {
                    sum.push(self.product(term, &point, weight)?);
                }
            }
            sums.push(sum);
        }
        Some(sums)
    }

    /// A term at a point, which is reached by a path of this weight.
    fn product(&mut self, term: &Term, point: &Point, weight: f64) -> Option<Product> {
        let factor = Interval::around(&term.weight.value_at(point)?);
        let weight = weight * factor.low.min(1.0) * DISCOUNT;
        let mut calls = Vec::new();
        for call in &term.calls {
            let arguments = call.arguments.iter().map(|it| it.value_at(point));
            let key = Key { unknown: call.unknown, arguments: arguments.collect::<Option<_>>()? };
            calls.push(self.call(key, weight));
        }
        Some((factor, calls))
    }

    /// Steps each call, in both directions. Returns whether any has changed noticeably.
    fn sweep(&mut self) -> bool {
        let mut has_changed = false;
        for position in (0..self.calls.len()).rev().chain(0..self.calls.len()) {
            let sums = self.calls[position].sums.iter().map(|sum| self.value(sum));
            if let Some(step) = sums.reduce(Interval::hull) {
                let old = self.calls[position].bounds;
                let new = old.meet(step);
                has_changed |= is_noticeable(old, new);
                self.calls[position].bounds = new;
            }
        }
        has_changed
    }

    fn value(&self, sum: &[Product]) -> Interval {
        let product = |(weight, calls): &Product| {
            calls.iter().map(|&call| self.calls[call].bounds).fold(*weight, Interval::times)
        };
        sum.iter().map(product).fold(Interval::ZERO, Interval::plus)
    }
}

impl Key {
    fn point(&self, equations: &Equations) -> Point {
        let parameters = equations[self.unknown.equation].parameters.iter().copied();
        parameters.zip(self.arguments.iter().cloned()).collect()
    }

    /// What a proof says of this call.
    fn proved(&self, proof: &Proof, equations: &Equations) -> Interval {
        // The coefficients of a bound on a remainder hold only with the others of the same proof.
        if equations[self.unknown.equation].moments.len() > 1 {
            return Interval::ANY;
        }
        let bound = &proof.functions()[&(self.unknown, Role::Bound)];
        let Some(value) = bound.value_at(&self.point(equations)) else { return Interval::ANY };
        match proof.side() {
            Side::AtMost => Interval { low: 0.0, ..Interval::around(&value) },
            Side::AtLeast => Interval { high: f64::INFINITY, ..Interval::around(&value) },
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
pub(crate) fn unrolled(equations: &Equations, inputs: Vec<Rational>, budget: &Budget) -> Bounds {
    let mut unrolling = Unrolling::new(equations, inputs);
    unrolling.run(200, &|_| false, budget);
    unrolling.root().to_bounds()
}
