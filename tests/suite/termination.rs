//! `exists` for runs that never end, as `chc` proves it by rankings and refutes it by strategies.

use std::process::Command;

use crate::common::{Benchmark, Folder, Output, check, tracebound, z3};

const ENDLESS: &str = "G !@end & G !@crash";

/// `n` leaves infinitely many inputs, so that only the clauses can bound the value from above.
fn exists(program: &str, formula: &str, flags: &[&str]) -> Output {
    let program = format!("let rec spin () = spin ()\n{program}");
    let question = ["--query=exists", "--ltl", formula, "--engine=chc", "--timeout=600"];
    check(&program, &[&question, flags].concat())
}

fn path(name: &str) -> String {
    Benchmark::named(&format!("endless/{name}")).path.display().to_string()
}

fn z3_says(script: &str) -> String {
    let folder = Folder::new().with("script.smt2", script);
    Output::of(Command::new(z3()).arg(folder.path("script.smt2"))).stdout
}

#[test]
fn rankings_and_strategies_come_with_certificates() {
    for (name, side) in [
        ("ackermann", "upper"),
        ("thrown_ball", "upper"),
        ("towards_zero", "upper"),
        ("merge_sort", "upper"),
        ("iterate_until", "upper"),
        ("fair_stop", "upper"),
        ("batch_server", "upper"),
        ("endless_chase", "lower"),
        ("widening_gaps", "lower"),
        ("batch_server_signed", "lower"),
    ] {
        let folder = Folder::new();
        let flags = ["--engine=chc", "--timeout=600", "--certificate=proof.smt2", "--json"];
        let output = folder.run(&[&["check", &path(name)], &flags[..]].concat());
        let answer = output.assert_exactly(if side == "upper" { "0" } else { "1" }).json();
        let decider = answer["decided_by"][side].as_str().unwrap();
        assert!(["invariants", "spacer", "eldarica"].contains(&decider), "{name}: {answer}");
        assert_eq!(z3_says(&folder.read("proof.smt2")), "unsat\n", "{name}");
    }
}

#[test]
fn the_explanation_has_the_ranking_or_the_strategy_and_its_set() {
    let explained = |name| tracebound(&["check", &path(name), "--explain", "--timeout=600"]).stdout;
    let ranking = explained("ackermann");
    assert!(ranking.contains("ackermann: (m, n)"), "{ranking}");
    let strategy = explained("endless_chase");
    for part in ["choose 1 in either: true", "never leaves", "hunter", "prey"] {
        assert!(strategy.contains(part), "{part}: {strategy}");
    }
}

#[test]
fn a_claim_fails_without_a_witness_if_no_configuration_repeats() {
    let program = "let rec until stops step x = if stops x then x else until stops step (step x)
        let main limit = until (fun x -> x = limit) (fun x -> x + 2) 0";
    let output = exists(program, ENDLESS, &["--at-most=0", "--assume=limit >= 0"]);
    assert!(output.assert_verdict("fails").json()["witness"].is_null());
}

#[test]
fn at_least_fails_at_an_input_whose_runs_are_too_many_to_explore() {
    let program = "let rec wait left = if left <> 0 then wait (left - 1)
        let main n = wait (if n = 2 then abs (any_int ()) else -1)";
    let output = exists(program, ENDLESS, &["--at-least=1"]);
    output.assert_verdict("fails");
    exists(program, ENDLESS, &["--at-least=1", "--assume=n > 2"]).assert_verdict("holds");
}

#[test]
fn a_strategy_may_depend_on_the_state_of_the_automaton() {
    let program = r#"let pick () = choose ()
        let rec f x = emit (if pick () then "a" else "b"); if x > 0 then f (x + 1)
        let main n = f n"#;
    exists(program, "G F a & G F b", &["--at-least=1", "--assume=n > 0"]).assert_verdict("holds");
}

#[test]
fn the_script_states_its_ranking_and_is_refused_without_one() {
    let output = tracebound(&["emit", "chc", &path("ackermann"), "--timeout=600"]);
    assert!(output.assert_status(0).stdout.contains(";   ackermann: (m, n)"), "{output:#?}");
    assert_eq!(z3_says(&output.stdout), "sat\n");
    tracebound(&["emit", "chc", &path("binary_search_negative"), "--timeout=600"])
        .assert_refused("no ranking was found for the calls of `search`");
}

#[test]
fn a_solver_on_its_own_gets_the_credit() {
    let flags = ["--solver-only", "--solver=spacer", "--json", "--timeout=600"];
    let output = tracebound(&[&["check", &path("ackermann")], &flags[..]].concat());
    assert_eq!(output.assert_verdict("holds").json()["decided_by"]["upper"], "spacer");
}

/// Some input has a run that counts, so no script may have a model.
#[track_caller]
fn assert_no_script_denies(program: &str, formula: &str) {
    let folder = Folder::new().with("p.ml", format!("let rec spin () = spin ()\n{program}"));
    let output = folder.run(&["emit", "chc", "p.ml", "--query=exists", "--ltl", formula]);
    match output.status {
        0 => assert_eq!(z3_says(&output.stdout), "unsat\n"),
        _ => _ = output.assert_refused("no ranking was found"),
    }
    exists(program, formula, &[]).assert_exactly("1");
}

#[test]
fn resting_in_an_accepting_state_does_not_count() {
    let program = r#"let main n = if n > 0 then emit "a"; spin ()"#;
    exists(program, "G F a", &[]).assert_exactly("0");
    assert_no_script_denies(program, "F a & F G @silent");
}

#[test]
fn a_dropped_run_does_not_count() {
    let program = r#"let rec f n = emit "a"; assume (n > 0); f (n - 1) let main n = f n"#;
    exists(program, "F a", &[]).assert_exactly("0");
}

#[test]
fn an_event_that_changes_no_state_is_not_silence() {
    let program = r#"let rec f n = emit "b"; if n <> 0 then f (n + 1) let main n = f n"#;
    exists(program, "F @silent", &[]).assert_exactly("0");
}

#[test]
fn a_call_that_returns_almost_surely_may_still_not_return() {
    assert_no_script_denies("let rec g () = if flip 0.5 then g () let main () = g ()", "F @silent");
}

#[test]
fn a_call_that_is_made_twice_is_no_loop() {
    let program = r#"let f () = emit "a" let main n = if n > 0 then (f (); f ())"#;
    exists(program, "G F a", &[]).assert_exactly("0");
}

#[test]
fn a_walk_that_drifts_away_can_still_come_back_for_ever() {
    let program = r#"let rec walk x =
          if x = 0 then emit "a";
          walk (if flip (2. /. 3.) then x + 1 else max 0 (x - 1))
        let main () = walk 0"#;
    assert_no_script_denies(program, "G F a");
}

#[test]
fn a_loop_at_one_rare_input_is_not_ranked_away() {
    let program =
        "let rec f x = if x > 0 then f (if x = 1234567 then x else x - 1) let main n = f n";
    assert_no_script_denies(program, ENDLESS);
}
