//! Joins the certificates that the answer rests on, or says why there is none.

use super::Answer;
use crate::engine::board::findings::Findings;
use crate::kernel::Side;
use crate::kernel::certificate::Script;

/// One script, with a `check-sat` for each side that has a certificate.
pub(super) fn joined(findings: &Findings) -> Option<String> {
    let text = |side| match findings.certificate(side)? {
        Script::Text(text) => Some(&**text),
        Script::Needless => None,
    };
    let mut scripts: Vec<&str> = Side::BOTH.into_iter().filter_map(text).collect();
    scripts.dedup();
    match scripts.as_slice() {
        [lower, upper] => Some(format!(
            "; Two proofs follow, of the lower and of the upper bound. Each has to give `unsat`.\n\n{lower}\n(reset)\n\n{upper}",
        )),
        _ => scripts.pop().map(str::to_owned),
    }
}

impl Answer {
    pub(crate) fn why_no_certificate(&self) -> String {
        let is_needless = |side| self.findings.certificate(side) == Some(&Script::Needless);
        if let Some(why) = self.uncertified.filter(|_| self.is_settled()) {
            return why.to_owned();
        }
        match self.witness() {
            _ if Side::BOTH.into_iter().any(is_needless) => {
                "none is needed, since simplifying the program's clauses leaves no condition to check"
                    .to_owned()
            }
            Some(_) if !self.findings.objective.averages() => {
                "the witness is the evidence, and `tracebound run` replays it".to_owned()
            }
            _ if !self.is_settled() => "nothing has been proved".to_owned(),
            _ => format!("`{}` has none for this answer", self.engine.name()),
        }
    }
}
