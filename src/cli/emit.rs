//! `tracebound emit`: prints a stage of the translation.

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};

use super::Status;
use super::arguments::{Limits, Question};
use super::terminal::{self, Terminal};
use crate::base::diagnostic::Diagnostic;
use crate::base::file::{self, STANDARD_STREAM};
use crate::base::render::harmless;
use crate::pipeline::Error;
use crate::pipeline::emit::{Format, Stage, emit};
use crate::pipeline::supervisor::Watcher;
use crate::task::suite;
use crate::types::PRELUDE;

#[derive(Args)]
pub(super) struct Arguments {
    #[arg(ignore_case = true)]
    stage: Emitted,
    /// A program or a task; `-` reads standard input; for `chc`, also a folder of tasks
    #[arg(value_hint = ValueHint::AnyPath)]
    file: Option<PathBuf>,
    /// Write to this file, or for a folder of tasks to this folder
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::AnyPath)]
    output: Option<PathBuf>,
    /// How to print it
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Shown,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, ValueEnum)]
enum Emitted {
    /// The program in the calculus
    Core,
    /// The specification's automaton
    Automaton,
    /// The program with the automaton running inside it
    Product,
    /// The product's weakest precondition
    Cps,
    /// Horn clauses in SMT-LIB; `sat` means that the claim holds
    Chc,
    /// A finite product as a Markov chain or decision process, in Storm's explicit format
    Drn,
    /// An OCaml module with the effect functions; it takes no file
    Prelude,
}

#[derive(Clone, Copy, ValueEnum)]
enum Shown {
    /// As text
    #[value(alias = "yaml")]
    Text,
    /// For Graphviz: the automaton, or the explored graph of a small product
    Dot,
    /// The automaton in the Hanoi format
    Hoa,
}

pub(super) fn execute(arguments: &Arguments) -> Result<Status, Error> {
    let stage = match arguments.stage {
        Emitted::Core => Stage::Core,
        Emitted::Automaton => Stage::Automaton,
        Emitted::Product | Emitted::Drn => Stage::Product,
        Emitted::Cps => Stage::Cps,
        Emitted::Chc => Stage::Chc,
        Emitted::Prelude => return arguments.deliver(PRELUDE),
    };
    let refuse = |message: &str| Error::placeless(Diagnostic::new(message));
    let file =
        arguments.file.as_deref().ok_or_else(|| refuse("this stage needs a program or a task"))?;
    if stage == Stage::Chc && file.is_dir() {
        let output = arguments.output.as_deref();
        let output = output.ok_or_else(|| refuse("a folder of tasks needs `-o FOLDER`"))?;
        return arguments.emit_suite(file, output);
    }
    let format = match arguments.format {
        Shown::Text if matches!(arguments.stage, Emitted::Drn) => Format::Drn,
        Shown::Text => Format::Text,
        Shown::Dot => Format::Dot,
        Shown::Hoa => Format::Hoa,
    };
    arguments.deliver(&arguments.emit(stage, format, file, &mut Terminal::new())?)
}

impl Arguments {
    fn emit(
        &self,
        stage: Stage,
        format: Format,
        file: &Path,
        terminal: &mut Terminal,
    ) -> Result<String, Error> {
        emit(stage, format, &self.question.task(file), &self.limits.options(), terminal)
    }

    fn deliver(&self, text: &str) -> Result<Status, Error> {
        match self.output.as_deref().filter(|path| *path != Path::new(STANDARD_STREAM)) {
            Some(path) => file::replace(path, text).map_err(Error::placeless)?,
            None => terminal::print(text)?,
        }
        Ok(Status::Success)
    }

    /// Writes a script for each task that has one, at the same place below `output`.
    fn emit_suite(&self, folder: &Path, output: &Path) -> Result<Status, Error> {
        let tasks = suite::tasks_below(folder).map_err(Error::placeless)?;
        let mut written = 0;
        for task in &tasks {
            let (name, mut terminal) = (suite::name(task, folder), Terminal::new());
            match self.emit(Stage::Chc, Format::Text, task, &mut terminal) {
                Ok(script) => {
                    write_below(&output.join(format!("{name}.smt2")), &script)?;
                    written += 1;
                }
                Err(error) if terminal.is_interrupted() => return Err(error),
                Err(error) => {
                    terminal.log(&format!("skipped {}: {}", harmless(&name), error.headline()));
                }
            }
        }
        let output = harmless(&output.display().to_string());
        terminal::tell(&format!("wrote {written} of {} tasks to `{output}`", tasks.len()));
        Ok(if written > 0 { Status::Success } else { Status::BadInput })
    }
}

fn write_below(path: &Path, text: &str) -> Result<(), Error> {
    let folder = path.parent().unwrap_or(path);
    let made = fs::create_dir_all(folder).map_err(|error| {
        Diagnostic::new(format!("cannot make `{}`: {}", folder.display(), file::describe(&error)))
    });
    made.and_then(|()| file::replace(path, text)).map_err(Error::placeless)
}
