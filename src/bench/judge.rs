//! Judges what a run of `check --json` has printed against what its task expects.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use serde::Deserialize;

use super::record::{Outcome, Reported};
use crate::base::budget::Exhausted;
use crate::base::number::{Bounds, Extended, Rational, parse_number};
use crate::base::render::abridged;
use crate::solver::process::{End, Finished};
use crate::task::expectation::Expectation;

const LONGEST_REASON: usize = 400;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Judgement {
    pub outcome: Outcome,
    pub reason: Option<String>,
    pub answer: Reported,
}

#[derive(Deserialize)]
struct Printed {
    #[serde(flatten)]
    answer: Reported,
    unknown: Option<Unknown>,
}

#[derive(Deserialize)]
struct Unknown {
    cause: String,
    message: String,
}

/// `None` if the run was interrupted, which says nothing about the task.
pub(super) fn judge(
    run: &Finished,
    expectation: Option<&Expectation>,
    precision: &Rational,
) -> Option<Judgement> {
    let (outcome, reason) = match run.end {
        End::Stopped(Exhausted::Interrupted | Exhausted::Cancelled) => return None,
        End::Exited(status) if is_interruption(status) => return None,
        End::Stopped(Exhausted::Time) => {
            (Outcome::Error, "killed, well past its time limit".into())
        }
        End::Stopped(Exhausted::Memory) => (Outcome::Unknown, "killed at its memory limit".into()),
        End::Flooded => (Outcome::Error, "killed for printing too much".into()),
        End::Exited(status) => match serde_json::from_str(&run.stdout) {
            Ok(printed) if matches!(status.code(), Some(0 | 1 | 3)) => {
                return judge_answer(printed, expectation, precision);
            }
            _ => (Outcome::Error, failure(status, &run.stderr)),
        },
    };
    Some(Judgement { outcome, reason: Some(reason), answer: Reported::default() })
}

/// A scheduler that ends a job signals each of its processes, in no fixed order.
fn is_interruption(status: ExitStatus) -> bool {
    matches!(status.signal(), Some(libc::SIGINT | libc::SIGTERM | libc::SIGHUP))
}

/// The message of a refusal with its place, or else the last words of a crash.
fn failure(status: ExitStatus, stderr: &str) -> String {
    let lines: Vec<&str> = stderr.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let after = |index: usize, prefix| lines.get(index)?.strip_prefix(prefix);
    let refusal = (0..lines.len()).find_map(|index| Some((after(index, "error: ")?, index)));
    let told = match (refusal, lines.last()) {
        (Some((message, index)), _) if status.code() == Some(2) => match after(index + 1, "--> ") {
            Some(place) => format!("{place}: {message}"),
            None => message.to_owned(),
        },
        (_, Some(last)) => format!("crashed with {status}: {last}"),
        (_, None) => format!("crashed with {status}"),
    };
    abridged(&told, LONGEST_REASON)
}

fn judge_answer(
    Printed { answer, unknown }: Printed,
    expectation: Option<&Expectation>,
    precision: &Rational,
) -> Option<Judgement> {
    let (outcome, reason) = match (unknown, answer.bounds()) {
        (Some(unknown), _) if unknown.cause == "interrupted" => return None,
        (Some(unknown), _) if unknown.cause == "internal-error" => {
            (Outcome::Error, Some(unknown.message))
        }
        (_, None) => (Outcome::Error, Some("its answer has no bounds".to_owned())),
        (unknown, Some(bounds)) => {
            let (outcome, reason) =
                grade(&bounds, answer.verdict.as_deref(), expectation, precision);
            let cause = unknown.filter(|_| outcome == Outcome::Unknown).map(|it| it.message);
            (outcome, cause.or(reason.map(str::to_owned)))
        }
    };
    Some(Judgement { outcome, reason, answer })
}

fn grade(
    bounds: &Bounds,
    verdict: Option<&str>,
    expectation: Option<&Expectation>,
    precision: &Rational,
) -> (Outcome, Option<&'static str>) {
    use Expectation::{Fails, Holds, Within};
    let solved = (Outcome::Solved, None);
    match (expectation, verdict) {
        _ if bounds.lower > bounds.upper => (Outcome::Wrong, Some("the bounds cross")),
        (Some(Within(value)), _) if bounds.upper < value.lower || bounds.lower > value.upper => {
            (Outcome::Wrong, Some("the bounds exclude the expected value"))
        }
        (Some(Within(_)), _) | (None, None) if bounds.meet(precision) => solved,
        (Some(Within(_)), _) | (None, None) => {
            (Outcome::Unknown, Some("the bounds do not meet the precision"))
        }
        (Some(Holds), Some("fails")) | (Some(Fails), Some("holds")) => {
            (Outcome::Wrong, Some("the verdict is the opposite of the expected one"))
        }
        (_, Some("holds" | "fails")) => solved,
        (_, Some(_)) => (Outcome::Unknown, Some("the claim is not decided")),
        (Some(_), None) => (Outcome::Error, Some("the task expects a verdict but has no claim")),
    }
}

pub(super) fn describe(expectation: &Expectation) -> String {
    match expectation {
        Expectation::Holds => "holds".to_owned(),
        Expectation::Fails => "fails".to_owned(),
        Expectation::Within(value) if value.lower == value.upper => value.lower.to_string(),
        Expectation::Within(value) => super::report::interval(value),
    }
}

impl Reported {
    pub(super) fn bounds(&self) -> Option<Bounds> {
        let read = |text: &Option<String>| match text.as_deref()? {
            "inf" => Some(Extended::Infinite),
            finite => parse_number(finite).ok().map(Extended::Finite),
        };
        Some(Bounds { lower: read(&self.lower)?, upper: read(&self.upper)? })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::Outcome::{Error, Solved, Unknown, Wrong};
    use super::*;

    fn bounds(lower: &str, upper: &str) -> Bounds {
        let (lower, upper) = (Some(lower.to_owned()), Some(upper.to_owned()));
        Reported { lower, upper, ..Reported::default() }.bounds().unwrap()
    }

    fn outcome(found: Bounds, verdict: Option<&str>, expectation: Option<Expectation>) -> Outcome {
        grade(&found, verdict, expectation.as_ref(), &parse_number("1/100").unwrap()).0
    }

    #[test]
    fn values_are_judged_exactly_with_both_ends_included() {
        for (found, expected, judged) in [
            (("1/7", "1/7"), ("1/7", "1/7"), Solved),
            (("99/100", "1"), ("1", "1"), Solved),
            (("0.989", "1"), ("1", "1"), Unknown),
            (("1/7", "1/7"), ("0.14285714285714285714", "0.14285714285714285714"), Wrong),
            (("1/2", "1/2"), ("1/2", "3/4"), Solved),
            (("0", "1/2"), ("1/2", "3/4"), Unknown),
            (("0.76", "1"), ("1/2", "3/4"), Wrong),
            (("inf", "inf"), ("inf", "inf"), Solved),
            (("1e30", "inf"), ("inf", "inf"), Unknown),
            (("0", "1e30"), ("inf", "inf"), Wrong),
            (("3/4", "1/2"), ("0", "1"), Wrong),
        ] {
            let expectation = Some(Expectation::Within(bounds(expected.0, expected.1)));
            assert_eq!(outcome(bounds(found.0, found.1), None, expectation), judged, "{found:?}");
        }
    }

    #[test]
    fn verdicts_are_judged_whatever_the_precision() {
        for (verdict, expectation, judged) in [
            (Some("holds"), Some(Expectation::Holds), Solved),
            (Some("fails"), Some(Expectation::Fails), Solved),
            (Some("fails"), Some(Expectation::Holds), Wrong),
            (Some("holds"), Some(Expectation::Fails), Wrong),
            (Some("unknown"), Some(Expectation::Holds), Unknown),
            (None, Some(Expectation::Holds), Error),
            (Some("fails"), None, Solved),
            (Some("unknown"), None, Unknown),
            (None, None, Unknown),
        ] {
            assert_eq!(outcome(bounds("0", "1"), verdict, expectation), judged, "{verdict:?}");
        }
    }

    #[test]
    fn a_run_that_was_cut_short_is_an_error_unless_it_was_interrupted() {
        let exited = |raw| End::Exited(ExitStatus::from_raw(raw));
        let unknown = |cause| {
            format!(r#"{{"lower":"0","upper":"1","unknown":{{"cause":"{cause}","message":""}}}}"#)
        };
        for (end, stdout, judged) in [
            (exited(3 << 8), unknown("timeout"), Some(Unknown)),
            (exited(3 << 8), unknown("internal-error"), Some(Error)),
            (exited(3 << 8), unknown("interrupted"), None),
            (exited(libc::SIGTERM), String::new(), None),
            (exited(libc::SIGSEGV), unknown("timeout"), Some(Error)),
            (exited(0), "{}".to_owned(), Some(Error)),
            (End::Stopped(Exhausted::Time), String::new(), Some(Error)),
            (End::Stopped(Exhausted::Memory), String::new(), Some(Unknown)),
            (End::Stopped(Exhausted::Interrupted), String::new(), None),
        ] {
            let (stderr, cpu_time, wall_time) = (String::new(), Duration::ZERO, Duration::ZERO);
            let run = Finished { end, stdout, stderr, cpu_time, wall_time, peak_memory: 0 };
            assert_eq!(judge(&run, None, &Rational::ZERO).map(|it| it.outcome), judged, "{run:?}");
        }
    }
}
