//! `tracebound bench`: runs a suite of tasks or merges results, and reports.

use std::collections::BTreeMap;
use std::num::{NonZeroU16, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueHint};
use indicatif::{ProgressBar, ProgressStyle};

use super::Status;
use super::arguments::Limits;
use super::terminal::{self, Terminal};
use super::values::{self, OneOf};
use crate::base::diagnostic::Diagnostic;
use crate::base::file::{self, STANDARD_STREAM};
use crate::base::number::Rational;
use crate::base::render::harmless;
use crate::base::source::Sources;
use crate::bench::compare::Comparison;
use crate::bench::counted;
use crate::bench::journal::{self, Journal};
use crate::bench::merge::Merged;
use crate::bench::plan::{Plan, Shard};
use crate::bench::record::{Outcome, Record};
use crate::bench::report::text::{self, Layout};
use crate::bench::report::{csv, html};
use crate::bench::run::{self, Observer};
use crate::bench::suite::{self, Selection};
use crate::bench::summary::Summary;
use crate::engine::{Method, Settings};
use crate::pipeline::supervisor::Watcher;
use crate::pipeline::{Error, Options};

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
    #[arg(long, conflicts_with_all = ["Runs", "timeout", "memory"])]
    merge: bool,
    #[command(flatten)]
    runs: Runs,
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
    /// A Horn solver's name or its descriptor's path; several run side by side
    #[arg(long = "solver", value_name = "NAME", value_delimiter = ',')]
    solvers: Vec<String>,
    /// More templates for `cegis`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    templates: Option<PathBuf>,
    /// A value is solved once upper - lower <= P * upper
    #[arg(long, value_name = "P", default_value = "1e-6", value_parser = values::not_negative)]
    precision: Rational,
    /// Run each task this often, and report the median time
    #[arg(long, value_name = "N", default_value = "1")]
    repeat: NonZeroU16,
    /// Make this many runs at a time
    #[arg(short, long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
}

#[derive(Args)]
#[command(next_help_heading = "Results")]
struct Files {
    /// Add each result to this JSON Lines file, and skip the runs that it has already
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    results: Option<PathBuf>,
    /// Name the regressions since the results in this file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    compare: Option<PathBuf>,
    /// Write a row for each run
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    csv: Option<PathBuf>,
    /// Write a web page with a sortable table and a cactus plot
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    html: Option<PathBuf>,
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
    let earlier =
        files.compare.as_deref().map(read_earlier).transpose().map_err(Error::placeless)?;
    let Gathered { records, setups, missing } =
        if arguments.merge { merge(arguments)? } else { run_suite(arguments)? };

    let summary = Summary::new(&records, &setups);
    let comparison = earlier.map(|it| Comparison::new(&Summary::new(&it.records, &[]), &summary));
    let closing =
        text::totals(&summary) + &comparison.iter().map(text::comparison).collect::<String>();
    let printed = terminal::print_styled(&closing);
    for line in &missing {
        terminal::tell(&format!("incomplete: {}", harmless(line)));
    }
    // A report on half of an interrupted benchmark must not replace one on a whole.
    if arguments.merge || missing.is_empty() {
        write(files.csv.as_deref(), || csv::render(&summary))?;
        write(files.html.as_deref(), || html::render(&summary, comparison.as_ref(), &missing))?;
    }
    printed.map(|()| match summary.worst() {
        Some(Outcome::Wrong) => Status::Fails,
        Some(Outcome::Error) => Status::BadInput,
        _ if !missing.is_empty() => Status::Unknown,
        _ if comparison.as_ref().is_some_and(|it| it.compared == 0) && !records.is_empty() => {
            Status::Unknown
        }
        _ if comparison.is_some_and(|it| !it.regressions.is_empty()) => Status::Regression,
        _ => Status::Success,
    })
}

fn read_earlier(path: &Path) -> Result<Merged, Diagnostic> {
    let earlier = Merged::new([&journal::read(path)?]);
    if earlier.records.is_empty() {
        return Err(Diagnostic::new(format!(
            "`{}` has no results to compare with",
            path.display()
        )));
    }
    Ok(earlier)
}

fn write(path: Option<&Path>, report: impl FnOnce() -> String) -> Result<(), Error> {
    path.map_or(Ok(()), |path| file::replace(path, &report()).map_err(Error::placeless))
}

impl Files {
    /// A slip in a path is better found before hours of work than after them.
    fn check_destinations(&self) -> Result<(), Diagnostic> {
        let mut taken = Vec::new();
        for (path, is_report) in [(&self.results, false), (&self.csv, true), (&self.html, true)] {
            let Some(path) = path else { continue };
            let folder = Path::new(".").join(path.parent().unwrap_or(path)).canonicalize();
            let place = folder.map(|folder| folder.join(path.file_name().unwrap_or_default())).ok();
            let fault = match &place {
                _ if path == STANDARD_STREAM => "the table goes to standard output",
                _ if path.is_dir() => "it is a folder",
                _ if is_report && journal::holds_results(path) => "it holds results",
                None => "its folder does not exist",
                Some(_) if taken.contains(&place) => "two flags name it",
                Some(_) => {
                    taken.push(place);
                    continue;
                }
            };
            return Err(Diagnostic::new(format!("cannot write `{}`: {fault}", path.display())));
        }
        Ok(())
    }

    fn journal(&self) -> Result<Option<Journal>, Error> {
        self.results.as_deref().map(Journal::open).transpose().map_err(Error::placeless)
    }
}

fn merge(arguments: &Arguments) -> Result<Gathered, Error> {
    let files = arguments.paths.iter().map(|path| journal::read(path));
    let files = files.collect::<Result<Vec<_>, _>>().map_err(Error::placeless)?;
    let mut journal = arguments.files.journal()?;
    let merged = Merged::new(&files);
    if merged.records.is_empty() && merged.missing.is_empty() {
        return Err(Error::placeless(Diagnostic::new("these files hold no results")));
    }
    journal.iter_mut().try_for_each(|it| merged.save(it)).map_err(Error::placeless)?;
    merged.notes.iter().for_each(|note| terminal::tell(&format!("note: {}", harmless(note))));
    terminal::print_styled(&text::table(&Summary::new(&merged.records, &merged.setups)))?;
    Ok(Gathered { records: merged.records, setups: merged.setups, missing: merged.missing })
}

fn run_suite(arguments: &Arguments) -> Result<Gathered, Error> {
    let mut sources = Sources::default();
    let plan = plan(arguments, &mut sources).map_err(|error| Error::located(&error, &sources))?;
    let journal = arguments.files.journal()?;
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
    Arguments { paths, runs, limits, .. }: &Arguments,
    sources: &mut Sources,
) -> Result<Plan, Diagnostic> {
    let selection = Selection { names: runs.filters.clone(), kinds: runs.kinds.clone() };
    let (solvers, templates) = (runs.solvers.clone(), runs.templates.clone());
    let options = Options {
        settings: Settings { solvers, templates, ..Settings::default() },
        precision: runs.precision.clone(),
        ..limits.options()
    };
    let suite = suite::find(paths, &selection)?;
    Plan::new(suite, &runs.engines, options, runs.repeat.get().into(), runs.shard, sources)
}

/// Prints each row once it is known, above a bar that only a terminal gets.
struct Progress<'a> {
    setups: &'a [String],
    layout: Layout,
    terminal: Terminal,
    bar: ProgressBar,
    /// How many runs of each task are under way.
    running: BTreeMap<String, usize>,
}

impl<'a> Progress<'a> {
    fn new(plan: &'a Plan) -> Self {
        let (setups, terminal) = (&plan.outline.setups, Terminal::new());
        let layout = Layout::new(plan.task_names(), setups);
        let style = ProgressStyle::with_template("{bar:24} {pos}/{len}  {elapsed}  {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(plan.runs() as u64).with_style(style);
        bar.enable_steady_tick(Duration::from_millis(250));
        Self { setups, layout, terminal, bar, running: BTreeMap::new() }
    }

    /// If this fails, the runs go on for the sake of the files, and printing the totals says so.
    fn print(&self, text: &str) {
        _ = self.bar.suspend(|| terminal::print_styled(text));
    }

    fn show_running(&mut self) {
        self.running.retain(|_, runs| *runs > 0);
        self.bar.set_message(Vec::from_iter(self.running.keys().map(|it| harmless(it))).join(", "));
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

impl Observer for Progress<'_> {
    fn resumed(&mut self, runs: usize) {
        self.bar.set_position(runs as u64);
        if runs > 0 {
            let note = format!("note: {} taken from the result file", counted(runs, "run"));
            self.bar.suspend(|| terminal::tell(&note));
        }
        self.print(&self.layout.header());
    }

    fn started(&mut self, task: &str) {
        *self.running.entry(task.to_owned()).or_default() += 1;
        self.show_running();
    }

    fn finished(&mut self, record: &Record) {
        self.running.entry(record.task.clone()).and_modify(|runs| *runs -= 1);
        self.show_running();
        self.bar.inc(1);
    }

    fn completed(&mut self, records: &[Record]) {
        for row in &Summary::new(records, self.setups).rows {
            self.print(&self.layout.row(row));
        }
    }

    fn is_interrupted(&self) -> bool {
        self.terminal.is_interrupted()
    }
}
