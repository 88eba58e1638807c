//! Installs the pinned solvers in the user's data directory, through pip and Maven.
//!
//! A solver is fetched into a draft folder, and gets its real name only once it has started there.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::catalog::{self, Entry};
use super::descriptor::{Artifact, Install, Package, Version};
use super::process;
use crate::base::budget::Budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::file::describe;
use crate::base::source::Sources;

const DRAFT: &str = ".draft";
const FETCH_TIME: Duration = Duration::from_secs(30 * 60);
const FETCH_MEMORY: usize = 4 << 30;
const COPY_DEPENDENCIES: &str =
    "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies";

/// Installs each solver that can be installed and is not yet. One that fails does not stop the rest.
pub(crate) fn install(
    sources: &mut Sources,
    report: &mut dyn FnMut(&str),
) -> Result<(), Diagnostic> {
    let mut failures = Vec::new();
    for (name, entry) in catalog::entries(sources) {
        let entry = entry?;
        let Some(recipe) = &entry.descriptor.install else { continue };
        let home = entry.home().ok_or_else(|| {
            Diagnostic::new("there is no data directory to install in").help("set `HOME`")
        })?;
        if home.is_dir() && entry.with_command(&recipe.command, &home).is_ok() {
            continue;
        }
        report(&format!("installing {name} {} in {}", recipe.version, home.display()));
        if let Err(cause) = install_one(&entry, recipe, &home) {
            failures.push(format!("cannot install `{name}`: {cause}"));
        }
    }
    if failures.is_empty() {
        return Ok(());
    }
    let help = "Z3 needs Python with pip. Eldarica needs Java and Maven, and is optional";
    Err(Diagnostic::new(failures.join("\n")).help(help))
}

fn install_one(entry: &Entry, recipe: &Install, home: &Path) -> Result<(), String> {
    let folder = home.parent().unwrap_or(home);
    let unwritable =
        |error| format!("cannot write to `{}`: {}", folder.display(), describe(&error));
    fs::create_dir_all(folder).map_err(unwritable)?;
    remove_abandoned_drafts(folder);
    let draft = tempfile::Builder::new().prefix(DRAFT).tempdir_in(folder).map_err(unwritable)?;
    let files = draft.path().join("files");
    let fetch = match &recipe.package {
        Package::Pip(name) => pip(name, &recipe.version, &files)?,
        Package::Maven { artifact, excluded } => {
            let project = draft.path().join("pom.xml");
            fs::write(&project, pom(artifact, &recipe.version, excluded)).map_err(unwritable)?;
            maven(&project, &files)?
        }
    };
    run(fetch)?;
    start(entry, recipe, &files)?;
    if entry.with_command(&recipe.command, home).is_err() && home.is_dir() {
        // What is there has lost its program. It goes when the draft does.
        fs::rename(home, draft.path().join("damaged")).map_err(unwritable)?;
    }
    match fs::rename(&files, home) {
        // Another installation may have finished first.
        Err(error) if !home.is_dir() => Err(unwritable(error)),
        _ => Ok(()),
    }
}

/// An installation that is killed leaves its draft. One that is younger may still be in use.
fn remove_abandoned_drafts(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let age =
            entry.metadata().and_then(|it| it.modified()).ok().and_then(|it| it.elapsed().ok());
        if entry.file_name().to_string_lossy().starts_with(DRAFT) && age > Some(2 * FETCH_TIME) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

fn tool(name: &str) -> Result<Command, String> {
    which::which(name).map(Command::new).map_err(|_| format!("`{name}` is not on PATH"))
}

fn pip(package: &str, version: &Version, target: &Path) -> Result<Command, String> {
    let mut command = tool("python3")?;
    command.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-input"]);
    command.args(["--no-deps", "--no-compile", "--only-binary=:all:", "--target"]).arg(target);
    // `-m` would prefer a `pip.py` in the user's working directory.
    command.arg(format!("{package}=={version}")).current_dir(target.parent().unwrap_or(target));
    Ok(command)
}

fn maven(project: &Path, target: &Path) -> Result<Command, String> {
    let mut output = std::ffi::OsString::from("-DoutputDirectory=");
    output.push(target);
    let mut command = tool("mvn")?;
    command.args(["--batch-mode", "--quiet", COPY_DEPENDENCIES]).arg(output);
    command.current_dir(project.parent().unwrap_or(project));
    Ok(command)
}

/// A Maven project with one dependency.
fn pom(artifact: &Artifact, version: &Version, excluded: &[Artifact]) -> String {
    let id = |Artifact { group, name }: &Artifact| {
        format!("<groupId>{group}</groupId><artifactId>{name}</artifactId>")
    };
    let exclusions: String =
        excluded.iter().map(|it| format!("<exclusion>{}</exclusion>", id(it))).collect();
    format!(
        "<project><modelVersion>4.0.0</modelVersion>\
         <groupId>tracebound</groupId><artifactId>solver</artifactId><version>1</version>\
         <dependencies><dependency>{}<version>{version}</version>\
         <exclusions>{exclusions}</exclusions></dependency></dependencies></project>",
        id(artifact)
    )
}

fn run(command: Command) -> Result<(), String> {
    let program = command.get_program().display().to_string();
    let finished = process::run(command, None, &Budget::new(FETCH_TIME, FETCH_MEMORY))?;
    if finished.succeeded() {
        Ok(())
    } else {
        Err(format!("`{program}` says: {}", finished.said()))
    }
}

/// Checks that what was fetched runs, by asking for its version.
fn start(entry: &Entry, recipe: &Install, files: &Path) -> Result<(), String> {
    match entry.with_command(&recipe.command, files)?.probe(&catalog::probe_budget()) {
        Some(Err(error)) => Err(error),
        Some(Ok(finished))
            if Version::find(&finished.stdout).is_none() && !finished.succeeded() =>
        {
            Err(format!("it does not start: {}", finished.said()))
        }
        _ => Ok(()),
    }
}
