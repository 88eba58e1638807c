//! The certificates, explanations and pictures of the built-in engine.

use std::process::Command;

use crate::common::{Folder, Output, tracebound, z3};

const COIN: &str = "benchmarks/paper/coin_flip.task.yaml";

fn certificate(task: &str, flags: &[&str]) -> String {
    let folder = Folder::new();
    let path = folder.path("proof.smt2");
    tracebound(
        &[&["check", task, "--engine=explore", "--certificate", path.to_str().unwrap()], flags]
            .concat(),
    );
    folder.read("proof.smt2")
}

/// Z3's verdict on each proof in a script.
fn z3_says(script: &str) -> Vec<String> {
    let folder = Folder::new().with("script.smt2", script);
    let output = Output::of(Command::new(z3()).arg(folder.path("script.smt2")));
    output.stdout.lines().map(str::to_owned).collect()
}

#[test]
fn z3_confirms_the_certificate_of_each_kind_of_system() {
    let cases = [
        ("paper/coin_flip", 2),
        ("paper/gr", 2),
        ("paper/coin_flip_bound", 1),
        ("paper/coin_flip_too_low", 1),
        ("probability/golden_ratio", 2),
        ("probability/geometric_counters", 2),
        ("reward/fork_join_errors", 2),
        // A double root has no lower bound of this form.
        ("probability/critical_branching", 1),
        ("exists/with_lock_safe", 1),
        ("max-reward/craft_bridge", 1),
    ];
    for (task, proofs) in cases {
        let script = certificate(&format!("benchmarks/{task}.task.yaml"), &[]);
        assert_eq!(z3_says(&script), vec!["unsat"; proofs], "{task}");
    }
}

#[test]
fn z3_rejects_a_certificate_with_any_one_value_lowered() {
    let cases = [("paper/gr_bound", "0.0"), ("exists/with_lock_safe", "false")];
    for (task, least) in cases {
        let script = certificate(&format!("benchmarks/{task}.task.yaml"), &[]);
        let lines: Vec<&str> = script.lines().collect();
        let is_value = |&at: &usize| {
            lines[at].starts_with("(define-fun")
                && !lines[at].contains("condition")
                && lines[at + 1].trim() != format!("{least})")
        };
        let values: Vec<usize> = (0..lines.len()).filter(is_value).take(12).collect();
        assert!(values.len() > 3, "{script}");
        for at in values {
            let weakened = [&lines[..=at], &[least, ")"], &lines[at + 2..]].concat().join("\n");
            assert_eq!(z3_says(&weakened), ["sat"], "{weakened}");
        }
    }
}

#[test]
fn the_certificate_of_an_infinite_space_lists_little_more_than_it_needs() {
    let program = "let rec tries n = if flip 0.5 then tries (n + 1) else n
                   let main () = assume (tries 0 mod 2 = 0)";
    let folder = Folder::new().with("program.ml", program);
    let flags = ["--engine=explore", "--at-most=0.67", "--certificate=proof.smt2"];
    folder.check("program.ml", &flags).assert_verdict("holds");
    let script = folder.read("proof.smt2");
    assert!(script.len() < 200_000, "{} bytes", script.len());
    assert_eq!(z3_says(&script), ["unsat"]);
}

#[test]
fn a_string_cannot_break_out_of_a_certificate() {
    let program = "let rec say s = if flip 0.5 then (emit s; say s)\nlet main () = say \"\\n(assert false) |\\r\"; assume (flip 0.5)";
    let folder = Folder::new().with("program.ml", program);
    let flags =
        ["--engine=explore", "--regex", ". .*", "--at-most=1/4", "--certificate=proof.smt2"];
    folder.check("program.ml", &flags).assert_verdict("holds");
    let script = folder.read("proof.smt2");
    assert!(
        script.lines().all(|line| line.starts_with(';') || !line.contains("assert false")),
        "{script}"
    );
    assert_eq!(z3_says(&script), ["unsat"]);
}

#[test]
fn the_papers_first_example_is_shown_in_its_own_names() {
    insta::assert_snapshot!("certificate", certificate(COIN, &["--at-most=1/7"]));
    insta::assert_snapshot!("explanation", tracebound(&["check", COIN, "--explain"]).stdout);
    insta::assert_snapshot!(
        "picture",
        tracebound(&["emit", "product", COIN, "--format=dot"]).stdout
    );
}

#[test]
fn runs_too_long_to_explain_do_not_cost_the_answer() {
    let program = "let rec f n = if n > 0 then (f (n - 1); f (n - 1)) else ignore (flip 0.3)
                   let main () = f 40; assume (flip 0.5)";
    let folder = Folder::new().with("program.ml", program);
    folder.check("program.ml", &["--engine=explore", "--explain"]).assert_exactly("1/2");
}

#[test]
fn a_picture_needs_inputs_and_says_when_it_is_partial() {
    let draw = |task| tracebound(&["emit", "product", task, "--format=dot"]);
    draw("benchmarks/reward/ku_walk.task.yaml").assert_refused("--input");
    assert!(
        draw("benchmarks/probability/biased_walk.task.yaml")
            .stdout
            .contains("Only the likeliest part")
    );
}
