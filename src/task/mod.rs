//! A whole question, as a task file or flags give it.

pub(crate) mod claim;
pub(crate) mod expectation;
mod file;
mod project;
pub(crate) mod suite;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use crate::base::diagnostic::Diagnostic;
use crate::base::objective::Scheduler;
use crate::base::query::Query;
use crate::base::source::{SourceId, Sources, Span};
use crate::base::{self, yaml};
use crate::spec::Specification;
use crate::spec::table::Table;
use crate::types::{EntryRequest, FixedInput, Project};
use expectation::Expectation;

/// A program and a question about it.
///
/// What is set here overrides the task file. Nothing is read or parsed until the task is used.
#[derive(Clone, Debug)]
#[must_use]
pub struct Task {
    origin: Origin,
    specification: Option<Written>,
    query: Option<Query>,
    scheduler: Option<Scheduler>,
    inputs: Vec<(String, String)>,
    assume: Option<String>,
    at_most: Option<String>,
    at_least: Option<String>,
    prefix: Option<bool>,
    entry: Option<String>,
    include: Vec<PathBuf>,
    stubs: Option<PathBuf>,
}

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    Source(String),
}

/// A specification that has not been read yet.
#[derive(Clone, Debug)]
enum Written {
    File(PathBuf),
    Regex(String),
    Ltlf(String),
    Ltl(String),
    Hoa(PathBuf),
}

impl Task {
    /// A program (`.ml`) or a task file (`.yaml`). The path `-` is standard input.
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self::new(Origin::File(path.into()))
    }

    /// The text of an OCaml program.
    pub fn from_source(program: impl Into<String>) -> Self {
        Self::new(Origin::Source(program.into()))
    }

    /// Accepts the traces that the automaton or reward machine in this YAML file does.
    pub fn spec(self, path: impl Into<PathBuf>) -> Self {
        Self { specification: Some(Written::File(path.into())), ..self }
    }

    /// Accepts the traces that match a regular expression, such as `.* write write .*`.
    pub fn regex(self, regex: impl Into<String>) -> Self {
        Self { specification: Some(Written::Regex(regex.into())), ..self }
    }

    /// Accepts the traces that meet an LTLf formula, such as `G (open -> F close)`.
    pub fn ltlf(self, formula: impl Into<String>) -> Self {
        Self { specification: Some(Written::Ltlf(formula.into())), ..self }
    }

    /// Judges every run, also one that crashes or never ends, by an LTL formula such as `G F ready`.
    pub fn ltl(self, formula: impl Into<String>) -> Self {
        Self { specification: Some(Written::Ltl(formula.into())), ..self }
    }

    /// Judges every run by the Büchi or deterministic automaton in this file of the Hanoi format.
    pub fn hoa(self, path: impl Into<PathBuf>) -> Self {
        Self { specification: Some(Written::Hoa(path.into())), ..self }
    }

    /// The default is [`Query::Exists`] for a nondeterministic program without a scheduler, else
    /// [`Query::Probability`].
    pub fn query(self, query: Query) -> Self {
        Self { query: Some(query), ..self }
    }

    /// Lets a probability or a reward range over the ways to make nondeterministic choices.
    pub fn scheduler(self, scheduler: Scheduler) -> Self {
        Self { scheduler: Some(scheduler), ..self }
    }

    /// Fixes an input to a value in OCaml syntax, such as `[1; 2]`.
    pub fn input(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.inputs.push((name.into(), value.into()));
        self
    }

    /// Limits the free inputs by a condition, such as `n >= 0`.
    pub fn assume(self, condition: impl Into<String>) -> Self {
        Self { assume: Some(condition.into()), ..self }
    }

    /// Claims that the value is at most this at every input, such as `3*n + 1/2`.
    pub fn at_most(self, bound: impl Into<String>) -> Self {
        Self { at_most: Some(bound.into()), ..self }
    }

    /// Claims that the value is at least this at every input.
    pub fn at_least(self, bound: impl Into<String>) -> Self {
        Self { at_least: Some(bound.into()), ..self }
    }

    /// Whether a run ends, accepted, as soon as its trace so far is accepted.
    pub fn prefix(self, prefix: bool) -> Self {
        Self { prefix: Some(prefix), ..self }
    }

    /// The function to run instead of `main`.
    pub fn entry(self, name: impl Into<String>) -> Self {
        Self { entry: Some(name.into()), ..self }
    }

    /// Adds a folder in which modules are looked for, after the program's own. The folders that
    /// are given here replace those of the task file.
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Self {
        self.include.push(folder.into());
        self
    }

    /// An OCaml file that is opened in all the others, to model their input and output.
    pub fn stubs(self, path: impl Into<PathBuf>) -> Self {
        Self { stubs: Some(path.into()), ..self }
    }

    fn new(origin: Origin) -> Self {
        Self {
            origin,
            specification: None,
            query: None,
            scheduler: None,
            inputs: Vec::new(),
            assume: None,
            at_most: None,
            at_least: None,
            prefix: None,
            entry: None,
            include: Vec::new(),
            stubs: None,
        }
    }

    /// Reads the task's files, and lets what is set here override them.
    pub(crate) fn load(&self, sources: &mut Sources) -> Result<Definition, Diagnostic> {
        let mut definition = match &self.origin {
            Origin::Source(text) => {
                Definition::new(Project::single(sources.add("<program>", text)))
            }
            Origin::File(path) => {
                let source = base::file::load(sources, path)?;
                if is_task_file(path, &sources.get(source).text) {
                    file::read(sources, source, path, self)?
                } else {
                    Definition::new(Project::at(source, path))
                }
            }
        };
        self.override_project(&mut definition.project, sources)?;
        self.override_question(&mut definition, sources)?;
        self.override_entry(&mut definition.entry, sources)?;
        Ok(definition)
    }

    fn override_project(
        &self,
        project: &mut Project,
        sources: &mut Sources,
    ) -> Result<(), Diagnostic> {
        for folder in &self.include {
            project::include(project, folder.clone())?;
        }
        self.stubs.clone().map_or(Ok(()), |path| project::set_stubs(project, path, sources))
    }

    fn override_question(
        &self,
        task: &mut Definition,
        sources: &mut Sources,
    ) -> Result<(), Diagnostic> {
        if let Some(written) = &self.specification {
            task.specification = Some(match written {
                Written::File(path) => {
                    let source = base::file::load(sources, path)?;
                    Specification::Table(Table::read(&yaml::parse(sources, source)?)?)
                }
                Written::Regex(text) => Specification::Regex(sources.add("--regex", text)),
                Written::Ltlf(text) => Specification::Ltlf(sources.add("--ltlf", text)),
                Written::Ltl(text) => Specification::Ltl(sources.add("--ltl", text)),
                Written::Hoa(path) => Specification::Hoa(base::file::load(sources, path)?),
            });
        }
        let mut flag = |name: &str, text: &Option<String>| Some(sources.add(name, text.as_ref()?));
        task.assume = flag("--assume", &self.assume).or(task.assume);
        task.at_most = flag("--at-most", &self.at_most).or(task.at_most);
        task.at_least = flag("--at-least", &self.at_least).or(task.at_least);
        if let Some(query) = self.query {
            task.query = Some((query, flag_span(sources, "--query", query.name())));
        }
        if let Some(scheduler) = self.scheduler {
            task.scheduler = Some((scheduler, flag_span(sources, "--scheduler", scheduler.name())));
        }
        if let Some(prefix) = self.prefix {
            task.prefix = prefix.then(|| flag_span(sources, "--prefix", "--prefix"));
        }
        Ok(())
    }

    fn override_entry(
        &self,
        entry: &mut EntryRequest,
        sources: &mut Sources,
    ) -> Result<(), Diagnostic> {
        if let Some(name) = &self.entry {
            entry.name = Some((name.clone(), flag_span(sources, "--entry", name)));
        }
        for (position, (name, value)) in self.inputs.iter().enumerate() {
            let whole = flag_span(sources, "--input", &format!("{name}={value}"));
            let name_span = Span::new(whole.source, 0..name.len());
            if self.inputs[..position].iter().any(|(earlier, _)| earlier == name) {
                let error = Diagnostic::new(format!("the input `{name}` is given twice"));
                return Err(error.at(name_span, "").help("keep one of them"));
            }
            let value = sources.embed(value, Span { start: name_span.end + 1, ..whole });
            entry.inputs.retain(|input| input.name != *name);
            entry.inputs.push(FixedInput { name: name.clone(), name_span, value });
        }
        Ok(())
    }
}

fn flag_span(sources: &mut Sources, flag: &str, text: &str) -> Span {
    Span::new(sources.add(flag, text), 0..text.len())
}

/// The name decides if it can. Otherwise a task is what has a `program` key.
fn is_task_file(path: &Path, text: &str) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if ["yaml", "yml", "json", "ml"].iter().any(|known| extension == *known) {
        return extension != "ml";
    }
    let is_program_key = |line: &str| {
        let key = line.split_once(':').map(|(key, _)| key.trim_matches(['"', '\'']));
        key.is_some_and(|key| key.eq_ignore_ascii_case("program"))
    };
    text.trim_start().starts_with('{') || text.lines().any(is_program_key)
}

/// A task with its files read. Its formulas are parsed once the program is known.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub project: Project,
    pub specification: Option<Specification>,
    pub query: Option<(Query, Span)>,
    pub scheduler: Option<(Scheduler, Span)>,
    pub entry: EntryRequest,
    pub assume: Option<SourceId>,
    pub at_most: Option<SourceId>,
    pub at_least: Option<SourceId>,
    /// Where it is asked for, if it is.
    pub prefix: Option<Span>,
    pub expectation: Option<Expectation>,
}

impl Definition {
    fn new(project: Project) -> Self {
        Self {
            project,
            specification: None,
            query: None,
            scheduler: None,
            entry: EntryRequest::default(),
            assume: None,
            at_most: None,
            at_least: None,
            prefix: None,
            expectation: None,
        }
    }
}
