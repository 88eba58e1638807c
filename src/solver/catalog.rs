//! Finds solvers: their descriptors, built in or the user's, and then their programs.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Duration;

use super::descriptor::{Descriptor, Version};
use super::{INSTALL_HINT, process};
use crate::base::budget::Budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::file;
use crate::base::source::Sources;

/// In the order in which they are tried.
const BUILT_IN: [(&str, &str); 4] = [
    ("spacer", include_str!("../../solvers/spacer.yaml")),
    ("eldarica", include_str!("../../solvers/eldarica.yaml")),
    ("golem", include_str!("../../solvers/golem.yaml")),
    ("hoice", include_str!("../../solvers/hoice.yaml")),
];

const PROBE_TIME: Duration = Duration::from_secs(20);
const PROBE_MEMORY: usize = 1 << 30;

/// The limits that a solver is told stay within what each can parse and start with.
const MOST_SECONDS: u64 = 1_000_000;
const SPARE_SECONDS: u64 = 2;
const FEWEST_MEGABYTES: usize = 64;
const MOST_MEGABYTES: usize = 1 << 20;

/// A solver whose program has been found.
#[derive(Clone, Debug)]
pub(crate) struct Solver {
    pub(super) descriptor: Arc<Descriptor>,
    pub(super) program: PathBuf,
    /// The rest of its command.
    words: Vec<String>,
    /// What `{home}` stands for: where it was installed, or else the folder of its descriptor.
    home: PathBuf,
    version: Arc<OnceLock<Option<Version>>>,
}

/// A line of `tracebound solvers`.
#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub name: String,
    pub description: String,
    /// Where it was found, or else where it was looked for.
    pub location: Result<PathBuf, String>,
    pub version: Option<String>,
}

/// A descriptor, and the folder to which its paths are relative.
pub(super) struct Entry {
    pub descriptor: Arc<Descriptor>,
    folder: PathBuf,
}

/// The solver with this name, or with the descriptor at this path.
pub(crate) fn find(name_or_path: &str, sources: &mut Sources) -> Result<Solver, Diagnostic> {
    let path = Path::new(name_or_path);
    let entry = if name_or_path.contains('/') || is_yaml(path) {
        Entry::load(path, sources)?
    } else {
        Entry::named(name_or_path, sources)?
    };
    entry.locate().map_err(|looked| {
        let help = match entry.descriptor.install {
            Some(_) => INSTALL_HINT,
            None => "install it, or give the path of its program as `command` in a descriptor",
        };
        let name = &entry.descriptor.name;
        Diagnostic::new(format!("the solver `{name}` is missing: {looked}")).help(help)
    })
}

/// The solvers on this machine, the most useful first. [`list`] reports a descriptor that is wrong.
pub(crate) fn installed() -> Vec<Solver> {
    let entries = entries(&mut Sources::default());
    entries.iter().filter_map(|(_, entry)| entry.as_ref().ok()?.locate().ok()).collect()
}

pub(crate) fn list(sources: &mut Sources) -> Result<Vec<Listing>, Diagnostic> {
    let listing = |entry: Entry| {
        let solver = entry.locate();
        let version = solver.as_ref().ok().and_then(|it| it.printed_version(&probe_budget()));
        Listing {
            name: entry.descriptor.name.clone(),
            description: entry.descriptor.description.clone(),
            version: version.map(|version| version.to_string()),
            location: solver.map(|solver| solver.location()),
        }
    };
    entries(sources).into_iter().map(|(_, entry)| entry.map(listing)).collect()
}

/// The first solver found whose program also runs SMT sessions.
pub(super) fn z3() -> Option<&'static Solver> {
    static FOUND: LazyLock<Option<Solver>> = LazyLock::new(|| {
        let entries = entries(&mut Sources::default()).into_iter().filter_map(|(_, it)| it.ok());
        entries.filter(|it| it.descriptor.role.smt.is_some()).find_map(|it| it.locate().ok())
    });
    FOUND.as_ref()
}

/// `PATH` and then the folder of our Z3, for the solvers that call one.
fn path_with_z3() -> Option<OsString> {
    let path = env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into());
    env::join_paths(env::split_paths(&path).chain([z3()?.program.parent()?.to_owned()])).ok()
}

fn built_in() -> &'static [Arc<Descriptor>] {
    static READ: LazyLock<[Arc<Descriptor>; BUILT_IN.len()]> = LazyLock::new(|| {
        BUILT_IN.map(|(name, text)| {
            let sources = &mut Sources::default();
            let source = sources.add(format!("solvers/{name}.yaml"), text);
            Arc::new(Descriptor::read(sources, source, name, &[]).expect("the tests read it"))
        })
    });
    &*READ
}

pub(super) fn probe_budget() -> Budget {
    Budget::new(PROBE_TIME, PROBE_MEMORY)
}

/// The built-in descriptors and then the user's, which replace those of the same name.
pub(super) fn entries(sources: &mut Sources) -> Vec<(String, Result<Entry, Diagnostic>)> {
    let mut entries = indexmap::IndexMap::new();
    for descriptor in built_in() {
        let entry = Entry { descriptor: descriptor.clone(), folder: PathBuf::new() };
        entries.insert(descriptor.name.clone(), Ok(entry));
    }
    let files = own_folder(dirs::config_dir()).and_then(|folder| folder.read_dir().ok());
    let mut paths: Vec<PathBuf> =
        files.into_iter().flatten().flatten().map(|it| it.path()).collect();
    paths.sort();
    for path in paths.iter().filter(|path| is_yaml(path) && !stem(path).starts_with('.')) {
        let entry = Entry::load(path, sources);
        entries.insert(entry.as_ref().map_or(stem(path), |it| it.descriptor.name.clone()), entry);
    }
    entries.into_iter().collect()
}

fn own_folder(base: Option<PathBuf>) -> Option<PathBuf> {
    Some(base?.join("tracebound").join("solvers"))
}

fn is_yaml(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("yaml") || extension.eq_ignore_ascii_case("yml")
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl Entry {
    fn load(path: &Path, sources: &mut Sources) -> Result<Self, Diagnostic> {
        let source = file::load(sources, path)?;
        let descriptor = Arc::new(Descriptor::read(sources, source, &stem(path), built_in())?);
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Ok(Self { descriptor, folder: path.parent().unwrap_or(&path).to_owned() })
    }

    fn named(name: &str, sources: &mut Sources) -> Result<Self, Diagnostic> {
        let (names, mut entries): (Vec<String>, Vec<_>) = entries(sources).into_iter().unzip();
        let position = |name: &str| names.iter().position(|it| it.eq_ignore_ascii_case(name));
        let by_program = built_in().iter().find(|it| it.command[0].eq_ignore_ascii_case(name));
        match position(name).or_else(|| position(&by_program?.name)) {
            Some(position) => entries.swap_remove(position),
            None => Err(Diagnostic::new(format!("unknown solver `{name}`"))
                .help(format!("name one of `{}`, or a descriptor's path", names.join("`, `")))
                .suggest(name, names.iter().map(String::as_str))),
        }
    }

    /// Where `--install` puts it.
    pub fn home(&self) -> Option<PathBuf> {
        let version = &self.descriptor.install.as_ref()?.version;
        Some(own_folder(dirs::data_dir())?.join(format!("{}-{version}", self.descriptor.name)))
    }

    /// The installed program if there is one, else the descriptor's own; or where they were not.
    pub fn locate(&self) -> Result<Solver, String> {
        let own = || self.with_command(&self.descriptor.command, &self.folder);
        let (Some(install), Some(home)) = (&self.descriptor.install, self.home()) else {
            return own();
        };
        let installed = if home.is_dir() {
            // Its version is known, which spares each run a probe.
            let version = Arc::new(Some(install.version.clone()).into());
            self.with_command(&install.command, &home).map(|solver| Solver { version, ..solver })
        } else {
            Err(format!("nothing is installed in `{}`", home.display()))
        };
        installed.or_else(|first| own().map_err(|second| format!("{first}, and {second}")))
    }

    pub fn with_command(&self, command: &[String], home: &Path) -> Result<Solver, String> {
        // A line such as `command: /my tools/solver` is more likely one path than two words.
        let whole = self.program(&command.join(" "), home).map(|program| (program, &[][..]));
        let (program, words) = whole
            .or_else(|_| self.program(&command[0], home).map(|program| (program, &command[1..])))?;
        let (descriptor, words, home) = (self.descriptor.clone(), words.to_vec(), home.to_owned());
        Ok(Solver { descriptor, program, words, home, version: Arc::default() })
    }

    fn program(&self, word: &str, home: &Path) -> Result<PathBuf, String> {
        let program = fill(word, &[("home", home.into())]);
        if Path::new(&program).components().count() > 1 {
            let path: PathBuf = self.folder.join(program).components().collect();
            let fault = if path.exists() { "is not executable" } else { "does not exist" };
            which::which(&path).map_err(|_| format!("`{}` {fault}", path.display()))
        } else {
            let beside =
                || Some(&self.folder).filter(|it| it.is_absolute()).map(|it| it.join(word));
            let found = which::which(program).ok().or_else(|| which::which(beside()?).ok());
            found.ok_or_else(|| format!("`{word}` is not on PATH"))
        }
    }
}

impl Solver {
    pub fn name(&self) -> &str {
        &self.descriptor.name
    }

    /// Whether tracebound's own methods may settle a claim before this solver has answered.
    pub fn is_assisted(&self) -> bool {
        self.descriptor.role.is_assisted
    }

    /// Whether it answers an easy script within milliseconds, where others may take a second.
    pub fn starts_quickly(&self) -> bool {
        self.descriptor.role.starts_quickly
    }

    /// The command that starts an SMT session.
    pub(super) fn session_command(&self, budget: &Budget) -> Command {
        self.command(self.descriptor.role.smt.as_deref().unwrap_or_default(), None, budget)
    }

    /// Its program or, where that only runs what was installed, the folder of that.
    fn location(&self) -> PathBuf {
        let is_runtime = self.words.iter().any(|word| word.contains("{home}"));
        if is_runtime { self.home.clone() } else { self.program.clone() }
    }

    pub(super) fn words(&self) -> &[String] {
        &self.words
    }

    /// Its command and then `more`, with the placeholders filled in.
    pub(super) fn command(&self, more: &[String], file: Option<&Path>, budget: &Budget) -> Command {
        // We keep the deadline ourselves; the solver's own is for when we cannot.
        let seconds = budget.until_deadline().as_secs().min(MOST_SECONDS) + SPARE_SECONDS;
        let megabytes = (budget.memory() >> 20).clamp(FEWEST_MEGABYTES, MOST_MEGABYTES);
        let values = [
            ("file", file.unwrap_or(Path::new("")).into()),
            ("seconds", seconds.to_string().into()),
            ("megabytes", megabytes.to_string().into()),
            ("home", self.home.clone().into()),
        ];
        let mut command = Command::new(&self.program);
        command.args(self.words.iter().chain(more).map(|word| fill(word, &values)));
        command.envs(path_with_z3().map(|path| ("PATH", path)));
        command
    }

    pub(super) fn probe(&self, budget: &Budget) -> Option<Result<process::Finished, String>> {
        let command = self.command(self.descriptor.version_probe.as_ref()?, None, budget);
        Some(process::run(command, None, &budget.slice(PROBE_TIME)))
    }

    pub(super) fn version(&self, budget: &Budget) -> Option<Version> {
        if let Some(known) = self.version.get() {
            return known.clone();
        }
        let version = self.printed_version(budget);
        // A probe that was cut short says nothing about the solver.
        budget.check().ok()?;
        self.version.get_or_init(|| version).clone()
    }

    fn printed_version(&self, budget: &Budget) -> Option<Version> {
        let printed = self.probe(budget)?.ok()?;
        Version::find(&printed.stdout).or_else(|| Version::find(&printed.stderr))
    }
}

/// Fills in placeholders in one pass, so that braces in a path stay as they are.
fn fill(word: &str, values: &[(&str, OsString)]) -> OsString {
    let mut pieces = word.split('{');
    let mut filled = OsString::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let known = piece.split_once('}').and_then(|(name, rest)| {
            Some((&values.iter().find(|(placeholder, _)| *placeholder == name)?.1, rest))
        });
        match known {
            Some((value, rest)) => filled.extend([value.as_os_str(), rest.as_ref()]),
            None => filled.push(format!("{{{piece}")),
        }
    }
    filled
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a descriptor in a file of this name is assisted, starts quickly and runs sessions.
    fn role(file: &str, text: &str) -> [bool; 3] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(file);
        std::fs::write(&path, text).unwrap();
        let role = Entry::load(&path, &mut Sources::default()).unwrap().descriptor.role.clone();
        [role.is_assisted, role.starts_quickly, role.smt.is_some()]
    }

    #[test]
    fn a_role_is_stated_or_taken_over_from_the_solver_that_is_replaced() {
        assert_eq!(role("mine.yaml", "command: z3"), [false; 3]);
        assert_eq!(
            role("mine.yaml", "{command: x, assisted: true, startup: quick, smt: -in}"),
            [true; 3]
        );
        assert_eq!(role("spacer.yaml", "command: x"), [true; 3]);
        assert_eq!(role("mine.yaml", "{command: x, name: eldarica}"), [true, false, false]);
        assert_eq!(role("spacer.yaml", "{command: x, assisted: false}"), [false, true, true]);
    }

    #[test]
    fn a_built_in_solver_also_goes_by_its_program() {
        assert_eq!(find("Z3", &mut Sources::default()).unwrap().name(), "spacer");
    }
}
