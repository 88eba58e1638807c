//! `--solver-only`, and the credit that `bench` gives to solvers.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::common::{Folder, z3};

const COUNT: &str = "let rec count n = assert (n <> -7); if choose () then count (n + 1)
let main start = count start";

/// Its tasks need an invariant, a witness, and nothing that a Horn solver could add.
fn suite() -> Folder {
    let task = |program, rest| format!("program: {program}.ml\nquery: asserts\n{rest}");
    let copy = format!("command: ['{}', fp.xform.inline_linear=false]", z3().display());
    Folder::new()
        .with("suite/count.ml", COUNT)
        .with("suite/plain.ml", "let main n = assert (n + 1 > n)")
        .with("suite/safe.task.yaml", task("count", "assume: start >= 0\nexpect: {verdict: holds}"))
        .with("suite/unsafe.task.yaml", task("count", "expect: {verdict: fails}"))
        .with("suite/plain.task.yaml", task("plain", "expect: {verdict: holds}"))
        .with("copy.yaml", copy)
        .with("yes.yaml", "{command: [sh, -c, echo sat], assisted: true}")
        .with("shy.yaml", "{command: [sh, -c, echo unknown], assisted: true}")
}

#[test]
fn with_solver_only_nothing_but_the_solver_starts_a_proof_or_a_search() {
    let folder = suite();
    let check = |task: &str, flags: &str| {
        folder.check(&format!("suite/{task}.task.yaml"), &Vec::from_iter(flags.split(' ')))
    };
    for (task, verdict) in [("safe", "holds"), ("unsafe", "fails")] {
        check(task, "--solver=shy.yaml --engine=chc").assert_verdict(verdict);
        let alone = check(task, "--solver=shy.yaml --solver-only");
        assert_eq!(alone.assert_verdict("unknown").json()["unknown"]["cause"], "gave-up");
        check(task, "--solver=copy.yaml --solver-only").assert_verdict(verdict);
    }
    check("safe", "--solver-only --engine=cegis").assert_refused("has no Horn solver");
    let bench = folder.run(&["bench", "suite", "--solver-only", "--engine=explore"]);
    bench.assert_refused("none of these engines takes a `--solver`");
}

#[test]
fn every_report_credits_a_solver_with_its_own_work_only() {
    let folder = suite();
    let flags = "bench suite --engine chc --solver spacer,copy.yaml,yes.yaml --solver-only \
                 --results r.jsonl --csv r.csv --html r.html";
    let output = folder.run(&Vec::from_iter(flags.split_whitespace()));
    let merged = folder.run(&["bench", "--merge", "r.jsonl"]).stdout;
    let mut table = csv::Reader::from_path(folder.path("r.csv")).unwrap();
    let rows = Vec::from_iter(table.deserialize::<HashMap<String, String>>().map(Result::unwrap));
    for (solver, solved, decided) in [("spacer", 3, 1), ("copy", 3, 1), ("yes", 1, 0)] {
        let (setup, credit) =
            (format!("chc:{solver}:only"), format!("{decided} decided by {solver} itself"));
        for text in [&output.assert_status(0).stdout, &merged] {
            let totals = text.lines().find(|line| line.starts_with(&setup)).unwrap();
            assert!(
                totals.contains(&format!(" {solved} solved")) && totals.contains(&credit),
                "{text}"
            );
        }
        assert!(folder.read("r.html").contains(&credit));
        let own =
            rows.iter().filter(|row| row["setup"] == setup && row["decided_by_solver"] == "1");
        assert_eq!(own.count(), decided, "{rows:#?}");
    }
    let results = folder.read("r.jsonl");
    let mut lines = results.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let safe = lines.find(|it| it["task"] == "suite/safe" && it["solver"] == "copy").unwrap();
    assert_eq!(safe["decided_by"], json!({"lower": null, "upper": "copy"}));
}
