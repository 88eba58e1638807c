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

    fn imports(&self, folder: &str) -> bool {
        let lines = self.code().lines().filter(|line| !line.trim_start().starts_with("//"));
        let path = format!("crate::{}", folder.replace('/', "::"));
        let mut after = lines.flat_map(|line| line.split(&path).skip(1));
        after.any(|rest| !rest.starts_with(|next: char| next.is_alphanumeric() || next == '_'))
    }
}

/// The folders of the code map, from the first stage to the last.
fn code_map() -> Vec<String> {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let table = page.split("| folder | job |").nth(1).unwrap().split("\n\n").next().unwrap();
    table.lines().filter_map(|row| row.split('`').nth(1)).map(str::to_owned).collect()
}

#[test]
fn each_folder_imports_only_those_above_it_in_the_code_map() {
    let folders = code_map();
    for module in Module::stages() {
        let position = folders.iter().position(|folder| module.is_in(folder));
        let position = position.unwrap_or_else(|| panic!("{} is not in the map", module.path));
        for later in &folders[position + 1..] {
            assert!(!module.imports(later), "{} imports `{later}`", module.path);
        }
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
