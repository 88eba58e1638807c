//! The tasks of a benchmark: which of them are selected, and the names that they have in its results.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, thread};

use super::digest::digest;
use crate::base::diagnostic::Diagnostic;
use crate::base::file::unreadable;
use crate::base::source::Sources;
use crate::base::thread::spawn_deep;
use crate::task::Task;
use crate::task::expectation::{self, Expectation};
use crate::task::suite::{name, tasks_below};
use crate::types::files::read_all;

#[derive(Clone, Debug)]
pub(crate) struct Benchmark {
    pub name: String,
    pub path: PathBuf,
}

/// What a benchmark's files say at one moment.
pub(super) struct Contents {
    pub kind: Option<String>,
    pub expectation: Option<Expectation>,
    /// Of the task, the files of its program and its specification.
    pub digest: String,
}

impl Benchmark {
    /// A task that cannot be read expects nothing. Its run will say what is wrong with it.
    pub(super) fn read(&self) -> Contents {
        let mut sources = Sources::default();
        let definition = Task::from_file(&self.path).load(&mut sources);
        if let Ok(definition) = &definition {
            // With no thread to be had, the task cannot run either.
            thread::scope(|scope| {
                _ = spawn_deep(scope, || read_all(&definition.project, &mut sources))
            });
        }
        let kind = sources.iter().next().and_then(|task| expectation::kind(&task.text));
        Contents {
            kind: kind.map(str::to_owned),
            expectation: definition.ok().and_then(|definition| definition.expectation),
            digest: digest(sources.iter().map(|source| &source.text)),
        }
    }
}

/// Which of the tasks to run. An empty list lets all of them through.
#[derive(Debug, Default)]
pub(crate) struct Selection {
    /// Parts of names.
    pub names: Vec<String>,
    pub kinds: Vec<String>,
}

impl Selection {
    fn admits(&self, benchmark: &Benchmark) -> bool {
        let is_wanted = |kind: String| self.kinds.iter().any(|it| it.eq_ignore_ascii_case(&kind));
        (self.names.is_empty() || self.names.iter().any(|part| benchmark.name.contains(part)))
            && (self.kinds.is_empty() || benchmark.read().kind.is_some_and(is_wanted))
    }
}

/// The selected tasks among these files and below these folders, each once, sorted by name.
pub(crate) fn find(paths: &[PathBuf], selection: &Selection) -> Result<Vec<Benchmark>, Diagnostic> {
    let roots = paths.iter().map(|path| Root::new(path)).collect::<Result<Vec<_>, _>>()?;
    let base = base_of_names(&roots);
    let mut found = BTreeMap::new();
    for root in &roots {
        for (path, absolute) in root.tasks()? {
            found.entry(name(&absolute, &base)).or_insert(path);
        }
    }
    let all = found.into_iter().map(|(name, path)| Benchmark { name, path });
    let (selected, others): (Vec<_>, Vec<_>) = all.partition(|it| selection.admits(it));
    if selected.is_empty() { Err(nothing_selected(&others, selection)) } else { Ok(selected) }
}

fn nothing_selected(all: &[Benchmark], selection: &Selection) -> Diagnostic {
    let mut kinds: Vec<String> = all.iter().filter_map(|it| it.read().kind).collect();
    kinds.sort();
    kinds.dedup();
    let help = if selection.kinds.is_empty() {
        format!("`--filter` takes a part of a name such as `{}`", all[0].name)
    } else if kinds.is_empty() {
        "a task gets its kind from a first line such as `# kind: finite`".to_owned()
    } else {
        format!("the kinds here are `{}`", kinds.join("`, `"))
    };
    Diagnostic::new("no task matches `--filter` and `--kind`").help(help)
}

/// A folder or a task file that the user has named.
struct Root<'a> {
    typed: &'a Path,
    /// The folder itself, or the one that holds the file.
    folder: PathBuf,
    is_folder: bool,
}

impl<'a> Root<'a> {
    fn new(typed: &'a Path) -> Result<Self, Diagnostic> {
        if typed.extension().is_some_and(|extension| extension == "jsonl") {
            let error = Diagnostic::new(format!("`{}` is no task", typed.display()));
            return Err(error.help("to report on result files, add `--merge`"));
        }
        let is_folder = fs::metadata(typed).map_err(|error| unreadable(typed, &error))?.is_dir();
        let folder = if is_folder { typed } else { typed.parent().unwrap_or(typed) };
        let folder = fs::canonicalize(Path::new(".").join(folder));
        Ok(Self { typed, folder: folder.map_err(|error| unreadable(typed, &error))?, is_folder })
    }

    /// The path of each task, as the user would write it and from the top of the file system.
    fn tasks(&self) -> Result<Vec<(PathBuf, PathBuf)>, Diagnostic> {
        if !self.is_folder {
            let absolute = self.folder.join(self.typed.file_name().unwrap_or_default());
            return Ok(vec![(self.typed.to_owned(), absolute)]);
        }
        let locate = |path: PathBuf| {
            let absolute = self.folder.join(path.strip_prefix(self.typed).unwrap_or(&path));
            (path, absolute)
        };
        Ok(tasks_below(self.typed)?.into_iter().map(locate).collect())
    }
}

/// Names start at the working folder if they can, so that a task keeps its name whichever part of
/// the suite is run. Otherwise they start with the innermost folder that holds all the tasks.
fn base_of_names(roots: &[Root]) -> PathBuf {
    let holds_all = |folder: &Path| roots.iter().all(|root| root.folder.starts_with(folder));
    let working = env::current_dir().and_then(fs::canonicalize).ok();
    let common = roots.first().and_then(|first| first.folder.ancestors().find(|it| holds_all(it)));
    let outside = || common.and_then(Path::parent).unwrap_or(Path::new("/")).to_owned();
    working.filter(|folder| holds_all(folder)).unwrap_or_else(outside)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_digest_covers_the_files_that_a_task_uses_and_no_others() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
        let benchmark = Benchmark { name: "a".to_owned(), path: folder.path().join("a.task.yaml") };
        let alone = "type t = Store let x = List.length [Store]";
        write("a.task.yaml", "program: a.ml");
        write("a.ml", alone);
        write("store.ml", "include Make (Key)");
        write("list.ml", "");
        assert_eq!(benchmark.read().digest, digest(["program: a.ml", alone]));

        fs::create_dir(folder.path().join("lib")).unwrap();
        write("a.task.yaml", "{program: a.ml, include: lib, stubs: io.ml, hoa: a.hoa}");
        write("a.ml", "let x = Store.x");
        write("io.ml", "");
        write("a.hoa", "");
        let mut digests = vec![benchmark.read().digest];
        for name in ["lib/key.ml", "store.mli", "a.mli", "io.ml", "a.hoa", "store.ml"] {
            write(name, "(* changed *)");
            let changed = benchmark.read().digest;
            assert!(!digests.contains(&changed), "{name}");
            digests.push(changed);
        }
    }
}
