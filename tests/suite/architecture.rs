//! The source keeps the rules of `docs/architecture.md`.

use std::fs;
use std::path::Path;

use walkdir::WalkDir;

use crate::common::ROOT;

struct Module {
    /// Below `src/`, such as `engine/explore/mod.rs`.
    path: String,
    text: String,
}

impl Module {
    fn all() -> Vec<Self> {
        let source = Path::new(ROOT).join("src");
        let files = WalkDir::new(&source).into_iter().map(|entry| entry.unwrap().into_path());
        let read = |file: std::path::PathBuf| Self {
            path: file.strip_prefix(&source).unwrap().display().to_string(),
            text: fs::read_to_string(&file).unwrap(),
        };
        files.filter(|file| file.extension().is_some_and(|it| it == "rs")).map(read).collect()
    }

    /// Those in the folders of the code map. Tests may import anything.
    fn stages() -> Vec<Self> {
        let mut modules = Self::all();
        let is_for_tests = |path: &str| path.contains("tests") || path == "base/fuzz.rs";
        modules.retain(|module| module.path.contains('/') && !is_for_tests(&module.path));
        modules
    }

    fn is_in(&self, folder: &str) -> bool {
        self.path.starts_with(&format!("{folder}/"))
    }

    /// The text before the tests at its end.
    fn code(&self) -> &str {
        self.text.split("#[cfg(test)]\nmod tests {").next().unwrap()
    }

    /// Whether it names the folder from the crate's root, alone or in a list between braces.
    fn imports(&self, folder: &str) -> bool {
        let path = format!("crate/{folder}").replace('/', "::");
        let (parent, name) = path.rsplit_once("::").unwrap();
        let lines = self.code().lines().filter(|line| !line.trim_start().starts_with("//"));
        let code = String::from_iter(lines);
        let names_it = |item: &str| {
            item.trim().split(|next: char| !next.is_alphanumeric() && next != '_').next()
                == Some(name)
        };
        code.split(&format!("{parent}::")).skip(1).any(|rest| match rest.strip_prefix('{') {
            Some(list) => list.split(';').next().unwrap().split(',').any(names_it),
            None => names_it(rest),
        })
    }
}

fn page() -> String {
    fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap()
}

/// Each of these modules is in a folder of the table, and imports no later one.
fn assert_imports_follow(heading: &str, modules: &[Module]) {
    let page = page();
    let table = page.split(heading).nth(1).unwrap().split("\n\n").next().unwrap();
    let folders = Vec::from_iter(table.lines().filter_map(|row| row.split('`').nth(1)));
    for module in modules {
        let position = folders.iter().position(|folder| module.is_in(folder));
        let position = position.unwrap_or_else(|| panic!("{} is not in the map", module.path));
        for later in &folders[position + 1..] {
            assert!(!module.imports(later), "{} imports `{later}`", module.path);
        }
    }
}

#[test]
fn each_folder_imports_only_those_above_it_in_the_code_map() {
    assert_imports_follow("| folder | job |", &Module::stages());
}

#[test]
fn the_engines_import_only_what_they_share() {
    let mut modules = Module::stages();
    modules.retain(|module| module.is_in("engine") && module.path.matches('/').count() > 1);
    assert_imports_follow("| engine's folder | job |", &modules);
    let engines = ["engine/witness", "engine/explore", "engine/chc", "engine/cegis"];
    for module in &modules {
        for other in engines.iter().filter(|engine| !module.is_in(engine)) {
            assert!(!module.imports(other), "{} imports `{other}`", module.path);
        }
    }
}

#[test]
fn only_exploration_and_symbolic_execution_are_taken_at_their_word() {
    let trusted = ["kernel", "engine/explore", "engine/witness"];
    for module in Module::stages() {
        let is_trusted = trusted.iter().any(|folder| module.is_in(folder));
        assert!(is_trusted || !module.imports("kernel/exhaustive"), "{}", module.path);
    }
}

#[test]
fn the_code_that_the_page_names_is_there() {
    let page = page();
    let prose = page.split("```").step_by(2);
    let quoted = prose.flat_map(|text| text.split('`').skip(1).step_by(2));
    for path in quoted.filter(|text| text.contains('/')) {
        let is_below = |folder: &str| Path::new(ROOT).join(folder).join(path).exists();
        assert!(is_below("") || is_below("src"), "{path}");
    }
}

#[test]
fn the_interpreter_and_the_translation_share_no_code() {
    let translation = ["calculus", "product", "cps", "horn"];
    for module in Module::stages() {
        if translation.iter().chain(&["engine/explore"]).any(|folder| module.is_in(folder)) {
            assert!(!module.imports("interpreter"), "{}", module.path);
        }
    }
}

#[test]
fn only_the_command_line_prints_or_exits() {
    for module in Module::stages().iter().filter(|module| !module.is_in("cli")) {
        for call in ["println!", "print!", "dbg!", "io::stdout(", "io::stderr(", "process::exit"] {
            assert!(!module.code().contains(call), "{} has `{call}`", module.path);
        }
    }
}

#[test]
fn each_file_says_at_its_top_what_it_is_for() {
    for module in Module::all() {
        assert!(module.text.starts_with("//! "), "{}", module.path);
    }
}
