//! Bounds on probabilities and rewards by templates, and their Horn clauses.

use std::process::Command;

use crate::common::{Benchmark, Folder, Output, check, tracebound, z3};

const CEGIS: [&str; 2] = ["--engine", "cegis"];

const WALK: &str =
    "let rec walk x = if x > 0 then (reward 1.; walk (if flip (2. /. 3.) then x - 1 else x + 1))
let main n = walk n";

/// For [`WALK`], whose value is `3*n`.
const STEPS: [&str; 6] = ["--engine", "cegis", "--query", "reward", "--assume", "n >= 0"];

fn assert_solved(names: &[&str]) {
    for name in names {
        assert!(Benchmark::named(name).is_solved_with(&CEGIS), "{name}");
    }
}

fn run_task(name: &str, flags: &[&str]) -> Output {
    let task = format!("benchmarks/{name}.task.yaml");
    tracebound(&[&["check", &task, "--json", "--engine", "cegis"], flags].concat())
}

/// What the installed Z3 answers to each question of a script.
fn z3_says(script: &str, options: &[&str]) -> String {
    let folder = Folder::new().with("script.smt2", script);
    let mut command = Command::new(z3());
    Output::of(command.arg("-T:600").args(options).arg(folder.path("script.smt2")))
        .stdout
        .trim()
        .to_owned()
}

#[test]
fn a_cost_is_bounded_in_terms_of_one_of_the_programs_own_folds() {
    let output = run_task("abstraction/binary_counter", &["--timeout", "600", "-v"]);
    assert_eq!(output.assert_status(0).json()["verdict"], "holds");
    assert!(
        output.stderr.contains("bound on reward of toss = n/2 + value(counter)"),
        "{output:#?}"
    );
}

#[test]
fn the_papers_claims_are_proved_and_their_twins_refuted() {
    for name in ["coin_flip", "gr", "ho_gr", "ho_rw"] {
        assert_solved(&[&format!("paper/{name}_bound"), &format!("paper/{name}_too_low")]);
    }
    tracebound(&["check", "benchmarks/paper/ho_gr.task.yaml", "--json"])
        .assert_status(0)
        .assert_contains("6/25");
}

#[test]
fn claims_over_free_inputs_are_proved_and_their_twins_refuted() {
    let twins = [
        ("probability/batch_upload_bound", "--at-least", "1 - n/101"),
        ("probability/birthday_bound", "--at-most", "n*(n - 1)/129"),
        ("probability/drift_return", "--at-most", "(0.499)^n"),
        ("probability/fair_ruin_bound", "--at-most", "i/(n + 1/1000)"),
        ("probability/fair_walk_returns", "--at-least", "1.001"),
        ("probability/majority_vote_bound", "--at-least", "1 - 2.99*p^2"),
        ("probability/polya_urn", "--at-most", "r/(r + b + 1/1000)"),
        ("probability/reservoir_keeps_first", "--at-least", "1/n + 1e-9"),
        ("probability/ruin_any_coin", "--at-least", "p"),
        ("reward/binomial_square", "--at-most", "n*n/4 + 1000"),
        ("reward/branching_from_n", "--at-least", "3.001*n - 1000"),
        ("reward/ku_coin_flip", "--at-least", "n + 1e-9"),
        ("reward/ku_coupons", "--at-most", "n*n/2"),
        ("reward/ku_fact", "--at-most", "1 + 0.857*n"),
        ("reward/ku_random_walk", "--at-most", "2.999*n + 1000"),
        ("reward/ku_rec3", "--at-most", "0.6180339*fee"),
        ("reward/ku_three_coins", "--at-most", "m/2 + 1.999"),
        ("reward/ku_walk", "--at-most", "3*n"),
        ("reward/list_of_inputs", "--at-most", "0.499*n"),
        ("reward/nested_retries", "--at-least", "n*n + 1.001*n"),
        ("reward/quicksort_square", "--at-most", "n"),
        ("reward/retry_any_rate", "--at-most", "1000*n"),
    ];
    for (name, side, twin) in twins {
        assert_solved(&[name]);
        run_task(name, &[side, twin]).assert_verdict("fails");
    }
}

#[test]
fn infinite_programs_get_their_values() {
    assert_solved(&[
        "probability/biased_walk",
        "probability/two_up_one_down",
        "reward/two_up_one_down_time",
    ]);
    let exact = [
        ("counted_on_return", "21"),
        ("escaping_walk", "3/2"),
        ("fair_walk_forever", "inf"),
        ("leaves_then_work", "3"),
        ("linear_backoff", "6"),
        ("list_summed", "14"),
        ("middleware_stack", "7/3"),
        ("petersburg_on_return", "inf"),
        ("st_petersburg", "inf"),
        ("tree_walked", "2"),
    ];
    for (name, value) in exact {
        run_task(&format!("reward/{name}"), &[]).assert_status(0).assert_contains(value);
    }
}

#[test]
fn with_no_claim_the_value_is_a_formula_in_the_inputs() {
    let answer = check(WALK, &STEPS).assert_status(0).json();
    assert_eq!(
        [&answer["lower_formula"], &answer["upper_formula"], &answer["lower"]],
        ["3*n", "3*n", "inf"]
    );
}

#[test]
fn a_formula_gives_the_value_where_its_divisor_is_zero() {
    let retry = "let rec main p = reward 1.; if not (flip p) then main p";
    let surcharge = "let main x = reward 1.; if x > 0. then reward (1. /. x)";
    let cases = [
        (retry, "0 < p <= 1", "1/p"),
        (retry, "0 <= p <= 1", "0 if p <= 0, else 1/p"),
        (surcharge, "x >= 0", "1 if x <= 0, else 1/x + 1"),
    ];
    for (program, assume, formula) in cases {
        let flags = [&CEGIS[..], &["--query", "reward", "--assume", assume]].concat();
        let answer = check(program, &flags).assert_status(0).json();
        assert_eq!([&answer["lower_formula"], &answer["upper_formula"]], [formula; 2], "{assume}");
    }
}

#[test]
fn a_claim_that_fails_only_far_out_gets_such_an_input() {
    let answer = check(WALK, &[&STEPS[..], &["--at-most", "2.999999*n + 1000"]].concat())
        .assert_verdict("fails")
        .json();
    let input: u128 = answer["witness"]["inputs"]["n"].as_str().unwrap().parse().unwrap();
    assert!(input > 1_000_000_000);
}

#[test]
fn a_bound_that_holds_for_want_of_an_input_makes_no_supremum_infinite() {
    for empty in ["type t = C of t", "type t = |"] {
        let program = format!("{empty}\n{}", WALK.replace("main n", "main (x : t) n"));
        let answer = check(&program, &[&STEPS[..], &["--at-least", "n"]].concat());
        assert_eq!(answer.assert_verdict("holds").json()["upper"], "0");
    }
}

#[test]
fn a_negative_claim_holds_for_want_of_an_input() {
    let flags = ["--engine", "chc", "--query", "reward", "--assume", "2^n < 0", "--at-most", "-1"];
    assert_eq!(check(WALK, &flags).assert_verdict("holds").json()["upper"], "0");
}

#[test]
fn the_parity_of_an_unbounded_count_is_exact() {
    let program = "let rec count () = if flip 0.5 then 0 else 1 + count ()
        let main () = assume (count () mod 2 = 0)";
    check(program, &CEGIS).assert_exactly("2/3");
}

#[test]
fn a_walk_that_may_escape_does_not_surely_end() {
    let escaping = WALK.replace("2. /. 3.", "0.49");
    check(&escaping, &["--engine", "cegis", "--assume", "n >= 0", "--at-least", "1"])
        .assert_verdict("fails");
}

#[test]
fn a_call_that_never_returns_does_not_hide_the_other_branch() {
    let program = "let rec spin x = spin x\nlet main () = if flip 0.5 then ignore (spin 0)";
    check(program, &CEGIS).assert_exactly("1/2");
    let folder = Folder::new().with("spin.ml", program);
    for (bound, verdict) in [("0", "unsat"), ("0.499", "unsat"), ("1/2", "sat")] {
        assert_eq!(
            z3_says(&folder.run(&["emit", "chc", "spin.ml", "--at-most", bound]).stdout, &[]),
            verdict
        );
    }
}

#[test]
fn spacer_proves_the_papers_claims_from_the_clauses_and_refutes_their_twins() {
    for name in ["coin_flip", "gr", "ho_gr", "ho_rw"] {
        let spacer_says = |suffix, options: &[&str]| {
            let task = format!("benchmarks/paper/{name}_{suffix}.task.yaml");
            let script = tracebound(&["emit", "chc", &task]).stdout;
            z3_says(&script, options)
        };
        // Of Spacer's two sets of options, one is good at these proofs, and one at the refutations.
        assert_eq!(spacer_says("bound", &["fp.spacer.global=true"]), "sat", "{name}");
        assert_eq!(spacer_says("too_low", &[]), "unsat", "{name}");
    }
}

fn with_templates(templates: &str, flags: &[&str]) -> Output {
    let folder = Folder::new().with("walk.ml", WALK).with("mine.yaml", templates);
    folder.check("walk.ml", &[&STEPS[..], &["--templates", "mine.yaml", "-v"], flags].concat())
}

#[test]
fn a_suggestion_is_tried_first_and_checked_like_any_other() {
    let right = with_templates("functions: {walk: {reward: {shape: [x]}}}", &["--at-most", "3*n"]);
    assert!(
        right
            .assert_verdict("holds")
            .stderr
            .contains("round 1, the claim from above with the suggestions")
    );
    assert!(!right.stderr.contains("round 2,"), "{}", right.stderr);
    let wrong = with_templates("functions: {walk: {reward: 2*x}}", &["--at-most", "2*n"]);
    assert!(wrong.assert_verdict("fails").stderr.contains("nothing fits the examples of"));
}

#[test]
fn a_users_schedule_comes_first() {
    let output =
        with_templates("families: {cubic: {degree: 3}}\nschedule: [cubic]", &["--at-most", "3*n"]);
    let log = &output.assert_verdict("holds").stderr;
    assert!(
        log.contains("reward of walk: cubic of degree 3") && log.contains("candidate: "),
        "{log}"
    );
}

#[test]
fn a_wrong_template_file_is_refused_with_its_cause() {
    let faults = [
        ("schedule: [afine]", "did you mean `affine`?"),
        ("families: {mine: {degre: 2}}", "did you mean `degree`?"),
        ("schedule: [{degree: 99}]", "past its limit"),
        ("functions: {wolk: {reward: x}}", "did you mean `walk`?"),
        ("functions: {walk: {reward: 3 * * x}}", "mine.yaml:1"),
    ];
    for (templates, message) in faults {
        with_templates(templates, &[]).assert_refused(message);
    }
}

#[test]
fn a_certificate_is_confirmed_and_a_weakened_one_is_not() {
    let folder = Folder::new().with("walk.ml", WALK);
    for side in ["--at-most", "--at-least"] {
        folder
            .check("walk.ml", &[&STEPS[..], &[side, "3*n", "--certificate", "proof.smt2"]].concat())
            .assert_verdict("holds");
        let script = folder.read("proof.smt2");
        assert_eq!(z3_says(&script, &[]), "unsat");
        let (before, after) = script.split_once("(define-fun bound_on_reward_of_walk").unwrap();
        let weakened = format!(
            "{before}(define-fun bound_on_reward_of_walk{}",
            after.replacen("(* 3 ", "(* 2 ", 1)
        );
        assert_ne!(weakened, script);
        assert_eq!(z3_says(&weakened, &[]), "sat");
    }
}

#[test]
fn certificates_cover_exponentials_sums_and_infinity() {
    let folder = Folder::new();
    for name in ["probability/drift_return", "reward/quicksort_square", "reward/st_petersburg"] {
        run_task(name, &["--certificate", folder.path("proof.smt2").to_str().unwrap()])
            .assert_status(0);
        assert!(
            z3_says(&folder.read("proof.smt2"), &[]).lines().all(|line| line == "unsat"),
            "{name}"
        );
    }
}

#[test]
fn a_certificate_of_infinity_is_rejected_without_its_growth() {
    let folder = Folder::new();
    let path = folder.path("proof.smt2");
    run_task("reward/st_petersburg", &["--certificate", path.to_str().unwrap()]).assert_status(0);
    let script = folder.read("proof.smt2");
    // A growth of 0 meets every condition on a step.
    let flatten = |command: &str| match command.split_once(") Real") {
        Some((head, _)) if head.starts_with("(define-fun growth") => format!("{head}) Real 0.0)"),
        _ => command.to_owned(),
    };
    let flat: Vec<String> = script.split("\n\n").map(flatten).collect();
    assert!(z3_says(&flat.join("\n\n"), &[]).lines().any(|line| line == "sat"), "{script}");
}
