//! Makes a template from what a user has suggested for a function.

use itertools::Itertools;

use super::template::Coefficients;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::{Region, Undecided};
use crate::algebra::terms::{NoValue, Reader};
use crate::base::formula::Formula;
use crate::calculus::term::Program;
use crate::engine::cegis::fixpoint::context::Context;
use crate::engine::cegis::templates::{Suggestion, Templates, Topic, spellings};
use crate::equations::equation::{Equation, Quantity};
use crate::kernel::fixpoint::piecewise::Piecewise;

/// The most pieces of a suggested template.
const PIECES: usize = 64;

/// The last suggestion that is for this equation.
pub(in super::super) fn find<'a>(
    equation: &Equation,
    templates: &'a Templates,
    program: &Program,
) -> Option<&'a Suggestion> {
    let topic = match equation.quantity {
        _ if equation.origin.is_choice => return None,
        Quantity::Probability => Topic::Probability,
        Quantity::Reward => Topic::Reward,
        Quantity::Moment | Quantity::Remainder => return None,
    };
    let subjects = [&equation.origin.title, &program.functions[equation.origin.function].name];
    templates.suggestions.iter().rfind(|it| it.topic == topic && subjects.contains(&&it.subject))
}

/// `None` if there is no suggestion for the equation, or it cannot be used.
pub(super) fn template(
    equation: &Equation,
    open: &mut Coefficients,
    context: &Context,
) -> Option<Piecewise> {
    let suggestion = find(equation, context.templates, &context.question.product.program)?;
    read(suggestion, equation, &context.equations.names, open)
        .inspect_err(|reason| context.board.log(|| format!("a suggestion is not used: {reason}")))
        .ok()
}

/// The error says why the suggestion cannot be used.
fn read(
    suggestion: &Suggestion,
    equation: &Equation,
    names: &Names,
    open: &mut Coefficients,
) -> Result<Piecewise, String> {
    let inputs = suggestion.variables.iter().map(|name| meaning(name, equation, names).map(Some));
    let inputs: Vec<Option<Polynomial>> = inputs.collect::<Result<_, _>>()?;
    let fixed = suggestion.candidate.iter().map(|it| (it, Polynomial::one()));
    let weighed = suggestion.shape.iter().map(|it| (it, open.fresh()));
    let parts: Vec<(&Formula, Polynomial)> = fixed.chain(weighed).collect();

    let refusal = "it has a power or more cases than templates can hold";
    let domain = Region::of(&equation.domain).unwrap_or_default();
    let cases = domain.split(PIECES, |region| sum(&parts, &Reader { inputs: &inputs, region }));
    let mut pieces = Vec::new();
    for (region, value) in cases.ok_or(refusal)? {
        pieces.push((region, value.ok_or(refusal)?));
    }
    Ok(Piecewise::new(&equation.domain, pieces))
}

/// The parameter or the constant that a name in a suggestion stands for.
fn meaning(name: &str, equation: &Equation, names: &Names) -> Result<Polynomial, String> {
    let spelt = |parameter: &Variable| spellings(names.of(*parameter));
    let parameter = |way: usize| {
        equation.parameters.iter().find(|it| spelt(it)[way] == name).map(|&it| it.into())
    };
    let constant = equation.origin.constants.iter().find(|(known, _)| known == name);
    let constant = constant.map(|(_, value)| Polynomial::constant(value.clone()));
    parameter(0).or(constant).or_else(|| parameter(1)).ok_or_else(|| {
        let known = equation.parameters.iter().map(|it| spelt(it)[0].clone()).join(", ");
        format!("{} has no variable `{name}`, only: {known}", equation.origin.title)
    })
}

/// The formulas times their weights, with 0 for one that is undefined. `None` if one is no
/// polynomial.
fn sum(parts: &[(&Formula, Polynomial)], reader: &Reader) -> Result<Option<Polynomial>, Undecided> {
    let mut sum = Polynomial::ZERO;
    for (formula, weight) in parts {
        match reader.value(formula) {
            Ok(value) => sum += &value * weight,
            Err(NoValue::Undefined) => {}
            Err(NoValue::Undecided(undecided)) => return Err(undecided),
            Err(NoValue::Inexpressible) => return Ok(None),
        }
    }
    Ok(Some(sum))
}
