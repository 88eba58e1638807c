//! Each engine's bounds contain the value, and its verdicts are right.

use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::generate::Kind;
use super::trial::{Cases, Tally, Trial, ask, for_random_questions, overlap, proofs_alone};
use crate::base::number::{Bounds, Extended};
use crate::base::query::Query;
use crate::engine::Method;
use crate::engine::board::findings::Verdict;
use crate::engine::explore::tests::best_on_the_way;

#[test]
fn explore_finds_the_value_of_programs_with_finitely_many_runs() {
    let tally = Tally::default();
    for_random_questions(Cases { quick: 500, soak: 95_000 }, Kind::Finite, |trial| {
        let (known, answer) = (trial.known(), ask(&trial.task, Method::Explore, 5.0)?);
        overlap(&answer.findings.bounds, &known, "explore")?;
        tally.add(answer.is_settled() && known.lower == known.upper);
        claims_are_judged_rightly(trial, &known)
    });
    tally.expect_percent(90, "settled and known exactly");
}

fn claims_are_judged_rightly(trial: &Trial, known: &Bounds) -> TestCaseResult {
    let verdict = |task| ask(&task, Method::Explore, 5.0).map(|answer| answer.verdict());
    if trial.question.query == Query::Asserts {
        return Ok(());
    }
    if let Some(limit) = trial.barely_too_low() {
        prop_assert_ne!(
            verdict(trial.task.clone().at_most(&limit))?,
            Some(Verdict::Holds),
            "{}",
            limit
        );
    }
    if let Extended::Finite(limit) = &known.upper {
        let least = trial.at_points.iter().map(|at| &at.lower).min().unwrap();
        let claim = trial.task.clone().at_most(limit.to_string()).at_least(least.to_string());
        prop_assert_ne!(verdict(claim)?, Some(Verdict::Fails), "between {} and {}", least, limit);
    }
    Ok(())
}

#[test]
fn explore_bounds_programs_with_infinitely_many_runs() {
    let tally = Tally::default();
    for_random_questions(Cases { quick: 150, soak: 5_000 }, Kind::Unbounded, |trial| {
        let answer = ask(&trial.task, Method::Explore, 0.05)?;
        tally.add(answer.is_settled());
        overlap(&answer.findings.bounds, &trial.known(), "explore")
    });
    tally.expect_percent(10, "settled");
}

#[test]
fn explore_is_right_at_every_step_and_in_every_arithmetic() {
    for_random_questions(Cases { quick: 60, soak: 10_000 }, Kind::Unbounded, |trial| {
        let product = trial.prepared.question.product.clone().sliced();
        let last = trial.at_points.len() - 1;
        let best = best_on_the_way(&product, &trial.question.inputs.points[last], 3_000);
        prop_assert!(best.lower <= best.upper, "{} is above {}", best.lower, best.upper);
        overlap(&best, &trial.at_points[last], "explore")
    });
}

/// Each question gets one of three tests: a false `at-most`, a false `at-least`, or no claim.
fn agrees_with_explore(engine: Method) {
    const SECONDS: f64 = 0.35;
    let tally = Tally::default();
    for_random_questions(Cases { quick: 30, soak: 2_000 }, Kind::Unbounded, |trial| {
        let turn = trial.question.program.len() % 3;
        if let Some(limit) = trial.barely_too_low().filter(|_| turn == 0) {
            let findings = proofs_alone(&trial.task.clone().at_most(&limit), engine, SECONDS)?;
            prop_assert!(!findings.proved.at_most, "{engine:?} proves at-most {limit}");
            return Ok(());
        }
        let (known, explored) =
            (trial.known(), ask(&trial.task, Method::Explore, 0.02)?.findings.bounds);
        let upper = known.upper.clone().min(explored.upper.clone());
        if let Some(upper) =
            upper.finite().filter(|_| turn == 1 && trial.question.query != Query::Asserts)
        {
            let limit = format!("{upper} + 1/1000");
            let findings = proofs_alone(&trial.task.clone().at_least(&limit), engine, SECONDS)?;
            prop_assert!(!findings.proved.at_least, "{engine:?} proves at-least {limit}");
            return Ok(());
        }
        let answer = ask(&trial.task, engine, SECONDS)?;
        tally.add(answer.is_settled());
        overlap(&answer.findings.bounds, &known, engine.name())?;
        overlap(&answer.findings.bounds, &explored, engine.name())
    });
    // How many settle in so short a time depends on the machine, so it is only shown.
    tally.show(engine.name());
}

#[test]
fn chc_agrees_with_explore_and_proves_nothing_false() {
    agrees_with_explore(Method::Chc);
}

#[test]
fn cegis_agrees_with_explore_and_proves_nothing_false() {
    agrees_with_explore(Method::Cegis);
}
