//! The table of costs: what share of the processor each kind of work gets, and when.

use std::time::Duration;

/// A kind of work: a whole engine, or a step of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Work {
    /// How long `explore` is alone: with free inputs, with none, and on its way through a large
    /// space in which no run has ended yet.
    HeadStart,
    HeadStartAtFixedInputs,
    HeadStartInSweep,
    /// For an input that meets `assume`: by trying small ones, and then by a solver.
    ListingInputs,
    SolvingForInput,

    Explore,
    HornSolvers,
    SumTemplates,
    Invariants,
    /// The same, for a claim that the Horn solvers are at work on.
    InvariantsAfterSolvers,
    Strategies,
    /// An upper bound that could refute `at-least`.
    RefutingBound,
    /// The bounds that would be sought if nothing were claimed.
    UnclaimedBounds,
    SymbolicSearch,
    /// `explore` as a search for runs, beside another engine that the user has chosen.
    ConcreteSearch,
    /// The same for a sum, where that engine has lower bounds of its own.
    Sampling,

    Encoding,
    InferringBounds,
    InferringCases,
    QuickSolver,
    QuickSolverWithLemmas,
    SlowSolver,
    /// Any contender but the first.
    QuickRival,
    SlowRival,
    ConfirmingModel,
    /// With the inference of the lemmas that the ranking may assume.
    RankingByBounds,
    RankingByCases,
    GuessingRanking,
    FindingRanking,
    RankingForScript,
    ProvingRanking,
    ProvingRecurrence,

    CheapLemmas,
    FairLemmas,
    DearLemmas,
    FindingStrategy,
    ProvingStrategy,
    ImprovingStrategy,
    /// At the input where a bound is greatest.
    RunsAtPeak,

    FirstEquations,
    OtherEquations,
    /// All of that at one input, to refute a claim.
    TemplatesAtInput,
    /// These three count the effort of a search for a template, in place of its time.
    LikelyTemplate,
    LowerTemplate,
    InfiniteTemplate,
    /// All the searches under one policy, by their effort too.
    FirstPolicy,
    OtherPolicy,

    /// The rest have one turn each, which is their limit.
    TrialUnrolling,
    ListingSamples,
    /// For runs that were not counted, after the answer.
    Glimpse,
    ValueAtSample,
    ValuesAtSamples,
    ShorteningModel,
    ComparingWithClaim,
    /// One that takes longer is non-linear, and seldom gets an answer later.
    CounterexampleQuestion,
    SupremumQuestion,
    LemmaQuestion,
    QuickPathQuestion,
    PatientPathQuestion,
}

/// The work with the least `weight * (delay + time so far)` is next among an engine's steps. An
/// engine starts after its `delay`, and then runs at `1 / weight` of the full pace.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub weight: u32,
    pub delay: Duration,
    /// The length of a step's first turn, or all the time that an engine gets.
    pub turn: Duration,
}

const ENDLESS: u64 = u64::MAX;

/// The processor time that a unit of effort counts as.
pub(super) const EFFORT: Duration = Duration::from_micros(10);

impl Work {
    pub const fn cost(self) -> Cost {
        // The times are milliseconds of processor time.
        let (weight, delay, turn) = match self {
            Self::HeadStart => (1, 0, 100),
            Self::HeadStartAtFixedInputs => (1, 0, 300),
            Self::HeadStartInSweep => (1, 0, 2000),
            Self::ListingInputs => (1, 0, 20),
            Self::SolvingForInput => (1, 0, 2000),

            Self::Explore | Self::HornSolvers | Self::SumTemplates => (1, 0, ENDLESS),
            Self::Invariants | Self::Strategies => (1, 200, ENDLESS),
            Self::InvariantsAfterSolvers => (1, 700, ENDLESS),
            Self::RefutingBound => (4, 200, ENDLESS),
            Self::UnclaimedBounds => (3, 2000, ENDLESS),
            Self::SymbolicSearch => (3, 500, ENDLESS),
            Self::ConcreteSearch => (4, 1000, ENDLESS),
            Self::Sampling => (8, 500, 3000),

            Self::Encoding => (1, 100, 2000),
            Self::InferringBounds => (1, 200, 1000),
            Self::InferringCases => (1, 800, 1000),
            Self::QuickSolver => (2, 50, 400),
            Self::QuickSolverWithLemmas => (2, 50, 800),
            Self::SlowSolver => (2, 1000, 4000),
            Self::QuickRival => (4, 200, 400),
            Self::SlowRival => (4, 1000, 3000),
            Self::ConfirmingModel => (1, 0, 15_000),
            Self::RankingByBounds => (1, 0, 3000),
            Self::RankingByCases => (1, 800, 3000),
            Self::RankingForScript => (1, 0, 10_000),
            Self::GuessingRanking => (1, 900, 2000),
            Self::FindingRanking | Self::ProvingRanking => (1, 0, 4000),
            Self::ProvingRecurrence => (1, 0, 1000),

            Self::CheapLemmas => (1, 0, 1500),
            Self::FairLemmas => (1, 1500, 1500),
            Self::DearLemmas => (1, 2000, 1500),
            Self::FindingStrategy => (2, 100, 500),
            Self::ProvingStrategy => (1, 0, ENDLESS),
            Self::ImprovingStrategy => (1, 0, 5000),
            Self::RunsAtPeak => (1, 0, 3000),

            Self::FirstEquations => (1, 0, 3000),
            Self::OtherEquations => (3, 900, 1000),
            Self::TemplatesAtInput => (1, 1, 500),
            Self::LikelyTemplate => (1, 1, 4000),
            Self::LowerTemplate => (4, 1, 4000),
            Self::InfiniteTemplate => (8, 1, 4000),
            Self::FirstPolicy => (1, 0, ENDLESS),
            Self::OtherPolicy => (4, 0, ENDLESS),

            Self::ValueAtSample => (1, 0, 80),
            Self::TrialUnrolling | Self::ListingSamples | Self::Glimpse => (1, 0, 200),
            Self::CounterexampleQuestion | Self::QuickPathQuestion => (1, 0, 300),
            Self::SupremumQuestion => (1, 0, 500),
            Self::ShorteningModel | Self::ComparingWithClaim => (1, 0, 1000),
            Self::ValuesAtSamples => (1, 0, 2000),
            Self::PatientPathQuestion => (1, 0, 3000),
            Self::LemmaQuestion => (1, 0, 5000),
        };
        Cost { weight, delay: Duration::from_millis(delay), turn: Duration::from_millis(turn) }
    }

    pub const fn turn(self) -> Duration {
        self.cost().turn
    }
}
