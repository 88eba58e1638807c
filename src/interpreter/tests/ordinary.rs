//! Mutable values, inexact numbers, and the runs that cannot be followed.

use super::*;

#[test]
fn mutable_values_and_tags_mean_what_they_mean_in_ocaml() {
    assert_terminates(include_str!("state.ml"));
}

#[test]
fn exit_passes_all_handlers() {
    assert_terminates("(try exit 0 with _ -> ()); assert false");
    assert_eq!(crash("try exit 3 with _ -> ()"), ("exit 3".to_owned(), "exit 3"));
}

#[test]
fn an_exception_is_written_as_in_ocaml() {
    for (text, exception) in [
        (r"exception E of char * string;; raise (E ('\n', {|é|}))", r#"E ('\n', "é")"#),
        (r#"failwith "\255""#, r#"Failure "\255""#),
        ("exception E of int array ref;; raise (E (ref [|1; 2|]))", "E {contents = [|1; 2|]}"),
        ("exception E of { mutable n : int };; raise (E { n = 1 })", "E {n = 1}"),
        ("exception E of [`A of int | `B] list;; raise (E [`A (-1); `B])", "E [`A (-1); `B]"),
        ("exception E of exn;; raise (E (Failure \"\"))", r#"E (Failure "")"#),
        ("let exception Local in raise Local", "Local"),
        ("let exception Local of int in raise (Local 2)", "Local 2"),
        (
            "type t = { mutable next : t list } exception E of t
             let t = { next = [] };; t.next <- [t]; raise (E t)",
            "E _",
        ),
    ] {
        assert_eq!(crash(text).0, exception);
    }
}

#[test]
fn what_cannot_be_known_ends_a_run_only_when_it_is_looked_at() {
    let undefined = |what: &str| Undecided::Undefined(what.into());
    for (value, look, reason) in [
        ("nan +. 1.", "x < 0.", Undecided::NotANumber),
        ("truncate nan + 1", "x = 0", Undecided::NotANumber),
        ("log 6. -. log 2. -. log 3.", "1. /. x", Undecided::TooClose),
        ("exp 1e9 *. 0.", "flip x", Undecided::NumberTooLarge),
        (
            "String.make 1_000_000 'a' ^ String.make 1_000_000 'b'",
            "emit x",
            Undecided::StringTooLong,
        ),
        (
            "(1 lsl -1) land 3",
            "match x with 0 -> () | _ -> ()",
            undefined("shift by a negative count"),
        ),
        ("1 lsl 40", "Array.make x 0", Undecided::ArrayTooLong),
    ] {
        assert_terminates(&format!("let x = {value} in ignore [x]"));
        assert_eq!(outcome(&format!("let x = {value} in {look}"), &[]), reason.into(), "{value}");
    }
    let infinite = run_as("reward infinity", Query::Reward, false, &[]).outcome;
    assert_eq!(infinite, undefined("earn an infinite reward").into());
}

#[test]
fn an_inexact_reward_counts_with_its_lower_end() {
    let text = r#"if flip (exp (-1.)) then reward (sqrt 2.); emit "a""#;
    let run = run_as(text, Query::Reward, false, &[1]);
    let square = (run.value.unwrap() - Rational::from(2)).sqr();
    assert!(!run.is_exact && square < 2.into() && square.to_f64().value() == 2.0);
    let Estimate { mean, standard_error, .. } =
        with_subject(text, Query::Reward, false, |subject| {
            sample(subject, &[], 2000, crate::interpreter::Sampler::new(1, None), &ample_budget())
        });
    assert!((mean - 2. - 2_f64.sqrt() * (-1_f64).exp()).abs() < 4. * standard_error);
}

#[test]
fn deep_mutable_values_need_no_stack() {
    assert_terminates(
        "type t = End | Next of t array | Tag of [`In of t]
         let deep () = Array.fold_left (fun rest () -> Next [| Tag (`In rest); End |]) End (Array.make 50_000 ())
         let () = assert (deep () = deep ())",
    );
}
