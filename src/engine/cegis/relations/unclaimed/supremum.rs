//! How large a formula gets over the inputs that meet `assume`.

use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::base::number::{Integer, Rational};
use crate::base::value::Value;
use crate::engine::Question;
use crate::engine::cegis::relations::samples::Sample;
use crate::engine::portfolio::Work;
use crate::kernel::inputs::{as_term, input_terms};
use crate::kernel::strategy::Ray;
use crate::logic::term::Term;
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// No peak is looked for above 2 to this power, nor for more than twice as many steps.
const BITS: usize = 100;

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
        match session.check_afresh(Work::SupremumQuestion.turn())? {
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

/// A ray of inputs from one of the samples, along which it grows without bound.
pub(super) fn rising_ray(
    formula: &Formula,
    question: &Question,
    samples: &[Sample],
    budget: &Budget,
) -> Result<Option<Ray>, SolverError> {
    let mut session = Session::start(budget)?;
    for Sample { inputs, .. } in samples.iter().rev().take(ORIGINS) {
        for only in [None].into_iter().chain((0..inputs.len()).map(Some)) {
            let ray = Ray { origin: inputs.clone(), only };
            let Some(raises) = ray.raises(formula, &question.assume) else { continue };
            session.push();
            session.assert(&!raises);
            if session.check_afresh(Work::SupremumQuestion.turn())? == Satisfiable::No {
                return Ok(Some(ray));
            }
            session.pop();
        }
    }
    Ok(None)
}
