//! The five questions that can be asked about a program's runs.

/// What is asked about a program's runs. A run counts if it terminates with an accepted trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Query {
    /// The probability that a run counts.
    Probability,
    /// The expected reward, where a run that does not count earns 0.
    Reward,
    /// 1 if some run counts, else 0.
    Exists,
    /// The supremum of the rewards of the runs that count, or 0 if there is none.
    MaxReward,
    /// 1 if some run crashes, else 0. It carries the claim that none does.
    Asserts,
}

impl Query {
    pub(crate) const ALL: [Self; 5] =
        [Self::Probability, Self::Reward, Self::Exists, Self::MaxReward, Self::Asserts];

    /// The name in task files and in JSON, such as `max-reward`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Probability => "probability",
            Self::Reward => "reward",
            Self::Exists => "exists",
            Self::MaxReward => "max-reward",
            Self::Asserts => "asserts",
        }
    }
}
