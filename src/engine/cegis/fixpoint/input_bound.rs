//! Samples a proved bound over the inputs: to compare it with others, and to find its supremum.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;

use super::context::Context;
use crate::algebra::polynomial::{Point, Polynomial, Variable};
use crate::algebra::region::Region;
use crate::base::number::Rational;
use crate::engine::GaveUp;
use crate::kernel::fixpoint::Proof;
use crate::kernel::fixpoint::input_bound::InputBound;
use crate::kernel::{Proved, Side};

/// How many near points of a region are tried before the solver is asked for one.
const PROBES: usize = 24;

/// How many points of a region two bounds are compared at, and rays are drawn through.
const SAMPLES: usize = 16;

pub(super) struct SampledBound {
    pub bound: InputBound,
    side: Side,
    /// Its values at the same points for each bound over the same equations.
    values: Vec<(Point, Rational)>,
}

impl SampledBound {
    /// `None` if the proof does not bound the question's value.
    pub fn new(proof: &Rc<Proof>, context: &mut Context) -> Result<Option<Self>, GaveUp> {
        let (function, variables) = (proof.bound(context.equations), context.input_variables());
        let mut values = Vec::new();
        for region in context.setting().admitted().unwrap_or_default() {
            let near = region.samples(&variables, SAMPLES);
            for point in region.beyond(&near, 1).into_iter().chain(near) {
                values.extend(function.value_at(&point).map(|value| (point, value)));
            }
        }
        let bound = InputBound::new(proof.clone(), context.setting(), &mut context.checker)?;
        Ok(bound.map(|bound| Self { bound, side: proof.side(), values }))
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        let total =
            |it: &Self| it.values.iter().fold(Rational::ZERO, |sum, (_, value)| sum + value);
        match self.side {
            Side::AtMost => total(self) < total(other),
            Side::AtLeast => total(self) > total(other),
        }
    }

    /// The sampled input at which it is largest, if it is positive there.
    pub fn peak(&self) -> Option<(Point, Rational)> {
        let largest = self.values.iter().max_by_key(|(_, value)| value);
        largest.filter(|(_, value)| *value > Rational::ZERO).cloned()
    }

    /// A number that it never passes: its peak, or the constant that it tends to.
    pub fn supremum(&self, context: &mut Context) -> Result<Option<Proved>, GaveUp> {
        let cases = self.bound.cases();
        let peak = self.peak().map_or(Rational::ZERO, |(_, value)| value);
        let limit = cases.iter().map(|(_, it)| it.constant_term()).filter(|it| *it > peak).max();
        for ceiling in std::iter::once(peak).chain(limit) {
            let is_passed = cases.iter().any(|(region, value)| {
                let room = &Polynomial::constant(ceiling.clone()) - value;
                room.negative_among(&probes(region, &room, &room.variables())).is_some()
            });
            if !is_passed
                && let Some(proved) = self.bound.ceiling(&ceiling, &mut context.checker)?
            {
                return Ok(Some(proved));
            }
        }
        Ok(None)
    }

    /// Looks for a ray of inputs along which it grows without bound.
    pub fn unbounded(&self, context: &Context) -> Option<Proved> {
        let variables = context.input_variables();
        self.bound.cases().iter().enumerate().find_map(|(case, (region, _))| {
            let points = region.samples(&variables, SAMPLES);
            let mut rays = points.iter().cartesian_product(&points);
            rays.find_map(|ray| self.bound.unbounded(context.setting(), case, ray))
        })
    }
}

/// Points of a region, near ones first, as far out as the polynomial is cheap to evaluate.
pub(super) fn probes(
    region: &Region,
    polynomial: &Polynomial,
    variables: &BTreeSet<Variable>,
) -> Vec<Point> {
    let near = region.samples(variables, PROBES);
    let far = region.beyond(&near, if polynomial.has_exponentials() { 2 } else { 4 });
    [near, far].concat()
}
