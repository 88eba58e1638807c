//! The strongest candidates that hold at all the points seen so far.

use super::candidates::Candidates;
use super::linear::{Hull, Point};
use crate::base::number::Rational;
use crate::logic::term::Term;

/// A fact of a predicate, and which of its tests hold there.
pub(super) struct Sample {
    pub point: Vec<Rational>,
    pub passes: Vec<bool>,
}

impl Sample {
    pub fn new(values: &[Term], candidates: &Candidates) -> Self {
        let passes = |test: &Term| test.instantiate(&candidates.parameters, values) == Term::TRUE;
        Self {
            point: values.iter().map(|value| value.as_number().unwrap_or_default()).collect(),
            passes: candidates.tests.iter().map(passes).collect(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Region {
    hull: Hull,
    /// For each direction, how many of its bounds hold.
    bounds: Vec<usize>,
    /// Which tests hold throughout.
    tests: Vec<bool>,
}

impl Region {
    pub fn of(sample: &Sample, candidates: &Candidates) -> Self {
        Self {
            hull: Hull::of(&sample.point, &candidates.numeric),
            bounds: bounds_at(&sample.point, candidates).collect(),
            tests: sample.passes.clone(),
        }
    }

    pub fn add(&mut self, sample: &Sample, candidates: &Candidates) {
        self.hull.add(&sample.point);
        for (held, here) in self.bounds.iter_mut().zip(bounds_at(&sample.point, candidates)) {
            *held = here.min(*held);
        }
        self.tests.iter_mut().zip(&sample.passes).for_each(|(held, here)| *held &= here);
    }

    /// Facts that describe it, given those of a `wider` region.
    pub fn facts(&self, candidates: &Candidates, wider: Option<&Region>) -> Vec<Term> {
        let parameters = &candidates.parameters;
        let mut facts = Vec::new();
        for (form, value) in self.hull.equations() {
            if !wider.is_some_and(|wider| wider.hull.fixes(&form)) {
                let (left, right) = form.sides(&value, parameters);
                facts.push(left.equals(right));
            }
        }
        for (index, (form, bounds)) in candidates.directions.iter().enumerate() {
            let held = self.bounds[index];
            let is_new = held > wider.map_or(0, |wider| wider.bounds[index]);
            if is_new && !self.follows_from_parts(index, candidates) && !self.hull.fixes(form) {
                let (left, right) = form.sides(&bounds[held - 1], parameters);
                facts.push(left.at_least(right));
            }
        }
        let is_new = |&index: &usize| self.tests[index] && !wider.is_some_and(|it| it.tests[index]);
        facts.extend((0..self.tests.len()).filter(is_new).map(|it| candidates.tests[it].clone()));
        facts
    }

    /// Whether the bound on a sum follows from those on its single parameters, which come first.
    fn follows_from_parts(&self, index: usize, candidates: &Candidates) -> bool {
        let bound =
            |index: usize| Some(&candidates.directions[index][self.bounds[index].checked_sub(1)?]);
        let Some((form, _)) = candidates.directions.get_index(index) else { return false };
        let sum = form.support().try_fold(Rational::ZERO, |sum, (position, factor)| {
            let single = 2 * candidates.numeric.binary_search(&position).ok()?;
            Some(match *factor > Rational::ZERO {
                true => sum + factor * bound(single)?,
                false => sum - factor * bound(single + 1)?,
            })
        });
        index >= 2 * candidates.numeric.len() && sum.is_some_and(|sum| Some(&sum) >= bound(index))
    }
}

fn bounds_at(point: &Point, candidates: &Candidates) -> impl Iterator<Item = usize> {
    candidates.directions.iter().map(|(form, bounds)| {
        let value = form.at(point);
        bounds.partition_point(|bound| *bound <= value)
    })
}
