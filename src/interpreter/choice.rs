//! The choices that a run can meet: their outcomes, and draws among them that are exact up to
//! the enclosure of a probability.

use dashu::base::{BitTest, UnsignedAbs};
use dashu::integer::UBig;
use fastrand::Rng;

use crate::base::number::{Integer, Rational};
use crate::base::objective::Policy;
use crate::base::real::Real;

/// Makes the choices of sampled runs: by a scheduler where that has an opinion, and else at random.
pub(crate) struct Sampler {
    generator: Rng,
    policy: Option<Box<dyn Policy>>,
}

impl Sampler {
    /// The same seed gives the same runs.
    pub fn new(seed: u64, policy: Option<Box<dyn Policy>>) -> Self {
        Self { generator: Rng::with_seed(seed), policy }
    }

    pub(super) fn restart(&mut self) {
        self.policy.iter_mut().for_each(|policy| policy.restart());
    }

    pub(super) fn choose(&mut self, choice: &Choice<'_>) -> Integer {
        let Some(policy) = &mut self.policy else { return choice.draw(&mut self.generator) };
        if matches!(choice, Choice::Flip(_) | Choice::Uniform(..)) {
            let outcome = choice.draw(&mut self.generator);
            policy.observe(&outcome);
            return outcome;
        }
        let picked = policy.decide().filter(|outcome| choice.allows(outcome));
        picked.unwrap_or_else(|| choice.draw(&mut self.generator))
    }
}

pub(super) enum Choice<'a> {
    /// From 0 to 1, and strictly between unless it is exact.
    Flip(&'a Real),
    Uniform(&'a Integer, &'a Integer),
    Choose,
    ChooseInt(&'a Integer, &'a Integer),
    AnyInt,
}

impl Choice<'_> {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Flip(_) => "flip",
            Self::Uniform(..) => "uniform_int",
            Self::Choose => "choose",
            Self::ChooseInt(..) => "choose_int",
            Self::AnyInt => "any_int",
        }
    }

    /// The least and the greatest outcome that can happen.
    pub fn range(&self) -> Option<(Integer, Integer)> {
        match *self {
            Self::Flip(heads) => {
                Some(((*heads == Real::ONE).into(), (*heads != Real::ZERO).into()))
            }
            Self::Uniform(low, high) | Self::ChooseInt(low, high) => {
                Some((low.clone(), high.clone()))
            }
            Self::Choose => Some((Integer::ZERO, Integer::ONE)),
            Self::AnyInt => None,
        }
    }

    pub fn allows(&self, outcome: &Integer) -> bool {
        self.range().is_none_or(|(low, high)| (low..=high).contains(outcome))
    }

    pub fn probability(&self, outcome: &Integer) -> Option<Real> {
        match *self {
            Self::Flip(heads) if outcome.is_one() => Some(heads.clone()),
            Self::Flip(heads) => Real::ONE.subtract(heads).ok(),
            Self::Uniform(low, high) => Some((Rational::ONE / (high - low + Integer::ONE)).into()),
            Self::Choose | Self::ChooseInt(..) | Self::AnyInt => None,
        }
    }

    /// An outcome at random. `choose` is a fair coin, and `any_int` favours small numbers.
    fn draw(&self, generator: &mut Rng) -> Integer {
        match *self {
            Self::Flip(heads) => {
                let (heads, _) = heads.enclosure().expect("a probability is finite");
                (below(heads.denominator(), generator) < *heads.numerator()).into()
            }
            Self::Uniform(low, high) | Self::ChooseInt(low, high) => {
                low + below(&(high - low + Integer::ONE).unsigned_abs(), generator)
            }
            Self::Choose => generator.bool().into(),
            Self::AnyInt => {
                // Each doubling of the range is half as likely as the one before.
                let limit = 4_i64 << generator.u32(..).trailing_zeros();
                generator.i64(-limit..=limit).into()
            }
        }
    }
}

/// Uniform from 0 up to `bound`, which is positive and left out.
fn below(bound: &UBig, generator: &mut Rng) -> Integer {
    if let Ok(small) = u64::try_from(bound) {
        return generator.u64(..small).into();
    }
    let mut bytes = vec![0; bound.bit_len().div_ceil(8)];
    loop {
        generator.fill(&mut bytes);
        let candidate = UBig::from_le_bytes(&bytes) >> (8 * bytes.len() - bound.bit_len());
        if candidate < *bound {
            return candidate.into();
        }
    }
}
