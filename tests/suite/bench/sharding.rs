//! Shards, and the merge of their results.

use std::path::Path;
use std::process::{Command, Stdio};

use super::{assert_has, bench, coin_task, results, rows, suite};
use crate::common::{Folder, Output, ROOT, search_path};

const TASKS: [&str; 7] = ["a", "b", "c", "d", "e", "f", "g"];

/// Runs the lines that the manual gives for GNU parallel, on the folder's suite.
fn run_as_the_manual_says(folder: &Folder) -> Output {
    let manual = std::fs::read_to_string(Path::new(ROOT).join("docs/benchmarking.md")).unwrap();
    let script = manual.split("```sh\n").find(|block| block.starts_with("parallel ")).unwrap();
    let script = script.split("```").next().unwrap().replace("benchmarks", "suite");
    let path = search_path(&[&Path::new(ROOT).join("target/tools/usr/bin")]);
    let mut shell = Command::new("sh");
    shell.args(["-ec", &script]).current_dir(folder.path("")).stdin(Stdio::null());
    let output = Output::of(shell.env("PATH", path).env("PARALLEL_HOME", folder.path("")));
    assert_ne!(output.status, 127, "GNU parallel is missing: run `make test-tools`");
    output
}

#[test]
fn shards_under_gnu_parallel_run_each_task_once() {
    let folder = suite(&TASKS);
    let output = run_as_the_manual_says(&folder);
    assert_has(&output.assert_status(0).stdout, "auto: 7 solved, 0 unknown");
    let sizes = [1, 2, 3, 4].map(|shard| results(&folder, &format!("shard-{shard}.jsonl")).len());
    assert_eq!(sizes, [2, 2, 2, 1]);
    let merged = bench(&folder, "--merge all.jsonl");
    assert_eq!(rows(merged.assert_status(0)), TASKS.map(|task| format!("{task} solved")));
    assert_has(&bench(&folder, "suite --results all.jsonl").stderr, "7 runs taken");
}

#[test]
fn a_merge_names_missing_shards_and_drops_duplicates() {
    let folder = suite(&TASKS[..3]);
    for (shard, file) in [(1, "one"), (1, "again"), (3, "three"), (4, "empty")] {
        bench(&folder, &format!("suite --shard {shard}/4 --results {file}")).assert_status(0);
    }
    let output = bench(&folder, "--merge one again three empty --results all");
    assert_eq!(rows(output.assert_status(3)), ["a solved", "c solved"]);
    assert_has(&output.stderr, "left out 1 duplicate result");
    assert_has(&output.stderr, "incomplete: shard 2/4 lacks results for 1 task: suite/b\n");

    bench(&folder, "suite --shard 2/4 --results two --timeout 59").assert_status(0);
    let output = bench(&folder, "--merge all two --results all");
    assert_has(&output.assert_status(0).stderr, "the runs differ in conditions");
    assert_eq!(results(&folder, "all").len(), 3);
}

#[test]
fn a_merge_reports_the_newest_result_of_a_mended_task() {
    let folder = suite(&[]).with("suite/a.task.yaml", coin_task("expect: {value: 1}"));
    bench(&folder, "suite --results r.jsonl").assert_status(1);
    bench(&folder, "--merge r.jsonl").assert_status(1);
    let folder = folder.with("suite/a.task.yaml", coin_task("expect: {value: 1/4}"));
    bench(&folder, "suite --results r.jsonl").assert_status(0);
    assert_has(
        &bench(&folder, "--merge r.jsonl").assert_status(0).stderr,
        "left out 1 result from",
    );
}
