//! The five questions that can be asked about a program's runs.

use super::number::Extended;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Query {
    Probability,
    Reward,
    Exists,
    MaxReward,
    Asserts,
}

impl Query {
    pub const ALL: [Self; 5] =
        [Self::Probability, Self::Reward, Self::Exists, Self::MaxReward, Self::Asserts];

    pub fn name(self) -> &'static str {
        match self {
            Self::Probability => "probability",
            Self::Reward => "reward",
            Self::Exists => "exists",
            Self::MaxReward => "max-reward",
            Self::Asserts => "asserts",
        }
    }

    /// Whether the outcomes of a choice are weighed and added, where the other queries take the best.
    pub fn is_sum(self) -> bool {
        matches!(self, Self::Probability | Self::Reward)
    }

    pub fn counts_reward(self) -> bool {
        matches!(self, Self::Reward | Self::MaxReward)
    }

    /// The upper bound that needs no proof.
    pub fn top(self) -> Extended {
        if self.counts_reward() { Extended::Infinite } else { Extended::ONE }
    }
}
