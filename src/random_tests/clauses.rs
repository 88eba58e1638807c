//! The clauses of a best run lose no run: at any precision, those of a false claim have no model.
//!
//! The engines would not show this as surely, since they stop at a witness or run out of time.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{TestCaseError, TestCaseResult};

use super::generate::Kind;
use super::trial::{Cases, Tally, Trial, for_random_questions};
use crate::base::budget::ample_budget;
use crate::base::objective::Objective;
use crate::cps::Cps;
use crate::horn::relational::{Claim, PRECISIONS, encode};
use crate::pipeline::prepare::for_test;
use crate::solver::z3_says;

/// Limits Z3's work and not its time, so that it answers the same on any machine.
const WORK_LIMIT: &str = "(set-option :rlimit 100000)";

fn a_false_claim_has_no_model(trial: &Trial, tally: &Tally) -> TestCaseResult {
    prop_assume!(!Objective::from(trial.question.query).averages());
    let limit =
        trial.barely_too_low().ok_or_else(|| TestCaseError::reject("the value may be 0"))?;
    let question = for_test(&trial.at_most(&limit)).question;
    let claim = Claim { assume: &question.assume, at_most: question.at_most.as_ref().unwrap() };
    let cps = Cps::new(&question.product);
    let mut seen = BTreeSet::new();
    for (name, precision) in PRECISIONS {
        let Ok(encoding) = encode(&cps, claim, precision, &ample_budget()) else { continue };
        let script = encoding.system.script(&[]);
        if seen.insert(script.clone()) {
            let answer = z3_says(&format!("{WORK_LIMIT}\n{script}"));
            prop_assert_ne!(&answer, "sat", "at-most {} with {}\n{}", limit, name, script);
            tally.add(answer == "unsat");
        }
    }
    Ok(())
}

#[test]
fn the_clauses_of_a_false_claim_have_no_model() {
    let tally = Tally::default();
    for (kind, quick) in [(Kind::Unbounded, 4), (Kind::Folds, 12)] {
        let cases = Cases { quick, soak: 2_000 };
        for_random_questions(cases, kind, |trial| a_false_claim_has_no_model(trial, &tally));
    }
    // Z3 runs out of work on the others.
    tally.expect_percent(33, "seen to have no model");
}
