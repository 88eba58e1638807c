//! Narrows proved bounds at one input by unrolling the equations there, the likeliest calls first.
//!
//! Each call starts from what the proofs say of it, and a step of its equation in outward-rounded
//! arithmetic keeps bounds true. So a loose bound on far calls gives a tight one at the root.

use std::collections::BinaryHeap;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::proof::Proof;
use super::proof::condition::Role;
use super::proof::rule::Rule;
use crate::algebra::atom::Atom;
use crate::algebra::polynomial::{Point, Polynomial, Variable};
use crate::algebra::region::{Region, Undecided};
use crate::base::budget::Budget;
use crate::base::number::{Bounds, Extended, Rational, bits};
use crate::horn::sums::equation::{Equation, Equations, Quantity, Term, Unknown};

/// The most values that the locals of one call, or the indices of one term, are given.
const CHOICES: usize = 64;
const INDICES: usize = 2_000;

/// A call with a longer argument is not unrolled.
const ARGUMENT_BITS: usize = 2_048;

/// The most passes over the calls between two expansions.
const SWEEPS: usize = 2_000;

/// After so many doublings that have not narrowed the bounds, unrolling stops.
const IDLE_ROUNDS: usize = 3;

/// Encloses a number that is not negative.
#[derive(Clone, Copy, PartialEq)]
struct Interval {
    low: f64,
    high: f64,
}

impl Interval {
    const ZERO: Self = Self { low: 0.0, high: 0.0 };

    fn around(number: &Rational) -> Self {
        if *number <= Rational::ZERO {
            return Self::ZERO;
        }
        let nearest = number.to_f64().value();
        Self::outward(nearest, nearest)
    }

    fn outward(low: f64, high: f64) -> Self {
        Self { low: low.next_down().max(0.0), high: high.next_up() }
    }

    fn plus(self, other: Self) -> Self {
        if other == Self::ZERO {
            self
        } else {
            Self::outward(self.low + other.low, self.high + other.high)
        }
    }

    fn times(self, other: Self) -> Self {
        if self.high == 0.0 || other.high == 0.0 {
            Self::ZERO
        } else {
            Self::outward(self.low * other.low, self.high * other.high)
        }
    }

    fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

/// A weight, and the calls that it is multiplied with.
type Product = (Interval, Vec<usize>);

struct Instance {
    bounds: Interval,
    /// A sum for each choice of the locals, one of which is the true one. Empty until it is unrolled.
    sums: Vec<Vec<Product>>,
}

pub(super) struct Unrolling {
    /// The root comes first.
    calls: IndexMap<(Unknown, Vec<Rational>), Instance, FxBuildHasher>,
    /// The calls that are not unrolled, by the weight of the path that found them. The bits of a
    /// positive float sort as it does.
    frontier: BinaryHeap<(u64, usize)>,
}

impl Unrolling {
    pub fn new(equations: &Equations, inputs: Vec<Rational>) -> Self {
        let mut unrolling = Self { calls: IndexMap::default(), frontier: BinaryHeap::new() };
        unrolling.call((equations.root.into(), inputs), 1.0, equations, &[]);
        unrolling
    }

    /// Takes in a new proof.
    pub fn narrow(&mut self, proof: &Proof, equations: &Equations) {
        for (key, instance) in &mut self.calls {
            instance.bounds = instance.bounds.meet(proved(proof, key, equations));
        }
    }

    /// Unrolls up to `limit` calls for as long as that pays. `publish` gets the bounds, and says when they suffice.
    pub fn run(
        &mut self,
        equations: &Equations,
        proofs: &[Rc<Proof>],
        limit: usize,
        publish: &dyn Fn(Bounds) -> bool,
        budget: &Budget,
    ) {
        let mut idle_rounds = 0;
        while !publish(self.bounds()) && idle_rounds < IDLE_ROUNDS && budget.check().is_ok() {
            let (before, known) = (self.calls[0].bounds, self.calls.len());
            while self.calls.len() < (2 * known + 16).min(limit) && budget.check().is_ok() {
                let Some((weight, position)) = self.frontier.pop() else { break };
                self.expand(position, f64::from_bits(weight), equations, proofs);
            }
            for _ in 0..SWEEPS {
                if !self.sweep() || budget.check().is_err() {
                    break;
                }
            }
            let after = self.calls[0].bounds;
            let pays = after.high - after.low < 0.9 * (before.high - before.low)
                || after.low > 1.1 * before.low;
            idle_rounds = if self.calls.len() == known {
                IDLE_ROUNDS
            } else if pays || known < limit / 8 {
                0
            } else {
                idle_rounds + 1
            };
        }
    }

    fn bounds(&self) -> Bounds {
        let exact = |end| Rational::try_from(end).map_or(Extended::Infinite, Extended::Finite);
        Bounds { lower: exact(self.calls[0].bounds.low), upper: exact(self.calls[0].bounds.high) }
    }

    fn call(
        &mut self,
        key: (Unknown, Vec<Rational>),
        weight: f64,
        equations: &Equations,
        proofs: &[Rc<Proof>],
    ) -> usize {
        if let Some(position) = self.calls.get_index_of(&key) {
            return position;
        }
        let equation = &equations[key.0.equation];
        let high = if equation.quantity == Quantity::Probability { 1.0 } else { f64::INFINITY };
        let is_plain = equation.moments.len() == 1;
        let bounds = proofs
            .iter()
            .fold(Interval { low: 0.0, high }, |it, proof| it.meet(proved(proof, &key, equations)));
        if is_plain && key.1.iter().all(|it| bits(it) <= ARGUMENT_BITS) {
            self.frontier.push((weight.to_bits(), self.calls.len()));
        }
        self.calls.insert_full(key, Instance { bounds, sums: Vec::new() }).0
    }

    /// Leaves the call as it is if its locals or indices have too many values.
    fn expand(
        &mut self,
        position: usize,
        weight: f64,
        equations: &Equations,
        proofs: &[Rc<Proof>],
    ) -> Option<()> {
        let ((unknown, arguments), _) = self.calls.get_index(position)?;
        let equation = &equations[unknown.equation];
        let mut sums = Vec::new();
        for (point, terms) in choices(equation, point_of(equation, arguments))? {
            let mut sum = Vec::new();
            for term in terms {
                for point in instances(term, &point)? {
                    let factor = Interval::around(&term.weight.value_at(&point)?);
                    let mut calls = Vec::new();
                    for call in &term.calls {
                        let arguments = call
                            .arguments
                            .iter()
                            .map(|it| it.value_at(&point))
                            .collect::<Option<_>>()?;
                        calls.push(self.call(
                            (call.unknown, arguments),
                            weight * factor.low.min(1.0) * 0.999,
                            equations,
                            proofs,
                        ));
                    }
                    sum.push((factor, calls));
                }
            }
            sums.push(sum);
        }
        self.calls[position].sums = sums;
        Some(())
    }

    /// Steps each call, in both directions. Returns whether any has changed noticeably.
    fn sweep(&mut self) -> bool {
        let mut has_changed = false;
        for position in (0..self.calls.len()).rev().chain(0..self.calls.len()) {
            let product = |(weight, calls): &Product| {
                calls.iter().fold(*weight, |it, &call| it.times(self.calls[call].bounds))
            };
            let sums = self.calls[position]
                .sums
                .iter()
                .map(|sum| sum.iter().map(product).fold(Interval::ZERO, Interval::plus));
            if let Some(step) = sums.reduce(Interval::hull) {
                let old = self.calls[position].bounds;
                let new = old.meet(step);
                has_changed |= new.high - new.low < (old.high - old.low) * (1.0 - 1e-4)
                    && old.high - old.low > 1e-13 * new.low
                    || new.high.is_infinite() && new.low > old.low * (1.0 + 1e-9);
                self.calls[position].bounds = new;
            }
        }
        has_changed
    }
}

fn point_of(equation: &Equation, arguments: &[Rational]) -> Point {
    equation.parameters.iter().copied().zip(arguments.iter().cloned()).collect()
}

/// What a proof says of one call. The coefficients of a bound on a remainder hold only together
/// with those of the same proof, so it says nothing of them.
fn proved(
    proof: &Proof,
    (unknown, arguments): &(Unknown, Vec<Rational>),
    equations: &Equations,
) -> Interval {
    let (equation, unbounded) =
        (&equations[unknown.equation], Interval { low: 0.0, high: f64::INFINITY });
    let value =
        proof.functions()[&(*unknown, Role::Bound)].value_at(&point_of(equation, arguments));
    match value.filter(|_| equation.moments.len() == 1).map(|it| Interval::around(&it)) {
        Some(value) if proof.rule() == Rule::Above => Interval { low: 0.0, ..value },
        Some(value) => Interval { high: f64::INFINITY, ..value },
        None => unbounded,
    }
}

/// The point with each of the values that the facts allow for the locals, and the terms that may be active there.
fn choices(equation: &Equation, point: Point) -> Option<Vec<(Point, Vec<&Term>)>> {
    if equation.facts.is_empty() {
        return Some(vec![(point, equation.terms.iter().collect())]);
    }
    let cases = equation.cases_within(&Region::at(&point)?, CHOICES, |region| {
        let mut known = point.clone();
        let terms = equation.active_terms(region)?;
        for term in &terms {
            for variable in term.free_variables() {
                let Some(value) = fixed_value(variable, region)? else { return Ok(None) };
                known.insert(variable, value);
            }
        }
        Ok(Some((known, terms)))
    })?;
    cases.into_iter().map(|(_, point)| point).collect()
}

/// The value of a variable in a region, which is split at its least one. `None` if it has no range.
fn fixed_value(variable: Variable, region: &Region) -> Result<Option<Rational>, Undecided> {
    let value = region.reduce(&variable.into());
    let Some(&open) = value.variables().first() else { return Ok(value.as_constant()) };
    match (region.lower_bound(&open.into()), region.lower_bound(&-&Polynomial::from(open))) {
        (Some((least, _)), Some((negated_most, _)))
            if open.integer && &least + &negated_most > -Rational::from(CHOICES) =>
        {
            let [below, above] = Atom::zero(&(&Polynomial::constant(least) - &open.into()));
            if !region.decide(&below)? {
                return Ok(None);
            }
            // Both hold here, but only stating them solves the variable.
            region.and([&below, &above]).map_or(Ok(None), |fixed| fixed_value(variable, &fixed))
        }
        _ => Ok(None),
    }
}

/// The point with each value of the term's indices at which its guards hold.
fn instances(term: &Term, point: &Point) -> Option<Vec<Point>> {
    let mut points = vec![point.clone()];
    for &index in term.indices.iter().rev() {
        let mut longer = Vec::new();
        for point in points {
            let guards: Vec<Atom> =
                term.guards.iter().map(|guard| guard.map(|side| side.at(&point))).collect();
            let Some(range) = Region::of(&guards) else { continue };
            let mut value = range.lower_bound(&index.into())?.0;
            let highest = -range.lower_bound(&-&Polynomial::from(index))?.0;
            while value <= highest {
                (longer.len() < INDICES).then(|| {
                    longer.push(point.clone().into_iter().chain([(index, value.clone())]).collect())
                })?;
                value += Rational::ONE;
            }
        }
        points = longer;
    }
    let holds = |point: &Point| {
        term.guards.iter().try_fold(true, |all, guard| Some(all && guard.truth_at(point)?))
    };
    let truths: Vec<bool> = points.iter().map(holds).collect::<Option<_>>()?;
    Some(
        points
            .into_iter()
            .zip(truths)
            .filter_map(|(point, holds)| holds.then_some(point))
            .collect(),
    )
}

/// What the equations alone say of their root at these inputs.
#[cfg(test)]
pub(crate) fn unrolled(equations: &Equations, inputs: Vec<Rational>, budget: &Budget) -> Bounds {
    let mut unrolling = Unrolling::new(equations, inputs);
    unrolling.run(equations, &[], 200, &|_| false, budget);
    unrolling.bounds()
}
