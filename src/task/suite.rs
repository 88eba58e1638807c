//! Finds the task files below a folder, and names them.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::base::diagnostic::Diagnostic;
use crate::base::file::unreadable;

const SUFFIX: &str = ".task.yaml";

/// Every `*.task.yaml` below a folder, in order. There is at least one.
pub(crate) fn tasks_below(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut paths = Vec::new();
    for entry in WalkDir::new(folder).follow_links(true) {
        match entry {
            Ok(entry) if entry.file_type().is_file() => paths.push(entry.into_path()),
            Ok(_) => {}
            Err(error) => match (error.path().unwrap_or(folder), error.io_error()) {
                (_, None) => {} // A link to a folder that is being walked already.
                (link, _) if link.is_symlink() && !link.exists() => paths.push(link.to_owned()),
                (path, Some(cause)) => return Err(unreadable(path, cause)),
            },
        }
    }
    paths.retain(|path| is_task(path));
    if paths.is_empty() {
        let error = Diagnostic::new(format!("there is no task below `{}`", folder.display()));
        return Err(error.help(format!("the name of a task file ends in `{SUFFIX}`")));
    }
    paths.sort();
    Ok(paths)
}

/// Editors and archivers leave hidden files beside a task, with names that end like its own.
fn is_task(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes().to_ascii_lowercase();
    name.ends_with(SUFFIX.as_bytes()) && !name.starts_with(b".")
}

/// A task's path from `base`, without the suffix.
pub(crate) fn name(task: &Path, base: &Path) -> String {
    let relative = task.strip_prefix(base).unwrap_or(task);
    // Escapes keep apart two names that differ only in bytes which are not UTF-8.
    let chunks = relative.as_os_str().as_encoded_bytes().utf8_chunks();
    let text: String = chunks
        .map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii()))
        .collect();
    text.strip_suffix(SUFFIX).unwrap_or(&text).to_owned()
}
