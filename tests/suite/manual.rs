//! The manual is true: each `console` block prints what it shows, and each link leads somewhere.
//!
//! In a block, a line that starts with `$ ` is a shell command, and a line `...` stands for any lines.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::common::{Folder, ROOT, search_path, z3};

fn pages() -> Vec<(PathBuf, String)> {
    let docs =
        fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain([Path::new(ROOT).join("README.md")]);
    let pages = pages.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// Each command, and the lines that it is shown to print.
fn examples(page: &str) -> Vec<(&str, Vec<&str>)> {
    let mut examples = Vec::new();
    for line in blocks(page, "console").into_iter().flat_map(str::lines) {
        match line.strip_prefix("$ ") {
            Some(command) => examples.push((command, Vec::new())),
            None => examples.last_mut().unwrap().1.push(line),
        }
    }
    examples
}

fn agrees(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((&"...", rest)) => {
            (0..=printed.len()).any(|skipped| agrees(rest, &printed[skipped..]))
        }
        Some((line, rest)) => {
            printed.first().is_some_and(|first| first.trim_end() == *line)
                && agrees(rest, &printed[1..])
        }
    }
}

/// Runs a command where the repository's folders are in reach, but what it writes is thrown away.
fn run(command: &str, folder: &Folder) -> String {
    let output = Command::new("sh")
        .args(["-c", &format!("exec 2>&1; {command}")])
        .current_dir(folder.path(""))
        .env("PATH", search_path(&[z3().parent().unwrap()]))
        .env_remove("CLICOLOR_FORCE")
        .stdin(Stdio::null())
        .output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

#[test]
fn each_command_prints_what_is_shown() {
    let (mut count, mut faults) = (0, Vec::new());
    for (path, page) in pages() {
        let folder = Folder::new();
        for name in ["benchmarks", "docs", "solvers", "templates"] {
            std::os::unix::fs::symlink(Path::new(ROOT).join(name), folder.path(name)).unwrap();
        }
        for (command, shown) in examples(&page) {
            let printed = run(command, &folder);
            if !agrees(&shown, &printed.lines().collect::<Vec<_>>()) {
                faults.push(format!("{}\n$ {command}\n{printed}", path.display()));
            }
            count += 1;
        }
    }
    assert!(count >= 15 && faults.is_empty(), "{count} commands\n{}", faults.join("\n"));
}

#[test]
fn each_program_compiles() {
    for (_, page) in pages() {
        for program in blocks(&page, "ocaml") {
            Folder::new()
                .with("shown.ml", program)
                .run(&["emit", "core", "shown.ml"])
                .assert_status(0);
        }
    }
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
    };
    for (path, page) in pages() {
        let targets = page.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, heading) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(file.exists(), "{}: {target}", path.display());
            let has_heading = || {
                let text = fs::read_to_string(&file).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(heading.is_empty() || has_heading(), "{}: {target}", path.display());
        }
    }
}
