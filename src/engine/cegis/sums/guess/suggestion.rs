//! Makes a template from what a user has suggested for a function.

use super::super::Workshop;
use super::super::proof::piecewise::Piecewise;
use super::template::Coefficients;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::{Region, Undecided};
use crate::base::formula::Formula;
use crate::calculus::term::Program;
use crate::engine::cegis::templates::{Suggestion, Templates};
use crate::horn::sums::claim::{NoValue, Reader};
use crate::horn::sums::equation::{Equation, Equations, Quantity};

const PIECES: usize = 64;

/// The last suggestion that is for this equation.
pub(in super::super) fn find<'a>(
    equation: &Equation,
    templates: &'a Templates,
    program: &Program,
) -> Option<&'a Suggestion> {
    let subjects = [&equation.origin.title, &program.functions[equation.origin.function].name];
    templates.suggestions.iter().rfind(|it| {
        subjects.contains(&&it.subject)
            && equation.quantity
                == if it.is_reward { Quantity::Reward } else { Quantity::Probability }
    })
}

/// `None` if there is no suggestion for the equation, or it cannot be used.
pub(super) fn template(
    equation: &Equation,
    open: &mut Coefficients,
    workshop: &Workshop,
) -> Option<Piecewise> {
    let suggestion = find(equation, workshop.templates, &workshop.question.product.program)?;
    let template = read(suggestion, equation, workshop.equations, open);
    template
        .map_err(|reason| workshop.board.log(|| format!("a suggestion is not used: {reason}")))
        .ok()
}

/// A measure such as `length(queue)` is written `length_queue`.
fn identifier(name: &str) -> String {
    let words = name.split(|it: char| !it.is_alphanumeric() && it != '_' && it != '\'');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

/// The error says why the suggestion cannot be used.
fn read(
    suggestion: &Suggestion,
    equation: &Equation,
    equations: &Equations,
    open: &mut Coefficients,
) -> Result<Piecewise, String> {
    let name_of = |variable: &Variable| identifier(equations.names.of(*variable));
    let meaning = |name: &String| {
        let parameter = equation
            .parameters
            .iter()
            .find(|it| name_of(it) == *name)
            .map(|&it| Polynomial::from(it));
        let constant = || {
            equation
                .origin
                .constants
                .iter()
                .find(|it| it.0 == *name)
                .map(|it| Polynomial::constant(it.1.clone()))
        };
        parameter.or_else(constant).map(Some).ok_or_else(|| {
            let known: Vec<String> = equation.parameters.iter().map(name_of).collect();
            format!(
                "{} has no variable `{name}`, only: {}",
                equation.origin.title,
                known.join(", ")
            )
        })
    };
    let inputs: Vec<Option<Polynomial>> =
        suggestion.variables.iter().map(meaning).collect::<Result<_, _>>()?;
    let weights: Vec<Polynomial> =
        suggestion.shape.iter().map(|_| open.combination([Polynomial::one()])).collect();
    let one = Polynomial::one();
    let parts: Vec<(&Formula, &Polynomial)> = suggestion
        .candidate
        .iter()
        .map(|it| (it, &one))
        .chain(suggestion.shape.iter().zip(&weights))
        .collect();
    let pieces = Region::of(&equation.domain).unwrap_or_default().split(
        PIECES,
        |region| -> Result<_, Undecided> {
            let mut sum = Some(Polynomial::ZERO);
            for (formula, weight) in &parts {
                match (Reader { inputs: &inputs, region }).number(formula) {
                    Ok(value) => sum = sum.map(|it| &it + &(&value * weight)),
                    Err(NoValue::Undecided(undecided)) => return Err(undecided),
                    Err(NoValue::Undefined) => {}
                    Err(NoValue::Inexpressible) => sum = None,
                }
            }
            Ok(sum)
        },
    );
    let pieces = pieces.and_then(|it| {
        it.into_iter().map(|(region, value)| Some((region, value?))).collect::<Option<Vec<_>>>()
    });
    Ok(Piecewise::new(
        &equation.domain,
        pieces.ok_or("it has a power or more cases than templates can hold")?,
    ))
}
