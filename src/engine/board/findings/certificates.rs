//! The certificates that have come with proofs, and those among them that the answer rests on.

use super::Findings;
use crate::kernel::certificate::Script;
use crate::kernel::{Decider, Fact, Proved, Side};

/// The latest certificate of its kind.
#[derive(Clone, Debug)]
pub(super) struct Kept {
    side: Side,
    decider: Decider,
    /// Whether its conditions include that side of the claim.
    shows_claim: bool,
    script: Script,
}

impl Findings {
    pub(in super::super) fn keep_certificates(&mut self, proved: &Proved) {
        for side in Side::BOTH {
            let Some(script) = proved.certificate(side).cloned() else { continue };
            let is_claim = |fact: &Fact| [Fact::Claim(side), Fact::NoInput].contains(fact);
            let (decider, shows_claim) = (proved.decider(), proved.facts().iter().any(is_claim));
            let kind = (side, decider, shows_claim);
            self.certificates.retain(|it| (it.side, &it.decider, it.shows_claim) != kind);
            self.certificates.push(Kept { side, decider: decider.clone(), shows_claim, script });
        }
    }

    /// A claim that holds needs one that states it. Any other bound gets that of its decider.
    pub fn certificate(&self, side: Side) -> Option<&Script> {
        let is_credited = |kept: &Kept| self.decided_by(side).is_none_or(|it| *it == kept.decider);
        let serves = |kept: &&Kept| match (&self.refutation, self.verdict()) {
            _ if kept.side != side || self.contradiction.is_some() => false,
            (Some(refutation), _) => side != refutation.side && is_credited(kept),
            (None, Some(_)) => self.claims[side].is_some() && kept.shows_claim,
            (None, None) => is_credited(kept),
        };
        let best = self.certificates.iter().filter(serves).max_by_key(|kept| is_credited(kept));
        best.map(|kept| &kept.script)
    }
}
