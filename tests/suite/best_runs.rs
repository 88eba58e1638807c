//! `--engine cegis` on the queries that take the best run: invariants, strategies and formulas.

use std::process::Command;

use crate::common::{Benchmark, Folder, Output, check, check_for, z3};

const PAIRS: &str =
    "let main n = for i = 1 to n do for _j = 1 to i do if choose () then reward 1. done done";

/// It holds only at 1234567, which no sample of the inputs has.
const RARELY: &str = "7 * n = 8641969";

fn cegis(program: &str, flags: &[&str]) -> Output {
    check(program, &[&["--engine", "cegis", "--timeout", "120"], flags].concat())
}

fn asserts(program: &str) -> Output {
    cegis(program, &["--query", "asserts", "--assume", "n >= 0"])
}

fn max_reward(program: &str, flags: &[&str]) -> Output {
    cegis(program, &[&["--query", "max-reward"], flags].concat())
}

#[track_caller]
fn assert_formulas(output: &Output, lower: &str, upper: &str) {
    let json = output.assert_status(0).json();
    assert_eq!((&json["lower_formula"], &json["upper_formula"]), (&lower.into(), &upper.into()));
}

fn z3_says(folder: &Folder, file: &str) -> String {
    Output::of(Command::new(z3()).arg(folder.path(file))).stdout.trim().to_owned()
}

#[test]
fn tasks_and_their_false_twins() {
    for name in [
        "exists/iterator_stamp_safe",
        "exists/iterator_stamp_wraps",
        "asserts/sliding_window_safe",
        "asserts/sliding_window_wide",
        "max-reward/queue_amortised",
        "max-reward/queue_peek_forgets",
    ] {
        assert!(Benchmark::named(name).is_solved_with(&["--engine", "cegis"]), "{name}");
    }
}

#[test]
fn a_polynomial_summary_is_found() {
    let sum = "let rec sum n = if n <= 0 then 0 else n + sum (n - 1)";
    asserts(&format!("{sum} let main n = assert (2 * sum n = n * (n + 1))"))
        .assert_verdict("holds");
    asserts(&format!("{sum} let main n = assert (2 * sum n <= n * n + 30)"))
        .assert_verdict("fails");
}

#[test]
fn polynomial_equations_that_need_each_other_are_found() {
    let cubes = "let main n =
      let i = ref 0 and x = ref 0 and y = ref 1 and z = ref 6 in
      while !i < n do incr i; x := !x + !y; y := !y + !z; z := !z + 6 done;
      assert (!x = n * n * n)";
    asserts(cubes).assert_verdict("holds");
}

#[test]
fn an_argument_may_be_the_negation_of_a_test() {
    let program = "let rec go x y differ =
        if choose () then go x y (x <> y)
        else if choose () then go (x + 1) (y + 2) differ
        else assert (differ || 2 * x = y)
      let main (n : int) = go 0 0 false";
    asserts(program).assert_verdict("holds");
}

#[test]
fn a_quadratic_cost_is_proved_and_no_less() {
    let sort = "let rec insert x = function
        | [] -> [x]
        | y :: rest as all -> reward 1.; if x <= y then x :: all else y :: insert x rest
      let rec sort = function [] -> [] | x :: rest -> insert x (sort rest)
      let rec numbers n = if n <= 0 then [] else let x = any_int () in x :: numbers (n - 1)
      let main n = ignore (sort (numbers n))";
    let at_most = |bound| max_reward(sort, &["--assume", "n >= 0", "--at-most", bound]);
    at_most("n*(n - 1)/2").assert_verdict("holds");
    at_most("n*(n - 1)/3 + 1").assert_verdict("fails");
}

#[test]
fn the_best_reward_is_found_as_a_formula() {
    let output = max_reward(PAIRS, &["--assume", "n >= 0"]);
    assert_formulas(output.assert_exactly("inf"), "n^2/2 + n/2", "n^2/2 + n/2");
    let range = "let rec go i n = if i < n then (reward 2.; go (i + 1) n) else reward 1.
      let main a b = go a b";
    assert_formulas(&max_reward(range, &[]), "2*max(b - a, 0) + 1", "2*max(b - a, 0) + 1");
}

#[test]
fn a_formula_that_no_run_meets_everywhere_is_not_tight() {
    let trips =
        "let rec go n = if n >= 5 && choose () then (reward 4.; go (n - 5)) let main n = go n";
    assert_formulas(&max_reward(trips, &["--assume", "n >= 0"]), "4*n/5 - 16/5", "4*n/5");
}

#[test]
fn a_formula_gives_the_supremum_over_a_range() {
    let steps =
        "let rec main n = if n > 0 then (reward (if flip 0.5 then 1. else 1.5); main (n - 1))";
    max_reward(steps, &["--assume", "0 <= n && n <= 1000"]).assert_status(0).assert_exactly("1500");
}

#[test]
fn the_value_where_a_formula_is_greatest_need_not_be_the_supremum() {
    // The bound `n` is greatest at 10^8, but the best run is at the input before it.
    let dip = "let rec go i = if i > 0 then (reward 1.; go (i - 1))
      let main n = if n = 100000000 then reward 50000000. else go n";
    let flags = "--engine cegis --query max-reward --assume 0<=n&&n<=100000000";
    let json = check_for(4.0, dip, &Vec::from_iter(flags.split(' '))).json();
    let upper: f64 = json["upper"].as_str().unwrap().parse().unwrap();
    assert!(upper >= 99_999_999.0, "{json}");
}

#[test]
fn a_loop_that_gains_is_infinite_only_if_it_can_leave() {
    let go = |exit| {
        format!(
            "let rec go n = if choose () then (reward 1.; go (n + 1)) else assume ({exit}) let main () = go 0"
        )
    };
    max_reward(&go("n > 5"), &[]).assert_status(0).assert_exactly("inf");
    max_reward(&go("n < 100"), &[]).assert_status(0).assert_exactly("99");
}

#[test]
fn a_strategy_may_read_an_input_that_is_out_of_scope() {
    let count = "let rec count c = if choose () then count (c + 1) else c
      let main n = assume (count 0 = n)";
    cegis(count, &["--at-least", "1", "--assume", "n >= 0"]).assert_verdict("holds");
    cegis(count, &["--at-least", "1", "--assume", "n >= -1"]).assert_verdict("fails");
    cegis(count, &["--at-least", "2", "--assume", "n >= 0"]).assert_verdict("fails");
}

#[test]
fn a_lower_bound_that_fails_at_one_rare_input_is_refuted_there() {
    for body in [
        format!("assume (choose () && not ({RARELY})); reward 2."),
        format!("if choose () then reward (if {RARELY} then 1.99 else 2.)"),
        format!("if flip (if {RARELY} then 0. else 0.5) then reward 2."),
        format!("if uniform_int 0 (if {RARELY} then 2 else 9) = 3 then reward 2."),
    ] {
        let output = max_reward(&format!("let main n = {body}"), &["--at-least", "2"]);
        output.assert_verdict("fails");
        assert!(output.stdout.contains("1234567"), "{body}: {}", output.stdout);
    }
}

#[test]
fn a_run_that_may_not_end_shows_no_lower_bound() {
    let program = |step| {
        format!(
            "let rec go n x = if {RARELY} && x <> 0 then go n (x - {step}) let main n = if choose () then go n 5 else assume false"
        )
    };
    let at_least = |step| check_for(4.0, &program(step), &["--engine", "cegis", "--at-least", "1"]);
    at_least(1).assert_verdict("holds");
    assert_ne!(at_least(2).json()["verdict"], "holds");
}

#[test]
fn a_solver_confirms_the_certificate_of_both_sides() {
    let folder = Folder::new().with("pairs.ml", PAIRS);
    let flags = "--engine cegis --query max-reward --assume n>=0 --certificate proof.smt2 \
                 --at-least n*(n+1)/2 --at-most n*(n+1)/2 --timeout 120";
    folder.check("pairs.ml", &Vec::from_iter(flags.split_whitespace())).assert_verdict("holds");
    assert!(folder.read("proof.smt2").contains("choose 1 in"));
    assert!(z3_says(&folder, "proof.smt2").lines().all(|line| line == "unsat"));
}

#[test]
fn a_suggested_invariant_is_checked_like_any_other() {
    let program = "let rec go i n square =
        if i < n then go (i + 1) n (square + 2 * i + 1) else assert (square = i * i)
      let main n = go 0 n 0";
    let explained = |invariant: &str| {
        let templates = format!("functions: {{go: {{invariant: {invariant}}}}}");
        let folder = Folder::new().with("go.ml", program).with("hints.yaml", templates);
        let flags = "check go.ml --engine cegis --query asserts --templates hints.yaml -v";
        let output = folder.run(&Vec::from_iter(flags.split(' ')));
        output.assert_status(0);
        output.stderr
    };
    assert!(!explained("square = i^2").contains("fitting"));
    assert!(explained("square = i^2 + 1").contains("dropped"));
}
