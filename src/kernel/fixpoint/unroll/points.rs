//! Lists the values of an equation's locals and indices, once its arguments are known.

use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Point, Polynomial, Variable};
use crate::algebra::region::{Region, Undecided};
use crate::base::number::Rational;
use crate::equations::equation::{Equation, Term};

/// The most values that the locals of one call are given.
const CHOICES: usize = 64;

/// The most values that the indices of one term are given.
const INDICES: usize = 2_000;

/// The point with each of the values that the facts allow for the locals, and the terms that may be
/// active there. `None` if there are too many.
pub(super) fn with_locals(equation: &Equation, point: Point) -> Option<Vec<(Point, Vec<&Term>)>> {
    if equation.facts.is_empty() {
        return Some(vec![(point, equation.terms.iter().collect())]);
    }
    let cases = equation.cases_within(&Region::at(&point)?, CHOICES, |region| {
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
    if !open.integer || most - &least >= Rational::from(CHOICES) {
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
pub(super) fn with_indices(term: &Term, point: &Point) -> Option<Vec<Point>> {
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
