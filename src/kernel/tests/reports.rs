//! Runs, reports of a graph, and assumptions that nothing meets.

use std::time::Duration;

use super::{at, earning, facts, finite, input, question};
use crate::base::budget::ample_budget;
use crate::base::number::{Bounds, Extended};
use crate::base::query::Query::{self, MaxReward, Reward};
use crate::kernel::certificate::{Assembly, Certificate, Condition, Script, Unconfirmed};
use crate::kernel::exhaustive::{Case, certified, endless_path, explored, explored_everywhere};
use crate::kernel::inputs::{none_admitted, plainly_none};
use crate::kernel::run::Replayed;
use crate::kernel::{Decider, Fact, Side};
use crate::logic::term::{Definition, Sort, Term};
use crate::pipeline::prepare::for_test;

/// The run at `n`, which crashes if that is negative.
fn run(query: Query, n: i32) -> Option<Replayed> {
    let replayer = for_test(&earning(query, "n < 9")).replayer;
    let (run, _) = replayer.witness((&input(n), &[]), Decider::Explore, false, &ample_budget())?;
    Some(run)
}

#[test]
fn only_an_accepted_run_is_a_witness_and_never_of_a_sum() {
    assert_eq!(run(MaxReward, 3).unwrap().value(), &3.into());
    assert!(run(MaxReward, -1).is_none());
    assert!(run(Reward, 3).is_none());
}

#[test]
fn a_graph_shows_a_best_run_only_once_that_is_replayed() {
    let bounds = Bounds::exactly(finite(3));
    let reported = |query| facts(explored(&question(earning(query, "n < 9")), &input(3), &bounds));
    assert_eq!(reported(Reward), [at(3, finite(3), finite(3))]);
    assert_eq!(reported(MaxReward), [at(3, Extended::ZERO, finite(3))]);

    let question = question(earning(MaxReward, "n = 3").at_least("n"));
    let meets = |run: Option<Replayed>| {
        Case { inputs: &input(3), bounds: &bounds, run: run.as_ref() }
            .meets_claim(&question, Side::AtLeast)
    };
    assert_eq!([run(MaxReward, 3), run(MaxReward, 4), None].map(meets), [true, false, false]);
}

#[test]
fn a_claim_has_to_be_met_at_every_input() {
    let all = [0, 1, 2].map(|n| (input(n), Bounds::exactly(finite(n))));
    let concluded = |least: &str, most: &str| {
        let task = earning(Reward, "n >= 0 && n <= 2").at_least(least).at_most(most);
        let cases = all.iter().map(|(inputs, bounds)| Case { inputs, bounds, run: None });
        facts(explored_everywhere(&question(task), cases))
    };
    let [upper, below, above] =
        [Fact::AtMost(finite(2)), Fact::Claim(Side::AtLeast), Fact::Claim(Side::AtMost)];
    assert_eq!(concluded("n", "n"), [upper.clone(), below, above]);
    for (least, most) in [("1", "1"), ("0/n", "9/n")] {
        assert_eq!(concluded(least, most), std::slice::from_ref(&upper));
    }
}

#[test]
fn a_certificate_of_a_graph_is_worked_out_before_it_is_written() {
    let script = |formula: Term| {
        let x = Definition { name: "x".into(), parameters: Vec::new(), body: Term::real(2) };
        let conditions = vec![Condition { name: "a step".to_owned(), formula }];
        let certificate =
            Certificate { definitions: vec![x], conditions, ..Certificate::default() };
        let proved = certified(endless_path(), Side::AtMost, certificate)?;
        Some(proved.certificate(Side::AtMost).cloned())
    };
    let square = |name: &str| Term::named(name, Sort::Real, []) * Term::named(name, Sort::Real, []);
    assert!(matches!(script(square("x").at_most(Term::real(4))), Some(Some(Script::Text(_)))));
    assert_eq!(script(square("x").less(Term::real(4))), None);
    assert_eq!(script(square("undefined").less(Term::real(4))), Some(None));
    assert_eq!(script(Term::TRUE), Some(Some(Script::Needless)));
}

#[test]
fn there_is_no_input_only_if_nothing_meets_the_assumption() {
    let shown = |assume| {
        let question = question(earning(Reward, assume));
        [plainly_none(&question), none_admitted(&question, &ample_budget()).unwrap()]
            .map(|proved| facts(proved) == [Fact::NoInput])
    };
    assert_eq!(shown("1 < 0"), [true, true]);
    assert_eq!(shown("3*n > 1 && 3*n < 2"), [false, true]);
    assert_eq!(shown("3*n > 1 && 3*n < 4"), [false, false]);
    assert_eq!(shown("2^n = 8"), [false, false]);
}

#[test]
fn a_condition_that_the_solver_leaves_open_is_not_confirmed() {
    // Three cubes do add up to 33, but each has 16 digits.
    let cube = |name: &str| {
        let root = Term::variable(name, Sort::Int);
        root.clone() * root.clone() * root
    };
    let sum = Term::sum(["x", "y", "z"].map(cube));
    let formula = sum.clone().less(Term::int(33)).or(sum.greater(Term::int(33)));
    let mut assembly = Assembly::start(Vec::new(), Vec::new(), &ample_budget()).unwrap();
    let added =
        assembly.add(Condition { name: "cubes".to_owned(), formula }, &[Duration::from_millis(20)]);
    assert_eq!(added.unwrap(), Err(Unconfirmed::Undecided("cubes".to_owned())));
}
