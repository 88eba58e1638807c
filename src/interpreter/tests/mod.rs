//! Runs programs from their text, and so tests the parser's precedences and the library too.

mod ordinary;

use super::*;
use crate::base::budget::ample_budget;
use crate::base::query::Query;
use crate::base::thread::on_deep_stack;
use crate::spec::automaton::{State, Transition};
use crate::types::tests::compile;

/// Over the events `a` and `b`: accepts once there has been an `a`, and pays 2 for each.
fn eventually_a() -> Automaton {
    let state = |name: &str, accepting: bool| {
        let on_b = Transition::finite(accepting.into(), Rational::ZERO);
        State::finite(
            name.to_owned(),
            accepting,
            false,
            vec![Transition::finite(1, 2.into()), on_b],
        )
    };
    Automaton {
        events: vec!["a".into(), "b".into()],
        states: vec![state("before", false), state("after", true)],
        property: None,
    }
}

/// The work runs on the test's own small stack, which the interpreter has to make do with.
fn with_subject<T>(
    text: &str,
    query: Query,
    prefix: bool,
    work: impl FnOnce(Subject<'_>) -> T,
) -> T {
    let program = on_deep_stack(|| compile(text)).result.unwrap();
    work(Subject { program: &program, automaton: &eventually_a(), objective: query.into(), prefix })
}

fn run_as(text: &str, query: Query, prefix: bool, choices: &[i32]) -> Run {
    let choices: Vec<Integer> = choices.iter().map(|&choice| choice.into()).collect();
    with_subject(text, query, prefix, |subject| replay(subject, &[], &choices, &ample_budget()))
}

fn outcome(text: &str, choices: &[i32]) -> Outcome {
    run_as(text, Query::Exists, false, choices).outcome
}

/// The exception that ends the run, and the text of the place where it was raised.
fn crash(text: &str) -> (String, &str) {
    match outcome(text, &[]) {
        Outcome::Crashed(exception, span) => (exception, &text[span.range()]),
        other => panic!("{text} ended with {other:?}"),
    }
}

fn assert_terminates(text: &str) {
    if let Outcome::Crashed(exception, span) = outcome(text, &[]) {
        panic!("{exception} at {}", &text[span.range()]);
    }
    assert_eq!(outcome(text, &[]), Outcome::Terminated);
}

fn trace(text: &str) -> String {
    let steps = run_as(text, Query::Exists, false, &[]).steps;
    let events = steps.into_iter().filter_map(|step| match step.kind {
        StepKind::Event(event, _) => Some(event),
        _ => None,
    });
    events.collect()
}

#[test]
fn the_language_means_what_it_means_in_ocaml() {
    assert_terminates(include_str!("language.ml"));
}

#[test]
fn modules_labels_and_state_mean_what_they_do_in_ocaml() {
    assert_terminates(include_str!("../../types/tests/ordinary.ml"));
}

#[test]
fn the_library_makes_the_calls_that_ocamls_makes() {
    assert_terminates(include_str!("library.ml"));
}

#[test]
fn the_list_functions_of_newer_ocamls_work() {
    assert_terminates(
        "open List let xs = [1; 2; 3] let small x = x < 3
         let () = assert (take 2 xs = take_while small xs && drop 2 xs = [3] && take 9 xs = xs);
           assert (drop_while small xs = singleton 3 && is_empty [] && find_index ((=) 3) xs = Some 2)",
    );
}

#[test]
fn numbers_are_exact() {
    assert_terminates(
        "assert (0.1 +. 0.2 = 0.3 && 1. /. 3. *. 3. = 1. && 1e-400 > 0.);
         assert (4611686018427387904 * 4611686018427387904 / 4611686018427387904 > 0)",
    );
}

#[test]
fn operands_go_left_to_right() {
    let prelude = r#"let a x = emit "a"; x let b x = emit "b"; x type r = {p: int; q: int};; "#;
    for expression in [
        "a 1 + b 2",
        "a 1, b 2",
        "[a 1; b 2]",
        "a 1 :: b []",
        "(a succ) (b 1)",
        "{q = a 1; p = b 2}",
        "{(a {p = 1; q = 2}) with p = b 3}",
        "a 1 |> b succ",
        "a 1 |> max (b 2)",
        "a succ @@ b 1",
        "Option.value ~default:(a 1) (b None)",
        "let x = a 1 and y = b 2 in x",
        "for i = a 1 to b 0 do () done",
    ] {
        assert_eq!(trace(&format!("{prelude}{expression}")), "ab", "{expression}");
    }
    assert_eq!(trace(&format!("{prelude}a succ (b 1)")), "ba");
}

#[test]
fn a_crash_names_its_exception_and_the_users_code() {
    for (text, exception, place) in [
        ("1 + List.hd []", r#"Failure "hd""#, "List.hd []"),
        (
            "List.iter2 (fun x y -> ignore (x + y)) [1] [1; 2]",
            r#"Invalid_argument "List.iter2""#,
            "List.iter2 (fun x y -> ignore (x + y)) [1] [1; 2]",
        ),
        ("ignore (1. /. 0.)", "Division_by_zero", "(1. /. 0.)"),
        ("flip 1.2", r#"Invalid_argument "flip""#, "flip 1.2"),
        ("reward (-1.)", r#"Invalid_argument "reward""#, "reward (-1.)"),
        ("uniform_int 2 1", r#"Invalid_argument "uniform_int""#, "uniform_int 2 1"),
        ("let n = 0 in Random.int n", r#"Invalid_argument "Random.int""#, "Random.int n"),
        ("try assert (1 = 2) with Exit -> ()", "Assert_failure", "assert (1 = 2)"),
        ("let Some x = None", "Match_failure", "Some x"),
        (
            "exception E of int list * (int -> int);; raise (E ([-1], succ))",
            "E ([-1], _)",
            "raise (E ([-1], succ))",
        ),
    ] {
        assert_eq!(crash(text), (exception.to_owned(), place));
    }
}

#[test]
fn choices_are_asked_for_and_checked() {
    let needs = |low: i32, high: i32| Outcome::NeedsChoice(Some((low.into(), high.into())));
    assert_eq!(outcome("flip 0.5", &[]), needs(0, 1));
    assert_eq!(outcome("flip 1.", &[]), needs(1, 1));
    assert_eq!(outcome("Random.int 6", &[]), needs(0, 5));
    assert_eq!(outcome(r#"external f : int -> 'a -> bool = "unknown";; f 1 ()"#, &[]), needs(0, 1));
    for any in [
        "Random.int 0",
        "Random.int(0)",
        "read_int ()",
        r#"external f : unit -> int = "unknown";; f ()"#,
    ] {
        assert_eq!(outcome(any, &[]), Outcome::NeedsChoice(None));
    }
    assert_eq!(outcome("flip 0.", &[1]), Outcome::ImpossibleChoice);
    assert_eq!(outcome("choose ()", &[2]), Outcome::ImpossibleChoice);
    assert_eq!(outcome("assert (any_int () = -7)", &[-7, 5]), Outcome::Terminated);
    assert_eq!(outcome("try assume (choose ()) with _ -> ()", &[0]), Outcome::Dropped);
    let steps = run_as("flip 0.25", Query::Exists, false, &[0]).steps;
    let StepKind::Choice { effect: "flip", probability: Some(chance), .. } = &steps[0].kind else {
        panic!("{steps:?}")
    };
    assert_eq!(chance.to_string(), "3/4");
}

#[test]
fn a_run_is_valued_by_its_query() {
    let value =
        |text, query, prefix| run_as(text, query, prefix, &[]).value.map(|value| value.to_string());
    let paid = r#"reward 0.5; emit "a"; emit "a"; reward 1."#;
    assert_eq!(value(paid, Query::Probability, false).unwrap(), "1");
    assert_eq!(value(paid, Query::MaxReward, false).unwrap(), "11/2");
    assert_eq!(value(paid, Query::Reward, true).unwrap(), "5/2");
    assert_eq!(value(paid, Query::Asserts, false), None);
    assert_eq!(value(r#"emit "b""#, Query::Exists, false), None);
    assert_eq!(value(r#"emit "a"; assert false"#, Query::Exists, false), None);
    assert_eq!(value(r#"emit "a"; assert false"#, Query::Asserts, false).unwrap(), "1");
    assert_eq!(value(r#"try emit "a" with _ -> assume false"#, Query::Exists, true).unwrap(), "1");
}

#[test]
fn an_event_that_the_automaton_lacks_confirms_nothing() {
    let program = &on_deep_stack(|| compile(r#"emit "b""#)).result.unwrap();
    let automaton = &Automaton::accepting_all(vec!["a".into()]);
    let subject = Subject { program, automaton, objective: Query::Exists.into(), prefix: false };
    assert_eq!(replay(subject, &[], &[], &ample_budget()).outcome, Outcome::Cut);
}

#[test]
fn deep_calls_and_data_need_no_stack() {
    assert_terminates(
        "let xs = List.init 100_000 Fun.id
         let chain = List.fold_left (fun f x y -> f y + 1) Fun.id xs
         type cells = End | Next of cells ref
         let cells = List.fold_left (fun rest _ -> Next (ref rest)) End xs
         let () = assert (xs = List.map Fun.id xs && chain 0 = 100_000 && cells = cells)",
    );
}

#[test]
fn tail_calls_take_no_memory() {
    let budget = Budget::new(std::time::Duration::from_secs(300), 1 << 20);
    let run = |text| {
        with_subject(text, Query::Exists, false, |subject| replay(subject, &[], &[], &budget))
    };
    let looping =
        "let rec go n m = n = 0 || match m with _ when n > 0 -> (); go (n - 1) m;; go 100_000 0";
    assert_eq!(run(looping).outcome, Outcome::Terminated);
    assert_eq!(run("let rec down n = 1 + down n;; down 0").outcome, Outcome::Cut);
}

#[test]
fn endless_work_is_cut() {
    let too_large = Outcome::Undecided(Undecided::NumberTooLarge);
    assert_eq!(outcome("let rec square n = square (n * n);; square 3", &[]), too_large);
    assert_eq!(outcome("let rec square x = square (x *. x);; square 0.5", &[]), too_large);
    let cyclic = "type t = End | Next of t ref let r = ref End;; r := Next r; !r = !r";
    for text in ["while true do () done", cyclic] {
        with_subject(text, Query::Exists, false, |subject| {
            assert_eq!(
                replay_with_fuel(subject, &[], &[], 1000, &ample_budget()).outcome,
                Outcome::Cut
            );
            let spent = Budget::new(std::time::Duration::ZERO, 1 << 30);
            assert_eq!(replay(subject, &[], &[], &spent).outcome, Outcome::Cut);
        });
    }
}

#[test]
fn samples_estimate_the_value_and_count_the_other_ends() {
    let text = r#"match uniform_int 1 10 with
        | 1 -> assert false | 2 | 3 -> assume false | 4 -> emit "b"
        | _ -> emit "a"; if flip 0.333333333333333333333333333333 then reward 3."#;
    let estimate = |seed| {
        with_subject(text, Query::Reward, false, |subject| {
            sample(subject, &[], 10_000, Sampler::new(seed, None), &ample_budget())
        })
    };
    let Estimate { runs, mean, standard_error, accepted, crashed, dropped, cut, .. } = estimate(1);
    // The rewards 0, 2 and 5 have the probabilities 0.4, 0.4 and 0.2: mean 1.8, variance 3.36.
    assert!((mean - 1.8).abs() < 4. * standard_error && (standard_error - 0.01833).abs() < 0.001);
    assert!(
        accepted.abs_diff(6000) < 200
            && crashed.abs_diff(1000) < 120
            && dropped.abs_diff(2000) < 160
    );
    assert_eq!((runs, cut), (10_000, 0));
    assert_eq!(estimate(1), estimate(1));
    assert_ne!(estimate(1), estimate(2));
}

#[test]
fn endless_samples_are_cut_and_counted() {
    let text = r#"if flip 0.002 then while true do () done; emit "a""#;
    let estimate = with_subject(text, Query::Probability, false, |subject| {
        sample(subject, &[], 10_000, Sampler::new(1, None), &ample_budget())
    });
    assert!((5..50).contains(&estimate.cut));
    assert_eq!(estimate.accepted + estimate.cut, 10_000);
}
