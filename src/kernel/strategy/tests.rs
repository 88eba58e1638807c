//! A lower bound that is false at one rare input breaks an obligation there, whatever the samples show.

use super::variants::{self, Variant};
use crate::base::budget::ample_budget;
use crate::base::formula::Formula;
use crate::base::number::Extended;
use crate::base::thread::on_deep_stack;
use crate::cps::Cps;
use crate::horn::relational::{self, Claim, PRECISIONS};
use crate::kernel::Question;
use crate::kernel::tests::rare_input::{RARE, question, value_at};
use crate::solver::z3_says;

fn obligation(program: &str, name: &str) -> Variant {
    let Question { product, at_least, .. } = question(program);
    let obligations = variants::of(&product, &at_least.unwrap()).unwrap();
    obligations.into_iter().find(|obligation| obligation.name == name).unwrap()
}

#[test]
fn a_run_that_is_dropped_or_crashes_breaks_an_obligation() {
    for ending in ["assume false", "failwith \"rare\"", "reward (-1.)"] {
        let program = format!("let main n = reward 2.; if rare n then {ending}");
        let product = obligation(&program, "is not rejected").product;
        assert_eq!([0, RARE].map(|it| value_at(&product, it)), [Extended::ZERO, Extended::ONE]);
    }
}

#[test]
fn a_run_that_never_ends_breaks_an_obligation() {
    let product =
        obligation("let rec main n = if rare n then main n else reward 2.", "ends").product;
    assert!(value_at(&product, 0) < Extended::Infinite);
    assert_eq!(value_at(&product, RARE), Extended::Infinite);
}

#[test]
fn a_run_that_earns_too_little_breaks_an_obligation() {
    for (amount, verdict) in [("1.", "sat"), ("0.99", "unsat")] {
        let program = format!("let main n = reward 1.; reward (if rare n then {amount} else 3.)");
        let Variant { product, at_most, .. } = obligation(&program, "earns enough");
        let claim = Claim { assume: &Formula::Bool(true), at_most: &at_most };
        let encoding = on_deep_stack(|| {
            relational::encode(&Cps::new(&product), claim, PRECISIONS[0].1, &ample_budget())
        });
        assert_eq!(z3_says(&encoding.unwrap().system.script(&[])), verdict);
    }
}
