//! The product, its slice and its CPS term all have the value that the source program has.

use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::generate::Kind;
use super::trial::{Cases, Tally, for_random_questions, overlap};
use super::unroll::Unrolling;
use crate::base::budget::ample_budget;
use crate::base::number::{Bounds, Extended};
use crate::base::value::Value;
use crate::calculus::translate;
use crate::cps::Cps;
use crate::pipeline::prepare::Prepared;
use crate::product::Product;

const DEPTH: usize = 9;

fn stages_agree(
    prepared: &Prepared,
    inputs: &[Value],
    known: &Bounds,
    tally: &Tally,
) -> TestCaseResult {
    let Prepared { question, replayer } = prepared;
    let core = translate(&replayer.program, &ample_budget()).unwrap();
    let unselective = Product::unselective(
        &core,
        replayer.automaton.clone(),
        replayer.objective,
        replayer.prefix,
    );
    let sliced = question.product.clone().sliced();
    let unrolling = Unrolling::new(&question.product);
    let Some(value) = unrolling.product_value(inputs, DEPTH) else { return Ok(()) };
    let lower = Extended::Finite(value.clone());
    let upper = if unrolling.is_cut.get() { Extended::Infinite } else { lower.clone() };
    tally.add(lower == upper && known.lower == known.upper);
    overlap(&Bounds { lower, upper }, known, "the product")?;
    for (name, product) in
        [("whole", &question.product), ("sliced", &sliced), ("unselective", &unselective)]
    {
        let values = [
            Unrolling::new(product).product_value(inputs, DEPTH),
            Unrolling::new(product).cps_value(&Cps::new(product), inputs, DEPTH),
            Unrolling::new(product).cps_value(&Cps::unselective(product), inputs, DEPTH),
        ];
        prop_assert!(
            values.iter().flatten().all(|each| *each == value),
            "{name}: {values:?} for {value}"
        );
    }
    Ok(())
}

#[test]
fn each_stage_preserves_the_value() {
    let tally = Tally::default();
    for kind in [Kind::Finite, Kind::Unbounded] {
        for_random_questions(Cases { quick: 150, soak: 10_000 }, kind, |trial| {
            let last = trial.at_points.len() - 1;
            stages_agree(
                &trial.prepared,
                &trial.question.inputs.points[last],
                &trial.at_points[last],
                &tally,
            )
        });
    }
    tally.expect_percent(60, "known exactly on both sides");
}
