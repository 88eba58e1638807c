//! Reports on results: as text, as CSV and as a web page.
//!
//! Names and messages come from other people's files, so each format escapes all of them.

mod cactus;
pub(crate) mod csv;
pub(crate) mod html;
pub(crate) mod text;

use super::record::{Outcome, Record};
use super::summary::Summary;
use crate::base::number::Bounds;
use crate::base::rounding::{Direction, decimal};

const SHOWN_DIGITS: usize = 9;
const LONGEST_FRACTION: usize = 24;

pub(super) fn duration(seconds: f64) -> String {
    format!("{seconds:.3} s")
}

/// How many of a column's tasks its own solver has decided, if it has one.
fn credit(summary: &Summary, setup: usize) -> Option<String> {
    summary
        .decided_by_solver(setup)
        .map(|(solver, count)| format!("{count} decided by {solver} itself"))
}

/// Bounds at a glance: a short exact value as it is, and anything else rounded outward.
pub(super) fn interval(bounds: &Bounds) -> String {
    let exact = bounds.lower.to_string();
    if bounds.lower == bounds.upper && exact.len() <= LONGEST_FRACTION {
        return exact;
    }
    let (lower, _) = decimal(&bounds.lower, SHOWN_DIGITS, Direction::Down);
    let (upper, _) = decimal(&bounds.upper, SHOWN_DIGITS, Direction::Up);
    format!("[{lower}, {upper}]")
}

/// What a run has answered and, unless it is solved, what is the matter.
fn remark(run: &Record) -> String {
    let is_verdict = |text: &str| matches!(text, "holds" | "fails");
    let is_about_claim = run.expected.as_deref().is_none_or(is_verdict);
    let verdict = run.answer.verdict.clone().filter(|it| is_verdict(it) && is_about_claim);
    let answer = verdict.or_else(|| run.answer.bounds().as_ref().map(interval));
    let matter = match (run.outcome, &run.expected) {
        (Outcome::Wrong, Some(expected)) => Some(format!("expected {expected}")),
        (Outcome::Solved, None) => Some("not checked: the task has no `expect`".to_owned()),
        _ => run.reason.clone(),
    };
    match (answer, matter) {
        (Some(answer), Some(matter)) => format!("{answer} ({matter})"),
        (answer, matter) => answer.or(matter).unwrap_or_default(),
    }
}
