//! The flags that several commands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueHint};

use super::values::{self, OneOf};
use crate::base::number::Rational;
use crate::base::objective::Scheduler;
use crate::base::query::Query;
use crate::engine::{Method, Settings};
use crate::pipeline::Options;
use crate::task::Task;

// The keys of a task file. A flag overrides the file.
#[derive(Args)]
#[command(next_help_heading = "The question (a flag overrides the task file)")]
pub(super) struct Question {
    /// Accept the traces that this automaton or reward machine does
    #[arg(long, value_name = "FILE", group = "specification", value_hint = ValueHint::FilePath)]
    spec: Option<PathBuf>,
    /// Accept the traces that match, such as '.* write write .*'
    #[arg(long, group = "specification")]
    regex: Option<String>,
    /// Accept the traces that meet this, such as 'G (open -> F close)'
    #[arg(long, value_name = "FORMULA", group = "specification")]
    ltlf: Option<String>,
    /// Judge every run, even an endless one, by this, such as 'G F ready'
    #[arg(long, value_name = "FORMULA", group = "specification")]
    ltl: Option<String>,
    /// Judge every run by this automaton in the Hanoi format
    #[arg(long, value_name = "FILE", group = "specification", value_hint = ValueHint::FilePath)]
    hoa: Option<PathBuf>,
    /// [default: exists for a nondeterministic program without a scheduler, else probability]
    #[arg(long, value_parser = OneOf::new(&Query::ALL, Query::name))]
    query: Option<Query>,
    /// Take the greatest or the least value over all ways to make the nondeterministic choices
    #[arg(long, value_parser = OneOf::new(&Scheduler::ALL, Scheduler::name))]
    scheduler: Option<Scheduler>,
    /// Fix an input, in OCaml syntax; repeatable
    #[arg(long = "input", alias = "inputs", value_name = "NAME=VALUE", value_parser = values::input)]
    inputs: Vec<(String, String)>,
    /// Limit the free inputs, such as 'n >= 0'
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    assume: Option<String>,
    /// Claim an upper bound, such as '3*n + 1/2'
    #[arg(long, alias = "at_most", value_name = "BOUND", allow_hyphen_values = true)]
    at_most: Option<String>,
    /// Claim a lower bound
    #[arg(long, alias = "at_least", value_name = "BOUND", allow_hyphen_values = true)]
    at_least: Option<String>,
    /// End a run, accepted, as soon as its trace so far is accepted
    #[arg(long, value_name = "BOOL", value_parser = values::truth)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    prefix: Option<bool>,
    /// The function to run [default: main]
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// Look for modules here, after the program's own folder; repeatable
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    include: Vec<PathBuf>,
    /// Open this OCaml file in all the others, to model their input and output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    stubs: Option<PathBuf>,
}

impl Question {
    pub fn task(&self, file: &Path) -> Task {
        fn set<T: Clone>(task: Task, flag: &Option<T>, setter: fn(Task, T) -> Task) -> Task {
            match flag {
                Some(value) => setter(task, value.clone()),
                None => task,
            }
        }
        let mut task = Task::from_file(file);
        task = set(task, &self.spec, Task::spec);
        task = set(task, &self.regex, Task::regex);
        task = set(task, &self.ltlf, Task::ltlf);
        task = set(task, &self.ltl, Task::ltl);
        task = set(task, &self.hoa, Task::hoa);
        task = set(task, &self.query, Task::query);
        task = set(task, &self.scheduler, Task::scheduler);
        task = set(task, &self.assume, Task::assume);
        task = set(task, &self.at_most, Task::at_most);
        task = set(task, &self.at_least, Task::at_least);
        task = set(task, &self.prefix, Task::prefix);
        task = set(task, &self.entry, Task::entry);
        task = set(task, &self.stubs, Task::stubs);
        task = self.include.iter().fold(task, Task::include);
        self.inputs.iter().fold(task, |task, (name, value)| task.input(name, value))
    }

    /// The flags that say how a run is judged, other than its inputs, with their values.
    pub fn flags_for_run(&self) -> impl Iterator<Item = (&'static str, String)> {
        let flags = [
            ("--spec", self.spec.as_ref().map(|path| path.display().to_string())),
            ("--regex", self.regex.clone()),
            ("--ltlf", self.ltlf.clone()),
            ("--ltl", self.ltl.clone()),
            ("--hoa", self.hoa.as_ref().map(|path| path.display().to_string())),
            ("--query", self.query.map(|query| query.name().to_owned())),
            ("--scheduler", self.scheduler.map(|it| it.name().to_owned())),
            ("--prefix", self.prefix.map(|prefix| prefix.to_string())),
            ("--entry", self.entry.clone()),
            ("--stubs", self.stubs.as_ref().map(|path| path.display().to_string())),
        ];
        let folders = self.include.iter().map(|path| ("--include", path.display().to_string()));
        flags.into_iter().filter_map(|(flag, value)| Some((flag, value?))).chain(folders)
    }
}

#[derive(Args)]
pub(super) struct Solving {
    /// A Horn solver's name or its descriptor's path; `check` races several, and `bench` compares them
    #[arg(long = "solver", value_name = "NAME", value_delimiter = ',')]
    solvers: Vec<String>,
    /// Let only the Horn solver prove bounds, on the script that `emit chc` prints
    #[arg(long)]
    solver_only: bool,
    /// More templates for `cegis`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    templates: Option<PathBuf>,
    /// With no claim, a value is known once upper - lower <= P * upper
    #[arg(long, value_name = "P", default_value = "1e-6", value_parser = values::not_negative)]
    precision: Rational,
}

impl Solving {
    pub fn options(&self, method: Method, limits: &Limits) -> Options {
        let (solvers, templates) = (self.solvers.clone(), self.templates.clone());
        Options {
            settings: Settings {
                method,
                solvers,
                templates,
                solver_only: self.solver_only,
                processor_time: None,
            },
            precision: self.precision.clone(),
            ..limits.options()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct Limits {
    /// Stop after this time
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = values::seconds)]
    timeout: Duration,
    /// Stop at this much memory: megabytes, or with a unit, as in 8G [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = values::bytes)]
    memory: Option<usize>,
}

impl Limits {
    pub fn options(&self) -> Options {
        let defaults = Options::default();
        Options {
            timeout: self.timeout,
            memory: self.memory.unwrap_or(defaults.memory),
            ..defaults
        }
    }
}
