//! `tracebound bench`, on small suites that the tests write.

mod judging;
mod reports;
mod resuming;
mod sharding;
mod stored;

use serde_json::Value;

use crate::common::{Folder, Output};

/// Its probability is 1/4.
const COIN: &str = "let main () = assume (flip 0.25)";
/// `explore` finds neither an end nor a repeated state, and keeps every state that it has seen.
const ENDLESS: &str =
    "let rec go n = assert (n >= 0); go (2 * n + Random.int 2)\nlet main () = go 0";

/// A task about [`COIN`] with these further lines.
fn coin_task(lines: &str) -> String {
    format!("program: coin.ml\n{lines}\n")
}

/// A folder whose `suite` has tasks of these names, each of which expects the right value.
fn suite(names: &[&str]) -> Folder {
    let folder = Folder::new().with("suite/coin.ml", COIN).with("suite/endless.ml", ENDLESS);
    names.iter().fold(folder, |folder, name| {
        let task = coin_task(&format!("expect: {{value: 1/4}} # {name}"));
        folder.with(&format!("suite/{name}.task.yaml"), task)
    })
}

fn endless_task() -> &'static str {
    "program: endless.ml\nquery: asserts\nexpect: {verdict: holds}\n"
}

/// Runs `bench` with these arguments, which hold no spaces.
fn bench(folder: &Folder, arguments: &str) -> Output {
    folder.run(&Vec::from_iter(["bench"].into_iter().chain(arguments.split(' '))))
}

/// Each row of the printed table as the task's name and its outcomes, such as `a solved`.
fn rows(output: &Output) -> Vec<String> {
    let row = |line: &str| {
        let cells = line.split("   ").map(str::trim).filter(|cell| !cell.is_empty());
        let words = cells.filter_map(|cell| cell.split(' ').next());
        let named = words.filter(|word| !word.starts_with(|letter: char| letter.is_ascii_digit()));
        Vec::from_iter(named).join(" ").trim_start_matches("suite/").to_owned()
    };
    output.stdout.lines().skip(1).take_while(|line| !line.is_empty()).map(row).collect()
}

/// The results in a file, of which each line has to be JSON.
fn results(folder: &Folder, file: &str) -> Vec<Value> {
    let text = folder.read(file);
    let lines = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    lines.filter(|line| line["type"] == "result").collect()
}

/// A result file in version 1 of the format, from tasks with their outcomes and seconds.
fn result_file(runs: &[(&str, &str, f64)]) -> String {
    let line = |&(task, outcome, seconds): &(&str, &str, f64)| {
        let line = serde_json::json!({
            "tracebound_bench": 1, "type": "result", "task": task, "kind": "finite",
            "setup": "auto", "repeat": 1, "outcome": outcome, "reason": null, "seconds": seconds,
            "cpu_seconds": seconds, "peak_bytes": 1_000_000, "expected": "1/4",
            "query": "probability", "lower": "1/4", "upper": "1/4", "verdict": null,
            "engine": "explore", "timeout": 60.0, "memory": 1 << 30, "precision": "1e-6",
            "version": "0.1.0", "build": "0", "task_digest": task, "setup_digest": "0",
            "finished": 1_700_000_000_000_u64,
        });
        format!("{line}\n")
    };
    runs.iter().map(line).collect()
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}
