//! Takes up what a user has suggested: invariants become guesses, and rewards terms of templates.

use super::problem::Problem;
use crate::base::budget::Budget;
use crate::engine::cegis::templates::{Suggestion, Templates, Topic, spellings};
use crate::engine::invariants::Lemmas;
use crate::horn::clause::Predicate;
use crate::logic::claim;
use crate::logic::term::{Sort, Term};
use crate::solver::SolverError;
use crate::solver::session::Session;

/// Ends the name of an argument as it was when a loop began.
const OLD: &str = ".old";

pub(super) fn adopt(
    problem: &mut Problem<'_>,
    templates: &Templates,
    budget: &Budget,
) -> Result<(), SolverError> {
    let mut guess = Lemmas::new();
    for (predicate, vocabulary) in problem.system.predicates.iter().zip(&mut problem.vocabulary) {
        // What a loop has earned is the fall of its bound since it began.
        for suggestion in templates.suggestions.iter().filter(|it| it.topic == Topic::Reward) {
            vocabulary
                .suggested
                .extend(["", OLD].iter().flat_map(|it| read(suggestion, predicate, it)));
        }
        let invariants = templates.invariants.iter().flat_map(|it| read(it, predicate, ""));
        guess.push(invariants.flat_map(|it| it.conjuncts().to_vec()).collect());
    }
    for suggestion in templates.suggestions.iter().chain(&templates.invariants) {
        if problem.system.predicates.iter().all(|it| read(suggestion, it, "").is_empty()) {
            let (subject, variables) = (&suggestion.subject, suggestion.variables.join(", "));
            problem.board.log(|| {
                format!("suggestion not used: no predicate of {subject} has all of {variables}")
            });
        }
    }
    if guess.iter().all(Vec::is_empty) {
        return Ok(());
    }
    problem.learn_preserved(guess, &mut Session::start(budget)?)
}

/// The suggested formulas over the parameters with this suffix, if the predicate is one of the
/// function's and has all their variables.
fn read(suggestion: &Suggestion, predicate: &Predicate, suffix: &str) -> Vec<Term> {
    let subject = suggestion.subject.replace('[', "@").replace(']', "");
    if !predicate.name.strip_prefix(&subject).is_some_and(|rest| rest.starts_with(['.', '@'])) {
        return Vec::new();
    }
    let parameter = |variable: &String| {
        let mut numbers = predicate.parameters.iter().filter(|it| it.sort != Sort::Bool);
        let is_meant = |name: &str| spellings(name).contains(variable);
        numbers.find(|it| it.name.strip_suffix(suffix).is_some_and(is_meant)).map(|it| it.term())
    };
    let Some(inputs) = suggestion.variables.iter().map(parameter).collect::<Option<Vec<_>>>()
    else {
        return Vec::new();
    };
    let formulas = suggestion.candidate.iter().chain(&suggestion.shape);
    formulas.filter_map(|it| claim::translate(it, &inputs).ok()).map(|it| it.value).collect()
}
