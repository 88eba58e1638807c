//! Lists the values of the free inputs that meet `assume`: all of them in the long run, by size.

mod range;
mod scalar;
mod shape;

use super::landmarks::Landmarks;
use crate::base::formula::Formula;
use crate::base::value::Value;
use crate::calculus::term::Type;
use crate::engine::Question;
use shape::{ShapeId, Shapes};

/// Listing ends at this size, which only a type with very few values of each size gets to.
const GREATEST_SIZE: usize = 2_000;

/// One candidate in this many is drawn at random from the next sizes, once the small ones are tried.
const RANDOM_PERIOD: u64 = 8;
const FIRST_RANDOM: u64 = 200;

/// How far past the current size those are drawn from, for data and for numbers alone.
const RANDOM_REACH: (usize, usize) = (48, 12);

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
        let types = super::graph::parameter_types(program, program.start);
        let formulas: Vec<_> = [&question.assume]
            .into_iter()
            .chain(&question.at_most)
            .chain(&question.at_least)
            .collect();
        let landmarks =
            if types.is_empty() { Landmarks::default() } else { Landmarks::of(program, &formulas) };
        let is_integer: Vec<_> = types.iter().map(|ty| *ty == Type::Int).collect();
        let mut shapes = Shapes::new(program, landmarks);
        let shape = shapes.fields(&types, &range::ranges(&question.assume, &is_integer));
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
            random_reach: if has_data { RANDOM_REACH.0 } else { RANDOM_REACH.1 },
        };
        inputs.skip_empty_sizes();
        inputs
    }

    /// `None` when there are no more candidates, and `Some(None)` for one that misses `assume`.
    /// A candidate may come more than once.
    pub fn next_candidate(&mut self) -> Option<Option<Vec<Value>>> {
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
        Some((truth == Some(true)).then_some(candidate))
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
        (self.tried >= FIRST_RANDOM && self.tried.is_multiple_of(RANDOM_PERIOD)).then_some(())?;
        let size =
            self.random.usize(self.size..=self.last_size().min(self.size + self.random_reach));
        let count = self.shapes.count(self.shape, size);
        (count > 0).then(|| self.shapes.built(self.shape, size, self.random.u128(..count)))
    }
}
