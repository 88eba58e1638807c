//! Result files, and benchmarks that are interrupted.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use super::{COIN, assert_has, bench, coin_task, endless_task, result_file, results, rows, suite};
use crate::common::{Folder, Output};

/// Runs the suite with a result file, and counts the runs that this adds.
fn added(folder: &Folder, flags: &str) -> usize {
    let text = fs::read_to_string(folder.path("r.jsonl")).unwrap_or_default();
    let before =
        text.lines().filter(|line| line.contains("\"result\"") && line.ends_with('}')).count();
    bench(folder, format!("suite --results r.jsonl {flags}").trim()).assert_status(0);
    results(folder, "r.jsonl").len() - before
}

#[test]
fn only_what_has_changed_runs_again() {
    let automaton = "initial: y\naccepting: [y]\ntransitions: {y: {_: y}}\n";
    let folder = suite(&["a", "b"]).with("suite/spec.yaml", automaton);
    assert_eq!(added(&folder, ""), 2);
    assert_eq!(added(&folder, "--jobs 2"), 0);
    let folder = folder.with("suite/b.task.yaml", coin_task("spec: spec.yaml"));
    assert_eq!(added(&folder, ""), 1);
    let folder = folder.with("suite/spec.yaml", automaton.replace('y', "z"));
    assert_eq!(added(&folder, ""), 1);
    let folder = folder.with("suite/coin.ml", COIN.replace("0.25", "(1. /. 4.)"));
    for flags in
        ["", "--timeout 59", "--memory 1G", "--precision 0", "--engine explore", "--repeat 2"]
    {
        assert_eq!(added(&folder, flags), 2, "{flags}");
        assert_eq!(added(&folder, flags), 0, "{flags}");
    }
}

#[test]
fn another_build_runs_everything_again() {
    let folder = suite(&["a"]);
    assert_eq!(added(&folder, ""), 1);
    let rebuild =
        r#"cp "$0" rebuilt && echo >> rebuilt && ./rebuilt bench suite --results r.jsonl"#;
    let mut shell = Command::new("sh");
    shell.args(["-c", rebuild, env!("CARGO_BIN_EXE_tracebound")]).current_dir(folder.path(""));
    Output::of(&mut shell).assert_status(0);
    assert_eq!(results(&folder, "r.jsonl").len(), 2);
}

#[test]
fn a_wrong_answer_is_still_reported_when_it_is_resumed() {
    let folder = suite(&[]).with("suite/a.task.yaml", coin_task("expect: {value: 1}"));
    bench(&folder, "suite --results r.jsonl").assert_status(1);
    assert_has(&bench(&folder, "suite --results r.jsonl").assert_status(1).stderr, "1 run taken");
}

#[test]
fn a_torn_last_line_costs_only_its_own_run() {
    let folder = suite(&["a", "b"]);
    assert_eq!(added(&folder, ""), 2);
    let whole = folder.read("r.jsonl");
    for (cut, lost) in [(1, 0), (2, 1), (100, 1)] {
        fs::write(folder.path("r.jsonl"), &whole[..whole.len() - cut]).unwrap();
        assert_eq!(added(&folder, ""), lost);
        assert_eq!(results(&folder, "r.jsonl").len(), 2);
    }
}

#[test]
fn no_file_of_value_is_overwritten() {
    let ours = result_file(&[("a", "solved", 1.0)]);
    for (contents, flag, told) in [
        ("my notes", "--results", "line 1 was not written by `tracebound bench`"),
        ("{\"task\": \"a\"}\n{\"ta", "--results", "line 1 was not written by"),
        (&format!("{ours}my notes"), "--results", "line 2 was not written by"),
        (&ours, "--csv", "it holds results"),
        (&ours, "--html", "it holds results"),
    ] {
        let folder = suite(&["a"]).with("file", contents);
        bench(&folder, &format!("suite {flag} file")).assert_refused(told);
        assert_eq!(folder.read("file"), contents);
    }
}

/// A benchmark that has finished the task `a`, and is stuck in the task `b`.
struct Stuck {
    folder: Folder,
    process: Child,
}

impl Stuck {
    fn new() -> Self {
        let folder = suite(&["a", "c"]).with("suite/b.task.yaml", endless_task());
        let mut command = folder.command();
        command.arg("bench").arg(folder.path("suite")).args([
            "--engine=explore",
            "--results=r.jsonl",
            "--csv=r.csv",
        ]);
        let process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        wait_until(|| is_checking_b(&folder) && folder.read("r.jsonl").lines().count() == 2);
        Self { folder, process }
    }

    fn end_with(self, signal: libc::c_int) -> (Folder, std::process::Output) {
        // SAFETY: `kill` touches no memory, and the child has not been reaped.
        unsafe { libc::kill(self.process.id() as libc::pid_t, signal) };
        (self.folder, self.process.wait_with_output().unwrap())
    }
}

fn is_checking_b(folder: &Folder) -> bool {
    let task = folder.path("suite/b.task.yaml").display().to_string();
    let Ok(processes) = fs::read_dir("/proc") else {
        return Output::of(Command::new("ps").args(["-Aww", "-o", "args"])).stdout.contains(&task);
    };
    let mut lines =
        processes.flatten().flat_map(|it| fs::read_to_string(it.path().join("cmdline")));
    lines.any(|line| line.contains(&task))
}

#[track_caller]
fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(300), "waited in vain");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn a_signal_loses_no_result_and_leaves_no_process() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGKILL] {
        let (folder, ended) = Stuck::new().end_with(signal);
        if signal != libc::SIGKILL {
            let output = Output::from(ended);
            assert_eq!(rows(output.assert_status(3)), ["a solved"]);
            assert_has(&output.stderr, "interrupted after 1 of 3 runs");
        }
        wait_until(|| !is_checking_b(&folder));
        assert!(!folder.path("r.csv").exists());
        let kept = results(&folder, "r.jsonl");
        assert_eq!(Vec::from_iter(kept.iter().map(|run| &run["task"])), ["suite/a"]);
        let report = bench(&folder, "--merge r.jsonl");
        assert_has(&report.assert_status(3).stderr, "lacks results for 2 tasks: suite/b, suite/c");
        assert_eq!(added(&folder.with("suite/b.task.yaml", coin_task("")), "--engine explore"), 2);
    }
}

#[test]
fn two_benchmarks_do_not_share_a_result_file() {
    let stuck = Stuck::new();
    let second = bench(&stuck.folder, "suite --filter a --results r.jsonl");
    stuck.end_with(libc::SIGINT);
    second.assert_refused("another benchmark is writing to it");
}
