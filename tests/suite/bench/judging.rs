//! Which tasks run, and how they are judged.

use std::os::unix::fs::symlink;

use super::{COIN, assert_has, bench, coin_task, endless_task, results, rows, suite};
use crate::common::{Folder, tracebound};

#[test]
fn right_answers_are_solved_and_pipes_stay_clean() {
    let output = tracebound(&["bench", "benchmarks/paper", "--filter", "coin_flip"]);
    let names = ["coin_flip", "coin_flip_bound", "coin_flip_too_low"];
    assert_eq!(rows(&output), names.map(|name| format!("benchmarks/paper/{name} solved")));
    assert_has(&output.assert_status(0).stdout, "auto: 3 solved, 0 unknown, 0 wrong, 0 error");
    assert!(output.stderr.is_empty() && !output.stdout.contains('\x1b'), "{output:#?}");
}

#[test]
fn each_way_of_being_wrong_gives_status_1() {
    for (lines, told) in [
        ("expect: {value: 0.2500000000000000001}", "1/4 (expected "),
        ("expect: {between: [0.26, 0.3]}", "1/4 (expected [0.26, 0.3])"),
        ("expect: {value: inf}", "1/4 (expected inf)"),
        ("at-most: 1/4\nexpect: {verdict: fails}", "holds (expected fails)"),
        ("at-most: 1/5\nexpect: {verdict: holds}", "fails (expected holds)"),
    ] {
        let folder = suite(&["a"]).with("suite/b.task.yaml", coin_task(lines));
        let output = bench(&folder.with("suite/c.task.yaml", "a: ["), "suite");
        assert_eq!(rows(output.assert_status(1)), ["a solved", "b wrong", "c error"]);
        assert_has(&output.stdout, &format!("wrong: suite/b (auto): {told}"));
    }
}

#[test]
fn a_refused_task_gives_status_2_and_the_others_still_run() {
    let folder = suite(&["b"]).with("suite/a.task.yaml", coin_task("expct: {value: 1}"));
    let output = bench(&folder, "suite");
    assert_eq!(rows(output.assert_status(2)), ["a error", "b solved"]);
    assert_has(&output.stdout, "suite/a.task.yaml:2:1: ");
}

#[test]
fn a_task_without_an_expectation_is_solved_but_not_checked() {
    let output = bench(&suite(&[]).with("suite/a.task.yaml", coin_task("")), "suite");
    assert_has(&output.assert_status(0).stdout, "1/4 (not checked: the task has no `expect`)");
}

#[test]
fn running_out_of_time_or_memory_is_unknown() {
    let folder = suite(&[]).with("suite/a.task.yaml", endless_task());
    for (limit, told) in [("--timeout 0.2", "time limit"), ("--memory 30M", "memory")] {
        let output = bench(&folder, &format!("suite --engine explore {limit}"));
        assert_eq!(rows(output.assert_status(0)), ["a unknown"]);
        assert_has(&output.stdout, told);
    }
}

#[test]
fn tasks_are_found_once_each_and_in_order() {
    let folder = suite(&["b", "a", ".hidden", "-dash"])
        .with("suite/inner/coin.ml", COIN)
        .with("suite/inner/c.task.yaml", coin_task(""))
        .with("suite/automaton.yaml", "initial: y");
    symlink("..", folder.path("suite/inner/loop")).unwrap();
    symlink("nowhere", folder.path("suite/dangling")).unwrap();
    let output = bench(&folder, "suite/b.task.yaml ./suite/ suite --jobs 3");
    let found = ["-dash", "a", "b", "inner/c"].map(|name| format!("{name} solved"));
    assert_eq!(rows(output.assert_status(0)), found);
}

#[test]
fn a_task_has_the_same_name_from_outside_its_suite() {
    let folder = suite(&["a"]);
    let output = tracebound(&["bench".into(), folder.path("suite")]);
    assert_has(&output.assert_status(0).stdout, "\nsuite/a ");
}

#[test]
fn names_and_kinds_select_tasks() {
    let of_kind = |kind| format!("\u{feff}# kind: {kind}\r\n{}", coin_task(""));
    let folder = suite(&["plain"])
        .with("suite/one.task.yaml", of_kind("finite"))
        .with("suite/two.task.yaml", of_kind("claim"));
    assert_eq!(rows(&bench(&folder, "suite --kind finite,claim")), ["one solved", "two solved"]);
    assert_eq!(
        rows(&bench(&folder, "suite --filter pl --filter tw")),
        ["plain solved", "two solved"]
    );
    assert_eq!(rows(&bench(&folder, "suite --filter o --kind claim")), ["two solved"]);
    bench(&folder, "suite --kind finit").assert_refused("the kinds here are `claim`, `finite`");
}

#[test]
fn engines_and_solvers_run_side_by_side_and_repeatedly() {
    let silent = "command: [sh, -c, 'echo unknown']";
    let folder = suite(&["a"]).with("one.yaml", silent).with("two.yaml", silent);
    let flags = "--engine explore,auto --solver one.yaml,two.yaml --repeat 2 --results r.jsonl";
    let output = bench(&folder, &format!("suite {flags}"));
    assert_eq!(rows(output.assert_status(0)), ["a solved solved solved"]);
    let runs = results(&folder, "r.jsonl");
    let runs =
        runs.iter().map(|run| format!("{}{}", run["setup"].as_str().unwrap(), run["repeat"]));
    let expected = "explore1 auto:one1 auto:two1 explore2 auto:one2 auto:two2";
    assert_eq!(Vec::from_iter(runs).join(" "), expected);
}

#[test]
fn bad_usage_is_refused_before_anything_runs() {
    let folder = suite(&["a"]).with("empty/notes.txt", "");
    for (arguments, told) in [
        ("empty", "there is no task below `empty`"),
        ("suite absent", "cannot read `absent`"),
        ("r.jsonl", "add `--merge`"),
        ("suite --solver spacre", "did you mean `spacer`?"),
        ("suite --templates absent.yaml", "cannot read `absent.yaml`"),
        ("suite --shard 0/2", "I from 1 to N"),
        ("suite --shard 3/2", "I from 1 to N"),
        ("suite --jobs 0", "--jobs"),
        ("suite --html absent/page.html", "its folder does not exist"),
        ("suite --results r --csv ./r", "two flags name it"),
        ("suite --compare absent.jsonl", "cannot read `absent.jsonl`"),
        ("--merge r.jsonl --kind finite", "cannot be used with"),
    ] {
        bench(&folder, arguments).assert_refused(told);
    }
    bench(&Folder::new().with("r.jsonl", ""), "--merge r.jsonl").assert_refused("no results");
}
