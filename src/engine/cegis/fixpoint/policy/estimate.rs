//! Value iteration in floating point, over the calls near some inputs, to see what each rule loses.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::hazard::Hazards;
use super::site::Sites;
use crate::algebra::polynomial::{Point, Variable};
use crate::base::budget::Budget;
use crate::base::number::{Rational, bits};
use crate::base::objective::Scheduler;
use crate::engine::cegis::linear_program::float;
use crate::equations::equation::{Equation, EquationId, Equations, Unknown};
use crate::kernel::fixpoint::condition::Role;
use crate::kernel::fixpoint::piecewise::Functions;
use crate::kernel::fixpoint::unroll::points::{with_indices, with_locals};

/// Once the unrolled calls have so many terms, only calls that no proof speaks of are unrolled.
const TERMS: usize = 8_000;

/// A call with a longer argument is not unrolled.
const ARGUMENT_BITS: usize = 64;

/// The most passes over the near calls, and then over all.
const SWEEPS: usize = 100;

/// How many times its last change an estimate may be off by.
const MISTRUST: f64 = 4.0;

/// A change or a loss below this share of a value is noise.
const STILL: f64 = 1e-10;
const TIE: f64 = 1e-6;

/// The most samples of one site.
const SAMPLES: usize = 300;

/// What each rule of a site loses at a point, as a share of the best worth there.
pub(super) struct Sample {
    pub point: Point,
    pub losses: Vec<f64>,
    /// A loss up to this may come from where the estimate was cut off.
    noise: f64,
}

/// Which losses count.
#[derive(Clone, Copy)]
pub(super) enum Losses {
    Clear,
    /// Where no value settles, doubtful losses are all that there is to go by.
    All,
}

impl Sample {
    pub fn with(&self, counted: Losses) -> Self {
        let noise = match counted {
            Losses::Clear => self.noise,
            Losses::All => TIE,
        };
        let losses = self.losses.iter().map(|&it| if it > noise { it } else { 0.0 }).collect();
        Self { point: self.point.clone(), losses, noise }
    }
}

/// By the variable of the choice.
pub(super) type Samples = BTreeMap<Variable, Vec<Sample>>;

/// A weight, and the positions of the calls that it is multiplied with.
type Product = (f64, Vec<usize>);

#[derive(Default)]
struct Instance {
    /// A sum for each value that is chosen, or just one. Empty if it is not unrolled.
    sums: Vec<Vec<Product>>,
    /// For each rule of its choice, the position of its sum.
    sum_of_rule: Vec<usize>,
}

pub(super) struct Estimate<'a> {
    equations: &'a Equations,
    hazards: Hazards,
    /// In breadth-first order, from the roots.
    calls: IndexMap<(Unknown, Vec<Rational>), Instance, FxBuildHasher>,
    roots: usize,
    /// How many calls are far enough from those that were cut off to be believed.
    believed: usize,
}

impl<'a> Estimate<'a> {
    pub fn new(
        equations: &'a Equations,
        sites: &Sites,
        inputs: &[Point],
        inlined: &Equations,
        budget: &Budget,
    ) -> Self {
        let mut estimate = Self {
            equations,
            hazards: Hazards::new(equations),
            calls: IndexMap::default(),
            roots: 0,
            believed: 0,
        };
        for point in inputs {
            let parameters = equations[equations.root].parameters.iter();
            let arguments = parameters.map(|it| point.get(it).cloned().unwrap_or_default());
            estimate.call(equations.root.into(), arguments.collect());
        }
        estimate.roots = estimate.calls.len();
        let (mut position, mut terms) = (0, 0);
        while position < estimate.calls.len() && terms < 2 * TERMS && budget.check().is_ok() {
            let (unknown, _) = estimate.calls.keys()[position];
            if terms < TERMS || !inlined.all.contains_key(&unknown.equation) {
                let instance = estimate.unrolled(position, sites).unwrap_or_default();
                terms += 1 + instance.sums.iter().map(Vec::len).sum::<usize>();
                estimate.calls[position] = instance;
            }
            position += 1;
        }
        estimate.believed = if terms < TERMS { position } else { position / 2 };
        estimate
    }

    fn call(&mut self, unknown: Unknown, arguments: Vec<Rational>) -> usize {
        let entry = self.calls.entry((unknown, arguments));
        let position = entry.index();
        entry.or_default();
        position
    }

    fn place(&self, position: usize) -> (&'a Equation, Point) {
        let (unknown, arguments) = &self.calls.keys()[position];
        let equation = &self.equations[unknown.equation];
        (equation, equation.parameters.iter().copied().zip(arguments.iter().cloned()).collect())
    }

    fn unrolled(&mut self, position: usize, sites: &Sites) -> Option<Instance> {
        let ((equation, point), id) =
            (self.place(position), self.calls.keys()[position].0.equation);
        if equation.moments.len() > 1 || point.values().any(|it| bits(it) > ARGUMENT_BITS) {
            return None;
        }
        let Some(choice) = equation.choices.first() else {
            return Some(Instance { sums: vec![self.sum(id, point)?], ..Instance::default() });
        };
        let (mut sums, mut sum_of_rule) = (IndexMap::new(), Vec::new());
        for value in sites[&choice.variable].values_at(&point)? {
            if !sums.contains_key(&value) {
                let mut point = point.clone();
                point.insert(choice.variable, value.clone());
                sums.insert(value.clone(), self.sum(id, point)?);
            }
            sum_of_rule.extend(sums.get_index_of(&value));
        }
        Some(Instance { sums: sums.into_values().collect(), sum_of_rule })
    }

    /// The mean of an equation's right-hand side over the values of its locals.
    fn sum(&mut self, id: EquationId, point: Point) -> Option<Vec<Product>> {
        let cases = with_locals(&self.equations[id], point)?;
        let mut sum = Vec::new();
        for (point, terms) in &cases {
            for term in terms {
                let (going_on, accepted) = self.hazards.of(id, term);
                for point in with_indices(term, point)? {
                    let calls = term.calls.iter().map(|call| {
                        let arguments = call.arguments.iter().map(|it| it.value_at(&point));
                        Some(self.call(call.unknown, arguments.collect::<Option<_>>()?))
                    });
                    let weight = float(&term.weight.value_at(&point)?) / cases.len() as f64;
                    sum.push((weight * going_on, calls.collect::<Option<_>>()?));
                    sum.extend((accepted > 0.0).then(|| (weight * accepted, Vec::new())));
                }
            }
        }
        Some(sum)
    }

    /// Those of each choice, nearest first, where the iteration starts from these values.
    pub fn samples(&self, mut values: Vec<f64>, budget: &Budget) -> Samples {
        self.iterate(&mut values, self.believed, budget);
        let rough = values.clone();
        self.iterate(&mut values, self.calls.len(), budget);
        let influences = self.influences(&values);
        // One decision serves all the equations of a choice, each as far as the root depends on it.
        let mut places: IndexMap<(Variable, Point), (Vec<f64>, f64)> = IndexMap::new();
        for (position, instance) in self.calls.values().enumerate().take(self.believed) {
            let ((equation, point), rules) = (self.place(position), instance.sum_of_rule.len());
            let Some(choice) = equation.choices.first().filter(|_| rules > 0) else { continue };
            let (worths, noise) =
                places.entry((choice.variable, point)).or_insert((vec![0.0; rules], TIE));
            for (worth, &sum) in worths.iter_mut().zip(&instance.sum_of_rule) {
                *worth += influences[position] * value(&instance.sums[sum], &values);
            }
            // A value that has moved with more calls and sweeps may be off by some times as much.
            for &call in instance.sums.iter().flatten().flat_map(|(_, calls)| calls) {
                *noise = noise.max(MISTRUST * distance(rough[call], values[call]));
            }
        }
        let mut samples = Samples::new();
        for ((variable, point), (worths, noise)) in places {
            let (known, best) = (samples.entry(variable).or_default(), self.best(worths.clone()));
            let losses = worths.iter().map(|&worth| distance(worth, best));
            if known.len() < SAMPLES {
                known.push(Sample { point, losses: losses.collect(), noise });
            }
        }
        samples
    }

    fn best(&self, options: impl IntoIterator<Item = f64>) -> f64 {
        let best =
            if self.equations.scheduler == Some(Scheduler::Min) { f64::min } else { f64::max };
        options.into_iter().reduce(best).unwrap_or_default()
    }

    /// The worth of each call before any step: its bound, or else 0.
    pub fn start(&self, bounds: &Functions) -> Vec<f64> {
        let worth = |position: usize| {
            let bound = bounds.get(&(self.calls.keys()[position].0, Role::Bound))?;
            Some(float(&bound.value_at(&self.place(position).1)?).max(0.0))
        };
        (0..self.calls.len()).map(|position| worth(position).unwrap_or_default()).collect()
    }

    /// Moves the values of the first `count` calls toward a solution.
    fn iterate(&self, values: &mut [f64], count: usize, budget: &Budget) {
        let first = self.calls.values().take(count).enumerate();
        let unrolled = first.filter(|(_, it)| !it.sums.is_empty()).collect_vec();
        for _ in 0..SWEEPS {
            let mut is_still = true;
            for &(position, instance) in unrolled.iter().rev().chain(&unrolled) {
                let next = self.best(instance.sums.iter().map(|sum| value(sum, values)));
                is_still &= position >= self.believed || distance(values[position], next) <= STILL;
                values[position] = next;
            }
            if is_still || budget.check().is_err() {
                break;
            }
        }
    }

    /// About how much the roots gain from each call: a derivative, along the shortest paths only.
    fn influences(&self, values: &[f64]) -> Vec<f64> {
        let mut influences = vec![0.0; values.len()];
        influences[..self.roots].fill(1.0);
        for (position, Instance { sums, .. }) in self.calls.values().enumerate() {
            let share = influences[position] / sums.len() as f64;
            for (weight, calls) in sums.iter().flatten() {
                for (factor, &call) in calls.iter().enumerate().filter(|it| *it.1 > position) {
                    let others = calls.iter().enumerate().filter(|it| it.0 != factor);
                    influences[call] +=
                        share * weight * others.map(|(_, &it)| values[it]).product::<f64>();
                }
            }
        }
        influences
    }
}

/// As a share of the greater.
fn distance(first: f64, second: f64) -> f64 {
    if first == second { 0.0 } else { (first - second).abs() / first.max(second) }
}

fn value(sum: &[Product], values: &[f64]) -> f64 {
    let product = |(weight, calls): &Product| calls.iter().fold(*weight, |it, &at| it * values[at]);
    sum.iter().map(product).sum()
}
