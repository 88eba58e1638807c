//! A strategy's run is one that the program has, also at one rare input.

use super::Choices;
use crate::base::budget::ample_budget;
use crate::base::number::{Extended, Rational};
use crate::base::query::Query;
use crate::base::thread::on_deep_stack;
use crate::base::value::Value;
use crate::engine::Question;
use crate::engine::explore::bounds_at;
use crate::pipeline::prepare::for_test;
use crate::product::Product;
use crate::task::Task;

const RARE: i32 = 1234567;

fn question(program: &str) -> Question {
    let program = format!("let rare n = n = {RARE} {program}");
    for_test(&Task::from_source(program).query(Query::MaxReward).at_least("2")).question
}

fn value_at(product: &Product, input: i32) -> Extended {
    let inputs = [Value::Int(input.into())];
    let bounds = on_deep_stack(|| bounds_at(product, &inputs, &Rational::ZERO, &ample_budget()));
    assert_eq!(bounds.lower, bounds.upper);
    bounds.lower
}

#[test]
fn no_rule_takes_an_outcome_that_cannot_happen() {
    for choice in [
        "flip (if rare n then 0. else 0.5)",
        "not (flip (if rare n then 1. else 0.5))",
        "uniform_int 0 (if rare n then 2 else 9) > 2",
        "uniform_int (if rare n then 3 else 0) 9 < 3",
    ] {
        let choices =
            Choices::new(question(&format!("let main n = if {choice} then reward 2.")).product);
        for rule in 0..choices.all[0].rules.len() {
            assert_eq!(
                value_at(&choices.decided_by(&vec![rule]), RARE),
                Extended::ZERO,
                "{choice}: {rule}"
            );
        }
    }
}
