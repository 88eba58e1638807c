//! Narrows proved bounds at one input by unrolling the equations there.
//!
//! Each call starts from what the proofs say of it, and a step of its equation in outward-rounded
//! arithmetic keeps bounds true. So a loose bound on far calls gives a tight one at the root.

mod interval;
pub(crate) mod points;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::condition::Role;
use super::setting::Setting;
use super::{Proof, scheduler};
use crate::algebra::polynomial::Point;
use crate::base::number::{Bounds, Rational, bits};
use crate::equations::equation::{Equation, Equations, Quantity, Term, Unknown};
use crate::kernel::{Decider, Fact, Proved, Question, Side};
pub(crate) use interval::Interval;

/// A call with a longer argument is not unrolled.
const ARGUMENT_BITS: usize = 2_048;

/// The position of the first call.
pub(crate) const ROOT: usize = 0;

/// A call whose arguments are known.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    unknown: Unknown,
    arguments: Vec<Rational>,
}

/// A weight, and the positions of the calls that it is multiplied with.
type Product = (Interval, Vec<usize>);

/// A sum for each value of the locals, one of which is the true one.
type Sums = Vec<Vec<Product>>;

struct Instance {
    bounds: Interval,
    /// Those of each combination of options. Empty until it is unrolled.
    sums: Vec<Sums>,
}

pub(crate) struct Unrolling<'a> {
    equations: &'a Equations,
    proofs: Vec<Rc<Proof>>,
    /// The root comes first.
    calls: IndexMap<Key, Instance, FxBuildHasher>,
}

impl<'a> Unrolling<'a> {
    pub fn new(equations: &'a Equations, inputs: Vec<Rational>) -> Self {
        let (proofs, calls) = Default::default();
        let mut unrolling = Self { equations, proofs, calls };
        unrolling.call(Key { unknown: equations.root.into(), arguments: inputs });
        unrolling
    }

    /// Takes in a new upper or lower bound.
    pub fn narrow(&mut self, proof: &Rc<Proof>) {
        for (key, instance) in &mut self.calls {
            instance.bounds = instance.bounds.meet(key.proved(proof, self.equations));
        }
        self.proofs.push(proof.clone());
    }

    /// What it shows at its input.
    pub fn proved(&self, question: &Question) -> Option<Proved> {
        let (root, _) = self.calls.get_index(ROOT)?;
        let setting = Setting { question, equations: self.equations };
        let inputs = setting.inputs_at(&root.point(self.equations))?;
        Some(Proved::new(Decider::Templates, [Fact::At { inputs, bounds: self.bounds() }]))
    }

    /// Those ends of [`Self::root`] that bound the question's value.
    pub fn bounds(&self) -> Bounds {
        let end = |side| {
            if scheduler::serves(self.equations, side) { self.root() } else { Interval::ANY }
        };
        Interval { low: end(Side::AtLeast).low, high: end(Side::AtMost).high }.to_bounds()
    }

    pub fn root(&self) -> Interval {
        self.calls[ROOT].bounds
    }

    /// How many calls it knows, unrolled or not.
    pub fn calls(&self) -> usize {
        self.calls.len()
    }

    /// Unrolls a call if it can. Returns the position of each new one, and about its weight there.
    pub fn expand(&mut self, position: usize) -> Vec<(usize, f64)> {
        let mut found = Vec::new();
        if let Some(sums) = self.sums(position, &mut found) {
            self.calls[position].sums = sums;
        }
        found
    }

    /// The position of a call, which is added if it is new.
    fn call(&mut self, key: Key) -> usize {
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
        self.calls.insert_full(key, Instance { bounds, sums: Vec::new() }).0
    }

    /// The sums of a call. `None` if its choices, locals or indices have too many values.
    fn sums(&mut self, position: usize, found: &mut Vec<(usize, f64)>) -> Option<Vec<Sums>> {
        let equations = self.equations;
        let (key, _) = self.calls.get_index(position)?;
        let equation = &equations[key.unknown.equation];
        if equation.moments.len() > 1 || key.arguments.iter().any(|it| bits(it) > ARGUMENT_BITS) {
            return None;
        }
        let options = points::with_choices(equation, key.point(equations))?.into_iter();
        options.map(|point| self.sums_at(equation, point, found)).collect()
    }

    /// The sums of an equation whose parameters and choices have values.
    fn sums_at(
        &mut self,
        equation: &Equation,
        point: Point,
        found: &mut Vec<(usize, f64)>,
    ) -> Option<Sums> {
        let mut sums = Vec::new();
        for (point, terms) in points::with_locals(equation, point)? {
            let mut sum = Vec::new();
            for term in terms {
                for point in points::with_indices(term, &point)? {
                    sum.push(self.product(term, &point, found)?);
                }
            }
            sums.push(sum);
        }
        Some(sums)
    }

    /// A term at a point.
    fn product(
        &mut self,
        term: &Term,
        point: &Point,
        found: &mut Vec<(usize, f64)>,
    ) -> Option<Product> {
        let factor = Interval::around(&term.weight.value_at(point)?);
        let mut calls = Vec::new();
        for call in &term.calls {
            let arguments = call.arguments.iter().map(|it| it.value_at(point));
            let key = Key { unknown: call.unknown, arguments: arguments.collect::<Option<_>>()? };
            let (next, position) = (self.calls.len(), self.call(key));
            found.extend((position == next).then_some((position, factor.low)));
            calls.push(position);
        }
        Some((factor, calls))
    }

    /// Steps each call, in both directions. Returns whether any has changed noticeably.
    pub fn sweep(&mut self, is_noticeable: impl Fn(Interval, Interval) -> bool) -> bool {
        let mut has_changed = false;
        for position in (0..self.calls.len()).rev().chain(0..self.calls.len()) {
            if let Some(step) = self.step(position) {
                let old = self.calls[position].bounds;
                let new = old.meet(step);
                has_changed |= is_noticeable(old, new);
                self.calls[position].bounds = new;
            }
        }
        has_changed
    }

    /// What a call's equation says of it, if it is unrolled.
    fn step(&self, position: usize) -> Option<Interval> {
        let hull = |sums: &Sums| sums.iter().map(|sum| self.value(sum)).reduce(Interval::hull);
        let options = self.calls[position].sums.iter().filter_map(hull);
        options.reduce(|first, second| match self.equations.scheduler {
            Some(scheduler) => first.best(second, scheduler),
            None => first.hull(second),
        })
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
