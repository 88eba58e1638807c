//! Each engine's bounds contain the value, and its verdicts are right.

use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::generate::Kind;
use super::trial::{Cases, Tally, Trial, ask, for_random_questions, overlap, proofs_alone};
use crate::base::number::{Bounds, Extended};
use crate::base::objective::Objective;
use crate::base::query::Query;
use crate::engine::Method;
use crate::engine::board::findings::Verdict;
use crate::engine::explore::tests::best_on_the_way;
use crate::kernel::{Decider, Side};

#[test]
fn explore_finds_the_value_of_programs_with_finitely_many_runs() {
    explore_finds_the_value(Cases { quick: 500, soak: 95_000 }, Kind::Finite);
}

#[test]
fn explore_finds_the_value_under_a_scheduler() {
    explore_finds_the_value(Cases { quick: 300, soak: 20_000 }, Kind::Scheduled(&Kind::Finite));
}

fn explore_finds_the_value(cases: Cases, kind: Kind) {
    let tally = Tally::default();
    for_random_questions(cases, kind, |trial| {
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
    explore_bounds_the_value(Cases { quick: 150, soak: 5_000 }, Kind::Unbounded);
}

#[test]
fn explore_bounds_infinitely_many_runs_under_a_scheduler() {
    explore_bounds_the_value(Cases { quick: 30, soak: 5_000 }, Kind::Scheduled(&Kind::Unbounded));
}

fn explore_bounds_the_value(cases: Cases, kind: Kind) {
    let tally = Tally::default();
    for_random_questions(cases, kind, |trial| {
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

/// The processor time of a symbolic engine for each claim.
const SECONDS: f64 = 0.3;

const CLAIMS: Cases = Cases { quick: 24, soak: 2_000 };

/// How many of an engine's answers were of its own making.
#[derive(Default)]
struct Decided {
    proofs: Tally,
    refutations: Tally,
}

/// Each question gets a claim that is likely true, and a false `at-most` if there is one. Then it
/// gets a false `at-least`, or no claim.
fn agrees_with_the_oracles(engine: Method, cases: Cases, kind: Kind) -> Decided {
    let decided = Decided::default();
    for_random_questions(cases, kind, |trial| {
        let (enumerated, explored) =
            (trial.known(), ask(&trial.task, Method::Explore, 0.02)?.findings.bounds);
        overlap(&explored, &enumerated, "explore")?;
        let known = Bounds {
            lower: enumerated.lower.max(explored.lower),
            upper: enumerated.upper.min(explored.upper),
        };
        a_likely_claim_is_judged_rightly(trial, engine, &known, &decided.proofs)?;
        if let Some(limit) = trial.barely_too_low() {
            let claim = trial.at_most(&limit);
            let findings = proofs_alone(&claim, engine, SECONDS)?;
            prop_assert!(!findings.proved.at_most, "{engine:?} proves at-most {limit}");
            let verdict = ask(&claim, engine, SECONDS)?.verdict();
            prop_assert_ne!(verdict, Some(Verdict::Holds), "{}", limit);
            decided.refutations.add(verdict == Some(Verdict::Fails));
        }
        let claims_least =
            trial.question.program.len() % 2 == 0 && trial.question.query != Query::Asserts;
        let Some(upper) = known.upper.finite().filter(|_| claims_least) else {
            return overlap(
                &ask(&trial.task, engine, SECONDS)?.findings.bounds,
                &known,
                engine.name(),
            );
        };
        let limit = format!("{upper} + 1/1000");
        let findings = proofs_alone(&trial.task.clone().at_least(&limit), engine, SECONDS)?;
        prop_assert!(!findings.proved.at_least, "{engine:?} proves at-least {limit}");
        Ok(())
    });
    decided
}

/// The claim is the known upper bound, or else the best value seen. It goes the same way as the false
/// claims, so it also shows that a proof of one would be seen.
fn a_likely_claim_is_judged_rightly(
    trial: &Trial,
    engine: Method,
    known: &Bounds,
    proofs: &Tally,
) -> TestCaseResult {
    let top = Objective::from(trial.question.query).top();
    let Some(limit) = [&known.upper, &known.lower].into_iter().find(|bound| **bound < top) else {
        return Ok(());
    };
    let findings = proofs_alone(&trial.at_most(&limit.to_string()), engine, SECONDS)?;
    prop_assert!(findings.contradiction.is_none(), "{:?}", findings.contradiction);
    // What the engine's search for runs settles by exhausting them says nothing of its prover.
    if !findings.proved.at_most || findings.decided_by(Side::AtMost) != Some(&Decider::Explore) {
        proofs.add(findings.proved.at_most);
    }
    overlap(&findings.bounds, known, engine.name())
}

#[test]
fn chc_decides_its_share_at_free_inputs_and_proves_nothing_false() {
    let Decided { proofs, refutations } = agrees_with_the_oracles(Method::Chc, CLAIMS, Kind::Free);
    refutations.expect_percent(66, "false claims refuted");
    proofs.expect_percent(33, "likely claims proved");
}

#[test]
fn cegis_decides_its_share_at_free_inputs_and_proves_nothing_false() {
    let Decided { proofs, refutations } =
        agrees_with_the_oracles(Method::Cegis, CLAIMS, Kind::Free);
    refutations.expect_percent(66, "false claims refuted");
    proofs.expect_percent(33, "likely claims proved");
}

#[test]
fn cegis_decides_its_share_under_a_scheduler_and_proves_nothing_false() {
    let (cases, kind) = (Cases { quick: 16, soak: 1_000 }, Kind::Scheduled(&Kind::Free));
    let Decided { proofs, refutations } = agrees_with_the_oracles(Method::Cegis, cases, kind);
    refutations.expect_percent(50, "false claims refuted");
    proofs.expect_percent(25, "likely claims proved");
}

#[test]
fn chc_proves_nothing_false_under_a_scheduler() {
    let (cases, kind) = (Cases { quick: 12, soak: 300 }, Kind::Scheduled(&Kind::Free));
    let Decided { proofs, .. } = agrees_with_the_oracles(Method::Chc, cases, kind);
    proofs.expect_percent(10, "likely claims proved");
}
