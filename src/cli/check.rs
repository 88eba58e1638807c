//! `tracebound check`: answers a query.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::arguments::{Limits, Question, Solving};
use super::terminal::{self, Terminal};
use super::values::OneOf;
use super::{Status, replay, report};
use crate::answer::Answer;
use crate::base::diagnostic::Diagnostic;
use crate::base::file::{self, STANDARD_STREAM};
use crate::base::render::harmless;
use crate::engine::Method;
use crate::engine::board::findings::Verdict;
use crate::pipeline::{self, Error, Options};

#[derive(Args)]
pub(super) struct Arguments {
    /// A program (.ml) or a task (.yaml); `-` reads standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The engine that answers
    #[arg(long, default_value = "auto", value_parser = OneOf::new(&Method::ALL, Method::name))]
    engine: Method,
    #[command(flatten)]
    solving: Solving,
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
    let options = arguments.options();
    if options.settings.solver_only && !matches!(arguments.engine, Method::Auto | Method::Chc) {
        let message =
            format!("`{}` has no Horn solver for `--solver-only`", arguments.engine.name());
        return Err(Error::placeless(Diagnostic::new(message).help("leave out `--engine`")));
    }
    let answer = pipeline::check(&task, &options, &mut Terminal::new())?;
    if arguments.verbose {
        let (engine, seconds) = (answer.engine.name(), answer.elapsed.as_secs_f64());
        terminal::tell(&format!("{engine} took {seconds:.3} s"));
    }
    let printed = if arguments.json {
        terminal::print(&(answer.to_json() + "\n"))
    } else {
        let replay = |run: &_| replay::command(&arguments.file, &arguments.question, run);
        terminal::print_styled(&report::answer(&answer, &replay))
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
        Options {
            wants_certificate: self.certificate.is_some(),
            wants_explanation: self.explain,
            is_verbose: self.verbose,
            ..self.solving.options(self.engine, &self.limits)
        }
    }
}

fn write_certificate(answer: &Answer, path: &Path) -> Result<(), Error> {
    let Some(script) = answer.certificate() else {
        let why = answer.why_no_certificate();
        let path = harmless(&path.display().to_string());
        terminal::tell(&format!("note: no certificate was written to `{path}`: {why}"));
        return Ok(());
    };
    if path == Path::new(STANDARD_STREAM) {
        return terminal::print(script);
    }
    file::replace(path, script).map_err(Error::placeless)
}
