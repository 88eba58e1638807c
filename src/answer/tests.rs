//! Answers from findings that no sound engine, or no quick one, would give.

use std::time::Duration;

use super::Answer;
use crate::base::number::{Bounds, Extended, Integer, parse_number};
use crate::base::value::Value;
use crate::engine::Method;
use crate::engine::board::ledger::Report;
use crate::engine::board::{Board, Side};
use crate::pipeline::prepare::Prepared;
use crate::pipeline::supervisor::{Unwatched, supervise};
use crate::{Options, Query, Task, Verdict};

/// The answer when `engine` is all that works on the task.
fn answer_from(task: Task, engine: impl FnOnce(&Board) + Send + 'static) -> Answer {
    let run = supervise(&Options::default().memory(usize::MAX), &mut Unwatched, move |worker| {
        let definition = worker.load(&task)?;
        let Prepared { question, replayer } = worker.prepare(&definition)?;
        worker.ledger.record().engines.insert(Method::Auto, Report::new(worker.budget.clone()));
        engine(&worker.open_board(&definition, &question, replayer));
        Ok(())
    });
    Answer::new(&run.ledger.record(), Method::Auto, None, run.warnings, Duration::ZERO)
}

fn number(text: &str) -> Extended {
    Extended::Finite(parse_number(text).unwrap())
}

fn coin() -> Task {
    Task::from_source("let main () = assume (flip 0.5)")
}

#[test]
fn crossed_bounds_void_the_answer() {
    let answer = answer_from(coin().at_most("0.9").at_least("0.3"), |board| {
        board.bound_above(number("0.35"));
        board.certify(Side::AtMost, "(check-sat)".to_owned());
        board.bound_at(&[], Bounds::exactly(number("1/2")));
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
            board.offer_run(&[Value::Int(n.into())], &choices)
        };
        board.bound_at(&[Value::Int(1.into())], Bounds::exactly(Extended::ONE));
        assert_eq!([offer(1, &[2]), offer(0, &[0]), offer(1, &[])], [None, None, None]);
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
        board.offer_run(&[Value::Int(100.into())], &[]);
        board.offer_run(&[Value::Int(1.into())], &[]);
    });
    assert_eq!((answer.verdict(), answer.lower()), (Some(Verdict::Fails), "51".to_owned()));
    assert_eq!(Vec::from_iter(answer.witness().unwrap().inputs()), [("n", "1")]);
}

#[test]
fn shortened_bounds_still_show_the_verdict() {
    let lower = format!("0.5{}1{}", "0".repeat(40), "3".repeat(2_000));
    let bounds = Bounds { lower: number(&lower), upper: Extended::ONE };
    let answer = answer_from(coin().at_most("1/2"), move |board| board.bound_at(&[], bounds));
    assert!(number(&answer.lower()) > number("1/2") && answer.lower().len() < 200);
}

#[test]
fn a_value_that_cannot_be_printed_to_the_precision_is_unknown() {
    let answer =
        answer_from(coin(), |board| board.bound_at(&[], Bounds::exactly(number("1e-3000"))));
    assert!(!answer.is_settled() && answer.lower() == "0" && answer.upper().len() <= 1_001);
}

#[test]
fn the_certificates_of_both_sides_become_one_script() {
    let answer = answer_from(coin().at_least("1/2").at_most("1/2"), |board| {
        board.certify(Side::AtLeast, "; below\n(check-sat)\n(exit)\n".to_owned());
        board.certify(Side::AtMost, "; above\n(check-sat)\n".to_owned());
        board.bound_at(&[], Bounds::exactly(number("1/2")));
    });
    assert!(
        answer
            .certificate()
            .unwrap()
            .ends_with("; below\n(check-sat)\n\n(reset)\n\n; above\n(check-sat)\n")
    );
}
