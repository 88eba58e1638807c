//! The answer as JSON.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Serialize;
use serde_json::value::RawValue;

use super::Answer;
use crate::base::number::Integer;
use crate::base::render::headline;
use crate::engine::board::findings::Verdict;
use crate::kernel::run::{Sequel, Transcript};
use crate::kernel::{Decider, Side};

#[derive(Serialize)]
struct AnswerJson<'a> {
    query: &'a str,
    lower: String,
    upper: String,
    verdict: Option<&'a str>,
    engine: &'a str,
    decided_by: DecidersJson<'a>,
    seconds: f64,
    witness: Option<RunJson<'a>>,
    lower_formula: Option<&'a str>,
    upper_formula: Option<&'a str>,
    fails_at: Option<BTreeMap<&'a str, &'a str>>,
    unknown: Option<UnknownJson<'a>>,
    warnings: Vec<&'a str>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    explanation: BTreeMap<&'a str, &'a [String]>,
}

#[derive(Serialize)]
struct DecidersJson<'a> {
    lower: Option<&'a str>,
    upper: Option<&'a str>,
}

#[derive(Serialize)]
pub(crate) struct RunJson<'a> {
    inputs: BTreeMap<&'a str, &'a str>,
    /// Integers of any size.
    choices: Vec<Box<RawValue>>,
    trace: &'a [String],
    /// Only where the question is about infinite words, and null for a run that ends.
    #[serde(rename = "loop", skip_serializing_if = "Option::is_none")]
    round: Option<Option<LoopJson<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    crash: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    steps: &'a [String],
}

#[derive(Serialize)]
struct LoopJson<'a> {
    choices: Vec<Box<RawValue>>,
    trace: &'a [String],
}

#[derive(Serialize)]
struct UnknownJson<'a> {
    cause: &'a str,
    message: &'a str,
    engines: BTreeMap<&'a str, &'a str>,
    advice: &'a [String],
}

impl<'a> From<&'a Transcript> for RunJson<'a> {
    fn from(run: &'a Transcript) -> Self {
        let round = run
            .sequel
            .round()
            .map(|(choices, trace)| LoopJson { choices: integers(choices), trace });
        Self {
            inputs: by_name(&run.inputs),
            choices: integers(&run.choices),
            trace: &run.trace,
            round: (run.sequel != Sequel::Unasked).then_some(round),
            crash: run.crash.as_deref(),
            steps: &run.steps,
        }
    }
}

pub(super) fn answer_json(answer: &Answer) -> String {
    let findings = &answer.findings;
    let failure = findings.refutation.as_ref().and_then(|refutation| refutation.point.as_ref());
    let decider = |side| findings.decided_by(side).map(Decider::name);
    let json = AnswerJson {
        query: findings.objective.name(),
        lower: answer.lower(),
        upper: answer.upper(),
        verdict: answer.verdict().map(Verdict::name),
        engine: answer.engine.name(),
        decided_by: DecidersJson { lower: decider(Side::AtLeast), upper: decider(Side::AtMost) },
        seconds: seconds(answer.elapsed),
        witness: answer.witness.as_ref().map(|witness| RunJson::from(&witness.0)),
        lower_formula: findings.formulas.at_least.as_deref(),
        upper_formula: findings.formulas.at_most.as_deref(),
        fails_at: failure.map(|point| by_name(&point.inputs)),
        unknown: answer.unknown.as_ref().map(|unknown| UnknownJson {
            cause: unknown.cause.name(),
            message: &unknown.message,
            engines: unknown
                .engines
                .iter()
                .map(|(engine, told)| (engine.name(), told.as_str()))
                .collect(),
            advice: &unknown.advice,
        }),
        warnings: answer.warnings().map(headline).collect(),
        explanation: answer
            .explanations
            .iter()
            .map(|(title, lines)| (title.as_str(), lines.as_slice()))
            .collect(),
    };
    serde_json::to_string(&json).expect("strings and numbers can always be written")
}

/// To the microsecond, which keeps the number short.
pub(crate) fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

fn integers(choices: &[Integer]) -> Vec<Box<RawValue>> {
    choices.iter().flat_map(|choice| RawValue::from_string(choice.to_string())).collect()
}

fn by_name(inputs: &[(String, String)]) -> BTreeMap<&str, &str> {
    inputs.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect()
}
