//! Bounds from going through all cases: a solved graph of configurations, or every symbolic path.
//!
//! To check such a report would be to do the work again, so here alone the kernel takes an engine's
//! word: that of `explore` for its graph, and that of `witness` for its paths. No other may call this
//! file. What follows from a report is still drawn here, and a best run still has to be replayed.

use super::certificate::{Certificate, Unconfirmed};
use super::run::{Replayed, Unrepeated};
use super::{Decider, Fact, Proved, Question, Side};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::objective::Target;
use crate::base::value::Value;

/// What the graph shows at one input.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub inputs: &'a [Value],
    pub bounds: &'a Bounds,
    /// The best run that has been replayed there.
    pub run: Option<&'a Replayed>,
}

impl Case<'_> {
    pub fn meets_claim(self, question: &Question, side: Side) -> bool {
        let claim = question.claim(side).and_then(|claim| claim.number_at(self.inputs));
        claim.map(Extended::Finite).is_some_and(|claim| match side {
            Side::AtMost => self.bounds.upper <= claim,
            Side::AtLeast => self.lower(question) >= claim,
        })
    }

    /// Where the best run counts, a finite lower bound does so only once that run is replayed.
    fn lower(self, question: &Question) -> Extended {
        if question.product.objective.averages() || self.bounds.lower == Extended::Infinite {
            return self.bounds.lower.clone();
        }
        let run = self.run.filter(|run| run.inputs() == self.inputs);
        run.map_or(Extended::ZERO, |run| Extended::Finite(run.value().clone()))
    }
}

/// The bounds at one input. A run is a fact of its own.
pub(crate) fn explored(question: &Question, inputs: &[Value], bounds: &Bounds) -> Proved {
    let lower = Case { inputs, bounds, run: None }.lower(question);
    let bounds = Bounds { lower, upper: bounds.upper.clone() };
    Proved::new(Decider::Explore, [Fact::At { inputs: inputs.to_vec(), bounds }])
}

/// The graph has a cycle that counts, but along it the source changes values that decide nothing,
/// which the product leaves out. So this run can be followed, and yet is no witness.
pub(crate) fn sliced_cycle(run: &Unrepeated) -> (Replayed, Proved) {
    let fact = Fact::At { inputs: run.inputs.to_vec(), bounds: Bounds::exactly(Extended::ONE) };
    (
        Replayed { inputs: run.inputs.clone(), value: Rational::ONE },
        Proved::new(Decider::Explore, [fact]),
    )
}

/// What holds of the question, given a case for each input that meets `assume`.
pub(crate) fn explored_everywhere<'a>(
    question: &Question,
    cases: impl Iterator<Item = Case<'a>> + Clone,
) -> Proved {
    let Some(upper) = cases.clone().map(|case| &case.bounds.upper).max() else {
        return Proved::new(Decider::Explore, [Fact::NoInput]);
    };
    let is_met = |side: &Side| cases.clone().all(|case| case.meets_claim(question, *side));
    let claims = Side::BOTH.into_iter().filter(is_met).map(Fact::Claim);
    Proved::new(Decider::Explore, [Fact::AtMost(upper.clone())].into_iter().chain(claims))
}

/// Adds the graph's conditions as a certificate, once they are worked out to be true. If one is
/// false, then so may the bounds be, and nothing is proved.
pub(crate) fn certified(proved: Proved, side: Side, certificate: Certificate) -> Option<Proved> {
    match certificate.evaluate() {
        Ok(confirmed) => Some(proved.certified(side, Some(&confirmed))),
        Err(Unconfirmed::Undecided(_)) => Some(proved),
        Err(Unconfirmed::Broken(_)) => None,
    }
}

/// Every path has ended, within the claim's `at-most` if there is one, and none is worth more.
/// A path also ends where it repeats itself, so that says nothing if endless runs can count.
pub(crate) fn followed_every_path(question: &Question, ceiling: Extended) -> Proved {
    if question.product.objective.target == Target::Parity {
        return Proved::new(Decider::Symbolic, []);
    }
    let claim = question.at_most.as_ref().map(|_| Fact::Claim(Side::AtMost));
    Proved::new(Decider::Symbolic, [Fact::AtMost(ceiling)].into_iter().chain(claim))
}

/// The runs of one accepted path earn more than any number.
pub(crate) fn endless_path() -> Proved {
    Proved::new(Decider::Symbolic, [Fact::Unbounded])
}
