//! Estimates a query's value from random runs. The draws are exact; the statistics are rounded.

use super::choice::Sampler;
use super::world::{Choices, World};
use super::{Outcome, Subject, machine};
use crate::base::budget::Budget;
use crate::base::undecided::Undecided;
use crate::base::value::Value;

/// The mean of some runs' values, where a run that does not count has 0, and how the runs ended.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Estimate {
    /// Fewer than were asked for if the budget ended first.
    pub runs: u64,
    pub mean: f64,
    pub standard_error: f64,
    /// The runs that count for the query.
    pub accepted: u64,
    pub crashed: u64,
    pub dropped: u64,
    /// The runs that were stopped for taking too long, or that could not be followed.
    pub cut: u64,
    /// Why the first run that could not be followed was stopped.
    pub undecided: Option<Undecided>,
}

/// Makes `samples` runs on these free inputs. Where endless runs count it stops at the first that is
/// cut, which may count either way.
pub(crate) fn sample(
    subject: Subject<'_>,
    inputs: &[Value],
    samples: u64,
    mut sampler: Sampler,
    budget: &Budget,
) -> Estimate {
    let fuel = fuel_for_each_run(subject, inputs, samples, &mut sampler, budget);
    let (mut estimate, mut squared_deviations) = (Estimate::default(), 0.);
    while estimate.runs < samples {
        let mut world = World::new(subject, Choices::sampled(&mut sampler), fuel, budget);
        let outcome = machine::run(subject.program, inputs, &mut world);
        if budget.check().is_err() {
            break;
        }
        let value = world.value(&outcome);
        estimate.runs += 1;
        estimate.accepted += u64::from(value.is_some());
        estimate.crashed += u64::from(matches!(outcome, Outcome::Crashed(..)));
        estimate.dropped += u64::from(outcome == Outcome::Dropped);
        estimate.cut += u64::from(matches!(outcome, Outcome::Cut | Outcome::Undecided(_)));
        if let Outcome::Undecided(reason) = outcome {
            estimate.undecided.get_or_insert(reason);
        }
        if estimate.cut > 0 && subject.automaton.is_parity() {
            break;
        }

        // Welford's update loses nothing to cancellation.
        let value = value.map_or(0., |value| value.to_f64().value().min(f64::MAX));
        let deviation = value - estimate.mean;
        estimate.mean += deviation / estimate.runs as f64;
        squared_deviations += deviation * (value - estimate.mean);
    }
    let runs = estimate.runs.max(2) as f64;
    Estimate { standard_error: (squared_deviations / (runs * (runs - 1.))).sqrt(), ..estimate }
}

/// How one random run ends, if it may take about `fuel` steps of evaluation.
pub(crate) fn sample_end(
    subject: Subject<'_>,
    inputs: &[Value],
    sampler: &mut Sampler,
    fuel: u64,
    budget: &Budget,
) -> Outcome {
    machine::run(
        subject.program,
        inputs,
        &mut World::new(subject, Choices::sampled(sampler), fuel, budget),
    )
}

/// Far more steps than any of some trial runs needed to end, yet so few that the runs which never
/// end take little time.
fn fuel_for_each_run(
    subject: Subject<'_>,
    inputs: &[Value],
    samples: u64,
    sampler: &mut Sampler,
    budget: &Budget,
) -> u64 {
    const MOST_TRIALS: u64 = 100;
    const TRIAL_FUEL: u64 = 10_000_000;
    const ALL_TRIALS_FUEL: u64 = 3 * TRIAL_FUEL;
    const MARGIN: u64 = 50;
    const LEAST_FUEL: u64 = 10_000;
    const SHARED_FUEL: u64 = 100_000_000;

    let (mut longest, mut spent) = (0, 0);
    for _ in 0..samples.min(MOST_TRIALS) {
        let mut world = World::new(subject, Choices::sampled(sampler), TRIAL_FUEL, budget);
        if machine::run(subject.program, inputs, &mut world) != Outcome::Cut {
            longest = longest.max(world.spent);
        } else if subject.automaton.is_parity() {
            break;
        }
        spent += world.spent;
        if spent >= ALL_TRIALS_FUEL {
            break;
        }
    }
    (MARGIN * longest).max(LEAST_FUEL).max(SHARED_FUEL / samples.max(1))
}
