//! The built-in engine under a scheduler: values, limits, certificates, explanations and samples.

use std::process::Command;

use crate::common::{Folder, Output, check, check_for, is_precise, number, z3};

const STALL: &str = r#"let rec main () = if choose () then main () else if flip 0.5 then emit "a""#;
const BONUS: &str =
    "let main () = if flip 0.5 then reward 10.; if choose () then (reward 4.; assume (flip 0.5))";

const SECRETARY: &str = r#"let main () =
  let rec interview k hired =
    if k > 10 then (if hired = Some true then emit "a")
    else
      let leads = uniform_int 1 k = 1 in
      if hired = None && leads && choose () then interview (k + 1) (Some true)
      else interview (k + 1) (if leads && hired <> None then Some false else hired)
  in
  interview 1 None"#;

/// Each digit is picked after those behind it have been drawn, inside a recursion that returns them.
const DIGITS: &str = r#"
    let rec digits n = if n = 0 then [] else
      let rest = digits (n - 1) in (if choose () then Random.int 2 else Random.int 3) :: rest
    let main () = if List.fold_left (+) 0 (digits 3) = 3 then emit "a""#;

const JOBS: &str = "
    let rec job () = reward 1.; if flip (if choose () then 0.25 else 0.4) then (job (); job ())
    let main () = job ()";

/// `question` is a scheduler, and then `reward`, or `a` for the probability of that event.
fn flags<'a>(question: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    let (scheduler, query) = question.split_once(' ').unwrap();
    let query = if query == "a" { "--ltlf=F a" } else { "--query=reward" };
    [&["--scheduler", scheduler, query], more].concat()
}

fn explore(program: &str, question: &str, more: &[&str]) -> Output {
    check(program, &flags(question, &[&["--engine=explore"], more].concat()))
}

#[track_caller]
fn assert_near(output: &Output, value: &str) {
    let (lower, upper) = output.assert_status(0).assert_contains(value).bounds();
    assert!(is_precise(&lower, &upper), "{output:#?}");
}

#[test]
fn small_systems_get_exact_values() {
    let cases = [
        (STALL, "max a", "1/2"),
        (BONUS, "max reward", "6"),
        (BONUS, "min reward", "7/2"),
        (SECRETARY, "max a", "3349/8400"),
        (DIGITS, "max a", "11/27"),
        (JOBS, "max reward", "5"),
    ];
    for (program, question, value) in cases {
        explore(program, question, &[]).assert_exactly(value);
    }
}

#[test]
fn a_recursion_with_several_exits_is_unfolded_until_the_bounds_meet() {
    // The greatest chance x and the least y have x = (1 - y)/4 + 9/16 and y = (1 - x)/4 + 3/8.
    let program = r#"
        let rec coin () = if flip 0.25 then not (coin ()) else if choose () then flip 0.5 else flip 0.75
        let main () = if coin () then emit "a""#;
    assert_near(&explore(program, "max a", &[]), "7/10");
}

#[test]
fn a_reward_without_a_cap_is_enclosed() {
    // After n rounds of 1, it is best to gamble for 4 more at an even risk while n < 4.
    let program = "
        let rec earn () = if flip 0.5 then (reward 1.; earn ())
        let main () = earn (); if choose () then (reward 4.; assume (flip 0.5))";
    assert_near(&explore(program, "max reward", &[]), "81/32");
}

#[test]
fn a_large_process_gets_close_bounds_and_an_exact_one_by_graph_search() {
    let walk = |last: &str| {
        format!(
            r#"let rec walk x y =
                 if x = 0 then {last} else if x = 120 then emit "a"
                 else if choose () then walk (if flip 0.5 then x + 1 else x - 1) ((y + 1) mod 100)
                 else walk (x + uniform_int (-1) 1) y
               let main () = walk 40 0"#
        )
    };
    assert_near(&explore(&walk("()"), "max a", &[]), "1/3");
    assert_near(&explore(&walk("()"), "min a", &[]), "1/3");
    explore(&walk(r#"emit "a""#), "min a", &["--at-least=1"]).assert_exactly("1");
}

#[test]
fn prefix_counts_a_run_that_never_ends() {
    let program = r#"let rec main () = emit (if flip (if choose () then 0.3 else 0.6) then "a" else "b"); main ()"#;
    for (scheduler, value) in [("max", "9/25"), ("min", "9/100")] {
        let flags = ["--engine=explore", "--regex=a a", "--prefix", "--scheduler", scheduler];
        check(program, &flags).assert_exactly(value);
    }
}

#[test]
fn free_inputs_are_not_the_schedulers_choices() {
    let program = r#"let main b = if flip (if b then 0.5 else if choose () then 0.25 else 0.75) then emit "a""#;
    explore(program, "min a", &[]).assert_exactly("1/2");
    explore(program, "max a", &[]).assert_exactly("3/4");
}

#[test]
fn outcomes_that_are_not_tried_stay_on_the_frontier() {
    let any = r#"let rec main () = let n = any_int () in if flip (1. /. float (n * n + 2)) then emit "a" else main ()"#;
    let output = check_for(0.5, any, &flags("min a", &["--engine=explore"]));
    assert_eq!(output.bounds().0, number("0"), "{output:#?}");
    explore(any, "max a", &[]).assert_exactly("1");

    let huge = r#"let main () = if flip (1. /. float (2 + abs (choose_int 0 1000000000000 / 7 - 123456789))) then emit "a""#;
    check_for(0.5, huge, &flags("max a", &["--engine=explore"])).assert_contains("1/2");
    let wide = r#"let main () = if flip (1. /. float (2 + abs (choose_int 0 999 * 3 - 2100))) then emit "a""#;
    explore(wide, "max a", &[]).assert_exactly("1/2");
    explore(wide, "min a", &[]).assert_exactly("1/2102");
}

#[test]
fn choose_int_serves_the_best_run_too() {
    let program =
        "let main () = let n = choose_int 3 1000 in reward (float (n mod 17)); assert (n <> 700)";
    let output = check(program, &["--engine=explore", "--query=asserts"]);
    assert_eq!(output.json()["witness"]["choices"].to_string(), "[700]");
    check(program, &["--engine=explore", "--query=max-reward"]).assert_exactly("16");
}

#[test]
fn a_minimising_scheduler_that_loses_runs_gets_a_warning() {
    let warnings = |body: &str, question| {
        let program = format!(r#"let rec main () = if choose () then {body} else emit "a""#);
        explore(&program, question, &[]).json()["warnings"].to_string()
    };
    for (body, fate) in [
        ("main ()", "loop for ever"),
        ("failwith \"no\"", "crash"),
        ("assume false", "fail an `assume`"),
    ] {
        assert!(
            warnings(body, "min a").contains(&format!("the minimising scheduler lets runs {fate}")),
            "{body}"
        );
        assert!(!warnings(body, "max a").contains("scheduler"), "{body}");
    }
    assert!(!warnings(r#"emit "b""#, "min a").contains("scheduler"));
}

fn z3_says(script: &str) -> Vec<String> {
    let folder = Folder::new().with("script.smt2", script);
    let output = Output::of(Command::new(z3()).arg(folder.path("script.smt2")));
    output.stdout.lines().map(str::to_owned).collect()
}

fn certificate(program: &str, question: &str, more: &[&str]) -> String {
    let folder = Folder::new().with("program.ml", program);
    let more = [&["--engine=explore", "--certificate=proof.smt2"], more].concat();
    folder.check("program.ml", &flags(question, &more));
    folder.read("proof.smt2")
}

#[test]
fn z3_confirms_both_sides_under_either_scheduler() {
    let retry = "
        let rec retry () = reward 1.; if flip 0.5 then retry ()
        let main () = retry (); if choose () then retry (); reward 1.";
    let irrational = r#"
        let rec job () = if flip (if choose () then 0.6 else 0.7) then (job (); job (); job ())
        let main () = job (); emit "a""#;
    let cases = [
        (STALL, "a"),
        (DIGITS, "a"),
        (irrational, "a"),
        (BONUS, "reward"),
        (JOBS, "reward"),
        (retry, "reward"),
    ];
    for (program, query) in cases {
        for question in ["max", "min"].map(|scheduler| format!("{scheduler} {query}")) {
            let script = certificate(program, &question, &[]);
            assert_eq!(z3_says(&script), ["unsat"; 2], "{question} of {program}");
        }
    }
}

#[test]
fn z3_rejects_the_fixed_point_of_a_scheduler_that_stalls() {
    let script = certificate(STALL, "max a", &["--at-least=0.5"]);
    assert_eq!(z3_says(&script), ["unsat"]);
    let (values, conditions) = script.split_at(script.find("(define-fun vp").unwrap());
    let raised = values.replace("(/ 1.0 2.0)", "1.0").replace("0.5", "1.0");
    assert_ne!(raised, values);
    assert_eq!(z3_says(&(raised + conditions)), ["sat"]);
}

#[test]
fn an_explanation_shows_the_choices_by_the_variables_that_matter() {
    let explain = |program, question| {
        let folder = Folder::new().with("program.ml", program);
        let flags = flags(question, &["--engine=explore", "--explain"]);
        folder.run(&[&["check", "program.ml"], &flags[..]].concat()).stdout
    };
    let secretary = explain(SECRETARY, "max a");
    assert!(secretary.contains("line 6: if hired = None"), "{secretary}");
    assert!(secretary.contains("k from 1 to 3: false\n    k from 4 to 10: true"), "{secretary}");
    let bonus = explain(BONUS, "max reward");
    assert!(
        bonus.contains("reward so far 10: false") && bonus.contains("reward so far 0: true"),
        "{bonus}"
    );
}

#[test]
fn sampled_runs_follow_the_best_scheduler() {
    let wide = r#"let main () = let n = uniform_int 1 600 in if n / 2 = choose_int 0 300 && flip 0.5 then emit "a""#;
    let cases = [
        (SECRETARY, "max a", 0.3987),
        (DIGITS, "max a", 11.0 / 27.0),
        (BONUS, "max reward", 6.0),
        (BONUS, "min reward", 3.5),
        (JOBS, "min reward", 2.0),
        (wide, "max a", 0.5),
    ];
    for (program, question, value) in cases {
        let flags = flags(question, &["--samples=4000", "--json"]);
        let folder = Folder::new().with("program.ml", program);
        let estimate = folder.run(&[&["run", "program.ml"], &flags[..]].concat()).json();
        let [mean, error] =
            ["estimate", "standard_error"].map(|key| estimate[key].as_f64().unwrap());
        assert!((mean - value).abs() < 4.0 * error, "{question} of {program}: {estimate}");
    }
}
