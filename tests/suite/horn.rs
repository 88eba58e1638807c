//! `emit cps`, `emit chc` and the `chc` engine, with the real solvers.

use crate::common::{Benchmark, Folder, check, tracebound};

/// The whole engine, whose inference and searches may well answer before its solver.
const CHC: [&str; 6] = ["--engine", "chc", "--solver", "spacer", "--timeout", "600"];

/// Each task is proved by this solver's own model, or refuted by a run after its `unsat`.
fn assert_decided_alone(solver: &str, names: &[&str]) {
    for name in names {
        let flags = ["--solver-only", "--solver", solver, "--timeout", "600"];
        let answer = Benchmark::named(name).solution(&flags).expect(name);
        let is_refuted =
            answer["verdict"] == "fails" || answer["query"] == "exists" && answer["lower"] == "1";
        let prover = Some(solver).filter(|_| !is_refuted);
        assert_eq!(answer["decided_by"]["upper"].as_str(), prover, "{name}: {answer}");
    }
}

fn assert_solved(names: &[&str], flags: &[&str]) {
    for name in names {
        assert!(Benchmark::named(name).is_solved_with(flags), "{name}");
    }
}

fn emitted(stage: &str, name: &str) -> String {
    let output = tracebound(&["emit", stage, &format!("benchmarks/{name}.task.yaml")]);
    output.assert_status(0).stdout.clone()
}

#[test]
fn the_cps_term_shows_each_answer_type() {
    for name in [
        "paper/coin_flip",
        "paper/ho_rw",
        "paper/file_writer_reward",
        "exists/lazy_log_safe",
        "asserts/sliding_window_safe",
    ] {
        insta::assert_snapshot!(format!("cps_{}", name.replace('/', "_")), emitted("cps", name));
    }
}

#[test]
fn clauses_are_named_after_functions_and_states() {
    insta::assert_snapshot!(emitted("chc", "functional/mccarthy"));
    let script = emitted("chc", "max-reward/drone_battery");
    assert!(script.contains("(declare-fun fly@empty.loop! (Int"), "{script}");
    assert!(!script.contains("Real"), "rewards are scaled to ints: {script}");
}

#[test]
fn the_clauses_of_both_kinds_of_query_take_the_same_powers() {
    let folder = Folder::new().with("p.ml", "let main n = if n > 0 then reward (float n)");
    for query in ["reward", "max-reward"] {
        let emit =
            |claim| folder.run(&["emit", "chc", "p.ml", "--query", query, "--at-most", claim]);
        emit("n^64").assert_status(0);
        emit("n^66").assert_status(2);
    }
}

#[test]
fn a_lower_bound_has_no_clauses() {
    let folder = Folder::new().with("loop.ml", "let rec main n = if n > 0 then main (n - 1)");
    let emit = ["emit", "chc", "loop.ml", "--query", "max-reward"];
    folder.run(&[&emit[..], &["--at-least", "1"]].concat()).assert_refused("upper bounds only");
    folder.run(&emit).assert_refused("--at-most");
}

#[test]
fn chc_solves_the_symbolic_tasks_that_take_the_best_run() {
    let folders = ["asserts", "exists", "max-reward"];
    for task in Benchmark::of_kinds(&["symbolic"]) {
        if folders.iter().any(|folder| task.path.parent().unwrap().ends_with(folder)) {
            assert!(task.is_solved_with(&CHC), "{}", task.path.display());
        }
    }
}

#[test]
fn spacer_proves_the_papers_bounds() {
    let names = ["paper/coin_flip_bound", "paper/gr_bound", "paper/ho_gr_bound"];
    assert_decided_alone("spacer", &names);
    assert_solved(&names, &CHC);
}

#[test]
fn spacer_alone_tells_programs_from_their_faulty_twins() {
    for name in ["ackermann", "array_fill", "factorial", "list_closures", "parity", "stream_take"] {
        assert_decided_alone(
            "spacer",
            &[&format!("functional/{name}"), &format!("functional/{name}_bug")],
        );
    }
    assert_decided_alone("spacer", &["exists/socket_ports_safe", "exists/socket_ports_last"]);
}

#[test]
fn chc_tells_functional_programs_from_their_faulty_twins() {
    for name in [
        "ackermann",
        "array_fill",
        "church",
        "exception_search",
        "factorial",
        "list_closures",
        "list_nth",
        "list_sum_append",
        "mccarthy_cps",
        "parity",
        "shifted_check",
        "stream_take",
    ] {
        assert_solved(&[&format!("functional/{name}"), &format!("functional/{name}_bug")], &CHC);
    }
}

#[test]
fn chc_proves_what_needs_a_fold_at_an_input_or_two_calls_in_lockstep() {
    for program in [
        "type tree = Leaf | Node of tree * int * tree
         let rec add k = function
           | Leaf -> Node (Leaf, k, Leaf)
           | Node (l, x, r) -> if k < x then Node (add k l, x, r) else Node (l, x, add k r)
         let rec has k = function
           | Leaf -> false
           | Node (l, x, r) -> k = x || if k < x then has k l else has k r
         let main k t = assert (has k (add k t))",
        "let rec sum n = if n <= 0 then 0 else n + sum (n - 1)
         let main a b = if a <= b then assert (sum a <= sum b)",
    ] {
        check(program, &[&CHC[..], &["--query", "asserts"]].concat()).assert_verdict("holds");
    }
}

#[test]
fn eldarica_alone_proves_and_refutes() {
    let names = ["asserts/top_up_safe", "exists/socket_ports_last", "functional/sum_lower"];
    assert_decided_alone("eldarica", &names);
}

#[test]
fn a_bound_on_the_best_reward_is_tight_and_admits_zero() {
    let program =
        "let rec main n = if n > 0 then (reward (if choose () then 0.5 else 0.25); main (n - 1))";
    let verdicts =
        [("n >= 0", "n/2", "holds"), ("n >= 0", "0.499*n", "fails"), ("n >= -1", "n/2", "fails")];
    for (assume, bound, verdict) in verdicts {
        let claim = ["--query", "max-reward", "--assume", assume, "--at-most", bound];
        check(program, &[&CHC[..], &claim].concat()).assert_verdict(verdict);
    }
}

#[test]
fn with_no_claim_the_best_witness_is_proved_to_be_the_best() {
    let program = "let rec go tries paid =
                     if choose () then go (tries + 1) paid
                     else if paid < 3 && tries >= 0 then (reward 2.; go tries (paid + 1))
                   let main () = go 0 0";
    check(program, &[&CHC[..], &["--query", "max-reward"]].concat()).assert_exactly("6");
}

#[test]
fn invariants_are_explained_in_the_users_names() {
    let task = ["check", "benchmarks/max-reward/queue_amortised.task.yaml", "--explain"];
    let output = tracebound(&[&task[..], &CHC].concat());
    let text = &output.assert_status(0).stdout;
    assert!(text.contains("run.loop") && text.contains("q.back.length"), "{text}");
}
