//! Finds, reads and parses the files of a program.

use std::cell::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Project, library};
use crate::base::diagnostic::Diagnostic;
use crate::base::file::{is_same_file, load};
use crate::base::source::{SourceId, Sources, Span};
use crate::syntax::tree::{Hole, Item, Specification};
use crate::syntax::{modules_named, parse_interface, parse_structure};

/// An `.ml` file, with the `.mli` file beside it if there is one.
pub(crate) struct Unit {
    /// The name of its module.
    pub name: String,
    pub source: SourceId,
    pub items: Vec<Item>,
    pub interface: Option<(SourceId, Vec<Specification>)>,
}

/// What the name of a module stands for among the files.
pub(crate) enum Found {
    Unit(Unit),
    InterfaceOnly(SourceId, Vec<Specification>),
    /// The program's own file.
    Program,
    Stubs,
    Missing,
}

pub(crate) struct Files {
    project: Project,
    /// For each module its `.ml` file, or else its `.mli` file. The folders are listed only once.
    index: OnceCell<FxHashMap<String, PathBuf>>,
    /// The library's modules that have been compared with the files.
    compared: FxHashSet<String>,
}

impl Files {
    pub fn new(project: &Project) -> Self {
        Self { project: project.clone(), index: OnceCell::new(), compared: FxHashSet::default() }
    }

    pub fn program(&self, sources: &mut Sources, errors: &mut Vec<Diagnostic>) -> Unit {
        unit(self.project.program, self.project.path.as_deref(), sources, errors)
    }

    pub fn stubs(&self, sources: &mut Sources, errors: &mut Vec<Diagnostic>) -> Option<Unit> {
        let (source, path) = self.project.stubs.as_ref()?;
        Some(unit(*source, Some(path), sources, errors))
    }

    /// Reads the files of a module anew each time.
    pub fn find(
        &self,
        name: &str,
        used_at: Span,
        sources: &mut Sources,
        errors: &mut Vec<Diagnostic>,
    ) -> Found {
        if let Some(given) = self.given(name) {
            return given;
        }
        let Some(path) = self.index().get(name) else { return Found::Missing };
        match load(sources, path) {
            Ok(source) if is_interface(path) => Found::InterfaceOnly(
                source,
                parse_interface(sources, sources.whole(source), errors),
            ),
            Ok(source) => Found::Unit(unit(source, Some(path), sources, errors)),
            Err(error) => {
                errors.push(error.at(used_at, "it is the file of this module"));
                let source = sources.add(path.display().to_string(), "");
                let items = vec![Item::Hole(unreadable())];
                Found::Unit(Unit { name: name.to_owned(), source, items, interface: None })
            }
        }
    }

    /// The file that the task itself names, if that is the one of this module.
    fn given(&self, name: &str) -> Option<Found> {
        let is_named = |path: &&PathBuf| module_name(path).is_some_and(|module| module == name);
        if self.project.path.iter().any(|path| is_named(&path)) {
            return Some(Found::Program);
        }
        let stubs = self.project.stubs.as_ref().map(|(_, path)| path).filter(is_named)?;
        self.index().get(name).is_none_or(|path| is_same_file(path, stubs)).then_some(Found::Stubs)
    }

    /// For a module of the library that is used, the warning that a file has its name. It is given
    /// once.
    pub fn hidden_by_library(&mut self, name: &str, used_at: Span) -> Option<Diagnostic> {
        if !self.compared.insert(name.to_owned()) || self.given(name).is_some() {
            return None;
        }
        let path = self.index().get(name)?.display();
        let warning = Diagnostic::new(format!("`{name}` is the library's module, not `{path}`"));
        Some(warning.at(used_at, "used here").help("to use the file, give it another name"))
    }

    /// The modules that there are files for.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.index().keys().map(String::as_str)
    }

    /// The folders that are searched, for a message.
    pub fn searched(&self) -> Option<String> {
        let names = self.folders().map(|folder| format!("`{}`", listable(folder).display()));
        Some(names.unique().join(" or ")).filter(|names| !names.is_empty())
    }

    fn folders(&self) -> impl Iterator<Item = &Path> {
        let own = self.project.path.as_deref().and_then(Path::parent);
        own.into_iter().chain(self.project.include.iter().map(PathBuf::as_path))
    }

    fn index(&self) -> &FxHashMap<String, PathBuf> {
        self.index.get_or_init(|| {
            let mut index = FxHashMap::<_, PathBuf>::default();
            for path in self.folders().flat_map(files_in) {
                let Some(name) = module_name(&path) else { continue };
                if index.get(&name).is_none_or(|old| is_interface(old) && !is_interface(&path)) {
                    index.insert(name, path);
                }
            }
            index
        })
    }
}

/// Adds to `sources` every further file that the program may use, without checking its types. It
/// recurses as deep as the files nest.
pub(crate) fn read_all(project: &Project, sources: &mut Sources) {
    let files = Files::new(project);
    let mut seen: FxHashSet<_> =
        library::FILES.iter().map(|(name, _)| (*name).to_owned()).collect();
    let program = (project.program, project.path.clone());
    let stubs = project.stubs.clone().map(|(source, path)| (source, Some(path)));
    let mut pending = Vec::from_iter(stubs.into_iter().chain([program]));
    while let Some((source, path)) = pending.pop() {
        let is_interface = path.as_deref().is_some_and(is_interface);
        let names = modules_named(sources, sources.whole(source), is_interface).into_iter();
        let new = names.filter(|name| seen.insert(name.clone()) && files.given(name).is_none());
        let used = new.filter_map(|name| files.index().get(&name).cloned());
        for path in path.as_deref().and_then(interface_of).into_iter().chain(used) {
            pending.extend(load(sources, &path).ok().map(|source| (source, Some(path))));
        }
    }
}

fn listable(folder: &Path) -> &Path {
    if folder == "" { Path::new(".") } else { folder }
}

/// The OCaml files of a folder, with `store.ml` before `Store.ml`. One that cannot be listed has none.
fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(listable(folder)).into_iter().flatten().flatten();
    let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_dir()));
    let paths = files.map(|entry| folder.join(entry.file_name()));
    paths.filter(|path| is_implementation(path) || is_interface(path)).sorted().rev()
}

fn is_implementation(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "ml")
}

fn is_interface(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "mli")
}

/// `Store` for `store.ml`. `None` if no program could write the name.
fn module_name(path: &Path) -> Option<String> {
    let stem = path.file_stem()?.to_str()?;
    let is_name = stem.starts_with(|first: char| first.is_ascii_alphabetic())
        && stem.chars().all(|letter| letter.is_ascii_alphanumeric() || "_'".contains(letter));
    is_name.then(|| stem[..1].to_ascii_uppercase() + &stem[1..])
}

fn unit(
    source: SourceId,
    path: Option<&Path>,
    sources: &mut Sources,
    errors: &mut Vec<Diagnostic>,
) -> Unit {
    let items = parse_structure(sources, sources.whole(source), errors);
    let interface = path.and_then(interface_of).map(|path| match load(sources, &path) {
        Ok(source) => (source, parse_interface(sources, sources.whole(source), errors)),
        Err(error) => {
            errors.push(error);
            (sources.add(path.display().to_string(), ""), vec![Specification::Hole(unreadable())])
        }
    });
    let name = path.and_then(module_name).unwrap_or_else(|| "Program".to_owned());
    Unit { name, source, items, interface }
}

fn interface_of(path: &Path) -> Option<PathBuf> {
    Some(path.with_extension("mli")).filter(|mli| is_implementation(path) && mli.is_file())
}

fn unreadable() -> Hole {
    Hole { defines_anything: true, ..Hole::default() }
}
