//! The script of `emit chc`: one encoding of the claim, chosen without a Horn solver.

use super::{NO_LOWER_BOUNDS, endless};
use crate::base::budget::{Budget, GaveUp};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::formula::Formula;
use crate::base::number::Rational;
use crate::base::objective::Target;
use crate::engine::Question;
use crate::horn::relational::{Measures, PRECISIONS, Precision};
use crate::kernel::horn::{Clauses, Goal};

pub(crate) fn script(question: &Question, budget: &Budget) -> Result<String, Failure> {
    let Some(at_most) = stated_bound(question) else {
        let problem = match question.at_least {
            Some(_) => NO_LOWER_BOUNDS,
            None => "Horn clauses state a claim, and this task has none",
        };
        return Err(Diagnostic::new(problem).help("give a bound with `--at-most`").into());
    };
    let mut goal = Goal::new(question, at_most);
    if question.product.objective.asks_for_endless_run() {
        goal = endless::ranked(&goal, budget)?;
    }
    let clauses = emitted(&goal, budget).map_err(|it| match it {
        GaveUp::Exhausted(reason) => Failure::from(reason),
        GaveUp::Unable(reason) => Diagnostic::new(reason).into(),
    })?;
    let header = [header(question, clauses.is_exact()), goal.ranking_lines()].concat();
    Ok(clauses.system().script(&header))
}

/// The claim. With none, `exists` states that no run counts.
pub(super) fn stated_bound(question: &Question) -> Option<Formula> {
    let is_implied = question.product.objective.is_yes_or_no() && question.at_least.is_none();
    question.at_most.clone().or(is_implied.then_some(Formula::Number(Rational::ZERO)))
}

/// The one encoding of a sum. Else the simplest if it is exact, or the one that loses least.
pub(super) fn emitted(goal: &Goal, budget: &Budget) -> Result<Clauses, GaveUp> {
    if goal.product().objective.averages() {
        return goal.encode_sum(budget);
    }
    let (_, simplest) = PRECISIONS[0];
    let clauses = goal.encode(simplest, budget)?;
    if clauses.is_exact() {
        return Ok(clauses);
    }
    let richest = Precision { ghosts: true, elements: true, measures: Measures::All, ..simplest };
    match goal.encode(richest, budget) {
        Err(GaveUp::Unable(_)) => Ok(clauses),
        other => other,
    }
}

fn header(question: &Question, exact: bool) -> Vec<String> {
    let objective = question.product.objective;
    let claim = match objective.target {
        Target::Crash => "no run crashes".to_owned(),
        _ => format!("the value of `{}` is at most the given bound", objective.name()),
    };
    let unsat = match exact {
        true if objective.target == Target::Parity => {
            "a run stops accepted or breaks the ranking. In the second case the claim may still hold."
        }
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
