//! Answers from findings that no sound engine, or no quick one, would give.

use std::time::Duration;

use super::Answer;
use crate::base::number::{Bounds, Extended, Integer, parse_number};
use crate::base::value::Value;
use crate::engine::Method;
use crate::engine::board::Board;
use crate::engine::board::shared::Report;
use crate::kernel::certificate::{Certificate, Condition};
use crate::kernel::exhaustive::{Case, certified, explored, explored_everywhere};
use crate::kernel::{Decider, Proved, Side};
use crate::logic::term::{Definition, Sort, Term};
use crate::pipeline::prepare::Prepared;
use crate::pipeline::supervisor::{Unwatched, supervise};
use crate::{Options, Query, Task, Verdict};

/// The answer when `engine` is all that works on the task.
fn answer_from(task: Task, engine: impl FnOnce(&Board) + Send + 'static) -> Answer {
    let run = supervise(&Options::default().memory(usize::MAX), &mut Unwatched, move |worker| {
        let definition = worker.load(&task)?;
        let Prepared { question, replayer } = worker.prepare(&definition)?;
        worker.shared.record().engines.insert(Method::Auto, Report::new(worker.budget.clone()));
        engine(&worker.open_board(&definition, &question, replayer));
        Ok(())
    });
    Answer::new(&run.shared.record(), Method::Auto, None, run.warnings, Duration::ZERO)
}

fn number(text: &str) -> Extended {
    Extended::Finite(parse_number(text).unwrap())
}

fn bound_at(board: &Board, inputs: &[Value], bounds: Bounds) {
    board.record(explored(board.question(), inputs, &bounds));
}

/// What follows for a program without inputs.
fn conclusion(board: &Board, bounds: Bounds) -> Proved {
    let case = Case { inputs: &[], bounds: &bounds, run: None };
    explored_everywhere(board.question(), [case].into_iter())
}

/// With a certificate that has this comment.
fn with_certificate(proved: Proved, side: Side, comment: &str) -> Proved {
    let formula = Term::named("fact", Sort::Bool, []);
    let certificate = Certificate {
        comment: vec![comment.to_owned()],
        definitions: vec![Definition { name: "fact".into(), parameters: vec![], body: Term::TRUE }],
        conditions: vec![Condition { name: "a fact".to_owned(), formula }],
        is_stepwise: false,
    };
    certified(proved, side, certificate).unwrap()
}

fn coin() -> Task {
    Task::from_source("let main () = assume (flip 0.5)")
}

#[test]
fn crossed_bounds_void_the_answer() {
    let answer = answer_from(coin().at_most("0.9").at_least("0.3"), |board| {
        let proved = conclusion(board, Bounds { lower: Extended::ZERO, upper: number("0.35") });
        board.record(with_certificate(proved, Side::AtMost, "above"));
        bound_at(board, &[], Bounds::exactly(number("1/2")));
    });
    assert_eq!([answer.lower(), answer.upper()], ["0", "1"]);
    assert_eq!((answer.verdict(), answer.certificate()), (Some(Verdict::Unknown), None));
    assert!(!answer.is_settled() && answer.to_json().contains("internal-error"));
}

#[test]
fn only_a_run_that_replays_at_an_admitted_input_counts() {
    let task = Task::from_source("let main n = assert (any_int () <> n)")
        .query(Query::Asserts)
        .assume("n > 0");
    let answer = answer_from(task, |board| {
        let offer = |n: i32, choices: &[i32]| {
            let choices: Vec<Integer> = choices.iter().map(|&choice| choice.into()).collect();
            board.offer_run(&[Value::Int(n.into())], &choices, Decider::Explore).is_some()
        };
        bound_at(board, &[Value::Int(1.into())], Bounds::exactly(Extended::ONE));
        assert_eq!([offer(1, &[2]), offer(0, &[0]), offer(1, &[])], [false; 3]);
        assert!(!board.is_settled());
        offer(3, &[3, 99]);
    });
    assert_eq!(answer.verdict(), Some(Verdict::Fails));
    let witness = answer.witness().unwrap();
    assert_eq!(
        (witness.inputs().collect(), witness.choices().collect()),
        (vec![("n", "3")], vec!["3".to_owned()])
    );
}

#[test]
fn the_witness_shows_both_the_failure_and_the_lower_bound() {
    let task = Task::from_source("let main n = reward (float (n + 50))")
        .query(Query::MaxReward)
        .at_most("2*n");
    let answer = answer_from(task, |board| {
        board.offer_run(&[Value::Int(100.into())], &[], Decider::Explore);
        board.offer_run(&[Value::Int(1.into())], &[], Decider::Explore);
    });
    assert_eq!((answer.verdict(), answer.lower()), (Some(Verdict::Fails), "51".to_owned()));
    assert_eq!(Vec::from_iter(answer.witness().unwrap().inputs()), [("n", "1")]);
}

#[test]
fn shortened_bounds_still_show_the_verdict() {
    let lower = format!("0.5{}1{}", "0".repeat(40), "3".repeat(2_000));
    let bounds = Bounds { lower: number(&lower), upper: Extended::ONE };
    let answer = answer_from(coin().at_most("1/2"), move |board| bound_at(board, &[], bounds));
    assert!(number(&answer.lower()) > number("1/2") && answer.lower().len() < 200);
}

#[test]
fn a_value_that_cannot_be_printed_to_the_precision_is_unknown() {
    let answer =
        answer_from(coin(), |board| bound_at(board, &[], Bounds::exactly(number("1e-3000"))));
    assert!(!answer.is_settled() && answer.lower() == "0" && answer.upper().len() <= 1_001);
}

#[test]
fn the_certificates_of_both_sides_become_one_script() {
    let answer = answer_from(coin().at_least("1/2").at_most("1/2"), |board| {
        let proved = conclusion(board, Bounds::exactly(number("1/2")));
        let proved = with_certificate(proved, Side::AtLeast, "below");
        board.record(with_certificate(proved, Side::AtMost, "above"));
    });
    let (lower, upper) =
        answer.certificate().unwrap().split_once("(check-sat)\n\n(reset)\n").unwrap();
    assert!(lower.contains("; below\n") && upper.contains("; above\n"), "{lower}{upper}");
}

#[test]
fn a_claim_that_holds_gets_no_certificate_of_a_bound_that_misses_it() {
    let answer = answer_from(coin().at_most("1/2"), |board| {
        let loose = conclusion(board, Bounds { lower: Extended::ZERO, upper: number("0.6") });
        board.record(with_certificate(loose, Side::AtMost, "loose"));
        bound_at(board, &[], Bounds::exactly(number("1/2")));
    });
    assert_eq!((answer.verdict(), answer.certificate()), (Some(Verdict::Holds), None));
}
