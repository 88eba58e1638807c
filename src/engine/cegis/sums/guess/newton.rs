//! Fits coefficients that are multiplied with each other, as where a function calls itself twice.
//!
//! Newton's method from 0 approaches the least solution. The coefficients are then pinned to simple
//! fractions near it, or to where the conditions hold with a margin, which leaves a linear problem.

use std::collections::BTreeSet;

use super::super::Workshop;
use super::super::proof::condition::{Demand, Role};
use super::fit::{Evidence, Fit, Problem};
use super::form::open_coefficients;
use crate::algebra::polynomial::{Polynomial, Symbol};
use crate::base::budget::Budget;
use crate::base::number::{Rational, bits, power_of_ten};
use crate::engine::GaveUp;
use crate::engine::cegis::linear_program::{Outcome, float, snap};

/// At a double root each step only halves the distance.
const STEPS: usize = 30;

/// How to get from the limit of Newton's method to an exact candidate, the tightest first.
enum Pinning {
    Snap(f64),
    /// The power of ten by which the non-linear conditions hold.
    Margin(isize),
}

const PINNINGS: [Pinning; 5] = [
    Pinning::Snap(1e-12),
    Pinning::Margin(-12),
    Pinning::Snap(1e-4),
    Pinning::Margin(-7),
    Pinning::Margin(-3),
];

fn is_linear(polynomial: &Polynomial) -> bool {
    polynomial.terms().all(|(monomial, _)| open_coefficients(monomial).len() < 2)
}

/// Solves any problem.
pub(super) fn solve(
    mut problem: Problem,
    workshop: &mut Workshop,
    show: &dyn Fn(&[Rational]) -> String,
    budget: &Budget,
) -> Result<Fit<Vec<Rational>>, GaveUp> {
    if problem.requirements.iter().all(|it| is_linear(&it.obligation.surplus)) {
        return problem.solve(workshop, show, budget);
    }
    let mut bounds = problem.clone();
    bounds.requirements.retain(|it| {
        matches!(it.demand, Demand::Step(Role::Bound) | Demand::Range(_, Role::Bound))
    });
    let monomials = bounds.requirements.iter().flat_map(|it| it.obligation.surplus.terms());
    let pinned: BTreeSet<usize> =
        monomials.flat_map(|(monomial, _)| open_coefficients(monomial)).collect();
    let Some(limit) = limit(&bounds, workshop, budget) else { return Ok(Fit::Failed) };
    for pinning in PINNINGS {
        let Some(values) = pin(&bounds, &limit, &pinning, budget) else { continue };
        let value = |symbol: &Symbol| match symbol {
            Symbol::Coefficient(index) if pinned.contains(index) => {
                Some(Polynomial::constant(values[*index].clone()))
            }
            _ => None,
        };
        let complete = |rest: &[Rational]| -> Vec<Rational> {
            (0..values.len())
                .map(|it| if pinned.contains(&it) { values[it].clone() } else { rest[it].clone() })
                .collect()
        };
        let mut linear = problem.clone();
        linear.objective = linear.objective.replace(&value);
        linear
            .requirements
            .iter_mut()
            .for_each(|it| it.obligation.surplus = it.obligation.surplus.replace(&value));
        if linear.requirements.iter().all(|it| is_linear(&it.obligation.surplus))
            && let Fit::Found(rest) =
                linear.solve(workshop, &|rest| show(&complete(rest)), budget)?
        {
            return Ok(Fit::Found(complete(&rest)));
        }
    }
    Ok(Fit::Failed)
}

fn exact(floats: &[f64]) -> Vec<Rational> {
    floats.iter().map(|&it| snap(it, 1e-15)).collect()
}

fn limit(problem: &Problem, workshop: &mut Workshop, budget: &Budget) -> Option<Vec<f64>> {
    let mut current: Option<Vec<f64>> = None;
    for _ in 0..STEPS {
        let around = current.as_deref().map_or(vec![Rational::ZERO; problem.coefficients], exact);
        let program = problem.program(Evidence::Certificates(0), &around);
        workshop.effort += program.size();
        let Outcome::Optimal(mut next) =
            program.minimise(&problem.linear_objective(&around), budget)
        else {
            break;
        };
        next.truncate(problem.coefficients);
        let is_still =
            current.is_some_and(|it| it.iter().zip(&next).all(|(a, b)| (a - b).abs() < 1e-13));
        current = Some(next);
        if is_still || budget.check().is_err() {
            break;
        }
    }
    current
}

fn pin(
    problem: &Problem,
    limit: &[f64],
    pinning: &Pinning,
    budget: &Budget,
) -> Option<Vec<Rational>> {
    let exponent = match *pinning {
        Pinning::Snap(tolerance) => {
            let snapped: Vec<Rational> = limit.iter().map(|&it| snap(it, tolerance)).collect();
            return snapped
                .iter()
                .all(|it| float(&it.denominator().clone().into()).powi(2) * tolerance < 0.1)
                .then_some(snapped);
        }
        Pinning::Margin(exponent) => exponent,
    };
    let mut strict = problem.clone();
    for requirement in
        strict.requirements.iter_mut().filter(|it| !is_linear(&it.obligation.surplus))
    {
        requirement.obligation.surplus += Polynomial::constant(-power_of_ten(exponent));
    }
    let around = exact(limit);
    let program = strict.program(Evidence::Certificates(0), &around);
    let Outcome::Optimal(solution) = program.minimise(&strict.linear_objective(&around), budget)
    else {
        return None;
    };
    // Exact zeros and ones stay. The others get as many digits as the margin needs.
    let scale = power_of_ten(3 - exponent);
    let shorten = |it: Rational| {
        if bits(&it) < 32 { it } else { Rational::from((it * &scale).round()) / &scale }
    };
    Some(program.vertex(&solution).into_iter().map(shorten).collect())
}
