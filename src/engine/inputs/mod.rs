//! Inputs that an SMT solver finds to meet `assume`.

pub(super) mod smallest;

use std::time::Duration;

use super::Question;
use crate::base::budget::Budget;
use crate::base::value::Value;
use crate::calculus::term::{Type, Variable};
use crate::kernel::inputs::{as_term, input_terms};
use crate::logic::term::Term;
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};
use smallest::Smallest;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Admitted {
    Inputs(Vec<Value>),
    /// The solver says that no input meets `assume`, which the kernel has yet to confirm.
    None,
    Unknown,
}

/// Asks the SMT solver for inputs that meet `assume`.
pub(super) fn admitted_inputs(
    question: &Question,
    budget: &Budget,
) -> Result<Admitted, SolverError> {
    let program = &question.product.program;
    let Some(assume) = as_term(&question.assume, program) else { return Ok(Admitted::Unknown) };
    let mut session = Session::start(budget)?;
    session.assert(&assume.holds());
    match session.check_afresh(Duration::MAX)? {
        Satisfiable::Yes => {}
        Satisfiable::No => return Ok(Admitted::None),
        Satisfiable::Unknown => return Ok(Admitted::Unknown),
    }
    let smallest = Smallest::new(program);
    let value = |(input, constant): (&Variable, Term)| match (&input.ty, constant) {
        (Type::Int, Term::Int(value)) => Some(Value::Int(value)),
        (Type::Real, Term::Real(value)) => Some(Value::Real(value)),
        (Type::Bool, Term::Bool(value)) => Some(Value::Bool(value)),
        (ty, _) => smallest.value(ty),
    };
    let constants = session.values(&input_terms(program))?.terms;
    let values: Option<Vec<Value>> = program.free_inputs().zip(constants).map(value).collect();
    let admitted = values.filter(|values| question.assume.truth_at(values) == Some(true));
    Ok(admitted.map_or(Admitted::Unknown, Admitted::Inputs))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Task;
    use crate::base::budget::ample_budget;
    use crate::base::query::Query;
    use crate::pipeline::prepare::for_test;

    #[test]
    fn the_solver_finds_inputs_or_shows_that_there_are_none() {
        let admitted = |assume: &str| {
            let task = Task::from_source("let main n (l : int list) = assert (n > List.length l)");
            let question = for_test(&task.query(Query::Asserts).assume(assume)).question;
            admitted_inputs(&question, &ample_budget()).unwrap()
        };
        let inputs = vec![Value::Int(123_456.into()), Value::Construct(0, Vec::new())];
        assert_eq!(admitted("n/2 = 61728"), Admitted::Inputs(inputs));
        assert_eq!(admitted("n > 1/3 && n < 2/3"), Admitted::None);
    }
}
