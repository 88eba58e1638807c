//! Templates and Horn clauses under a scheduler.

use std::process::Command;

use crate::common::{Benchmark, Folder, Output, check, number, tracebound, z3};

const CEGIS: [&str; 2] = ["--engine", "cegis"];
const CHANCE: [&str; 2] = ["--ltlf", "F a"];
const REWARD: [&str; 2] = ["--query", "reward"];

/// Each job costs 1, or else 3 half of the time.
const JOBS: &str = "let rec work left =
  if left > 0 then begin
    if choose () then reward 1. else if flip 0.5 then reward 3.;
    work (left - 1)
  end
let main n = work n";

const COST: [&str; 4] = ["--query", "reward", "--assume", "n >= 0"];

fn bounds(scheduler: &str, query: [&str; 2], program: &str) -> Output {
    check(program, &[&CEGIS[..], &query, &["--scheduler", scheduler]].concat())
}

fn run_task(name: &str, flags: &[&str]) -> Output {
    let task = format!("benchmarks/scheduler/{name}.task.yaml");
    tracebound(&[&["check", &task], &CEGIS[..], flags].concat())
}

fn z3_says(path: std::path::PathBuf) -> String {
    Output::of(Command::new(z3()).arg("-T:600").arg(path)).stdout.trim().to_owned()
}

#[test]
fn claims_are_proved_from_both_sides_and_their_twins_refuted() {
    for name in [
        "any_delay_most",
        "any_stake_least",
        "any_stake_too_high",
        "batches_least",
        "batches_most",
        "batches_too_low",
        "bursty_queue_least",
        "bursty_queue_too_high",
        "either_backlog_most",
        "flat_rate_least",
        "headwind_least",
        "headwind_most",
        "headwind_too_high",
        "idle_gambler_most",
        "idle_gambler_too_high",
        "jammer_bound",
        "jammer_too_low",
        "level_ground_most",
        "lottery_tickets_most",
        "press_on_value",
        "two_links_least",
    ] {
        assert!(Benchmark::named(&format!("scheduler/{name}")).is_solved_with(&CEGIS), "{name}");
    }
}

#[test]
fn with_no_claim_the_value_is_a_formula() {
    for (scheduler, formula) in [("max", "3*n/2"), ("min", "n")] {
        let output = check(JOBS, &[&CEGIS[..], &COST, &["--scheduler", scheduler]].concat());
        let answer = output.assert_status(0).json();
        assert_eq!([&answer["lower_formula"], &answer["upper_formula"]], [formula; 2]);
    }
}

#[test]
fn stalling_meets_every_step_and_earns_nothing() {
    let program = r#"let rec f () = if choose () then f () else if flip 0.5 then emit "a"
        let main () = f ()"#;
    bounds("max", CHANCE, program).assert_exactly("1/2");
    bounds("min", CHANCE, program).assert_exactly("0");
}

#[test]
fn a_choice_knows_the_draws_before_it_and_none_after() {
    let before = r#"let main () = let c = choose () in if c = flip 0.5 then emit "a""#;
    let after = r#"let main () = let x = flip 0.5 in if x = choose () then emit "a""#;
    let wide =
        r#"let main () = let x = uniform_int 1 100 in if x = choose_int 1 100 then emit "a""#;
    let blind =
        r#"let main () = let c = choose_int 1 100 in if c = uniform_int 1 100 then emit "a""#;
    for (scheduler, seeing) in [("max", "1"), ("min", "0")] {
        bounds(scheduler, CHANCE, before).assert_exactly("1/2");
        bounds(scheduler, CHANCE, after).assert_exactly(seeing);
        bounds(scheduler, CHANCE, wide).assert_contains(seeing).assert_status(0);
        bounds(scheduler, CHANCE, blind).assert_contains("1/100").assert_status(0);
    }
}

#[test]
fn two_calls_of_one_function_choose_apart() {
    let main = r#"let main () = if g 40 && not (g 40) then emit "a""#;
    bounds("max", CHANCE, &format!("let g _ = choose ()\n{main}")).assert_exactly("1");
    // One summary serves both calls, and so does one policy, which proves no more than 0.
    let summarised = "let rec g n = if n <= 0 then choose () else not (g (n - 1))";
    bounds("max", CHANCE, &format!("{summarised}\n{main}")).assert_contains("1");
}

#[test]
fn the_exits_of_a_call_do_not_choose_apart() {
    let program = r#"let rec g n = if n <= 0 then choose () else not (g (n - 1))
        let h () = if flip 0.5 then emit "a"
        let main () = if g 1000 then h () else (emit "b"; h ())"#;
    for scheduler in ["max", "min"] {
        bounds(scheduler, CHANCE, program).assert_contains("1/2");
    }
}

#[test]
fn retries_that_each_may_end_do_not_end_under_every_scheduler() {
    let program = r#"let rec f () =
          let n = any_int () in
          if flip (1. /. float (n * n + 2)) then emit "a" else f ()
        let main () = f ()"#;
    bounds("min", CHANCE, program).assert_contains("0");
    bounds("max", CHANCE, program).assert_exactly("1");
}

#[test]
fn the_best_choice_may_depend_on_the_reward_so_far() {
    let rest = "if choose () then (reward 4.; assume (flip 0.5))";
    let drawn = format!("let main () = if flip 0.5 then reward 10.; {rest}");
    bounds("max", REWARD, &drawn).assert_contains("6");
    // Here the reward so far is that of a summarised call.
    let called = format!(
        "let rec pay n = if n > 0 then (pay (n - 1); reward 0.) else if flip 0.5 then reward 10.
        let main () = pay 1000; {rest}"
    );
    bounds("max", REWARD, &called).assert_contains("6");
}

#[test]
fn a_reward_counts_once_a_long_loop_has_ended() {
    let program = "let rec wait n = if n > 0 then wait (n - choose_int 1 2)
        let main () = reward 10.; wait 1_000_000_000";
    for scheduler in ["max", "min"] {
        bounds(scheduler, REWARD, program).assert_exactly("10");
    }
}

#[test]
fn a_run_that_earns_for_ever_is_worth_nothing() {
    let program = "let rec f () = if choose () then (reward 1.; f ()) else reward 5.
        let main () = f ()";
    bounds("min", REWARD, program).assert_exactly("0");
    assert_eq!(bounds("max", REWARD, program).bounds().1, number("inf"));
}

#[test]
fn the_policy_is_explained_in_the_programs_terms() {
    for (name, line) in [
        ("batches_most", "send, where left >= 1: choose_int from 1 to left is left"),
        ("bursty_queue_too_high", "drain, where queue >= 1: choose () is true"),
        ("press_on_value", "turn, where pot >= 0: choose () is true if pot >= 9, else false"),
    ] {
        let output = run_task(name, &["--explain"]);
        assert!(output.stdout.contains(line), "{output:#?}");
    }
}

#[test]
fn each_of_the_four_rules_has_a_certificate() {
    let folder = Folder::new().with("jobs.ml", JOBS);
    for (scheduler, value, policy_side) in
        [("max", "3*n/2", "--at-least"), ("min", "n", "--at-most")]
    {
        for side in ["--at-most", "--at-least"] {
            let flags = ["--scheduler", scheduler, side, value, "--certificate", "proof.smt2"];
            folder.check("jobs.ml", &[&CEGIS[..], &COST, &flags].concat()).assert_verdict("holds");
            assert_eq!(z3_says(folder.path("proof.smt2")), "unsat");
            let script = folder.read("proof.smt2");
            assert_eq!(script.contains("choose () is"), side == policy_side, "{script}");
        }
    }
}

#[test]
fn horn_clauses_bound_the_maximum_from_above_and_nothing_else() {
    let folder = Folder::new().with("jobs.ml", JOBS);
    let emit =
        |flags: &[&str]| folder.run(&[&["emit", "chc", "jobs.ml"], &COST[..], flags].concat());
    for (bound, answer) in [("3*n/2", "sat"), ("1.49*n", "unsat")] {
        let script = emit(&["--scheduler", "max", "--at-most", bound]).stdout;
        let scratch = Folder::new().with("clauses.smt2", script);
        assert_eq!(z3_says(scratch.path("clauses.smt2")), answer);
    }
    emit(&["--scheduler", "max", "--at-least", "n"]).assert_refused("upper bounds only");
    emit(&["--scheduler", "min", "--at-most", "n"]).assert_refused("`scheduler: min`");
    let flags = ["--engine", "chc", "--scheduler", "max", "--at-most", "3*n/2"];
    folder.check("jobs.ml", &[&COST[..], &flags].concat()).assert_verdict("holds");
}
