//! The real Storm reads what `emit drn` writes, and finds the same values in exact arithmetic.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::common::{Benchmark, Folder, Output, ROOT, number};

/// For each task and flags: Storm's value, and its least chance that a run counts.
fn by_storm(questions: &[Vec<&str>]) -> Vec<[String; 2]> {
    let folder = Folder::new();
    let mut storm = Command::new(Path::new(ROOT).join("target/storm/bin/python"));
    storm.arg(Path::new(ROOT).join("tests/suite/storm.py"));
    for (position, question) in questions.iter().enumerate() {
        let file = format!("{position}.drn");
        folder.run(&[&["emit", "drn", "-o", &file], &question[..]].concat()).assert_status(0);
        storm.arg(folder.path(&file));
    }
    let output = Output::of(&mut storm);
    let lines = output.assert_status(0).stdout.lines();
    let pairs = lines.filter_map(|line| line.strip_prefix("values: ")?.split_once(' '));
    let values = Vec::from_iter(pairs.map(|(value, counts)| [value.to_owned(), counts.to_owned()]));
    assert_eq!(values.len(), questions.len(), "{output:#?}");
    values
}

#[test]
fn storm_finds_the_known_value_of_each_finite_task_with_a_scheduler_or_endless_runs() {
    let mut tasks = Benchmark::of_kinds(&["finite"]);
    let is_in = |task: &Benchmark, folder| task.path.parent().unwrap().ends_with(folder);
    let asks = |task: &Benchmark, query| fs::read_to_string(&task.path).unwrap().contains(query);
    tasks.retain(|task| {
        is_in(task, "scheduler") || is_in(task, "endless") && asks(task, "query: probability")
    });
    tasks.retain(|task| task.expected_value().is_some());
    let questions = Vec::from_iter(tasks.iter().map(|task| vec![task.path.to_str().unwrap()]));
    let mut compared = 0;
    for (task, [value, counts]) in tasks.iter().zip(by_storm(&questions)) {
        if !asks(task, "query: reward") || counts == "1" {
            assert_eq!(number(&value), task.expected_value().unwrap(), "{}", task.path.display());
            compared += 1;
        }
    }
    assert!(compared >= 18, "{compared}");
}

#[test]
fn a_run_that_does_not_count_is_worth_infinity_to_storm_and_nothing_here() {
    let program =
        "let main () = reward 2.; if flip 0.25 then reward 4. else if flip 0.5 then emit \"a\"";
    let folder = Folder::new().with("program.ml", program);
    let path = folder.path("program.ml");
    let all = vec![path.to_str().unwrap(), "--query", "reward"];
    let some = [&all[..], &["--ltlf", "F a"]].concat();
    let best = vec![all[0], "--query", "exists", "--ltlf", "F a"];
    assert_eq!(
        by_storm(&[all.clone(), some.clone(), best]),
        [["3", "1"], ["inf", "3/8"], ["3/8", "3/8"]]
    );
    folder.check(all[0], &all[1..]).assert_exactly("3");
    folder.check(all[0], &some[1..]).assert_exactly("3/4");
}

#[test]
fn a_product_that_is_not_finite_is_refused() {
    for (program, reason) in [
        ("let main n = assume (flip 0.5 || n > 0)", "needs a value for each input"),
        ("let main () = assume (flip (exp (-1.)))", "needs rational probabilities"),
        (
            "let rec up n = if flip 0.5 then up (n + 1) else assume (n > 3) let main () = up 0",
            "memory",
        ),
    ] {
        let folder = Folder::new().with("program.ml", program);
        let output = folder.run(&["emit", "drn", "program.ml", "--memory", "60M"]);
        assert!(
            output.status > 1 && output.stdout.is_empty() && output.stderr.contains(reason),
            "{output:#?}"
        );
    }
}
