//! The script of `emit chc`: one encoding of the claim, chosen without a solver.

use super::NO_LOWER_BOUNDS;
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::formula::Formula;
use crate::base::query::Query;
use crate::cps::Cps;
use crate::engine::Question;
use crate::horn::relational::{self, Claim, Encoding, Measures, Obstacle, PRECISIONS, Precision};
use crate::horn::sums;

pub(crate) fn script(question: &Question, budget: &Budget) -> Result<String, Failure> {
    let (_, encoding) = emitted(question, budget)?;
    Ok(encoding.system.script(&header(question, encoding.exact)))
}

/// The claimed bound, and its clauses.
pub(super) fn emitted<'a>(
    question: &'a Question,
    budget: &Budget,
) -> Result<(&'a Formula, Encoding), Failure> {
    let Some(at_most) = &question.at_most else {
        let problem = match question.at_least {
            Some(_) => NO_LOWER_BOUNDS,
            None => "Horn clauses state a claim, and this task has none",
        };
        return Err(Diagnostic::new(problem).help("give a bound with `--at-most`").into());
    };
    if question.product.query.is_sum() {
        return match sums::clauses(&question.product, &question.assume, at_most, budget) {
            Ok(system) => Ok((at_most, Encoding { system, exact: false })),
            Err(sums::Obstacle::Exhausted(reason)) => Err(reason.into()),
            Err(sums::Obstacle::Unable(reason)) => Err(Diagnostic::new(reason).into()),
        };
    }
    let (cps, claim) = (Cps::new(&question.product), Claim { assume: &question.assume, at_most });
    let encoding = likeliest(&cps, claim, budget).map_err(|obstacle| match obstacle {
        Obstacle::Exhausted(reason) => Failure::from(reason),
        other => Diagnostic::new(other.to_string()).into(),
    })?;
    Ok((at_most, encoding))
}

/// The simplest encoding if it is exact, and else the one that loses least.
fn likeliest(cps: &Cps<'_>, claim: Claim<'_>, budget: &Budget) -> Result<Encoding, Obstacle> {
    let (_, simplest) = PRECISIONS[0];
    let encoding = relational::encode(cps, claim, simplest, budget)?;
    if encoding.exact {
        return Ok(encoding);
    }
    let richest = Precision { ghosts: true, elements: true, measures: Measures::All, ..simplest };
    match relational::encode(cps, claim, richest, budget) {
        Err(Obstacle::TooLarge) => Ok(encoding),
        other => other,
    }
}

fn header(question: &Question, exact: bool) -> Vec<String> {
    let claim = match question.product.query {
        Query::Asserts => "no run crashes".to_owned(),
        query => format!("the value of `{}` is at most the given bound", query.name()),
    };
    let unsat = match exact {
        true => "the claim fails, since nothing is abstracted.",
        false => "nothing: the clauses over-approximate the program, so the claim may still hold.",
    };
    let mut lines = vec![
        format!("Horn clauses from tracebound. The claim: {claim}, at every admitted input."),
        "sat means: the claim holds.".to_owned(),
        format!("unsat means: {unsat}"),
    ];
    lines.extend(question.at_least.as_ref().map(|_| format!("{NO_LOWER_BOUNDS}.")));
    lines
}
