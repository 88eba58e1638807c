//! What a product's value is made of: which runs count, what they are paid, and what choices do.

use super::number::{Extended, Integer};
use super::query::Query;

/// How nondeterministic choices are made in a program that also has random ones. A scheduler sees
/// the whole past and no future draw, and need not be fair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheduler {
    /// The value is the supremum over all schedulers.
    Max,
    /// The value is the infimum over all schedulers.
    Min,
}

impl Scheduler {
    pub(crate) const ALL: [Self; 2] = [Self::Max, Self::Min];

    /// The name in task files and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Max => "max",
            Self::Min => "min",
        }
    }
}

/// One scheduler, which follows a run as it is made.
pub(crate) trait Policy {
    /// A new run begins.
    fn restart(&mut self);
    /// A random choice has had this outcome.
    fn observe(&mut self, outcome: &Integer);
    /// The outcome of the nondeterministic choice that comes now; `None` if it has no opinion.
    fn decide(&mut self) -> Option<Integer>;
}

/// Which runs count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    /// Those that end with an accepted trace.
    Acceptance,
    Crash,
    /// Those that stop accepted, and the endless ones whose least recurring priority is even.
    Parity,
}

/// What a run that counts is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Payoff {
    One,
    Reward,
}

/// What a random choice is worth, given its outcomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Random {
    Average,
    /// The best of those that can happen.
    Best,
}

/// All that the stages after the calculus know of the query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Objective {
    pub target: Target,
    pub payoff: Payoff,
    pub random: Random,
    /// Only where random choices are averaged and the program has nondeterministic ones too.
    /// Where the best outcome of a random choice is taken, so is that of any other.
    pub scheduler: Option<Scheduler>,
}

impl Objective {
    pub fn averages(self) -> bool {
        self.random == Random::Average
    }

    pub fn pays_reward(self) -> bool {
        self.payoff == Payoff::Reward
    }

    pub fn is_probability(self) -> bool {
        self.averages() && !self.pays_reward()
    }

    pub fn is_best_reward(self) -> bool {
        !self.averages() && self.pays_reward()
    }

    /// Whether the value is 1 if some run counts, and else 0.
    pub fn is_yes_or_no(self) -> bool {
        !self.averages() && !self.pays_reward()
    }

    /// Whether that run may be one that never ends.
    pub fn asks_for_endless_run(self) -> bool {
        self.is_yes_or_no() && self.target == Target::Parity
    }

    /// The upper bound that needs no proof.
    pub fn top(self) -> Extended {
        if self.pays_reward() { Extended::Infinite } else { Extended::ONE }
    }

    /// What the user calls it.
    pub fn query(self) -> Query {
        match (self.random, self.payoff) {
            _ if self.target == Target::Crash => Query::Asserts,
            (Random::Average, Payoff::One) => Query::Probability,
            (Random::Average, Payoff::Reward) => Query::Reward,
            (Random::Best, Payoff::One) => Query::Exists,
            (Random::Best, Payoff::Reward) => Query::MaxReward,
        }
    }

    pub fn name(self) -> &'static str {
        self.query().name()
    }
}

impl From<Query> for Objective {
    fn from(query: Query) -> Self {
        let (target, payoff, random) = match query {
            Query::Probability => (Target::Acceptance, Payoff::One, Random::Average),
            Query::Reward => (Target::Acceptance, Payoff::Reward, Random::Average),
            Query::Exists => (Target::Acceptance, Payoff::One, Random::Best),
            Query::MaxReward => (Target::Acceptance, Payoff::Reward, Random::Best),
            Query::Asserts => (Target::Crash, Payoff::One, Random::Best),
        };
        Self { target, payoff, random, scheduler: None }
    }
}
