//! What is to be run: which tasks, under which setups, and how often.

use std::env;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use super::digest::digest_file;
use super::record::{Conditions, Outline};
use super::setup::{Setup, setups};
use super::suite::Benchmark;
use crate::base::diagnostic::Diagnostic;
use crate::base::file::unreadable;
use crate::base::number::Extended;
use crate::base::rounding::{Direction, decimal};
use crate::base::source::Sources;
use crate::engine::Method;
use crate::pipeline::Options;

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
