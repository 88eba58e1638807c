//! The command line. Nothing else prints or exits.

mod arguments;
mod bench;
mod check;
mod emit;
mod numbers;
mod replay;
mod report;
mod run;
mod solvers;
mod terminal;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::pipeline::Error;

/// Proved bounds on the event traces of probabilistic and nondeterministic OCaml programs
#[derive(Parser)]
#[command(name = "tracebound", version, propagate_version = true, after_help = AFTER_HELP)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "Examples:
  tracebound check walk.ml --ltlf 'F up' --input n=3
  tracebound check walk.task.yaml --at-most '3*n + 1/2' --json

Exit status: 0 the claim holds or the value is known, 1 the claim fails, 2 bad input, 3 unknown";

#[derive(Subcommand)]
enum Command {
    /// Answer a query about a program, with proved bounds
    Check(check::Arguments),
    /// Print a stage of the translation
    Emit(emit::Arguments),
    /// Run the source program, to estimate the answer or to replay a witness
    Run(run::Arguments),
    /// Run many tasks, and judge each against what it expects
    Bench(bench::Arguments),
    /// List the solvers, where each was found and its version
    Solvers(solvers::Arguments),
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Success = 0,
    Fails = 1,
    BadInput = 2,
    Unknown = 3,
    Regression = 4,
}

/// Runs the `tracebound` command on the process's arguments.
pub fn command_line() -> ExitCode {
    let outcome = match CommandLine::parse_from(join_prefix_value(std::env::args_os())).command {
        Command::Check(arguments) => check::execute(&arguments),
        Command::Emit(arguments) => emit::execute(&arguments),
        Command::Run(arguments) => run::execute(&arguments),
        Command::Bench(arguments) => bench::execute(&arguments),
        Command::Solvers(arguments) => solvers::execute(&arguments),
        Command::Completions { shell } => print_completions(shell),
    };
    let status = outcome.unwrap_or_else(|error| {
        terminal::tell(&error.rendered);
        if error.is_invalid_input() { Status::BadInput } else { Status::Unknown }
    });
    ExitCode::from(status as u8)
}

fn print_completions(shell: clap_complete::Shell) -> Result<Status, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "tracebound", &mut script);
    terminal::print(&String::from_utf8_lossy(&script)).map(|()| Status::Success)
}

/// `--prefix` takes a value only if one follows, and must not take the file for it.
fn join_prefix_value(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_truth = ["true", "false"].iter().any(|truth| argument.eq_ignore_ascii_case(truth));
        match joined.last_mut().filter(|last| is_truth && *last == "--prefix") {
            Some(flag) => flag.extend([OsString::from("="), argument]),
            None => joined.push(argument),
        }
    }
    joined
}
