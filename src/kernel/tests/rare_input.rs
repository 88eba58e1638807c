//! For tests: programs that behave differently at one input, which no sample would hit.

use crate::base::budget::ample_budget;
use crate::base::number::{Extended, Rational};
use crate::base::query::Query;
use crate::base::thread::on_deep_stack;
use crate::base::value::Value;
use crate::engine::explore::bounds_at;
use crate::kernel::Question;
use crate::pipeline::prepare::for_test;
use crate::product::Product;
use crate::task::Task;

pub(crate) const RARE: i32 = 1234567;

/// Whether the greatest reward is at least 2. The program may call `rare n`.
pub(crate) fn question(program: &str) -> Question {
    let program = format!("let rare n = n = {RARE} {program}");
    for_test(&Task::from_source(program).query(Query::MaxReward).at_least("2")).question
}

pub(crate) fn value_at(product: &Product, input: i32) -> Extended {
    let inputs = [Value::Int(input.into())];
    let bounds = on_deep_stack(|| bounds_at(product, &inputs, &Rational::ZERO, &ample_budget()));
    assert_eq!(bounds.lower, bounds.upper);
    bounds.lower
}
