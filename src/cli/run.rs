//! `tracebound run`: replays one run of the source program, or estimates from many.

use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};
use serde::Serialize;

use super::arguments::{Limits, Question};
use super::terminal::{self, Terminal};
use super::values::{self, Choices};
use super::{Status, numbers, report};
use crate::answer::RunJson;
use crate::base::number::Extended;
use crate::base::objective::{Objective, Target};
use crate::base::render::harmless;
use crate::interpreter::{Estimate, Outcome};
use crate::pipeline::run::{self, Replayed};
use crate::pipeline::{Error, Options};

#[derive(Args)]
pub(super) struct Arguments {
    /// A program (.ml) or a task (.yaml); `-` reads standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Estimate the answer from this many random runs
    #[arg(long, value_name = "N", default_value = "10000", value_parser = value_parser!(u64).range(1..))]
    samples: u64,
    /// The same seed gives the same runs
    #[arg(long, value_name = "S", default_value = "1")]
    seed: u64,
    /// Replay the one run that makes these choices, such as 1,0,7
    #[arg(long, value_name = "LIST", value_parser = values::choices)]
    #[arg(allow_hyphen_values = true, conflicts_with = "samples")]
    choices: Option<Choices>,
    /// After those, make these choices again and again, for `ltl` and `hoa`
    #[arg(long = "loop", value_name = "LIST", value_parser = values::choices)]
    #[arg(allow_hyphen_values = true, requires = "choices")]
    round: Option<Choices>,
    /// Show the replayed run step by step
    #[arg(long, requires = "choices")]
    explain: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn execute(arguments: &Arguments) -> Result<Status, Error> {
    let task = arguments.question.task(&arguments.file);
    let options = Options { wants_explanation: arguments.explain, ..arguments.limits.options() };
    let (text, is_complete) = if let Some(Choices(choices)) = &arguments.choices {
        let round = arguments.round.clone().map(|Choices(round)| round);
        let run = run::replay(&task, (choices.clone(), round), &options, &mut Terminal::new())?;
        let show = if arguments.json { replay_json } else { replay_text };
        (
            show(&run),
            !matches!(run.outcome, Outcome::Cut | Outcome::Undecided(_) | Outcome::Unrepeated),
        )
    } else {
        let Arguments { samples, seed, .. } = *arguments;
        let (objective, estimate) =
            run::sample(&task, samples, seed, &options, &mut Terminal::new())?;
        let show = if arguments.json { estimate_json } else { estimate_text };
        (show(objective, &estimate), estimate.runs == samples)
    };
    terminal::print_styled(&(text + "\n"))?;
    Ok(if is_complete { Status::Success } else { Status::Unknown })
}

fn outcome_name(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Terminated => "terminated",
        Outcome::Crashed(..) => "crashed",
        Outcome::Dropped => "dropped",
        Outcome::Loops { .. } => "loops",
        Outcome::Cut
        | Outcome::Unrepeated
        | Outcome::Undecided(_)
        | Outcome::NeedsChoice(_)
        | Outcome::ImpossibleChoice => "cut",
    }
}

fn replay_text(run: &Replayed) -> String {
    let is_infinite = run.objective.target == Target::Parity;
    let ending = match (&run.outcome, run.objective.target, &run.value) {
        (Outcome::Terminated, Target::Crash, _) => "terminated",
        (Outcome::Terminated, _, Some(_)) => "terminated, accepted",
        (Outcome::Terminated, _, None) => "terminated, rejected",
        (Outcome::Crashed(..), _, Some(_)) if is_infinite => "crashed, accepted",
        (Outcome::Crashed(..), _, None) if is_infinite => "crashed, rejected",
        (Outcome::Loops { .. }, _, Some(_)) => "loops for ever, accepted",
        (Outcome::Loops { .. }, _, None) => "loops for ever, rejected",
        (Outcome::Unrepeated, ..) => "cut, as it has come back to no earlier configuration",
        (Outcome::Dropped, ..) => "dropped by `assume`",
        (Outcome::Cut, ..) => "cut at the limit on memory",
        (Outcome::Undecided(reason), ..) => {
            &format!("cut, like all runs that {}", harmless(&reason.to_string()))
        }
        (other, ..) => outcome_name(other),
    };
    let mut lines = vec![format!("outcome: {ending}")];
    lines.extend(report::run(&run.transcript));
    let reward = run.value.clone().filter(|_| run.objective.pays_reward());
    lines.extend(reward.map(|reward| match run.is_exact {
        true => format!("reward:  {}", numbers::exact(&Extended::Finite(reward))),
        false => format!("reward:  ≈ {:?}", reward.to_f64().value()),
    }));
    lines.extend(report::section("step by step", &run.transcript.steps));
    lines.join("\n")
}

fn replay_json(run: &Replayed) -> String {
    #[derive(Serialize)]
    struct ReplayJson<'a> {
        query: &'a str,
        outcome: &'a str,
        accepted: bool,
        value: String,
        #[serde(flatten)]
        run: RunJson<'a>,
    }
    let json = ReplayJson {
        query: run.objective.name(),
        outcome: outcome_name(&run.outcome),
        accepted: run.value.is_some(),
        value: run.value.clone().unwrap_or_default().to_string(),
        run: RunJson::from(&run.transcript),
    };
    serde_json::to_string(&json).expect("strings and numbers can always be written")
}

fn estimate_text(objective: Objective, estimate: &Estimate) -> String {
    let Estimate { runs, mean, standard_error, accepted, crashed, dropped, cut, .. } = *estimate;
    // Two digits of the error are all that means anything.
    let places = if standard_error > 0.0 {
        (1.0 - standard_error.log10().floor()).clamp(0.0, 20.0) as usize
    } else {
        4
    };
    let what = if objective.averages() { objective.name() } else { "the mean over random choices" };
    let mut counts =
        vec![(crashed, "crashed"), (dropped, "dropped"), (cut, "cut short, which count as 0")];
    counts.retain(|(count, _)| *count > 0);
    if objective.target != Target::Crash {
        counts.insert(0, (accepted, "accepted"));
    }
    let counts: Vec<String> =
        counts.iter().map(|(count, fate)| format!(", {count} {fate}")).collect();
    let reason = estimate
        .undecided
        .as_ref()
        .map(|reason| format!("\nsome runs {}", harmless(&reason.to_string())));
    format!(
        "{what} ≈ {mean:.places$} ± {standard_error:.places$} (standard error)\n{runs} runs{}{}",
        counts.concat(),
        reason.unwrap_or_default()
    )
}

fn estimate_json(objective: Objective, estimate: &Estimate) -> String {
    let json = serde_json::json!({
        "query": objective.name(),
        "estimate": estimate.mean,
        "standard_error": estimate.standard_error,
        "samples": estimate.runs,
        "accepted": estimate.accepted,
        "crashed": estimate.crashed,
        "dropped": estimate.dropped,
        "cut": estimate.cut,
    });
    json.to_string()
}
