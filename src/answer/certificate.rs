//! Picks, from the certificates that engines have handed in, those that the answer rests on.

use crate::engine::board::Side;
use crate::engine::board::findings::Findings;
use crate::engine::board::ledger::Record;

/// One script, with a `check-sat` for each side that has a certificate.
pub(super) fn choose(record: &Record, findings: &Findings) -> Option<String> {
    let is_needed = |side: &Side| match (&findings.refutation, findings.verdict()) {
        (Some(refutation), _) => *side == refutation.side.opposite(),
        (None, Some(_)) => findings.proved[*side],
        (None, None) => true,
    };
    let script =
        |side: Side| match findings.credit[side].and_then(|engine| record.engines.get(&engine)) {
            Some(report) => report.certificates[side].as_deref(),
            None => record.engines.values().find_map(|report| report.certificates[side].as_deref()),
        };
    let mut scripts: Vec<&str> =
        Side::BOTH.into_iter().filter(is_needed).filter_map(script).collect();
    scripts.dedup();
    match scripts.as_slice() {
        [lower, upper] => Some(format!(
            "; Two proofs follow, of the lower and of the upper bound. Each has to give `unsat`.\n\n{}\n\n(reset)\n\n{upper}",
            lower.trim_end().trim_end_matches("(exit)").trim_end(),
        )),
        _ => scripts.pop().map(str::to_owned),
    }
}
