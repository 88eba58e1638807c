//! From which side a bound on some equations bounds the value under the best scheduler.
//!
//! | scheduler | with the choices left in | under a policy |
//! | --- | --- | --- |
//! | max | above | below |
//! | min | below | above |
//!
//! A condition takes a choice as it takes a local, so it has to hold for every option.

use crate::algebra::inequality::Inequality;
use crate::algebra::region::Region;
use crate::base::objective::Scheduler;
use crate::equations::equation::Equations;
use crate::equations::policy::Decided;
use crate::kernel::Side;

/// Whether a bound on the root from this side is one on the question's value.
pub(crate) fn serves(equations: &Equations, side: Side) -> bool {
    let for_every_option = equations.scheduler.map(|scheduler| match scheduler {
        Scheduler::Max => Side::AtMost,
        Scheduler::Min => Side::AtLeast,
    });
    let is_served_by_policy =
        || for_every_option == Some(side.opposite()) && equations.policy.iter().all(is_possible);
    (!equations.has_choices() || for_every_option == Some(side))
        && (equations.policy.is_empty() || is_served_by_policy())
}

/// Whether a scheduler can decide so: by what it knows, for a whole number, and within the range.
fn is_possible(decided: &Decided) -> bool {
    let is_known = decided.decision.cases().iter().all(|(tests, value)| {
        let mut read = tests.iter().map(Inequality::side).chain([value]);
        value.is_integer() && read.all(|it| it.mentions_only(&decided.parameters))
    });
    is_known
        && in_range(decided).all(|(given, bounds)| {
            Region::of(&given).is_none_or(|region| bounds.iter().all(|it| region.implies(it)))
        })
}

/// For each value of a decision, what holds where it is taken, and what has to follow.
pub(super) fn in_range(
    decided: &Decided,
) -> impl Iterator<Item = (Vec<Inequality>, Vec<Inequality>)> {
    let cases = decided.decision.cases().into_iter();
    cases.map(|(tests, value)| {
        ([&decided.domain[..], &tests].concat(), decided.choice.admits(&value))
    })
}
