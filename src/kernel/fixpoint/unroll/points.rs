//! Lists the values of an equation's choices, locals and indices, once its arguments are known.

use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Point, Polynomial, Variable};
use crate::algebra::region::{Region, Undecided};
use crate::base::number::Rational;
use crate::equations::equation::{Equation, Term};

/// The most values that the locals of one call are given.
const LOCALS: usize = 64;

/// The most values that the indices of one term, or the choices of one call, are given.
const INDICES: usize = 2_000;

/// The point with each combination of options for the choices. `None` if there are too many.
pub(super) fn with_choices(equation: &Equation, point: Point) -> Option<Vec<Point>> {
    let mut points = vec![point];
    for choice in &equation.choices {
        let [low, high] = choice.range.as_ref()?;
        let mut longer = Vec::new();
        for mut point in points {
            let mut value = low.value_at(&point)?;
            // Where the range is empty the choice is not made, and any one value serves.
            let most = high.value_at(&point)?.max(value.clone());
            while value <= most {
                if longer.len() == INDICES {
                    return None;
                }
                point.insert(choice.variable, value.clone());
                longer.push(point.clone());
                value += Rational::ONE;
            }
        }
        points = longer;
    }
    Some(points)
}

/// The point with each of the values that the facts allow for the locals, and the terms that may be
/// active there. `None` if there are too many.
pub(crate) fn with_locals(equation: &Equation, point: Point) -> Option<Vec<(Point, Vec<&Term>)>> {
    if equation.facts.is_empty() {
        return Some(vec![(point, equation.terms.iter().collect())]);
    }
    let cases = equation.cases_within(&Region::at(&point)?, LOCALS, |region| {
        let mut known = point.clone();
        let terms = equation.active_terms(region)?;
        for variable in terms.iter().flat_map(|term| term.free_variables()) {
            let Some(value) = fixed_value(variable, region)? else { return Ok(None) };
            known.insert(variable, value);
        }
        Ok(Some((known, terms)))
    })?;
    cases.into_iter().map(|(_, choice)| choice).collect()
}

/// The value of a variable in a region, which is split at its least one. `None` if it has too many.
fn fixed_value(variable: Variable, region: &Region) -> Result<Option<Rational>, Undecided> {
    let value = region.reduce(&variable.into());
    let Some(&open) = value.variables().first() else { return Ok(value.as_constant()) };
    let Some((least, most)) = range(open, region) else { return Ok(None) };
    if !open.integer || most - &least >= Rational::from(LOCALS) {
        return Ok(None);
    }
    let [below, above] = Inequality::zero(&(&Polynomial::constant(least) - &open.into()));
    if !region.decide(&below)? {
        return Ok(None);
    }
    // Both hold here, but only stating them solves the variable.
    region.and([&below, &above]).map_or(Ok(None), |fixed| fixed_value(variable, &fixed))
}

/// The point with each value of the term's indices at which its guards hold. `None` if there are
/// too many, or a guard has no truth.
pub(crate) fn with_indices(term: &Term, point: &Point) -> Option<Vec<Point>> {
    let mut points = vec![point.clone()];
    for &index in term.indices.iter().rev() {
        let mut longer = Vec::new();
        for mut point in points {
            let guards: Vec<Inequality> =
                term.guards.iter().map(|guard| guard.map(|side| side.at(&point))).collect();
            let Some(region) = Region::of(&guards) else { continue };
            let (mut value, most) = range(index, &region)?;
            while value <= most {
                if longer.len() == INDICES {
                    return None;
                }
                point.insert(index, value.clone());
                longer.push(point.clone());
                value += Rational::ONE;
            }
        }
        points = longer;
    }
    let mut active = Vec::new();
    for point in points {
        if Inequality::all_hold_at(&term.guards, &point)? {
            active.push(point);
        }
    }
    Some(active)
}

/// A lower and an upper bound on a variable.
fn range(variable: Variable, region: &Region) -> Option<(Rational, Rational)> {
    let variable = Polynomial::from(variable);
    Some((region.lower_bound(&variable)?.0, -region.lower_bound(&-&variable)?.0))
}
