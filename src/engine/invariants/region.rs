//! The strongest candidates that hold at all the points seen so far.

use super::candidates::Candidates;
use super::comparison::{self, Form};
use crate::algebra::hull::Hull;
use crate::base::number::Rational;
use crate::logic::term::Term;

/// A fact of a predicate, as the candidates see it.
pub(super) struct Sample {
    /// A value for each parameter. That of a bool is never read.
    point: Vec<Rational>,
    heights: Vec<Height>,
    /// Which tests hold.
    pub passes: Vec<bool>,
}

/// What one direction has been at some points.
#[derive(Clone)]
struct Height {
    /// Its value, if it has had only one.
    only: Option<Rational>,
    /// How many of its bounds hold.
    held: usize,
}

impl Sample {
    pub fn new(values: &[Term], candidates: &Candidates) -> Self {
        let passes = |test: &Term| test.instantiate(&candidates.parameters, values) == Term::TRUE;
        let point: Vec<Rational> =
            values.iter().map(|it| it.as_number().unwrap_or_default()).collect();
        let heights = candidates.directions.iter().map(|(form, bounds)| {
            let value = form.at(&point);
            Height { held: bounds.partition_point(|bound| *bound <= value), only: Some(value) }
        });
        let heights = heights.collect();
        Self { point, heights, passes: candidates.tests.iter().map(passes).collect() }
    }
}

#[derive(Clone)]
pub(super) struct Region {
    hull: Hull,
    /// The hull's equations, each with its form.
    equations: Vec<(Form, Term)>,
    heights: Vec<Height>,
    /// Which tests hold throughout.
    tests: Vec<bool>,
}

impl Region {
    pub fn of(sample: &Sample, candidates: &Candidates) -> Self {
        let hull = Hull::of(&sample.point, candidates.numeric.iter().copied());
        Self {
            equations: equations(&hull, candidates),
            hull,
            heights: sample.heights.clone(),
            tests: sample.passes.clone(),
        }
    }

    /// Returns whether the region has grown.
    pub fn add(&mut self, sample: &Sample, candidates: &Candidates) -> bool {
        self.hull.add(&sample.point);
        let mut has_grown = self.hull.rank() < self.equations.len();
        if has_grown {
            self.equations = equations(&self.hull, candidates);
        }
        for (height, here) in self.heights.iter_mut().zip(&sample.heights) {
            if height.only != here.only {
                height.only = None;
            }
            has_grown |= here.held < height.held;
            height.held = height.held.min(here.held);
        }
        for (held, here) in self.tests.iter_mut().zip(&sample.passes) {
            has_grown |= *held && !here;
            *held &= here;
        }
        has_grown
    }

    /// Facts that describe it, given those of a `wider` region.
    pub fn facts(&self, candidates: &Candidates, wider: Option<&Region>) -> Vec<Term> {
        let equations = self.equations.iter();
        let new = equations.filter(|(form, _)| !wider.is_some_and(|it| it.hull.fixes(form)));
        let mut facts: Vec<Term> = new.map(|(_, equation)| equation.clone()).collect();
        for (index, stated) in candidates.stated.iter().enumerate() {
            if let Height { only: None, held } = self.heights[index]
                && held > wider.map_or(0, |wider| wider.heights[index].held)
                && !self.follows_from_parts(index, candidates)
            {
                facts.push(stated[held - 1].clone());
            }
        }
        let is_new = |&index: &usize| self.tests[index] && !wider.is_some_and(|it| it.tests[index]);
        facts.extend((0..self.tests.len()).filter(is_new).map(|it| candidates.tests[it].clone()));
        facts
    }

    /// Whether the bound on a sum follows from those on its single parameters, which come first.
    fn follows_from_parts(&self, index: usize, candidates: &Candidates) -> bool {
        let bound = |index: usize| {
            let Height { only, held } = &self.heights[index];
            only.as_ref().or_else(|| Some(&candidates.directions[index][held.checked_sub(1)?]))
        };
        let Some((form, _)) = candidates.directions.get_index(index) else { return false };
        let sum = form.terms().iter().try_fold(Rational::ZERO, |sum, (position, factor)| {
            let single = 2 * candidates.numeric.binary_search(position).ok()?;
            Some(match *factor > Rational::ZERO {
                true => sum + factor * bound(single)?,
                false => sum - factor * bound(single + 1)?,
            })
        });
        index >= 2 * candidates.numeric.len() && sum.is_some_and(|sum| Some(&sum) >= bound(index))
    }
}

fn equations(hull: &Hull, candidates: &Candidates) -> Vec<(Form, Term)> {
    let stated = |form: Form| {
        let equation = comparison::state(&form, &candidates.terms, Term::equals);
        (form, equation)
    };
    hull.equations().map(stated).collect()
}
