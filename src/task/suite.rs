//! Finds the task files in a folder.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::base::diagnostic::Diagnostic;

const SUFFIX: &str = ".task.yaml";

pub(crate) struct Member {
    pub path: PathBuf,
    /// Its path below the folder, without the suffix.
    pub name: String,
}

/// Every `*.task.yaml` below a folder, in the order of their paths. There is at least one.
pub(crate) fn find(folder: &Path) -> Result<Vec<Member>, Diagnostic> {
    let mut members = Vec::new();
    for entry in WalkDir::new(folder) {
        let entry =
            entry.map_err(|error| Diagnostic::new(format!("cannot list the tasks: {error}")))?;
        let path = entry.path();
        let relative = path.strip_prefix(folder).unwrap_or(path).to_string_lossy();
        if let Some(name) = relative.strip_suffix(SUFFIX).filter(|_| path.is_file()) {
            members.push(Member { path: path.to_owned(), name: name.to_owned() });
        }
    }
    if members.is_empty() {
        return Err(Diagnostic::new(format!(
            "there is no `*{SUFFIX}` below `{}`",
            folder.display()
        )));
    }
    members.sort_by(|one, other| one.path.cmp(&other.path));
    Ok(members)
}
