//! Puts together the program that tests one module, and runs OCaml.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::generate;

const HARNESS: &str = include_str!("harness.ml");

/// Under OCaml, events go to a file, apart from what the cases print.
const EMIT: &str = "let events = open_out \"events\" let emit = Printf.fprintf events \"%s\\n\"\n";

/// Runs a program under OCaml in `folder`, and gives its events.
pub fn events_in_ocaml(folder: &Path, program: &str) -> Vec<String> {
    ocaml(folder, &format!("{EMIT}{program}"));
    fs::read_to_string(folder.join("events")).unwrap().lines().map(str::to_owned).collect()
}

/// What the script prints.
fn ocaml(folder: &Path, script: &str) -> String {
    fs::write(folder.join("script.ml"), script).unwrap();
    let arguments = ["-w", "-a", "-alert", "-all", "script.ml"];
    let output = Command::new("ocaml").current_dir(folder).args(arguments).output();
    let output = output.expect("`make test-tools` installs OCaml");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// A module's file in `cases`, if it has one. A line `#include name` stands for another file there.
pub fn written_cases(cases: &Path, module: &str) -> String {
    let text = fs::read_to_string(cases.join(format!("{module}.ml"))).unwrap_or_default();
    let expand = |line: &str| match line.strip_prefix("#include ") {
        Some(name) => written_cases(cases, name),
        None => format!("{line}\n"),
    };
    text.lines().map(expand).collect()
}

/// The names in the lines `let () = case "a b" …` and their like.
pub fn names_with_cases(text: &str) -> Vec<&str> {
    let titles = text.lines().filter_map(|line| line.strip_prefix("let () = ")?.split('"').nth(1));
    titles.flat_map(|title| title.split(' ')).collect()
}

fn without_parentheses(name: &str) -> &str {
    name.trim_matches(['(', ')', ' '])
}

/// The harness, the module as `M`, its written cases, and a generated one for each other name.
pub fn program(folder: &Path, module: &str, names: &[&str], written: &str, rounds: u32) -> String {
    let argument = if module.ends_with(".Make") { " (Key)" } else { "" };
    let head = format!("let rounds = {rounds}\n{HARNESS}\nmodule M = {module}{argument}\n");
    let covered = names_with_cases(written);
    let names = names.iter().filter(|name| !covered.contains(&without_parentheses(name)));
    let questions = String::from_iter(names.clone().map(|name| format!("#show_val M.{name};;\n")));
    let answers = ocaml(folder, &format!("{EMIT}{head};; Format.set_margin 9999;;\n{questions}"));
    assert_eq!(answers.lines().count(), names.clone().count(), "{answers}");

    let own = if module.contains('.') { "t".to_owned() } else { module.to_lowercase() };
    let cases = names.zip(answers.lines()).map(|(name, answer)| {
        let Some((_, ty)) = answer.split_once(" : ") else {
            panic!("OCaml has no {module}.{name}, and stated.ml has no case for it");
        };
        generate::case(name, ty.split(" = ").next().unwrap(), own.trim_end_matches("labels"))
    });
    format!("{head}{written}{}", String::from_iter(cases))
}
