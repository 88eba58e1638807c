//! Finds points in a region. They are the same in each run.

use std::collections::BTreeSet;

use super::Region;
use crate::algebra::elimination::{Elimination, Interval};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Point, Variable};
use crate::base::number::Rational;

/// How many attempts are made for each point that is wanted.
const ATTEMPTS: usize = 3;

/// How far a sample may lie from the end of its interval.
const WIDEST_SPREAD: usize = 16;

/// A bounded interval of reals is sampled at the ends of so many equal parts.
const PARTS: u8 = 12;

/// Each step along a ray goes so many times as far as the one before.
const STRIDE: u64 = 8;

impl Region {
    /// Up to `count` distinct points that give `variables` values too: corners first, then farther
    /// in.
    pub fn samples(&self, variables: &BTreeSet<Variable>, count: usize) -> Vec<Point> {
        let affine: Vec<&Inequality> =
            self.inequalities.iter().filter(|it| it.side().is_affine()).collect();
        let Ok(elimination) = Elimination::of(&affine) else { return Vec::new() };
        let mut wanted = variables.clone();
        wanted
            .extend(self.conjunction().iter().flat_map(|inequality| inequality.side().variables()));
        wanted.retain(|variable| self.solution(*variable).is_none());
        let attempts = if wanted.is_empty() { 1 } else { ATTEMPTS * count };
        let mut random = fastrand::Rng::with_seed(0);
        let mut points = Vec::new();
        for attempt in 0..attempts {
            let spread = attempt.min(WIDEST_SPREAD) as i64;
            let mut pick = |variable, interval| pick(&mut random, spread, variable, interval);
            let mut point = elimination.point(&mut pick);
            for &variable in &wanted {
                point.entry(variable).or_insert_with(|| pick(variable, (None, None)));
            }
            if let Some(point) = self.completed(point).filter(|it| !points.contains(it)) {
                points.push(point);
            }
            if points.len() == count {
                break;
            }
        }
        points
    }

    /// Points on the rays from the first of some points through each other one, up to `steps`
    /// strides out.
    pub fn beyond(&self, points: &[Point], steps: u32) -> Vec<Point> {
        let Some((origin, others)) = points.split_first() else { return Vec::new() };
        let mut farther = Vec::new();
        for times in (1..=steps).map(|step| Rational::from(STRIDE.pow(step))) {
            for through in others {
                let moved = origin.iter().filter_map(|(variable, from)| {
                    Some((*variable, from + (through.get(variable)? - from) * &times))
                });
                farther.extend(self.completed(moved.collect()));
            }
        }
        farther
    }

    /// Adds the solved variables to a point, if it lies in the region.
    pub fn completed(&self, mut point: Point) -> Option<Point> {
        for (variable, value) in &self.solved {
            point.insert(*variable, value.value_at(&point)?);
        }
        let whole = point.iter().all(|(variable, value)| !variable.integer || value.is_int());
        (whole && Inequality::all_hold_at(&self.inequalities, &point)?).then_some(point)
    }
}

/// A value in the interval, at most about `spread` from one of its ends.
fn pick(
    random: &mut fastrand::Rng,
    spread: i64,
    variable: Variable,
    (mut lowest, mut highest): Interval,
) -> Rational {
    let step = Rational::from(random.i64(0..=spread));
    if variable.integer {
        lowest = lowest.map(|it| it.ceil().into());
        highest = highest.map(|it| it.floor().into());
    }
    match (lowest, highest) {
        (Some(low), Some(high)) if !variable.integer => {
            &low + (high - &low) * Rational::from(random.u8(0..=PARTS)) / Rational::from(PARTS)
        }
        (Some(low), Some(high)) if random.bool() => (low + step).min(high),
        (Some(low), Some(high)) => (high - step).max(low),
        (Some(low), None) => low + step,
        (None, Some(high)) => high - step,
        (None, None) if random.bool() => step,
        (None, None) => -step,
    }
}
