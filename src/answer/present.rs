//! Turns findings into what is reported: short bounds, and the witness that goes with them.

use crate::base::number::{Bounds, Extended};
use crate::base::rounding::shorten;
use crate::engine::board::Side;
use crate::engine::board::findings::{Findings, Refutation};
use crate::kernel::run::Transcript;

/// The findings as they are reported, and the witness that goes with their lower bound.
pub(super) fn presentable(mut findings: Findings) -> (Findings, Option<Transcript>) {
    if findings.contradiction.is_some() {
        let mut void = Findings::new(findings.objective, findings.precision);
        (void.claims, void.free_inputs) = (findings.claims, findings.free_inputs);
        void.contradiction = findings.contradiction;
        return (void, None);
    }
    let witness = match findings.refutation.clone() {
        Some(Refutation { run: Some(run), bound, .. }) => {
            // One run is to show both the failure and the lower bound, even if a better one is known.
            if findings.bounds.lower != Extended::Infinite {
                findings.bounds.lower = bound;
            }
            Some(run)
        }
        Some(Refutation { point: Some(point), .. })
            if findings.objective.averages() && !point.inputs.is_empty() =>
        {
            Some(Transcript { inputs: point.inputs, ..Transcript::default() })
        }
        _ => {
            let best = findings.best_run.take();
            best.filter(|(value, _)| findings.bounds.lower.finite() == Some(value))
                .map(|(_, run)| run)
        }
    };
    let proved = findings.bounds.clone();
    findings.bounds = shorten(&proved, |short| tells_the_same(&findings, &proved, short));
    (findings, witness)
}

/// Whether shortened bounds still meet the precision, and lie as they did beside the claim.
fn tells_the_same(findings: &Findings, proved: &Bounds, short: &Bounds) -> bool {
    let claimed =
        Side::BOTH.into_iter().filter_map(|side| findings.claims[side].as_ref()?.constant.clone());
    let beside =
        |bounds: &Bounds, limit: &Extended| (bounds.lower.cmp(limit), bounds.upper.cmp(limit));
    short.meet(&findings.precision) == proved.meet(&findings.precision)
        && claimed
            .map(Extended::Finite)
            .all(|limit| beside(short, &limit) == beside(proved, &limit))
}
