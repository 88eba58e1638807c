//! `tracebound bench`: runs a suite of tasks or merges results, and reports.

mod files;
mod progress;

use std::num::{NonZeroU16, NonZeroUsize};
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::arguments::{Limits, Solving};
use super::values::OneOf;
use super::{Status, terminal};
use crate::base::diagnostic::Diagnostic;
use crate::base::render::harmless;
use crate::base::source::Sources;
use crate::bench::compare::Comparison;
use crate::bench::merge::Merged;
use crate::bench::plan::{Plan, Shard};
use crate::bench::record::{Outcome, Record};
use crate::bench::report::text;
use crate::bench::suite::{self, Selection};
use crate::bench::summary::Summary;
use crate::bench::{counted, journal, run};
use crate::engine::Method;
use crate::pipeline::Error;
use files::Files;
use progress::Progress;

const AFTER_HELP: &str = "Examples:
  tracebound bench benchmarks --kind finite --jobs 4
  tracebound bench benchmarks --engine explore,chc --results all.jsonl --html all.html
  tracebound bench --merge shard-*.jsonl --compare all.jsonl

Exit status: 0 nothing is amiss, 1 a wrong answer, 2 bad input or a task in error,
3 some results are missing, 4 a regression";

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Arguments {
    /// Folders with `*.task.yaml` files below them, or task files
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Run nothing: the paths are result files, to be joined and reported on
    #[arg(long, conflicts_with_all = ["Runs", "Solving", "timeout", "memory"])]
    merge: bool,
    #[command(flatten)]
    runs: Runs,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    files: Files,
}

#[derive(Args)]
#[command(next_help_heading = "What to run")]
struct Runs {
    /// Only the tasks with this text in their name; repeatable
    #[arg(long = "filter", value_name = "TEXT")]
    filters: Vec<String>,
    /// Only the tasks that start with `# kind: KIND`; repeatable
    #[arg(long = "kind", value_name = "KIND", value_delimiter = ',')]
    kinds: Vec<String>,
    /// Only the Ith of N equal parts of the tasks
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    /// The engine that answers; several run side by side
    #[arg(long = "engine", value_name = "ENGINE", value_delimiter = ',', default_value = "auto")]
    #[arg(value_parser = OneOf::new(&Method::ALL, Method::name))]
    engines: Vec<Method>,
    /// Run each task this often, and report the median time
    #[arg(long, value_name = "N", default_value = "1")]
    repeat: NonZeroU16,
    /// Make this many runs at a time
    #[arg(short, long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
}

/// The results that there are, with their rows already printed.
struct Gathered {
    records: Vec<Record>,
    setups: Vec<String>,
    missing: Vec<String>,
}

pub(super) fn execute(arguments: &Arguments) -> Result<Status, Error> {
    let files = &arguments.files;
    files.check_destinations().map_err(Error::placeless)?;
    let earlier = files.earlier().map_err(Error::placeless)?;
    let Gathered { records, setups, missing } =
        if arguments.merge { merge(arguments)? } else { run_suite(arguments)? };

    let summary = Summary::new(&records, &setups);
    let comparison = earlier.map(|it| Comparison::new(&Summary::new(&it.records, &[]), &summary));
    let changes = comparison.as_ref().map(text::comparison).unwrap_or_default();
    let printed = terminal::print_styled(&(text::totals(&summary) + &changes));
    for line in &missing {
        terminal::tell(&format!("incomplete: {}", harmless(line)));
    }
    // A report on half of an interrupted benchmark must not replace one on a whole.
    if arguments.merge || missing.is_empty() {
        files.write_reports(&summary, comparison.as_ref(), &missing).map_err(Error::placeless)?;
    }
    printed.map(|()| status(&summary, comparison.as_ref(), &missing))
}

fn status(summary: &Summary, comparison: Option<&Comparison>, missing: &[String]) -> Status {
    match (summary.worst(), comparison) {
        (Some(Outcome::Wrong), _) => Status::Fails,
        (Some(Outcome::Error), _) => Status::BadInput,
        _ if !missing.is_empty() => Status::Unknown,
        (Some(_), Some(comparison)) if comparison.compared == 0 => Status::Unknown,
        (_, Some(comparison)) if !comparison.regressions.is_empty() => Status::Regression,
        _ => Status::Success,
    }
}

fn merge(arguments: &Arguments) -> Result<Gathered, Error> {
    let files = arguments.paths.iter().map(|path| journal::read(path));
    let files = files.collect::<Result<Vec<_>, _>>().map_err(Error::placeless)?;
    let mut journal = arguments.files.journal().map_err(Error::placeless)?;
    let merged = Merged::new(&files);
    if merged.records.is_empty() && merged.missing.is_empty() {
        return Err(Error::placeless(Diagnostic::new("these files hold no results")));
    }
    if let Some(journal) = &mut journal {
        merged.save(journal).map_err(Error::placeless)?;
    }
    for note in &merged.notes {
        terminal::tell(&format!("note: {}", harmless(note)));
    }
    terminal::print_styled(&text::table(&Summary::new(&merged.records, &merged.setups)))?;
    Ok(Gathered { records: merged.records, setups: merged.setups, missing: merged.missing })
}

fn run_suite(arguments: &Arguments) -> Result<Gathered, Error> {
    let mut sources = Sources::default();
    let plan = plan(arguments, &mut sources).map_err(|error| Error::located(&error, &sources))?;
    let journal = arguments.files.journal().map_err(Error::placeless)?;
    let mut progress = Progress::new(&plan);
    let records = run::carry_out(&plan, arguments.runs.jobs.get(), journal, &mut progress);
    let records = records.map_err(Error::placeless)?;
    let advice = match arguments.files.results {
        Some(_) => "the same command takes up the rest",
        None => "with `--results FILE` it could be resumed",
    };
    let missing = (records.len() < plan.runs()).then(|| {
        format!("interrupted after {} of {}; {advice}", records.len(), counted(plan.runs(), "run"))
    });
    Ok(Gathered { records, setups: plan.outline.setups.clone(), missing: Vec::from_iter(missing) })
}

fn plan(
    Arguments { paths, runs, solving, limits, .. }: &Arguments,
    sources: &mut Sources,
) -> Result<Plan, Diagnostic> {
    let selection = Selection { names: runs.filters.clone(), kinds: runs.kinds.clone() };
    let options = solving.options(Method::Auto, limits);
    let suite = suite::find(paths, &selection)?;
    Plan::new(suite, &runs.engines, options, runs.repeat.get().into(), runs.shard, sources)
}
