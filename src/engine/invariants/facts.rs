//! The strongest candidates that hold at all the points seen so far.

use super::candidates::Candidates;
use super::comparison;
use crate::base::number::Rational;
use crate::invariants::{Form, Least, Polyhedron, Tuples};
use crate::logic::term::Term;

/// A fact of a predicate, as the candidates see it.
pub(super) struct Sample {
    /// A value for each parameter. That of a bool is never read.
    point: Vec<Rational>,
    /// The value of each direction.
    heights: Vec<Rational>,
    /// Which tests hold.
    pub passes: Vec<bool>,
}

impl Sample {
    pub fn new(values: &[Term], candidates: &Candidates) -> Self {
        let passes = |test: &Term| test.instantiate(&candidates.parameters, values) == Term::TRUE;
        let point = Vec::from_iter(values.iter().map(|it| it.as_number().unwrap_or_default()));
        let heights = candidates.directions.forms.iter().map(|(it, _)| it.at(&point)).collect();
        Self { point, heights, passes: candidates.tests.iter().map(passes).collect() }
    }
}

impl Tuples for Sample {
    fn span(&self) -> &[Vec<Rational>] {
        std::slice::from_ref(&self.point)
    }

    fn least(&self, position: usize, _: &Form, _: Option<&Least>) -> Option<Least> {
        Some((self.heights[position].clone(), false))
    }
}

#[derive(Clone)]
pub(super) struct Facts {
    polyhedron: Polyhedron,
    /// The value of each direction that has had only one.
    fixed: Vec<Option<Rational>>,
    /// Which tests hold throughout.
    tests: Vec<bool>,
}

impl Facts {
    pub fn of(sample: &Sample, candidates: &Candidates) -> Self {
        let fixed = sample.heights.iter().cloned().map(Some).collect();
        Self {
            polyhedron: Polyhedron::of(sample, &candidates.directions),
            fixed,
            tests: sample.passes.clone(),
        }
    }

    /// Returns whether they have got weaker.
    pub fn add(&mut self, sample: &Sample, candidates: &Candidates) -> bool {
        let mut has_grown = self.polyhedron.include(sample, &candidates.directions);
        for (fixed, here) in self.fixed.iter_mut().zip(&sample.heights) {
            fixed.take_if(|it| it != here);
        }
        for (held, here) in self.tests.iter_mut().zip(&sample.passes) {
            has_grown |= *held && !here;
            *held &= here;
        }
        has_grown
    }

    /// As formulas, given those of a `wider` set of points. No bound is stated as a strict one.
    pub fn stated(&self, candidates: &Candidates, wider: Option<&Self>) -> Vec<Term> {
        let state = |form: &Form, compare| comparison::state(form, &candidates.terms, compare);
        let equations = self.polyhedron.hull.equations();
        let new = equations.filter(|form| !wider.is_some_and(|it| it.polyhedron.hull.fixes(form)));
        let mut facts: Vec<Term> = new.map(|form| state(&form, Term::equals)).collect();
        for (index, (_, thresholds)) in candidates.directions.forms.iter().enumerate() {
            if let (None, Some(bound)) = (&self.fixed[index], self.bound(index))
                && Some(bound) > wider.and_then(|wider| wider.bound(index))
                && !self.follows_from_parts(index, candidates)
            {
                facts.push(
                    candidates.stated[index][thresholds.partition_point(|it| it < bound)].clone(),
                );
            }
        }
        let is_new = |&index: &usize| self.tests[index] && !wider.is_some_and(|it| it.tests[index]);
        facts.extend((0..self.tests.len()).filter(is_new).map(|it| candidates.tests[it].clone()));
        facts
    }

    fn bound(&self, index: usize) -> Option<&Rational> {
        self.polyhedron.bounds[index].as_ref().map(|(threshold, _)| threshold)
    }

    /// Whether the bound on a sum follows from those on its single parameters, which come first.
    fn follows_from_parts(&self, index: usize, candidates: &Candidates) -> bool {
        let bound = |index: usize| self.fixed[index].as_ref().or(self.bound(index));
        let (numeric, (form, _)) =
            (&candidates.directions.numeric, &candidates.directions.forms[index]);
        let sum = form.terms().iter().try_fold(Rational::ZERO, |sum, (position, factor)| {
            let single = 2 * numeric.binary_search(position).ok()?;
            Some(match *factor > Rational::ZERO {
                true => sum + factor * bound(single)?,
                false => sum - factor * bound(single + 1)?,
            })
        });
        index >= 2 * numeric.len() && sum.is_some_and(|sum| Some(&sum) >= bound(index))
    }
}
