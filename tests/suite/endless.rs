//! Runs that never end, as `explore` and the interpreter judge them.

use std::process::Command;

use serde_json::json;

use crate::common::{Folder, Output, check, is_precise, number, z3};

const SPIN: &str = "let rec spin () = spin ()\n";
const TREE: &str = "let rec t p = if flip p then (t p; t p)\n";

fn ask(query: &str, program: &str, formula: &str, flags: &[&str]) -> Output {
    let question = ["--query", query, "--ltl", formula, "--engine", "explore"];
    check(&format!("{SPIN}{program}"), &[&question, flags].concat())
}

fn chance(program: &str, formula: &str) -> Output {
    ask("probability", program, formula, &[])
}

fn exists(program: &str, formula: &str) -> Output {
    ask("exists", program, formula, &[])
}

/// Both queries have this value.
#[track_caller]
fn assert_both(program: &str, formula: &str, value: &str) {
    chance(program, formula).assert_exactly(value);
    exists(program, formula).assert_exactly(value);
}

fn replay(program: &str, formula: &str, flags: &[&str]) -> Output {
    let folder = Folder::new().with("program.ml", format!("{SPIN}{program}"));
    folder.run(&[&["run", "program.ml", "--ltl", formula], flags].concat())
}

#[test]
fn silence_is_an_event_of_its_own() {
    assert_both(r#"let main () = emit "a"; spin ()"#, "G F a", "0");
    assert_both(r#"let main () = emit "a"; spin ()"#, "a & X G @silent", "1");
    assert_both(r#"let rec f () = emit "b"; f () let main () = f ()"#, "F @silent", "0");
    assert_both("let main () = ignore (spin () + 1)", "F @end", "0");
    assert_both("let rec f n = 1 + f n let main () = ignore (f 0)", "G @silent", "1");
}

#[test]
fn a_dropped_run_counts_for_no_formula() {
    for formula in ["F a", "G !a"] {
        assert_both(r#"let main () = emit "a"; assume false"#, formula, "0");
    }
    let audits = r#"let main () = emit "a"; while true do assume (flip 0.999) done"#;
    chance(audits, "F a").assert_exactly("0");
    exists(audits, "F a").assert_exactly("1");
}

#[test]
fn a_call_that_returns_almost_surely_may_still_spin() {
    let program = "let rec g () = if flip 0.5 then g () let main () = g ()";
    chance(program, "F @silent").assert_exactly("0");
    exists(program, "F @silent").assert_exactly("1");
}

#[test]
fn the_automaton_does_not_guess() {
    let program = r#"let main () = while true do emit (if flip 0.5 then "a" else "b") done"#;
    chance(program, "X a | X !a").assert_exactly("1");
    chance(program, "X a").assert_exactly("1/2");
}

#[test]
fn no_chance_not_to_return_is_too_small() {
    let rounds = |p| format!(r#"{TREE} let main () = while true do t {p}; emit "a" done"#);
    let cases = [("0.4999999", "1"), ("0.5", "1"), ("0.5000001", "0")];
    for (p, value) in cases.into_iter().chain([("0.500000000000000000000000000001", "0")]) {
        chance(&rounds(p), "G F a").assert_exactly(value);
    }
}

#[test]
fn a_critical_recursion_returns_whatever_the_automaton_makes_of_it() {
    let program = r#"let rec t () = if flip 0.5 then (emit "fork"; t (); t ()) else emit "leaf"
let main () = while true do t (); emit "a" done"#;
    chance(program, "G F a & G F (fork & X (fork & X leaf))").assert_exactly("1");
    chance(program, "F G !(fork & X fork)").assert_exactly("0");
}

#[test]
fn an_irrational_critical_recursion_matters_only_in_a_loop() {
    // The chance is 1/2, but is known only by an enclosure.
    let tree = format!("{TREE} let half = sqrt 2. *. exp 1. /. (sqrt 8. *. exp 1.)\n");
    let once = chance(&format!(r#"{tree} let main () = t half; emit "a""#), "F a");
    let rounds = format!(r#"{tree} let main () = while true do t half; emit "a" done"#);
    chance(&rounds, "G F a").assert_contains("1");
    chance(&rounds, "F G !a").assert_contains("0");
    assert!(once.assert_contains("1").bounds().0 > number("999/1000"), "{once:#?}");
}

#[test]
fn what_a_call_hides_at_the_frontier_stays_open() {
    let program = r#"let rec deep n = if n = 100000000 then emit "b" else if flip 0.5 then deep (n + 1)
let main () = while true do deep 0; emit "a" done"#;
    let flags = ["--memory", "64M", "--at-least", "1/2"];
    let answer = ask("probability", program, "F G !b", &flags);
    assert_eq!(answer.assert_verdict("unknown").bounds(), (number("0"), number("1")));
}

#[test]
fn the_frontier_leaves_bounds_on_both_sides() {
    let program = r#"let rec climb n = if flip 0.5 then climb (n + 1) else n
let main () = let n = climb 0 in while true do emit (if n mod 2 = 0 then "a" else "b") done"#;
    let answer = chance(program, "G F a");
    let (lower, upper) = answer.assert_contains("2/3").assert_status(0).bounds();
    assert!(lower < upper && is_precise(&lower, &upper));
}

#[test]
fn a_state_that_can_be_reached_again_need_not_recur() {
    let walk = r#"let rec walk x =
  if x = 0 then emit "a";
  walk (if flip (2. /. 3.) then x + 1 else max 0 (x - 1))
let main () = walk 0"#;
    let answer = ask("probability", walk, "G F a", &["--memory", "64M"]);
    assert_eq!(answer.bounds().0, number("0"));
    exists(walk, "G F a").assert_exactly("1");
}

#[test]
fn a_recursion_splits_its_chance_between_returning_and_not() {
    let program = r#"let rec t () = emit "call"; if flip 0.75 then (t (); t ()) else emit "leaf"
let main () = t (); if flip 0.5 then spin ()"#;
    for (formula, value) in [("G F leaf", "2/3"), ("F @silent", "1/6"), ("F G call", "0")] {
        chance(program, formula).assert_exactly(value);
    }
    exists(program, "F G call").assert_exactly("1");
}

#[test]
fn a_whole_call_has_the_priorities_inside_it() {
    let program = r#"let rec t () = if flip 0.25 then (t (); t (); emit "b") else emit "c"
let main () = while true do t (); emit "a" done"#;
    chance(program, "F G !b").assert_exactly("0");
    chance(program, "G F b").assert_exactly("1");
    exists(program, "F G !b & G F a").assert_exactly("1");
    exists(program, "G F b & F G !c").assert_exactly("0");
    let both = exists(program, "G F b & G F a").json();
    assert_eq!(both["witness"]["loop"]["trace"].as_array().unwrap().len(), 4, "{both}");
}

#[test]
fn schedulers_stay_in_end_components() {
    let program = r#"let rec pick () = if choose () then pick () else flip 0.25
let main () =
  if pick () then while true do emit (if choose () then "a" else "b") done
  else while true do emit (if flip 0.5 then "a" else "c") done"#;
    let cases = [
        ("G F a & G F b", "1/4", "0"),
        ("F G a", "1/4", "0"),
        ("G F a | G @silent", "1", "3/4"),
        ("G F (a | b | @silent)", "1", "1"),
    ];
    for (formula, max, min) in cases {
        ask("probability", program, formula, &["--scheduler", "max"]).assert_exactly(max);
        ask("probability", program, formula, &["--scheduler", "min"]).assert_exactly(min);
    }
    let dropping = r#"let main () = if flip 0.5 then assume (choose ()); spin ()"#;
    let least = ask("probability", dropping, "G true", &["--scheduler", "min"]);
    assert!(least.assert_exactly("1/2").stdout.contains("fail an `assume`"), "{least:#?}");
}

#[test]
fn free_inputs_get_a_value_each() {
    let program = r#"let rec f n = if n = 0 then () else (emit "a"; f (if n = 3 then 5 else n - 1))
let main n = f n"#;
    let within = |range, claim: [&str; 2]| {
        ask("exists", program, "G F a", &["--assume", range, claim[0], claim[1]])
    };
    within("0 <= n && n <= 2", ["--at-most", "0"]).assert_verdict("holds");
    within("3 <= n && n <= 9", ["--at-least", "1"]).assert_verdict("holds");
    let refuted = within("n >= 0", ["--at-most", "0"]);
    assert_eq!(refuted.assert_verdict("fails").json()["witness"]["inputs"], json!({"n": "3"}));
}

#[test]
fn a_witness_is_a_stem_and_a_loop() {
    let program = r#"let main () =
  emit "boot";
  assume (not (choose ()));
  while true do emit "request"; if choose_int 0 2 < 2 then emit "grant" done"#;
    let witness = &exists(program, "F G !grant").json()["witness"];
    assert_eq!((&witness["choices"], &witness["trace"]), (&json!([0]), &json!(["boot"])));
    assert_eq!(witness["loop"], json!({"choices": [2], "trace": ["request"]}));

    let folder = Folder::new().with("server.ml", program);
    let flags = ["check", "server.ml", "--query", "exists", "--ltl", "F G !grant", "--explain"];
    insta::assert_snapshot!(folder.run(&flags).stdout);

    let ended = exists(r#"let main () = emit "a"; failwith "no""#, "F @crash").json();
    assert_eq!(ended["witness"].get("loop"), Some(&json!(null)));
}

#[test]
fn the_library_gives_the_loop() {
    let task = tracebound::Task::from_source(r#"let main () = while choose () do emit "a" done"#);
    let task = task.ltl("G a").query(tracebound::Query::Exists);
    let answer = tracebound::check(&task, &tracebound::Options::default()).unwrap();
    let witness = answer.witness().unwrap();
    assert!(witness.loop_choices().unwrap().eq(["1"]) && witness.loop_trace().unwrap().eq(["a"]));
}

#[test]
fn a_loop_does_not_leave_its_frame() {
    let leaving = [
        r#"let f () = emit "a" let main () = f (); f ()"#,
        r#"let f () = emit "a" let () = f () let () = f () let main () = ()"#,
        r#"let f () = emit "a"; raise Exit let main () = (try f () with Exit -> ()); f ()"#,
    ];
    for program in leaving {
        exists(program, "G F a").assert_exactly("0");
        let run = replay(program, "G F a", &["--choices", "", "--loop", "", "--json"]).json();
        assert!(run["outcome"] != "loops" && run["accepted"] == false, "{run}");
    }
    let growing = r#"let rec f () = emit "a"; f (); emit "b" let main () = f ()"#;
    assert_eq!(exists(growing, "G a").json()["witness"]["loop"]["trace"], json!(["a"]));
}

#[test]
fn a_loop_repeats_its_mutable_state_up_to_renaming() {
    let round = |program| exists(program, "G F a").json()["witness"]["loop"]["trace"].clone();
    let fresh = r#"let rec f cell = emit (if !cell then "a" else "b"); f (ref (not !cell))
let main () = f (ref true)"#;
    assert_eq!(round(fresh), json!(["a", "b"]));
    let closures = r#"let rec f k = k (); f (fun () -> emit "a") let main () = f ignore"#;
    assert_eq!(round(closures), json!(["a"]));

    // Each is the same but for one cell, or for whether two cells are one.
    let counting = r#"let n = ref 0 let main () = while !n < 5 do emit "a"; incr n done"#;
    let aliasing = r#"let rec f x y = emit "a"; x := 1; if !y = 0 then (x := 0; f x x)
let main () = f (ref 0) (ref 0)"#;
    for program in [counting, aliasing] {
        let run = replay(program, "G F a", &["--choices", "", "--loop", "", "--json"]).json();
        assert_eq!((&run["outcome"], &run["loop"]), (&json!("terminated"), &json!(null)));
    }
}

#[test]
fn a_run_that_repeats_no_configuration_is_no_witness() {
    let program = r#"let served = ref 0
let main () = while choose () do emit "a"; incr served done"#;
    let answer = exists(program, "G a");
    assert_eq!(answer.assert_exactly("1").json()["witness"], json!(null));
    let run = replay(program, "G a", &["--choices", "", "--loop", "1"]);
    assert!(run.assert_status(3).stdout.contains("no earlier configuration"), "{run:#?}");
}

#[test]
fn a_lasso_is_replayed_and_judged() {
    let program = r#"let main () = while true do emit (if flip 0.5 then "a" else "b") done"#;
    let run = |flags: &[&str]| replay(program, "F G a", flags);
    let accepted = run(&["--choices", "0", "--loop", "1"]);
    assert_eq!(accepted.stdout, "outcome: loops for ever, accepted\nstem:    b\nloop:    a\n");
    let rejected = run(&["--choices", "", "--loop", "1,1,0", "--json"]).json();
    assert_eq!((&rejected["outcome"], &rejected["accepted"]), (&json!("loops"), &json!(false)));
    run(&["--choices", "0", "--loop", "1,2"]).assert_refused("choice number 3");
    run(&["--choices", "0"]).assert_refused("needs more choices");

    let silent = replay(r#"let main () = emit "a"; spin ()"#, "F @silent", &["--choices", ""]);
    assert!(silent.stdout.contains("accepted") && silent.stdout.contains("@silent"), "{silent:#?}");
    let folder = Folder::new().with("program.ml", program);
    folder.run(&["run", "program.ml", "--choices", "", "--loop", "1"]).assert_refused("--ltl");
}

#[test]
fn sampling_judges_only_runs_that_end() {
    let crashing = "let main () = assert (flip 0.5)";
    let estimate = replay(crashing, "F @crash", &["--samples", "100", "--json"]).json();
    assert!(estimate["accepted"] == estimate["crashed"] && estimate["crashed"] != 0, "{estimate}");
    replay("let main () = spin ()", "G @silent", &[]).assert_refused("did not end");
}

#[test]
fn a_scheduler_may_call_a_recursion_that_has_no_choice() {
    let program = r#"let rec t p = if flip p then (emit "fork"; t p; t p) else emit "leaf"
let rec hang () = emit "b"; hang (); emit "c"
let main () =
  if choose () then (t 0.75; while true do t (if choose () then 0.5 else 0.25); emit "a" done)
  else if flip 0.25 then hang ()
  else while true do t 0.5; emit (if choose () then "a" else "b") done"#;
    let cases = [
        ("G F a", "3/4", "0"),
        ("G F b & F G !leaf", "1/4", "0"),
        ("F G (fork | leaf)", "2/3", "0"),
        ("G F (fork & X fork)", "1", "3/4"),
        ("G F (a | b)", "1", "1/3"),
    ];
    for (formula, max, min) in cases {
        ask("probability", program, formula, &["--scheduler", "max"]).assert_exactly(max);
        ask("probability", program, formula, &["--scheduler", "min"]).assert_exactly(min);
    }
}

#[test]
fn an_explanation_says_where_runs_end_up_and_what_the_scheduler_picks() {
    let folder = Folder::new();
    let explain = |program: &str, flags: &[&str]| {
        std::fs::write(folder.path("p.ml"), program).unwrap();
        folder
            .run(&[&["check", "p.ml", "--explain", "--ltl", "G F a & G F b"], flags].concat())
            .stdout
    };
    let chain = r#"let rec stuck () = emit "a"; stuck ()
let rec serve n = emit (if n = 0 then "a" else "b"); serve (uniform_int 0 1)
let main () = if flip 0.25 then stuck () else serve 0"#;
    let process = r#"let rec patrol left =
  emit (if left then "a" else "b");
  patrol (if choose () then left else not left)
let main () = patrol (flip 0.5)"#;
    insta::assert_snapshot!(explain(chain, &[]) + &explain(process, &["--scheduler", "max"]));
}

#[test]
fn rankings_and_vectors_are_certified_and_all_else_gets_a_note() {
    let folder = Folder::new().with(
        "p.ml",
        r#"let rec t () = if flip 0.25 then (t (); t (); emit "b") else emit "c"
let rec wait () = if flip 0.5 then wait () else flip 0.5
let main () = let up = wait () in while true do t (); if up then emit "a" done"#,
    );
    let certify = |query, formula| {
        let flags = ["--query", query, "--ltl", formula, "--certificate", "proof.smt2"];
        folder.check("p.ml", &flags)
    };
    for (query, formula, value, word) in
        [("exists", "G F b & F G !c", "0", "rank"), ("probability", "G F a", "1/2", "F(x) <= x")]
    {
        certify(query, formula).assert_exactly(value);
        assert!(folder.read("proof.smt2").contains(word));
        let replies = Output::of(Command::new(z3()).arg(folder.path("proof.smt2"))).stdout;
        assert!(!replies.is_empty() && replies.lines().all(|line| line == "unsat"), "{replies}");
    }
    let plain = certify("probability", "G F c");
    assert!(plain.assert_exactly("1").stderr.contains("graph search"), "{plain:#?}");
}
