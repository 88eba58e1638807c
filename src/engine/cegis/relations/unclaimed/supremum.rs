//! How large a formula gets over the inputs that meet `assume`.

use std::time::Duration;

use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::base::number::{Integer, Rational};
use crate::base::value::Value;
use crate::engine::Question;
use crate::engine::cegis::relations::samples::Sample;
use crate::engine::inputs::{as_term, input_terms};
use crate::logic::claim;
use crate::logic::term::{Sort, Term};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

const QUESTION_TIME: Duration = Duration::from_millis(500);

/// No peak is looked for above 2 to this power, nor for more than twice as many steps.
const BITS: usize = 100;

/// A formula counts as unbounded if it grows by 1 in so many steps along a ray.
const GENTLEST_SLOPE: u32 = 1_000_000;

/// From how many of the largest samples rays are tried.
const ORIGINS: usize = 6;

pub(super) struct Peak {
    /// The formula is never above it, and it is not negative.
    pub ceiling: Rational,
    /// Where the formula comes closest to it. An input that is no number is `()`.
    pub inputs: Vec<Value>,
}

/// `None` if the formula, which has a value everywhere, is not shown to be bounded.
pub(super) fn peak(
    formula: &Formula,
    question: &Question,
    budget: &Budget,
) -> Result<Option<Peak>, SolverError> {
    let program = &question.product.program;
    let Some((bound, assume)) = as_term(formula, program).zip(as_term(&question.assume, program))
    else {
        return Ok(None);
    };
    let mut session = Session::start(budget)?;
    session.assert(&assume.holds());
    let asked = [vec![bound.value.clone()], input_terms(program)].concat();
    let (mut reached, mut ceiling, mut inputs) = (Rational::ZERO, None::<Rational>, Vec::new());
    for step in 0..2 * BITS {
        let target = match &ceiling {
            None => Rational::from(Integer::ONE << BITS),
            Some(ceiling) if *ceiling == reached => break,
            Some(_) if step % 2 == 1 => reached.clone(),
            Some(ceiling) => (&reached + ceiling) / Rational::from(2),
        };
        session.push();
        session.assert(&bound.value.clone().greater(Term::real(target.clone())));
        match session.check_afresh(QUESTION_TIME)? {
            Satisfiable::No => ceiling = Some(target),
            Satisfiable::Yes if ceiling.is_some() => {
                let values = session.values(&asked)?.terms;
                reached = values[0].as_number().unwrap_or(target);
                inputs = values[1..].iter().map(as_value).collect();
            }
            _ => break,
        }
        session.pop();
    }
    Ok(ceiling.map(|ceiling| Peak { ceiling, inputs }))
}

fn as_value(constant: &Term) -> Value {
    constant.as_number().map_or(Value::Tuple(Vec::new()), Value::Real)
}

/// Whether it is shown to grow without bound along a ray of inputs that starts at a sample.
pub(super) fn is_unbounded(
    formula: &Formula,
    question: &Question,
    samples: &[Sample],
    budget: &Budget,
) -> Result<bool, SolverError> {
    let mut session = Session::start(budget)?;
    let steps = Term::variable("steps", Sort::Int);
    session.assert(&steps.clone().at_least(Term::int(0)));
    for ray in samples.iter().rev().take(ORIGINS).flat_map(|it| rays(&it.inputs, &steps)) {
        let along = |formula| claim::translate(formula, &ray).ok();
        let Some((bound, assume)) = along(formula).zip(along(&question.assume)) else { continue };
        let slope = Term::int(GENTLEST_SLOPE);
        let grows = ((bound.value + slope.clone()) * slope).at_least(steps.clone());
        session.push();
        session.assert(&!Term::all([assume.defined, assume.value, bound.defined, grows]));
        if session.check_afresh(QUESTION_TIME)? == Satisfiable::No {
            return Ok(true);
        }
        session.pop();
    }
    Ok(false)
}

/// The inputs after some steps away from 0: in all numbers at once, and in each one alone.
fn rays(origin: &[Value], steps: &Term) -> Vec<Vec<Term>> {
    let moved = |input: &Value, moves: bool| {
        let start = match input {
            Value::Int(number) => Term::int(number.clone()),
            Value::Real(number) => Term::real(number.clone()),
            _ => return Term::Bool(*input == Value::Bool(true)),
        };
        if moves { start.clone() + start * steps.clone() } else { start }
    };
    let ray = |only: Option<usize>| {
        let inputs = origin.iter().enumerate();
        inputs.map(|(at, input)| moved(input, only.is_none_or(|only| only == at))).collect()
    };
    [None].into_iter().chain((0..origin.len()).map(Some)).map(ray).collect()
}
