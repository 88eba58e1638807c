//! Every item of the library's API, used as another crate would. None of this may stop compiling.

use std::time::Duration;

use tracebound::{
    Answer, Error, Method, Options, Query, Scheduler, Stage, Task, Verdict, Witness, check, emit,
};

use crate::common::Folder;

const COIN: &str = "let toss p = emit (if flip p then \"h\" else \"t\"); emit \"done\"";

fn coin() -> Task {
    Task::from_source(COIN).entry("toss").input("p", "0.25")
}

fn answer(task: &Task) -> Answer {
    check(task, &Options::default()).unwrap()
}

fn bounds(answer: &Answer) -> [String; 2] {
    [answer.lower(), answer.upper()]
}

#[test]
fn each_form_of_specification_gives_the_value() {
    let folder = Folder::new()
        .with("coin.ml", COIN)
        .with("t.yaml", "program: coin.ml\nentry: toss\ninputs: {p: 0.25}\nltlf: F h")
        .with(
            "heads.hoa",
            "HOA: v1 Start: 0 AP: 1 \"t\" Acceptance: 0 t --BODY-- State: 0 [!0] 0 --END--",
        )
        .with(
            "heads.yaml",
            "{initial: a, accepting: [b], transitions: {a: {h: b, _: a}, b: {_: b}}}",
        );
    for task in [
        coin().ltlf("F h"),
        coin().ltl("h & F @end"),
        coin().hoa(folder.path("heads.hoa")),
        coin().regex("h").prefix(true),
        coin().spec(folder.path("heads.yaml")),
        Task::from_file(folder.path("t.yaml")),
    ] {
        let answer = answer(&task);
        assert_eq!(bounds(&answer), ["1/4", "1/4"]);
        assert_eq!((answer.query(), answer.verdict()), (Query::Probability, None));
        assert!(answer.is_settled() && answer.to_json().contains("\"lower\":\"1/4\""));
    }
}

#[test]
fn a_scheduler_takes_the_greatest_or_the_least_value() {
    let task = Task::from_source("let main () = assume (flip (if choose () then 0.5 else 0.25))");
    for (scheduler, name, value) in [(Scheduler::Max, "max", "1/2"), (Scheduler::Min, "min", "1/4")]
    {
        assert_eq!(bounds(&answer(&task.clone().scheduler(scheduler))), [value, value]);
        assert_eq!(scheduler.name(), name);
    }
}

#[test]
fn a_claim_gets_a_verdict_and_a_false_one_a_witness() {
    let holds = answer(&coin().ltlf("F h").at_least("1/4").at_most("1/4"));
    assert_eq!(holds.verdict().map(Verdict::name), Some("holds"));

    let program = "let main n = emit \"start\"; assert (n <> 3 || choose ())";
    let fails = answer(&Task::from_source(program).query(Query::Asserts).assume("n > 0"));
    assert_eq!((fails.query().name(), fails.verdict()), ("asserts", Some(Verdict::Fails)));
    let witness: &Witness = fails.witness().unwrap();
    assert_eq!(Vec::from_iter(witness.inputs()), [("n", "3")]);
    assert_eq!(Vec::from_iter(witness.choices()), ["0"]);
    assert_eq!(Vec::from_iter(witness.trace()), ["start"]);
}

#[test]
fn options_choose_the_engine_and_its_limits() {
    let task = coin().ltlf("F h").at_most("1/4");
    let options = Options::default().memory(4 << 30).precision(1e-3).certificate(true);
    for method in [Method::Auto, Method::Explore, Method::Cegis, Method::Chc] {
        let answer = check(&task, &options.clone().engine(method).solver("spacer")).unwrap();
        assert_eq!(answer.verdict(), Some(Verdict::Holds), "{method:?}");
        assert!(answer.certificate().unwrap().contains("(check-sat)"), "{method:?}");
    }
    let hurried = check(&task, &options.timeout(Duration::ZERO)).unwrap();
    assert!(!hurried.is_settled() && hurried.verdict() != Some(Verdict::Fails));
}

#[test]
fn each_stage_is_printed() {
    let task = coin().ltlf("F h").at_most("1/4");
    for (stage, part) in [
        (Stage::Core, "emit"),
        (Stage::Automaton, "transitions:"),
        (Stage::Product, "step"),
        (Stage::Cps, "toss"),
        (Stage::Chc, "(set-logic HORN)"),
    ] {
        assert!(emit(stage, &task, &Options::default()).unwrap().contains(part), "{stage:?}");
    }
}

#[test]
fn errors_and_warnings_are_plain_text() {
    let error: Error = check(&coin().ltlf("F ("), &Options::default()).unwrap_err();
    assert!(error.is_invalid_input() && !error.to_string().contains('\u{1b}'));
    let error: Box<dyn std::error::Error + Send + Sync> =
        check(&coin(), &Options::default().templates("absent.yaml")).unwrap_err().into();
    assert!(error.to_string().contains("cannot read `absent.yaml`"));

    let answer = answer(&coin().ltlf("F heads"));
    assert!(answer.warnings().any(|it| it.contains("`heads`") && !it.contains('\u{1b}')));
}
