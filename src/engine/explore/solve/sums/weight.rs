//! A probability and the reward that it weighs, each between two bounds.
//!
//! Rewards add up along a run, so in a product they follow the product rule.

use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::label::Factor;
use crate::engine::explore::machine::word::Word;
use crate::engine::explore::solve::arithmetic::{Arithmetic, Halt, Round};

/// A lower and an upper bound, by `Round as usize`.
pub(crate) type Interval<N> = [N; 2];

pub(super) const LOWER: usize = Round::Down as usize;
pub(super) const UPPER: usize = Round::Up as usize;

#[derive(Clone)]
pub(crate) struct Weight<N> {
    pub probability: Interval<N>,
    pub reward: Interval<N>,
}

/// Computes the lower end, and the upper one too unless it has to be the same.
#[inline(always)]
fn enclose<A: Arithmetic>(math: &A, compute: impl Fn(Round) -> A::Number) -> Interval<A::Number> {
    let lower = compute(Round::Down);
    if math.is_exact() { [lower.clone(), lower] } else { [lower, compute(Round::Up)] }
}

// This and `product` spell out `enclose`, so that no closure stands in the way of inlining them.
#[inline(always)]
fn sum<A: Arithmetic>(
    math: &A,
    left: &Interval<A::Number>,
    right: &Interval<A::Number>,
) -> Interval<A::Number> {
    let lower = math.add(&left[LOWER], &right[LOWER], Round::Down);
    if math.is_exact() {
        [lower.clone(), lower]
    } else {
        [lower, math.add(&left[UPPER], &right[UPPER], Round::Up)]
    }
}

#[inline(always)]
fn product<A: Arithmetic>(
    math: &A,
    left: &Interval<A::Number>,
    right: &Interval<A::Number>,
) -> Interval<A::Number> {
    let lower = math.multiply(&left[LOWER], &right[LOWER], Round::Down);
    if math.is_exact() {
        [lower.clone(), lower]
    } else {
        [lower, math.multiply(&left[UPPER], &right[UPPER], Round::Up)]
    }
}

impl<N: Clone + PartialEq> Weight<N> {
    pub fn zero<A: Arithmetic<Number = N>>() -> Self {
        Self { probability: [A::ZERO, A::ZERO], reward: [A::ZERO, A::ZERO] }
    }

    #[inline(always)]
    pub fn add<A: Arithmetic<Number = N>>(&mut self, math: &A, other: &Self) {
        self.probability = sum(math, &self.probability, &other.probability);
        if other.reward[UPPER] != A::ZERO {
            self.reward = sum(math, &self.reward, &other.reward);
        }
    }

    /// Multiplies by a weight that is given in its two parts; `None` is no reward.
    #[inline(always)]
    pub fn multiply<A: Arithmetic<Number = N>>(
        &mut self,
        math: &A,
        probability: &Interval<N>,
        reward: Option<&Interval<N>>,
    ) {
        if self.reward[UPPER] != A::ZERO {
            self.reward = product(math, &self.reward, probability);
        }
        if let Some(reward) = reward.filter(|reward| reward[UPPER] != A::ZERO) {
            self.reward = sum(math, &self.reward, &product(math, &self.probability, reward));
        }
        self.probability = product(math, &self.probability, probability);
    }
}

/// The weight of each label.
pub(crate) fn of_labels<A: Arithmetic>(
    math: &A,
    graph: &Graph<'_>,
) -> Result<Vec<Weight<A::Number>>, Halt> {
    if !graph.labels.are_exact() {
        math.give_up_exactness();
    }
    let number = |word: Word| match word.parts() {
        Some((above, below)) => {
            enclose(math, |round| math.fraction(above as u32, below as u32, round))
        }
        None => {
            let ends = graph.enclosure(word);
            enclose(math, |round| math.number(&ends[round as usize], round))
        }
    };
    let plain = Weight { probability: [A::ONE, A::ONE], ..Weight::zero::<A>() };
    graph.labels.evaluate(plain, |before, factor, earlier| {
        math.meter().spend(10)?;
        let mut weight = before.clone();
        match factor {
            Factor::Scale(probability) | Factor::Choice { probability, .. } => {
                weight.multiply(math, &number(probability), None)
            }
            Factor::Reward(amount) => {
                weight.multiply(math, &[A::ONE, A::ONE], Some(&number(amount)))
            }
            Factor::Times(other) => {
                let other = &earlier[other as usize];
                weight.multiply(math, &other.probability, Some(&other.reward));
            }
            Factor::Plus(other) => weight.add(math, &earlier[other as usize]),
            Factor::Mark(_) => {}
            Factor::AnyReward => {
                weight.multiply(math, &[A::ONE, A::ONE], Some(&[A::INFINITY, A::INFINITY]))
            }
        }
        Ok(weight)
    })
}
