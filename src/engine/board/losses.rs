//! The ways in which a minimising scheduler can make a run score 0 whatever its trace, and their warning.

use super::Board;
use super::shared::Notice;
use crate::base::diagnostic::Diagnostic;
use crate::base::objective::Policy;
use crate::base::render::{Severity, render};
use crate::base::source::Span;
use crate::base::value::Value;
use crate::interpreter::{self, Outcome, Sampler};

/// How many runs are made to find a loss, and how many steps of evaluation each may take.
const RUNS: usize = 32;
const FUEL: u64 = 20_000;

#[derive(Clone, Copy)]
pub(crate) enum Loss {
    Loops,
    Crashes(Span),
    IsDropped,
}

impl Board {
    /// How the first of a few random runs under a scheduler is lost, if any is.
    pub fn loss_under(&self, inputs: &[Value], policy: Box<dyn Policy>) -> Option<Loss> {
        let (subject, budget) = (self.shared.replayer.subject(), self.replay_budget());
        let mut sampler = Sampler::new(0, Some(policy));
        (0..RUNS).find_map(|_| {
            match interpreter::sample_end(subject, inputs, &mut sampler, FUEL, &budget) {
                Outcome::Crashed(_, span) => Some(Loss::Crashes(span)),
                Outcome::Dropped => Some(Loss::IsDropped),
                _ => None,
            }
        })
    }

    pub fn warn_of_loss(&self, loss: Loss) {
        let says = |fate| {
            Diagnostic::new(format!("the minimising scheduler lets runs {fate}, and those score 0"))
        };
        let warning = match loss {
            Loss::Loops => says("loop for ever").help("a scheduler need not be fair; limit how long it can put off the end"),
            Loss::Crashes(span) => says("crash").at(span, "").help("offer it only the choices that are possible"),
            Loss::IsDropped => says("fail an `assume`").help("`assume` does not restrict a scheduler; offer it only the choices that are possible"),
        };
        let text = render(&warning, Severity::Warning, &self.shared.replayer.sources);
        self.shared().send(Notice::Warning(text));
    }
}
