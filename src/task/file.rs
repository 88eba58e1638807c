//! Task files. They hold a question and nothing else: no key names a solver or a file to write.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::expectation::Expectation;
use super::{Definition, Task, project};
use crate::base::diagnostic::Diagnostic;
use crate::base::file::load;
use crate::base::objective::Scheduler;
use crate::base::query::Query;
use crate::base::source::{SourceId, Sources};
use crate::base::yaml::{self, Content, Entry, Fields, Node, same_name};
use crate::spec::Specification;
use crate::spec::table::{self, Table};
use crate::types::{FixedInput, Project};

pub(super) const KEYS: [&str; 17] = [
    "program",
    "spec",
    "regex",
    "ltlf",
    "ltl",
    "hoa",
    "query",
    "scheduler",
    "inputs",
    "assume",
    "at-most",
    "at-least",
    "prefix",
    "entry",
    "include",
    "stubs",
    "expect",
];

const COMMAND_LINE_ONLY: [&str; 8] =
    ["solver", "templates", "certificate", "output", "engine", "timeout", "memory", "precision"];

/// Reads the task in `source`, which came from `path`. The files that `overrides` replaces
/// are not read.
pub(super) fn read(
    sources: &mut Sources,
    source: SourceId,
    path: &Path,
    overrides: &Task,
) -> Result<Definition, Diagnostic> {
    let root = yaml::parse(sources, source)?;
    root.entries()?.iter().try_for_each(refuse_misplaced)?;
    let fields = root.fields(&KEYS)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut task = Definition::new(read_project(sources, folder, &fields, overrides)?);
    if overrides.specification.is_none() {
        task.specification = read_specification(sources, folder, &fields)?;
    }
    let mut formula = |key| fields.get(key).map(|node| node.embed(sources)).transpose();
    task.assume = formula("assume")?;
    task.at_most = formula("at-most")?;
    task.at_least = formula("at-least")?;
    if let Some(node) = fields.get("query") {
        task.query =
            Some((Query::ALL[node.one_of("query", &Query::ALL.map(Query::name))?], node.span));
    }
    if let Some(node) = fields.get("scheduler") {
        let position = node.one_of("scheduler", &Scheduler::ALL.map(Scheduler::name))?;
        task.scheduler = Some((Scheduler::ALL[position], node.span));
    }
    if let Some(node) = fields.get("prefix") {
        task.prefix = node.boolean()?.then_some(node.span);
    }
    if let Some(node) = fields.get("entry") {
        task.entry.name = Some((node.text()?.trim().to_owned(), node.span));
    }
    for entry in fields.get("inputs").map(Node::entries).transpose()?.unwrap_or_default() {
        task.entry.inputs.push(read_input(sources, entry)?);
    }
    task.expectation = fields.get("expect").map(Expectation::read).transpose()?;
    Ok(task)
}

fn refuse_misplaced(entry: &Entry) -> Result<(), Diagnostic> {
    let find = |keys: &[&'static str]| keys.iter().copied().find(|key| same_name(key, &entry.key));
    let help = match (find(&COMMAND_LINE_ONLY), find(&table::KEYS)) {
        (Some(option), _) => format!("only the command line can set this: use `--{option}`"),
        (_, Some(_)) => {
            "it belongs to an automaton: indent it under `spec:`, or pass the file with `--spec`"
                .to_owned()
        }
        _ => return Ok(()),
    };
    let message = format!("a task has no key `{}`", entry.key);
    Err(Diagnostic::new(message).at(entry.key_span, "").help(help))
}

fn read_project(
    sources: &mut Sources,
    folder: &Path,
    fields: &Fields,
    overrides: &Task,
) -> Result<Project, Diagnostic> {
    let mut project = with_path(folder, fields.require("program")?, |path| {
        Ok(Project::at(load(sources, &path)?, &path))
    })?;
    let include = fields.get("include").filter(|_| overrides.include.is_empty());
    for name in include.map(Node::list).unwrap_or_default() {
        with_path(folder, name, |path| project::include(&mut project, path))?;
    }
    if let Some(name) = fields.get("stubs").filter(|_| overrides.stubs.is_none()) {
        with_path(folder, name, |path| project::set_stubs(&mut project, path, sources))?;
    }
    Ok(project)
}

/// Does something with a path that the task file in `folder` names, and blames the name for an error.
fn with_path<T>(
    folder: &Path,
    name: &Node,
    work: impl FnOnce(PathBuf) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let path = project::as_file(folder.join(name.text()?));
    work(path).map_err(|error| error.at(name.span, "relative to this file"))
}

fn read_specification(
    sources: &mut Sources,
    folder: &Path,
    fields: &Fields,
) -> Result<Option<Specification>, Diagnostic> {
    let mut forms = ["spec", "regex", "ltlf", "ltl", "hoa"]
        .into_iter()
        .filter_map(|key| Some((key, fields.entry(key)?)))
        .sorted_by_key(|(_, entry)| entry.key_span);
    let Some((key, entry)) = forms.next() else { return Ok(None) };
    if let Some((_, second)) = forms.next() {
        let error = Diagnostic::new("a task has only one specification").help("keep one of them");
        return Err(error
            .at(second.key_span, "given again here")
            .at(entry.key_span, "first given here"));
    }
    let node = &entry.value;
    Ok(Some(match key {
        "regex" => Specification::Regex(node.embed(sources)?),
        "ltlf" => Specification::Ltlf(node.embed(sources)?),
        "ltl" => Specification::Ltl(node.embed(sources)?),
        "hoa" if node.text()?.trim_start().starts_with("HOA:") => {
            Specification::Hoa(node.embed(sources)?)
        }
        "hoa" => Specification::Hoa(with_path(folder, node, |path| load(sources, &path))?),
        _ if node.is_map() => Specification::Table(Table::read(node)?),
        _ => {
            let source = with_path(folder, node, |path| load(sources, &path))?;
            Specification::Table(Table::read(&yaml::parse(sources, source)?)?)
        }
    }))
}

fn read_input(sources: &mut Sources, entry: &Entry) -> Result<FixedInput, Diagnostic> {
    // YAML takes `[1; 2]` for a list of its own, and between braces it cuts `(1, 2)` at the comma.
    let is_misread = match &entry.value.content {
        Content::Scalar(text) => {
            !text.contains('"') && text.matches('(').count() > text.matches(')').count()
        }
        Content::Missing => false,
        Content::List(_) | Content::Map(_) => true,
    };
    if is_misread {
        let error = entry.value.error(format!("the value of `{}` needs quotes", entry.key));
        return Err(error.help("it is OCaml, not YAML: write it as \"[1; 2]\" or \"(1, 2)\""));
    }
    let value = entry.value.embed(sources)?;
    Ok(FixedInput { name: entry.key.clone(), name_span: entry.key_span, value })
}
