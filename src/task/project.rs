//! The folders and the stubs that a task adds to its program.

use std::fs;
use std::path::{Path, PathBuf};

use crate::base::diagnostic::Diagnostic;
use crate::base::file::{STANDARD_STREAM, describe, is_same_file, load};
use crate::base::source::Sources;
use crate::types::Project;

pub(super) fn include(project: &mut Project, folder: PathBuf) -> Result<(), Diagnostic> {
    let name = folder.display();
    if folder.is_file() {
        return Err(Diagnostic::new(format!("`{name}` is a file, but `include` takes folders"))
            .help("name the folder that holds it: a module `M` is found there as `m.ml`"));
    }
    if let Err(error) = fs::read_dir(Path::new(".").join(&folder)) {
        return Err(Diagnostic::new(format!(
            "cannot read the folder `{name}`: {}",
            describe(&error)
        )));
    }
    project.include.push(folder);
    Ok(())
}

pub(super) fn set_stubs(
    project: &mut Project,
    path: PathBuf,
    sources: &mut Sources,
) -> Result<(), Diagnostic> {
    let path = as_file(path);
    if path.is_dir() {
        let message = format!("`{}` is a folder, but `stubs` takes a file", path.display());
        return Err(Diagnostic::new(message).help("folders go under `include`"));
    }
    let source = load(sources, &path)?;
    if project.path.as_deref().is_some_and(|program| is_same_file(program, &path)) {
        return Err(Diagnostic::new("the program cannot be its own stubs")
            .help("move the stubs to a file of their own"));
    }
    project.stubs = Some((source, path));
    Ok(())
}

/// The same path, where `-` is a file of that name and not standard input.
pub(super) fn as_file(path: PathBuf) -> PathBuf {
    if path == Path::new(STANDARD_STREAM) { Path::new(".").join(path) } else { path }
}
