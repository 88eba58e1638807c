//! `tracebound check`: answers a query.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::arguments::{Limits, Question};
use super::terminal::{self, Terminal};
use super::values::{self, OneOf};
use super::{Status, report};
use crate::answer::Answer;
use crate::base::file::{self, STANDARD_STREAM};
use crate::base::number::Rational;
use crate::base::render::{harmless, is_control};
use crate::engine::board::findings::Verdict;
use crate::engine::board::replayer::Transcript;
use crate::engine::{Method, Settings};
use crate::pipeline::{self, Error, Options};

#[derive(Args)]
pub(super) struct Arguments {
    /// A program (.ml) or a task (.yaml); `-` reads standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The engine that answers
    #[arg(long, default_value = "auto", value_parser = OneOf::new(&Method::ALL, Method::name))]
    engine: Method,
    /// A Horn solver's name or its descriptor's path; several race
    #[arg(long = "solver", value_name = "NAME", value_delimiter = ',')]
    solvers: Vec<String>,
    /// More templates for `cegis`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    templates: Option<PathBuf>,
    /// With no claim, stop once upper - lower <= P * upper
    #[arg(long, value_name = "P", default_value = "1e-6", value_parser = values::not_negative)]
    precision: Rational,
    /// Write an SMT-LIB script on which `unsat` confirms the proof
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    certificate: Option<PathBuf>,
    /// Print the answer as one JSON object
    #[arg(long)]
    json: bool,
    /// Show the invariants, the witness step by step, and the likeliest traces
    #[arg(long)]
    explain: bool,
    /// Tell on standard error what the engines are doing
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn execute(arguments: &Arguments) -> Result<Status, Error> {
    let task = arguments.question.task(&arguments.file);
    let answer = pipeline::check(&task, &arguments.options(), &mut Terminal::new())?;
    if arguments.verbose {
        terminal::tell(&format!(
            "{} took {:.3} s",
            answer.engine.name(),
            answer.elapsed.as_secs_f64()
        ));
    }
    let printed = if arguments.json {
        terminal::print(&(answer.to_json() + "\n"))
    } else {
        terminal::print_styled(&report::answer(&answer, &|run| arguments.replay_command(run)))
    };
    if let Some(path) = &arguments.certificate {
        write_certificate(&answer, path)?;
    }
    printed.map(|()| match answer.verdict() {
        Some(Verdict::Fails) => Status::Fails,
        _ if answer.is_settled() => Status::Success,
        _ => Status::Unknown,
    })
}

impl Arguments {
    fn options(&self) -> Options {
        let (solvers, templates) = (self.solvers.clone(), self.templates.clone());
        Options {
            settings: Settings { method: self.engine, solvers, templates },
            precision: self.precision.clone(),
            wants_certificate: self.certificate.is_some(),
            wants_explanation: self.explain,
            is_verbose: self.verbose,
            ..self.limits.options()
        }
    }

    fn replay_command(&self, run: &Transcript) -> String {
        let file = self.file.display().to_string();
        let folder = if file.starts_with('-') && file != STANDARD_STREAM { "./" } else { "" };
        let inputs = run.inputs.iter().map(|(name, value)| ("--input", format!("{name}={value}")));
        let choices: Vec<String> = run.choices.iter().map(ToString::to_string).collect();
        let flags =
            self.question.flags_for_run().chain(inputs).chain([("--choices", choices.join(","))]);
        flags.fold(
            format!("tracebound run {folder}{}", shell_word(&file)),
            |command, (flag, value)| {
                let between = if value.starts_with('-') { '=' } else { ' ' };
                format!("{command} {flag}{between}{}", shell_word(&value))
            },
        )
    }
}

/// The text as one word of a shell's command, on one line.
fn shell_word(text: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-+=,./:@".contains(letter);
    if !text.is_empty() && !text.starts_with('=') && text.chars().all(is_plain) {
        return text.to_owned();
    }
    if !text.contains(is_control) {
        return format!("'{}'", text.replace('\'', r"'\''"));
    }
    let escape = |letter: char| match letter {
        _ if is_control(letter) || "'\\".contains(letter) => {
            letter.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect()
        }
        _ => letter.to_string(),
    };
    format!("$'{}'", text.chars().map(escape).collect::<String>())
}

fn write_certificate(answer: &Answer, path: &Path) -> Result<(), Error> {
    let Some(script) = answer.certificate() else {
        let why = match answer.witness() {
            Some(_) if !answer.query().is_sum() => {
                "the witness is the evidence, and `tracebound run` replays it".to_owned()
            }
            _ if !answer.is_settled() => "nothing has been proved".to_owned(),
            _ => format!("`{}` has none for this answer", answer.engine.name()),
        };
        let path = harmless(&path.display().to_string());
        terminal::tell(&format!("note: no certificate was written to `{path}`: {why}"));
        return Ok(());
    };
    if path == Path::new(STANDARD_STREAM) {
        return terminal::print(script);
    }
    file::replace(path, script).map_err(Error::placeless)
}
