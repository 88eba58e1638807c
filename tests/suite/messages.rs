//! What users are told about wrong tasks and specifications, each beside its input.

use crate::common::{Folder, check};

const PROGRAM: &str =
    "let main n =\n  emit (if flip 0.5 then \"heads\" else \"tails\");\n  assume (n > 0)\n";

/// Each task's text after its `program` line, and the message that it gets.
fn messages(status: i32, tasks: &[&str]) -> String {
    let message = |task: &&str| {
        let folder = Folder::new()
            .with("coin.ml", PROGRAM)
            .with("coin.yaml", format!("program: coin.ml\n{task}\n"));
        let output = folder.run(&["emit", "product", "coin.yaml"]);
        format!("=== {task}\n{}\n", output.assert_status(status).stderr)
    };
    tasks.iter().map(message).collect()
}

#[test]
fn keys() {
    let tasks = [
        "querry: reward",
        "colour: red",
        "query: rewards",
        "at-most: 1\nAt_Most: 2",
        "at-most:",
        "regex: heads\nltlf: F heads",
        "solver: ./mine.yaml",
        "initial: a",
        "prefix: maybe",
        "spec: missing.yaml",
        "query: asserts\nregex: heads",
        "query: asserts\nat-most: 1",
        "expect: {value: 1, verdict: holds}",
    ];
    insta::assert_snapshot!(messages(2, &tasks));
}

#[test]
fn what_yaml_would_misread() {
    let tasks = [
        "ltlf: !F heads",
        "ltlf: ! heads",
        "ltlf: !!F heads",
        "ltlf: !heads",
        "ltlf: !(heads U tails)",
        "regex: [heads tails]* heads",
        "regex: [heads tails]",
        "regex: \"heads\" tails",
        "inputs: {n: [1; 2]}",
        "inputs: {n: (1, 2)}",
        "inputs: {n: 0,5}",
        "inputs: n=3",
        "expect: {between: [0,5, 0,6]}",
        "query:reward",
        "---\nquery: reward",
    ];
    insta::assert_snapshot!(messages(2, &tasks));
}

#[test]
fn claims() {
    let tasks = [
        "at-most: 0,26",
        "at-most: 3n",
        "at-most: 2*m + 1",
        "at-most: 1/(2 - 2)",
        "at-most: 9^9^9^9",
        "at-most: (n + 1",
        "at-most: \"n +\\t\"",
        "assume: n",
        "assume: n > 0 & n < 9",
        "assume: n > 0\ninputs: {n: 0}",
        "inputs: {n: 1.5}",
        "inputs: {m: 1}",
    ];
    insta::assert_snapshot!(messages(2, &tasks));
}

#[test]
fn specifications() {
    let tasks = [
        "regex: heads{3,1}",
        "regex: (heads | tails",
        "regex: heads-up",
        "regex: .* \"heads",
        "regex: .* heads .{40}",
        "ltlf: GF & heads",
        "ltlf: F heads tails",
        "ltlf: heads U",
        "spec:\n  initial: a\n  transitions:\n    a: {heads: a}",
        "spec:\n  initial: start\n  transitions:\n    start: {_: strat}",
        "spec:\n  transitions:\n    a: {_: a}",
        "spec:\n  initial: a\n  transitions:\n    a: {heads: a, heads: a, _: a}",
        "spec:\n  initial: a\n  transitions:\n    a: {_: {to: a, reward: -1}}",
        "spec:\n  initial: a\n  transitions:\n    a: {_: {to: a, reward: 2,5}}",
    ];
    insta::assert_snapshot!(messages(2, &tasks));
}

#[test]
fn infinite_words() {
    let tasks = [
        "ltl: G F heads\nprefix: true",
        "ltl: G F heads\nquery: reward",
        "ltl: G F heads\nquery: max-reward",
        "ltl: G F heads\nquery: asserts",
        "ltl: G F heads\nltlf: F heads",
        "ltl: F @stop",
        "ltl: F[1..3] heads",
        "ltl: G (heads -> O tails)",
        "ltl: [] <> heads",
        "ltlf: F @end",
        "hoa: missing.hoa",
    ];
    insta::assert_snapshot!(messages(2, &tasks));
}

#[test]
fn spellings_that_mean_something_else_in_other_tools() {
    let tasks = [
        "ltlf: X[!] heads | X tails",
        "ltlf: X[!] heads | WX tails",
        "ltl: X[!] heads | X tails",
        "ltlf: heads | F last | True | 0",
        "ltl: heads | F last | 1 | F crash",
        "ltl: heads | GFtails",
    ];
    let message = |task| {
        let folder = Folder::new().with("coin.ml", PROGRAM);
        let folder = folder.with("coin.yaml", format!("program: coin.ml\n{task}\n"));
        let output = folder.run(&["emit", "automaton", "coin.yaml"]);
        format!("=== {task}\n{}\n", output.assert_status(0).stderr)
    };
    insta::assert_snapshot!(tasks.map(message).concat());
}

#[test]
fn warnings() {
    let tasks = [
        "ltlf: G !head",
        "regex: heads | edge",
        "ltlf: heads & tails",
        "spec:\n  initial: a\n  transitions:\n    a: {tail: a, _: a}",
    ];
    insta::assert_snapshot!(messages(0, &tasks));
}

#[test]
fn assertions_that_no_question_is_about_are_pointed_out() {
    let warnings = |program, flags| check(program, flags).json()["warnings"].to_string();
    let plain = "let main () = assert (choose ())";
    assert!(warnings(plain, &[]).contains("query `exists` does not check assertions"));
    for flags in [&["--query", "exists"], &["--query", "asserts"], &["--at-least", "1"]] {
        assert_eq!(warnings(plain, flags), "[]", "{flags:?}");
    }
    assert_eq!(warnings("let main () = assert (flip 0.5)", &[]), "[]");
}
