//! A strategy's run is one that the program has, also at one rare input.

use super::Choices;
use crate::base::number::Extended;
use crate::kernel::tests::rare_input::{RARE, question, value_at};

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
