//! What is to be run: which tasks, under which setups, and how often.

use std::env;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use super::digest::{digest, digest_file};
use super::record::{Conditions, Outline};
use super::suite::Benchmark;
use crate::base::diagnostic::Diagnostic;
use crate::base::file::{self, unreadable};
use crate::base::number::Extended;
use crate::base::rounding::{Direction, decimal};
use crate::base::source::Sources;
use crate::engine::Method;
use crate::pipeline::Options;
use crate::solver::catalog;

/// One of several equal parts of a suite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    /// Counted from 1.
    pub number: usize,
    pub count: NonZeroUsize,
}

impl Shard {
    /// Tasks are dealt out in turn, because neighbours in a suite tend to be equally hard.
    pub(super) fn of_task(position: usize, count: NonZeroUsize) -> Self {
        Self { number: position % count + 1, count }
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(number, count): (&str, &str)| {
            Some(Self { number: number.trim().parse().ok()?, count: count.trim().parse().ok()? })
        };
        let shard = text.split_once('/').and_then(parse);
        let shard = shard.filter(|shard| (1..=shard.count.get()).contains(&shard.number));
        shard.ok_or("expected I/N with I from 1 to N, such as `2/8`")
    }
}

/// An engine and perhaps a solver: one column of the table.
#[derive(Debug)]
pub(super) struct Setup {
    pub name: String,
    /// The options of `check`.
    pub arguments: Vec<OsString>,
    /// Of everything but the task that an outcome depends on.
    pub digest: String,
}

#[derive(Debug)]
pub(crate) struct Plan {
    /// Those of this shard.
    pub(super) benchmarks: Vec<Benchmark>,
    pub(super) setups: Vec<Setup>,
    pub(super) options: Options,
    pub(super) conditions: Conditions,
    pub outline: Outline,
}

impl Plan {
    /// Each solver of `options` is a setup of its own, with each of the engines that can use it.
    pub fn new(
        suite: Vec<Benchmark>,
        engines: &[Method],
        options: Options,
        repeats: usize,
        shard: Shard,
        sources: &mut Sources,
    ) -> Result<Self, Diagnostic> {
        let conditions = conditions(&options)?;
        let setups = setups(engines, &options, &conditions, sources)?;
        let outline = Outline {
            tasks: suite.iter().map(|benchmark| benchmark.name.clone()).collect(),
            setups: setups.iter().map(|setup| setup.name.clone()).collect(),
            repeats,
            shards: shard.count,
        };
        let is_ours = |position| Shard::of_task(position, shard.count) == shard;
        let ours = suite.into_iter().enumerate().filter(|(position, _)| is_ours(*position));
        let benchmarks = ours.map(|(_, benchmark)| benchmark).collect();
        Ok(Self { benchmarks, setups, options, conditions, outline })
    }

    pub fn task_names(&self) -> impl Iterator<Item = &str> {
        self.benchmarks.iter().map(|benchmark| benchmark.name.as_str())
    }

    pub fn runs(&self) -> usize {
        self.benchmarks.len() * self.runs_of_each_task()
    }

    pub(super) fn runs_of_each_task(&self) -> usize {
        self.setups.len() * self.outline.repeats
    }
}

/// This very program, even after a new build has taken its name.
pub(super) fn executable() -> PathBuf {
    env::current_exe().ok().filter(|path| path.exists()).unwrap_or("/proc/self/exe".into())
}

fn conditions(options: &Options) -> Result<Conditions, Diagnostic> {
    let program = executable();
    let build = digest_file(&program).map_err(|error| unreadable(&program, &error))?;
    let precision = Extended::Finite(options.precision.clone());
    let (short, is_exact) = decimal(&precision, 20, Direction::Down);
    Ok(Conditions {
        timeout: options.timeout.as_secs_f64(),
        memory: options.memory,
        precision: if is_exact { short } else { precision.to_string() },
        version: env!("CARGO_PKG_VERSION").to_owned(),
        build,
    })
}

/// A solver that was asked for.
struct NamedSolver<'a> {
    name: String,
    typed: &'a str,
    /// Of its descriptor.
    digest: String,
}

fn setups(
    engines: &[Method],
    options: &Options,
    conditions: &Conditions,
    sources: &mut Sources,
) -> Result<Vec<Setup>, Diagnostic> {
    let solvers = named_solvers(&options.settings.solvers, sources)?;
    let takes_solver = |engine: &Method| matches!(engine, Method::Auto | Method::Chc);
    if !solvers.is_empty() && !engines.iter().any(takes_solver) {
        let error = Diagnostic::new("none of these engines takes a `--solver`");
        return Err(error.help("add `--engine chc` or `--engine auto`"));
    }
    let common = common_setup(options, conditions, sources)?;
    let mut setups: Vec<Setup> = Vec::new();
    for (position, engine) in engines.iter().enumerate() {
        if engines[..position].contains(engine) {
            continue;
        }
        if takes_solver(engine) && !solvers.is_empty() {
            setups.extend(solvers.iter().map(|solver| common.with(*engine, Some(solver))));
        } else {
            setups.push(common.with(*engine, None));
        }
    }
    Ok(setups)
}

fn named_solvers<'a>(
    typed: &'a [String],
    sources: &mut Sources,
) -> Result<Vec<NamedSolver<'a>>, Diagnostic> {
    let mut solvers: Vec<NamedSolver> = Vec::new();
    for typed in typed {
        let known = sources.iter().count();
        let name = catalog::find(typed, sources)?.name().to_owned();
        let digest = digest(sources.iter().skip(known).map(|source| &source.text));
        if !solvers.iter().any(|other| other.name == name && other.digest == digest) {
            let is_taken = solvers.iter().any(|other| other.name == name);
            solvers.push(NamedSolver {
                name: if is_taken { typed.clone() } else { name },
                typed,
                digest,
            });
        }
    }
    Ok(solvers)
}

/// What all setups share.
fn common_setup(
    options: &Options,
    conditions: &Conditions,
    sources: &mut Sources,
) -> Result<Setup, Diagnostic> {
    let limits = [
        format!("--timeout={}", conditions.timeout),
        format!("--memory={}K", conditions.memory >> 10),
        format!("--precision={}", conditions.precision),
    ];
    let mut arguments = Vec::from(limits.clone().map(OsString::from));
    let mut depends_on = Vec::from(limits);
    depends_on.push(conditions.build.clone());
    depends_on.extend(catalog::installed().iter().map(|solver| solver.name().to_owned()));
    if let Some(path) = &options.settings.templates {
        let templates = file::load(sources, path)?;
        depends_on.push(sources.get(templates).text.clone());
        arguments.push(OsString::from_iter(["--templates=".as_ref(), path.as_os_str()]));
    }
    Ok(Setup { name: String::new(), arguments, digest: digest(depends_on) })
}

impl Setup {
    fn with(&self, engine: Method, solver: Option<&NamedSolver>) -> Self {
        let mut name = engine.name().to_owned();
        let mut arguments = self.arguments.clone();
        arguments.push(format!("--engine={name}").into());
        if let Some(solver) = solver {
            name = format!("{name}:{}", solver.name);
            arguments.push(format!("--solver={}", solver.typed).into());
        }
        let digest = digest([&self.digest, &name].into_iter().chain(solver.map(|it| &it.digest)));
        Self { name, arguments, digest }
    }
}
