//! The equations of a probability or a reward have the program's value, however coarse they are.

use std::collections::BTreeMap;
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::TestCaseError;

use super::generate::Kind;
use super::trial::{Cases, Tally, for_random_questions, overlap};
use crate::base::budget::ample_budget;
use crate::base::number::Rational;
use crate::base::objective::Objective;
use crate::base::value::Value;
use crate::engine::cegis::unrolled;
use crate::equations::{Detail, equations};

#[test]
fn unrolled_equations_contain_the_value() {
    let tally = Tally::default();
    for_random_questions(Cases { quick: 40, soak: 5_000 }, Kind::Unbounded, |trial| {
        prop_assume!(Objective::from(trial.question.query).averages());
        let question = &trial.prepared.question;
        let product = question.product.clone().sliced();
        for detail in Detail::suited_to(&product.program) {
            let budget = ample_budget().metered(usize::MAX).slice(Duration::from_secs(1));
            let Ok(mut equations) = equations(&product, &question.assume, detail, &budget) else {
                continue;
            };
            if equations.inline(&product.program, &|_| false, &budget).is_err() {
                continue;
            }
            prop_assert_eq!(equations.with_negative_weight(), None, "{:?}", detail);
            let mut unrolled_at = BTreeMap::new();
            for (inputs, known) in trial.question.inputs.points.iter().zip(&trial.at_points) {
                let found = unrolled_at
                    .entry(numbers(inputs))
                    .or_insert_with_key(|numbers| unrolled(&equations, numbers.clone(), &budget));
                tally.add(found.meet(&question.precision));
                overlap(found, known, &format!("{detail:?} at {inputs:?}")).map_err(|why| {
                    TestCaseError::fail(format!("{why}\n{}", equations.lines().join("\n")))
                })?;
            }
        }
        Ok(())
    });
    tally.expect_percent(40, "precise");
}

/// The inputs that are parameters of the root. It stands for every value of the others.
fn numbers(inputs: &[Value]) -> Vec<Rational> {
    let number = |input: &Value| match input {
        Value::Int(number) => Some(number.clone().into()),
        Value::Bool(truth) => Some(u8::from(*truth).into()),
        _ => None,
    };
    inputs.iter().filter_map(number).collect()
}
