//! Fits coefficients that are multiplied with each other, as where a function calls itself twice.
//!
//! Newton's method from 0 approaches the least solution. The coefficients are then pinned to simple
//! fractions near it, or to where the conditions hold with a margin, which leaves a linear problem.

use std::collections::BTreeMap;

use super::fit::{Evidence, Fit};
use super::form::open_coefficients;
use super::problem::{Problem, Requirement};
use crate::algebra::polynomial::{Polynomial, Symbol};
use crate::base::budget::Budget;
use crate::base::number::{Rational, bits, power_of_ten};
use crate::engine::GaveUp;
use crate::engine::cegis::fixpoint::context::Context;
use crate::engine::cegis::linear_program::{Outcome, float, snap};
use crate::kernel::fixpoint::condition::{Demand, Role};

/// At a double root each step only halves the distance.
const STEPS: usize = 30;

/// The method has converged once no coefficient moves this far.
const STILL: f64 = 1e-13;

/// A coefficient with fewer bits is not rounded.
const SHORT_BITS: usize = 32;

/// How to get from the limit of Newton's method to an exact candidate.
enum Pinning {
    /// To the simplest fractions within this tolerance.
    Snap(f64),
    /// To where the non-linear conditions hold by this power of ten.
    Margin(isize),
}

/// The tightest first.
const PINNINGS: [Pinning; 5] = [
    Pinning::Snap(1e-12),
    Pinning::Margin(-12),
    Pinning::Snap(1e-4),
    Pinning::Margin(-7),
    Pinning::Margin(-3),
];

/// Solves any problem.
pub(super) fn solve(
    mut problem: Problem,
    context: &mut Context,
    show: &dyn Fn(&[Rational]) -> String,
    budget: &Budget,
) -> Result<Fit<Vec<Rational>>, GaveUp> {
    if problem.requirements.iter().all(is_linear) {
        return problem.solve(context, show, budget);
    }
    // The method is for the bounds alone. A ranking is linear once they are pinned.
    let mut bounds = problem.clone();
    bounds.requirements.retain(|it| {
        matches!(it.demand, Demand::Step(Role::Bound) | Demand::Range(_, Role::Bound))
    });
    let terms = bounds.requirements.iter().flat_map(|it| it.obligation.slack.terms());
    let of_bounds: Vec<usize> = terms.flat_map(|(it, _)| open_coefficients(it)).collect();
    let Some(limit) = limit(&bounds, context, budget) else { return Ok(Fit::Failed) };
    for pinning in PINNINGS {
        let values = match pinning {
            Pinning::Snap(tolerance) => snapped(&limit, tolerance),
            Pinning::Margin(exponent) => with_margin(&bounds, &limit, exponent, budget),
        };
        let Some(values) = values else { continue };
        let pinned: BTreeMap<usize, &Rational> =
            of_bounds.iter().map(|&index| (index, &values[index])).collect();
        let complete = |rest: &[Rational]| -> Vec<Rational> {
            let value = |(index, free)| pinned.get(&index).copied().unwrap_or(free);
            rest.iter().enumerate().map(value).cloned().collect()
        };
        let mut rest = with_pinned(&problem, &pinned);
        if rest.requirements.iter().all(is_linear)
            && let Fit::Found(found) = rest.solve(context, &|it| show(&complete(it)), budget)?
        {
            return Ok(Fit::Found(complete(&found)));
        }
    }
    Ok(Fit::Failed)
}

fn is_linear(requirement: &Requirement) -> bool {
    requirement.obligation.slack.terms().all(|(it, _)| open_coefficients(it).len() < 2)
}

fn with_pinned(problem: &Problem, pinned: &BTreeMap<usize, &Rational>) -> Problem {
    let value = |symbol: &Symbol| match symbol {
        Symbol::Coefficient(index) => pinned.get(index).map(|&it| Polynomial::constant(it.clone())),
        _ => None,
    };
    let mut rest = problem.clone();
    rest.objective = rest.objective.replace(&value);
    for Requirement { obligation, .. } in &mut rest.requirements {
        obligation.slack = obligation.slack.replace(&value);
    }
    rest
}

/// Fractions that are as close as floats can tell.
fn exact(floats: &[f64]) -> Vec<Rational> {
    floats.iter().map(|&it| snap(it, 1e-15)).collect()
}

/// Newton's method: each step solves the problem with its products replaced by their tangents.
fn limit(problem: &Problem, context: &mut Context, budget: &Budget) -> Option<Vec<f64>> {
    let mut current: Option<Vec<f64>> = None;
    for _ in 0..STEPS {
        let around = current.as_deref().map_or(vec![Rational::ZERO; problem.coefficients], exact);
        let program = problem.program(Evidence::Certificates(0), &around);
        context.effort += program.size();
        let outcome = program.minimise(&problem.linear_objective(&around), budget);
        let Outcome::Optimal(mut next) = outcome else { break };
        next.truncate(problem.coefficients);
        let is_still =
            current.is_some_and(|it| it.iter().zip(&next).all(|(a, b)| (a - b).abs() < STILL));
        current = Some(next);
        if is_still || budget.check().is_err() {
            break;
        }
    }
    current
}

/// `None` if a denominator is so large that some such fraction would be that close by chance.
fn snapped(limit: &[f64], tolerance: f64) -> Option<Vec<Rational>> {
    let snapped: Vec<Rational> = limit.iter().map(|&it| snap(it, tolerance)).collect();
    let chance = |it: &Rational| float(&it.denominator().clone().into()).powi(2) * tolerance;
    snapped.iter().all(|it| chance(it) < 0.1).then_some(snapped)
}

/// One more step, in which the non-linear conditions have to hold by `10^exponent`.
fn with_margin(
    problem: &Problem,
    limit: &[f64],
    exponent: isize,
    budget: &Budget,
) -> Option<Vec<Rational>> {
    let mut strict = problem.clone();
    for requirement in strict.requirements.iter_mut().filter(|it| !is_linear(it)) {
        requirement.obligation.slack += Polynomial::constant(-power_of_ten(exponent));
    }
    let around = exact(limit);
    let program = strict.program(Evidence::Certificates(0), &around);
    let outcome = program.minimise(&strict.linear_objective(&around), budget);
    let Outcome::Optimal(solution) = outcome else { return None };
    // Exact zeros and ones stay. The others get three digits more than the margin has.
    let scale = power_of_ten(3 - exponent);
    let shorten = |it: Rational| {
        if bits(&it) < SHORT_BITS { it } else { Rational::from((it * &scale).round()) / &scale }
    };
    Some(program.vertex(&solution).into_iter().map(shorten).collect())
}
