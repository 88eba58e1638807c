//! Other solvers confirm the certificates, and the answer says who decided.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::common::{Benchmark, Folder, Output, ROOT, after_work, check, tracebound, z3};

/// The seconds of processor time for a task. Each test says how many must have a certificate by then.
const WORK: f64 = 20.0;

/// A folder with the certificate as `proof.smt2`, if the task has one.
fn certificate(task: &Benchmark, flags: &[&str]) -> Option<Folder> {
    let folder = Folder::new();
    let mut command = folder.command();
    command.arg("check").arg(&task.path).args(["--timeout=600", "--certificate=proof.smt2"]);
    let output = after_work(command.args(flags), WORK);
    assert!(matches!(output.status, 0 | 1 | 3), "{}: {output:#?}", task.path.display());
    let has_note = output.stderr.contains("no certificate was written");
    assert_eq!(folder.path("proof.smt2").exists(), !has_note, "{}", task.path.display());
    (!has_note).then_some(folder)
}

fn assert_confirms(solver: &mut Command, folder: &Folder, task: &Benchmark) {
    let output = Output::of(solver.arg(folder.path("proof.smt2")));
    let expected = "unsat\n".repeat(folder.read("proof.smt2").matches("(check-sat)").count());
    assert!(
        !expected.is_empty() && output.stdout == expected,
        "{}: {output:#?}",
        task.path.display()
    );
}

fn is_sum(task: &Benchmark) -> bool {
    let text = fs::read_to_string(&task.path).unwrap();
    text.lines().any(|line| ["query: probability", "query: reward"].contains(&line))
}

/// On these, the other engines would mostly just use up the time.
fn is_for_templates(task: &Benchmark) -> bool {
    ["scheduler", "endless"].iter().any(|folder| task.path.parent().unwrap().ends_with(folder))
}

/// Returns how many of the tasks have a certificate.
fn confirmed_by_z3(tasks: &[Benchmark], flags: &[&str]) -> usize {
    let is_confirmed = |task: &&Benchmark| {
        certificate(task, flags)
            .inspect(|it| assert_confirms(&mut Command::new(z3()), it, task))
            .is_some()
    };
    tasks.iter().filter(is_confirmed).count()
}

#[test]
fn z3_confirms_each_certificate_of_a_task_that_explore_can_finish() {
    let count = confirmed_by_z3(&Benchmark::of_kinds(&["finite", "recursive"]), &[]);
    assert!(count >= 40, "{count}");
}

#[test]
fn z3_confirms_each_certificate_of_a_sum_over_infinitely_many_states() {
    let mut tasks = Benchmark::of_kinds(&["infinite", "symbolic", "claim"]);
    tasks.retain(is_sum);
    tasks.retain(|task| !is_for_templates(task));
    let count = confirmed_by_z3(&tasks, &[]);
    assert!(count >= 40, "{count}");
}

#[test]
fn z3_confirms_each_certificate_of_templates_under_a_scheduler_or_for_endless_runs() {
    let mut tasks = Benchmark::of_kinds(&["infinite", "symbolic"]);
    tasks.retain(|task| is_sum(task) && is_for_templates(task));
    let count = confirmed_by_z3(&tasks, &["--engine=cegis"]);
    assert!(count >= 25, "{count}");
}

#[test]
fn z3_confirms_each_certificate_of_a_best_run_over_infinitely_many_states() {
    let mut tasks = Benchmark::of_kinds(&["infinite", "symbolic", "claim"]);
    // Rankings and strategies for endless runs have a test of their own.
    tasks.retain(|task| !is_sum(task) && !task.path.parent().unwrap().ends_with("endless"));
    let count = confirmed_by_z3(&tasks, &[]);
    assert!(count >= 40, "{count}");
}

#[test]
fn z3_and_cvc5_confirm_the_papers_certificates() {
    let mut tasks = Benchmark::of_kinds(&["finite", "recursive", "infinite", "claim"]);
    tasks.retain(|task| task.path.parent().unwrap().ends_with("paper"));
    assert_eq!(tasks.len(), 14);
    for task in &tasks {
        let by_templates = (task.kind == "claim").then_some("--engine=cegis");
        for engine in ["--engine=auto"].into_iter().chain(by_templates) {
            let Some(folder) = certificate(task, &[engine]) else {
                // A claim that is too low may be refuted by an unrolling, which has none.
                assert!(
                    engine != "--engine=auto" && task.path.to_string_lossy().contains("too_low")
                );
                continue;
            };
            assert_confirms(&mut Command::new(z3()), &folder, task);
            assert_confirms(Command::new("cvc5").arg("--incremental"), &folder, task);
        }
    }
}

#[test]
fn a_proof_that_leaves_no_condition_gets_a_note_and_no_file() {
    let folder = Folder::new();
    let program = format!("{ROOT}/docs/examples/pool_fixed.ml");
    for engine in ["--engine=chc", "--engine=cegis"] {
        let flags = ["--assume=size >= 1", "--ltlf=F starved", "--certificate=proof.smt2", engine];
        let output = folder.check(&program, &flags);
        assert!(output.assert_exactly("0").stderr.contains("none is needed"), "{output:#?}");
        assert_eq!(output.json()["decided_by"], json!({"lower": null, "upper": "symbolic"}));
        assert!(!folder.path("proof.smt2").exists());
    }
}

#[test]
fn each_side_names_its_decider_or_none() {
    let decided_by = |program, flags: &[&str]| check(program, flags).json()["decided_by"].clone();
    let coin = "let main () = assume (flip 0.5)";
    assert_eq!(decided_by(coin, &[]), json!({"lower": "explore", "upper": "explore"}));
    assert_eq!(decided_by(coin, &["--at-most=1"]), json!({"lower": null, "upper": null}));
    let rare = "let main n = assert (7 * n <> 864197523)";
    let flags = ["--query=asserts", "--engine=chc"];
    assert_eq!(decided_by(rare, &flags), json!({"lower": "symbolic", "upper": null}));
    let walk = fs::read_to_string(Path::new(ROOT).join("docs/examples/walk.ml")).unwrap();
    let flags = ["--query=reward", "--assume=n >= 0", "--at-most=3*n", "--engine=cegis"];
    assert_eq!(decided_by(&walk, &flags)["upper"], "templates");
}

/// The schema lists each key of the value, and the value has each key that it requires.
fn assert_keys_follow(schema: &Value, value: &Value) {
    let (Some(listed), Some(object)) = (schema["properties"].as_object(), value.as_object()) else {
        return;
    };
    for key in schema["required"].as_array().unwrap() {
        assert!(object.contains_key(key.as_str().unwrap()), "{key} in {value}");
    }
    for (key, part) in object {
        assert_keys_follow(listed.get(key).unwrap_or_else(|| panic!("{key}")), part);
    }
}

#[test]
fn the_schema_has_the_keys_of_an_answer() {
    let schema =
        serde_json::from_str(include_str!("../../docs/schemas/answer.schema.json")).unwrap();
    let failed = check("let main n = assert (n < 3)", &["--query=asserts", "--explain"]);
    assert_keys_follow(&schema, &failed.assert_verdict("fails").json());
    let open =
        ["check", "benchmarks/paper/gr.task.yaml", "--json", "--engine=chc", "--solver-only"];
    assert_keys_follow(&schema, &tracebound(&open).assert_status(3).json());
}
