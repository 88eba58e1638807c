//! `exists` where runs need not end: rankings show that none counts, and strategies that one does.
//!
//! - The [`search`] encodes a goal with its steps left open, and under each [`premise`] reads off a
//!   [`graph`] of steps. The [`synthesis`] takes that apart, one [`component`] of a ranking at a time.
//! - The [`prover`] then has the clauses for that ranking solved.
//! - [`recurrences`] are strategies, drawn from [`plans`], whose [`trial`] run seems to be accepted.
//!   The same prover shows that no run of their complement counts.

mod component;
mod graph;
mod plans;
mod premise;
mod prover;
mod recurrences;
mod search;
mod synthesis;
mod trial;

use super::{Chc, NO_LOWER_BOUNDS};
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::engine::board::Board;
use crate::engine::portfolio::Work;
use crate::engine::{GaveUp, Question};
use crate::kernel::horn::Goal;
use prover::Prover;
pub(crate) use recurrences::Recurrences;
use search::Search;

/// Proves the upper bound that the question calls for.
pub(super) fn rule_out_runs(
    engine: &Chc,
    question: &Question,
    board: &Board,
    budget: &Budget,
) -> Result<(), GaveUp> {
    let bound = engine.aim(question, board).ok_or(GaveUp::Unable(NO_LOWER_BOUNDS.to_owned()))?;
    let mut prover = Prover::new(engine, question, board, Goal::new(question, bound.clone()));
    while prover.is_open() {
        if let Some(invariant) = prover.advance(budget)? {
            engine.publish(&invariant, question, board, budget);
            return Ok(());
        }
        if board.is_settled() || engine.aim(question, board).as_ref() != Some(&bound) {
            return Ok(());
        }
    }
    Err(GaveUp::Unable(prover.obstacle()))
}

/// The goal with a ranking for its clauses to state.
pub(super) fn ranked(goal: &Goal, budget: &Budget) -> Result<Goal, Failure> {
    let mut search = Search::new(goal.clone());
    // Unlike an engine, this has no run to end a search that cannot succeed.
    let limited = budget.metered(budget.memory()).slice(Work::RankingForScript.turn());
    let problem = match search.best(&limited, &|_| {}) {
        Ok(Some(found)) => return Ok(goal.ranked(&found.ranking)),
        Ok(None) => search.obstacle(),
        Err(GaveUp::Exhausted(_)) => {
            budget.check()?;
            "no ranking was found within the limits of the search".to_owned()
        }
        Err(GaveUp::Unable(reason)) => reason,
    };
    let error = Diagnostic::new(format!("the clauses have to state a ranking, but {problem}"));
    Err(error.help("`tracebound check` also looks for a run that counts").into())
}
