//! Lists the values of the free inputs that meet `assume`: all of them in the long run, by size.
//!
//! `shape` numbers the values of a type, and `scalar` those of a number, within the `range` that
//! `assume` allows and with `boundaries` among the first.

pub(super) mod boundaries;
mod range;
mod scalar;
mod shape;

use rustc_hash::FxHashSet;

use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::base::value::Value;
use crate::calculus::term::Type;
use crate::engine::Question;
use boundaries::Boundaries;
use shape::{ShapeId, Shapes};

/// Listing ends at this size, which only a type with very few values of each size gets to.
const GREATEST_SIZE: usize = 2_000;

/// One candidate in this many is drawn at random from the next sizes, once the small ones are tried.
const RANDOM_PERIOD: u64 = 8;
const FIRST_RANDOM: u64 = 200;

/// How far past the current size those are drawn from, for data and for numbers alone.
const DATA_REACH: usize = 48;
const NUMBER_REACH: usize = 12;

/// One step of the listing. Some steps give nothing, so that the caller can count each as work.
pub(super) enum Candidate {
    /// It meets `assume`, and may have come before.
    Admitted(Vec<Value>),
    Excluded,
}

pub(super) struct Inputs<'a> {
    assume: &'a Formula,
    shapes: Shapes<'a>,
    shape: ShapeId,
    /// The size and the rank of the next candidate.
    size: usize,
    rank: u128,
    tried: u64,
    /// Whether `assume` had no truth value at some candidate.
    has_undecided: bool,
    random: fastrand::Rng,
    random_reach: usize,
}

impl<'a> Inputs<'a> {
    pub fn new(question: &'a Question) -> Self {
        let program = &question.product.program;
        let types = program.functions[program.start].parameter_types();
        let formulas: Vec<_> = [&question.assume]
            .into_iter()
            .chain(&question.at_most)
            .chain(&question.at_least)
            .collect();
        let boundaries = if types.is_empty() {
            Boundaries::default()
        } else {
            Boundaries::of(program, &formulas)
        };
        let mut shapes = Shapes::new(program, boundaries);
        let shape = shapes.fields(&types, &range::ranges(&question.assume, &types));
        let has_data = types.iter().any(|ty| matches!(ty, Type::Data(_) | Type::Tuple(_)));
        let mut inputs = Self {
            assume: &question.assume,
            shapes,
            shape,
            size: 0,
            rank: 0,
            tried: 0,
            has_undecided: false,
            random: fastrand::Rng::with_seed(0),
            random_reach: if has_data { DATA_REACH } else { NUMBER_REACH },
        };
        inputs.skip_empty_sizes();
        inputs
    }

    /// `None` when there are no more.
    pub fn next_candidate(&mut self) -> Option<Candidate> {
        if self.is_over() {
            return None;
        }
        self.tried += 1;
        let candidate = self.random_candidate().unwrap_or_else(|| {
            let candidate = self.shapes.built(self.shape, self.size, self.rank);
            self.rank += 1;
            self.skip_empty_sizes();
            candidate
        });
        let truth = self.assume.truth_at(&candidate);
        self.has_undecided |= truth.is_none();
        Some(if truth == Some(true) { Candidate::Admitted(candidate) } else { Candidate::Excluded })
    }

    pub fn tried(&self) -> u64 {
        self.tried
    }

    pub fn is_over(&self) -> bool {
        self.size > self.last_size()
    }

    /// Whether every input that meets `assume` has been listed.
    pub fn is_complete(&self) -> bool {
        let is_past_all =
            self.shapes.greatest_size(self.shape).is_some_and(|greatest| self.size > greatest);
        is_past_all && !self.shapes.has_strings && !self.has_undecided
    }

    fn last_size(&self) -> usize {
        self.shapes.greatest_size(self.shape).unwrap_or(usize::MAX).min(GREATEST_SIZE)
    }

    fn skip_empty_sizes(&mut self) {
        while !self.is_over() && self.rank >= self.shapes.count(self.shape, self.size) {
            (self.size, self.rank) = (self.size + 1, 0);
        }
    }

    fn random_candidate(&mut self) -> Option<Vec<Value>> {
        if self.tried < FIRST_RANDOM || !self.tried.is_multiple_of(RANDOM_PERIOD) {
            return None;
        }
        let size =
            self.random.usize(self.size..=self.last_size().min(self.size + self.random_reach));
        let count = self.shapes.count(self.shape, size);
        (count > 0).then(|| self.shapes.built(self.shape, size, self.random.u128(..count)))
    }
}

/// Values of the free inputs that meet `assume`, small ones first, until the budget ends.
pub(crate) fn sample_inputs<'a>(
    question: &'a Question,
    budget: &'a Budget,
) -> impl Iterator<Item = Vec<Value>> + 'a {
    let (mut inputs, mut seen) = (Inputs::new(question), FxHashSet::default());
    std::iter::from_fn(move || {
        while budget.check().is_ok() {
            if let Candidate::Admitted(values) = inputs.next_candidate()?
                && seen.insert(values.clone())
            {
                return Some(values);
            }
        }
        None
    })
}
