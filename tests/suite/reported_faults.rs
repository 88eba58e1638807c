//! Faults with numbers and formulas that users of other verifiers have met.

use crate::common::{Folder, Number, Output, check, check_for, is_precise, number};

const ENGINES: [&str; 4] = ["auto", "explore", "cegis", "chc"];

fn retry(first_test: &str) -> String {
    format!(
        "let rec main () = if flip {first_test} then (if flip 0.75 then emit \"a\") else main ()"
    )
}

fn check_body(body: &str, flags: &[&str]) -> Output {
    check(&format!("let main () = {body}"), flags)
}

fn is_accepted(trace: &[&str], formula: &str) -> bool {
    let emits: String = trace.iter().map(|event| format!("emit \"{event}\"; ")).collect();
    let output = check_body(&format!("{emits}()"), &["--ltlf", formula]);
    let (lower, upper) = output.assert_status(0).bounds();
    assert_eq!(lower, upper);
    lower == number("1")
}

#[test]
fn an_exact_answer_is_no_last_iterate() {
    check(&retry("0.5"), &["--ltlf", "F a"]).assert_status(0).assert_exactly("3/4");
    check(&retry("0.5"), &["--ltlf", "F a", "--at-most", "0.7499999"]).assert_verdict("fails");
}

#[test]
fn slow_convergence_gives_no_wrong_value() {
    for engine in ENGINES {
        let output = check_for(2.0, &retry("1e-9"), &["--ltlf", "F a", "--engine", engine]);
        let (lower, upper) = output.assert_contains("3/4").bounds();
        output.assert_status(if is_precise(&lower, &upper) { 0 } else { 3 });
    }
}

#[test]
fn a_weight_that_is_no_probability_crashes() {
    for weight in ["1.2", "(-0.1)"] {
        check_body(&format!("ignore (flip {weight})"), &[]).assert_exactly("0");
        check_body(&format!("ignore (flip {weight})"), &["--query", "asserts"])
            .assert_verdict("fails");
    }
    for weight in ["0.", "1."] {
        check_body(&format!("ignore (flip {weight})"), &[]).assert_exactly("1");
    }
}

#[test]
fn dropped_runs_are_not_made_up_for() {
    check_body("assume (flip 0.5)", &[]).assert_exactly("1/2");
    for engine in ENGINES {
        check_for(2.0, "let main () = assume (flip 0.5)", &["--engine", engine])
            .assert_contains("1/2");
    }
}

#[test]
fn a_negative_reward_crashes() {
    check_body("reward 1.; if flip 0.5 then reward (-10.)", &["--query", "reward"])
        .assert_exactly("1/2");
}

#[test]
fn an_infinite_reward_has_no_finite_upper_bound() {
    let program = "let rec go x = if flip 0.5 then reward x else go (2. *. x)\nlet main () = go 1.";
    assert_eq!(check_for(1.0, program, &["--query", "reward"]).bounds().1, Number::Infinite);
    check(program, &["--query", "reward", "--at-most", "10"]).assert_verdict("fails");
}

#[test]
fn division_truncates_toward_zero() {
    let program = "let main n = if n = -7 then assert (n / 2 = -3 && n mod 2 = -1)";
    let folder = Folder::new().with("divide.ml", program);
    folder.check("divide.ml", &["--query", "asserts", "--input", "n=-7"]).assert_verdict("holds");
    folder.check("divide.ml", &["--query", "asserts"]).assert_verdict("holds");
}

#[test]
fn operators_group_the_right_way() {
    check_body("assume (flip 0.75)", &["--at-most", "1 - 1/2 + 1/4"]).assert_verdict("holds");
    let groupings = [
        ("a U b U c", "(a U b) U c"),
        ("b -> a -> c", "(b -> a) -> c"),
        ("a | b & c", "(a | b) & c"),
    ];
    for (bare, other) in groupings {
        assert!(is_accepted(&["a", "c"], bare) && !is_accepted(&["a", "c"], other), "{bare}");
    }
}

#[test]
fn the_end_of_a_trace_is_where_it_is() {
    assert!(is_accepted(&["a", "a"], "G (a -> WX a)") && !is_accepted(&["a", "a"], "G (a -> X a)"));
    assert!(is_accepted(&[], "G false") && !is_accepted(&[], "F true"));
}
