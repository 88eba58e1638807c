//! The probability of runs that never end, by barriers and supermartingales.

use std::process::Command;

use crate::common::{Benchmark, Folder, Output, check, z3};

const CEGIS: [&str; 2] = ["--engine", "cegis"];
const SPIN: &str = "let rec spin () = spin ()\n";
const TREE: &str = "let rec t p = if flip p then (t p; t p)\n";

fn chance(program: &str, formula: &str, flags: &[&str]) -> Output {
    let question = ["--query", "probability", "--ltl", formula];
    check(&format!("{SPIN}{program}"), &[&CEGIS[..], &question, flags].concat())
}

#[test]
fn queues_and_walks_are_solved_and_their_twins_refuted() {
    for name in [
        "any_upload",
        "batch_queue",
        "cell_colony",
        "cooling_room",
        "dispatcher",
        "growing_backoff",
        "hostile_load_flooded",
        "hostile_load_stable",
        "job_trees",
        "line_walk_fair",
        "line_walk_tilted",
        "list_mailbox_never",
        "list_mailbox_settles",
        "lossy_beacon",
        "lossy_beacon_mute",
        "lucky_gambler_bound",
        "lucky_gambler_too_low",
        "print_spool",
        "table_stakes",
        "tandem_queues",
        "two_tables_best",
        "two_tables_worst",
        "upward_walk_transient",
        "worn_switch",
    ] {
        assert!(Benchmark::named(&format!("endless/{name}")).is_solved_with(&CEGIS), "{name}");
    }
}

#[test]
fn silence_is_an_event_of_its_own() {
    chance(r#"let main () = emit "a"; spin ()"#, "G F a", &[]).assert_exactly("0");
    chance(r#"let rec f () = emit "b"; f () let main () = f ()"#, "F @silent", &[])
        .assert_exactly("0");
    chance("let rec g () = if flip 0.5 then g () let main () = g ()", "F @silent", &[])
        .assert_exactly("0");
    chance("let rec f n = 1 + f (n + 1) let main () = ignore (f 0)", "G @silent", &[])
        .assert_exactly("1");
}

#[test]
fn a_dropped_run_counts_for_neither_a_formula_nor_its_negation() {
    chance(r#"let main () = emit "a"; assume false"#, "F a", &[]).assert_exactly("0");
    let walk = r#"let rec f x = assume (x > 0); emit "a"; f (if flip 0.75 then x + 1 else x - 1)
        let main () = f 1"#;
    chance(walk, "G F a", &[]).assert_exactly("2/3");
    chance(walk, "F G !a", &[]).assert_exactly("0");
}

#[test]
fn the_automaton_guesses_nothing() {
    let coins = r#"let main () = while true do emit (if flip 0.5 then "a" else "b") done"#;
    chance(coins, "X a | X !a", &[]).assert_exactly("1");
}

#[test]
fn a_call_that_may_not_return_is_met_in_the_end() {
    let rounds = |p: &str| format!(r#"{TREE}let main () = while true do t {p}; emit "a" done"#);
    chance(&rounds("0.5"), "G F a", &[]).assert_exactly("1");
    chance(&rounds("0.5000001"), "G F a", &[]).assert_contains("0");
    chance(&rounds("0.6"), "G F a", &[]).assert_exactly("0");
}

#[test]
fn a_call_has_the_least_priority_within_it() {
    let rounds = r#"let rec t () = if flip 0.25 then (t (); t ()) else if flip 0.01 then emit "b"
        let main () = while true do t (); emit "a" done"#;
    chance(rounds, "F G !b", &[]).assert_exactly("0");
}

#[test]
fn a_scheduler_may_spoil_a_formula_for_ever() {
    let guess = r#"let answer () = if choose () then emit "c"
        let main () = while true do emit (if flip 0.5 then "a" else "b"); answer () done"#;
    chance(guess, "G F (a & X c) & F G !(b & X c)", &["--scheduler", "min"]).assert_exactly("0");
}

#[test]
fn each_kind_of_supermartingale_is_explained_and_certified() {
    let walk = r#"let rec f p x =
          if x = 0 then (emit "a"; f p 0) else (emit "b"; f p (if flip p then x + 1 else x - 1))
        let main p n = f p n"#;
    let folder = Folder::new().with("walk.ml", walk);
    let cases =
        [("p=0.25", "1", "count"), ("p=0.5", "1", "potential"), ("p=0.8", "(1/4)^n", "ranking")];
    for (input, value, kind) in cases {
        let question = ["--ltl", "F G a", "--input", input, "--assume", "n >= 0"];
        let flags = ["--at-least", value, "--certificate", "proof.smt2"];
        folder.check("walk.ml", &[&CEGIS[..], &question, &flags].concat()).assert_verdict("holds");
        let script = folder.read("proof.smt2");
        assert!(script.contains(&format!("has against priority 1 the {kind}")), "{script}");
        let answers = Output::of(Command::new(z3()).arg("-T:600").arg(folder.path("proof.smt2")));
        assert_eq!(answers.stdout, "unsat\n".repeat(script.matches("(check-sat)").count()));
    }
}
