//! The warnings on runs that a specification of finite traces does not count.

use crate::common::check;

const LOCKS_TWICE: [&str; 4] = ["--regex", ".* lock lock .*", "--at-most", "0"];
const LEAKS: [&str; 4] = ["--ltlf", "!G (open -> F close)", "--at-most", "0"];

/// The only warning, if there is one, which has to name both options that count more runs.
fn warning(program: &str, flags: &[&str]) -> Option<String> {
    let answer = check(program, flags).json();
    let warnings = answer["warnings"].as_array().unwrap();
    assert!(warnings.len() <= 1, "{warnings:?}");
    let warning = warnings.first()?.as_str().unwrap();
    assert!(warning.contains("`--ltl`") && warning.contains("`--prefix`"), "{warning}");
    Some(warning.to_owned())
}

#[test]
fn a_program_that_never_terminates_is_pointed_out() {
    let locks = r#"let main () = while true do emit "lock"; emit "lock" done"#;
    check(locks, &LOCKS_TWICE).assert_verdict("holds");
    assert!(warning(locks, &LOCKS_TWICE).unwrap().contains("never terminates"));
    assert_eq!(warning(locks, &[&LOCKS_TWICE[..], &["--prefix"]].concat()), None);

    let beats = r#"let rec beat n = emit (if n = 9 then "late" else "heartbeat"); beat (n + 1)
                   let main () = beat 0"#;
    assert!(warning(beats, &["--ltlf", "F G heartbeat"]).unwrap().contains("never terminates"));
    assert_eq!(warning(beats, &[]), None);
}

#[test]
fn some_runs_that_never_end_are_pointed_out() {
    for (parameter, test) in [("()", "flip 0.001"), ("()", "choose ()"), ("n", "n = 2")] {
        for body in [r#"emit "lock""#, "()"] {
            let program = format!(
                r#"let main {parameter} = emit "lock"; if {test} then (emit "lock"; while true do {body} done)"#
            );
            assert!(
                warning(&program, &LOCKS_TWICE).unwrap().contains("runs that never end"),
                "{program}"
            );
        }
    }
}

#[test]
fn runs_that_crash_are_pointed_out() {
    for (parameter, test) in [("()", "flip 0.5"), ("()", "choose ()"), ("n", "n < 0")] {
        let program = format!(
            r#"let main {parameter} = emit "open"; if {test} then raise Exit; emit "close""#
        );
        check(&program, &LEAKS).assert_verdict("holds");
        assert!(warning(&program, &LEAKS).unwrap().contains("runs that crash"), "{program}");
    }
}

#[test]
fn nothing_is_said_of_runs_that_could_not_matter() {
    let cases: [(&str, &[&str]); 7] = [
        (r#"while flip 0.5 do emit "open" done; emit "close""#, &LEAKS),
        (r#"while choose () do emit "lock"; emit "unlock" done"#, &LOCKS_TWICE),
        (r#"emit "open"; emit "close"; assert (flip 0.5)"#, &LEAKS),
        (r#"emit "open"; assume (flip 0.5); emit "close""#, &LEAKS),
        (
            r#"emit "open"; if choose () then raise Exit else if choose () then emit "close""#,
            &LEAKS,
        ),
        (r#"while choose () do emit "lock" done"#, &LOCKS_TWICE[..2]),
        (
            r#"emit "lock"; emit "lock"; while true do if flip 0.5 then exit 0 done"#,
            &LOCKS_TWICE[..2],
        ),
    ];
    for (body, flags) in cases {
        assert_eq!(warning(&format!("let main () = {body}"), flags), None, "{body}");
    }
}
