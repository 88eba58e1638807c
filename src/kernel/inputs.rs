//! The free inputs as an SMT solver sees them, and the proof that none meets `assume`.

use super::certificate::{Certificate, Confirmed};
use super::{Decider, Fact, Proved, Question, Side};
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::calculus::term::{Program, Type, Variable};
use crate::logic::claim::{self, Partial};
use crate::logic::term::{Sort, Term};
use crate::solver::SolverError;

/// A variable for each free input. One that no formula can mention gets the sort of bools.
pub(crate) fn input_terms(program: &Program) -> Vec<Term> {
    let term = |(position, input): (usize, &Variable)| {
        let sort = match input.ty {
            Type::Int => Sort::Int,
            Type::Real => Sort::Real,
            _ => Sort::Bool,
        };
        Term::variable(format!("input {position}"), sort)
    };
    program.free_inputs().enumerate().map(term).collect()
}

/// A formula over the [`input_terms`]. `None` if it has a power that terms cannot express.
pub(crate) fn as_term(formula: &Formula, program: &Program) -> Option<Partial> {
    claim::translate(formula, &input_terms(program)).ok()
}

/// What may be assumed of the inputs: nothing, if terms cannot express `assume`.
pub(super) fn assumed(assume: &Formula, program: &Program) -> Term {
    as_term(assume, program).map_or(Term::TRUE, Partial::holds)
}

/// Confirms that both formulas have a value at every input, and that the first is at most the other.
pub(super) fn confirm_order(
    name: &str,
    [low, high]: [&Formula; 2],
    question: &Question,
    budget: &Budget,
) -> Result<Option<Confirmed>, SolverError> {
    let program = &question.product.program;
    let Some((low, high)) = as_term(low, program).zip(as_term(high, program)) else {
        return Ok(None);
    };
    let is_ordered = Term::all([low.defined, high.defined, low.value.at_most(high.value)]);
    let formula = assumed(&question.assume, program).implies(is_ordered);
    Ok(Certificate::of_condition(name, formula).confirm(budget)?.ok())
}

/// That there is no input, if `assume` is false as it stands or some input's type has no value.
pub(crate) fn plainly_none(question: &Question) -> Option<Proved> {
    let is_plain =
        question.assume == Formula::Bool(false) || question.product.program.has_empty_input();
    is_plain.then(|| Proved::new(Decider::Symbolic, [Fact::NoInput]))
}

/// That no input meets `assume`, if the SMT solver confirms it.
pub(crate) fn none_admitted(
    question: &Question,
    budget: &Budget,
) -> Result<Option<Proved>, SolverError> {
    let excluded = !assumed(&question.assume, &question.product.program);
    let confirmed =
        Certificate::of_condition("no input meets `assume`", excluded).confirm(budget)?;
    Ok(confirmed.ok().map(|confirmed| {
        let certificate = question.wants_certificate.then_some(&confirmed);
        let proved = Proved::new(Decider::Symbolic, [Fact::NoInput]);
        proved.certified(Side::AtMost, certificate).certified(Side::AtLeast, certificate)
    }))
}
