//! Guesses what a bound may have to divide by.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Features, guards, inherit};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::equations::equation::{Call, EquationId, Equations, Term};

/// The most divisors of one template.
const DIVISORS: usize = 3;

/// The largest component whose determinant is taken.
const DETERMINANT_SIZE: usize = 12;

/// A determinant is given up when a minor has so many terms.
const MINOR_TERMS: usize = 100;

pub(in super::super) fn divisors(
    equations: &Equations,
    relevant: &BTreeMap<EquationId, Vec<Variable>>,
) -> Features {
    let mut features = Features::new();
    for component in equations.components() {
        if component.len() <= DETERMINANT_SIZE {
            let determinant = determinant(chain_matrix(equations, &component));
            features.entry(component[0]).or_default().extend(determinant);
        }
        for &id in &component {
            features.entry(id).or_default().extend(own_divisors(equations, id, &relevant[&id]));
        }
    }
    inherit(equations, &mut features, DIVISORS, |divisor| {
        let is_plain = divisor.as_constant().is_none() && divisor.divisors().is_empty();
        // As its reciprocal holds it, so that its multiples count as one.
        divisor.reciprocal().divisors().pop_first().filter(|_| is_plain).map(|it| (*it).clone())
    });
    features
}

/// The drifts and widths of a walk, what its weights divide by, and its positive parameters. All
/// but the weights' divisors have to be the same in each step.
fn own_divisors(equations: &Equations, id: EquationId, relevant: &[Variable]) -> Vec<Polynomial> {
    let domain = Region::of(&equations[id].domain).unwrap_or_default();
    let is_unchanged = |quantity: &Polynomial| {
        let mut changes = steps(equations, id).map(|(_, call)| change(quantity, call, equations));
        changes.all(|change| domain.reduce(&change).is_zero())
    };
    let of_walk = drifts(equations, id).chain(widths(equations, id)).filter(is_unchanged);
    let of_weights = equations[id].terms.iter().flat_map(|term| term.weight.divisors());
    let parameters = relevant.iter().map(|&it| domain.reduce(&it.into()));
    let scales =
        parameters.filter(|it| domain.implies(&Inequality::new(it, true)) && is_unchanged(it));
    of_walk.chain(of_weights.map(|it| (*it).clone())).chain(scales).collect()
}

/// The terms that call the equation itself, each with the first such call.
fn steps(equations: &Equations, id: EquationId) -> impl Iterator<Item = (&Term, &Call)> {
    let terms = equations[id].terms.iter();
    terms.filter_map(move |term| {
        Some((term, term.calls.iter().find(|it| it.unknown.equation == id)?))
    })
}

/// How far a quantity moves in a recursive call.
fn change(quantity: &Polynomial, call: &Call, equations: &Equations) -> Polynomial {
    &equations.at_call(quantity, call) - quantity
}

/// How far each guard moves in a step, on average, under each option of a scheduler.
fn drifts(equations: &Equations, id: EquationId) -> impl Iterator<Item = Polynomial> {
    let equation = &equations[id];
    let is_on_choice =
        |guard: &&Inequality| guard.side().variables().into_iter().any(|it| equation.is_choice(it));
    let mut options: BTreeMap<Vec<_>, Vec<_>> = BTreeMap::new();
    for step @ (term, _) in steps(equations, id) {
        options.entry(term.guards.iter().filter(is_on_choice).collect()).or_default().push(step);
    }
    guards(equations, id, 1).into_iter().cartesian_product(options.into_values().collect_vec()).map(
        move |(guard, steps)| {
            steps
                .iter()
                .map(|(term, call)| &term.weight * &change(guard.side(), call, equations))
                .sum()
        },
    )
}

/// The distances between two places at which a walk stops.
fn widths(equations: &Equations, id: EquationId) -> Vec<Polynomial> {
    let to_exit = |guard: &Inequality| -guard.negated().side();
    let mut widths = Vec::new();
    for (term, _) in steps(equations, id) {
        for (position, first) in term.guards.iter().enumerate() {
            widths.extend(term.guards[..position].iter().map(|it| &to_exit(first) + &to_exit(it)));
        }
    }
    widths
}

/// `1 - W`, where `W` holds the weights of the calls that pass on their arguments unchanged. Its
/// determinant is the denominator of a finite chain with unknown probabilities.
fn chain_matrix(equations: &Equations, component: &[EquationId]) -> Vec<Vec<Polynomial>> {
    let identity = |row| {
        (0..component.len()).map(|column| Polynomial::constant(u8::from(row == column))).collect()
    };
    let mut matrix: Vec<Vec<Polynomial>> = (0..component.len()).map(identity).collect();
    // The arguments with which each member is first reached, in the parameters of the first.
    let mut arguments = BTreeMap::from([(0, equations.own_call(component[0].into()).arguments)]);
    let mut pending = vec![0];
    while let Some(row) = pending.pop() {
        let (equation, own) = (&equations[component[row]], arguments[&row].clone());
        let at_own = |it: &Polynomial| it.instantiate(&equation.parameters, &own);
        for term in &equation.terms {
            for call in &term.calls {
                let column = component.iter().position(|&it| it == call.unknown.equation);
                let Some(column) = column else { continue };
                let passed: Vec<Polynomial> = call.arguments.iter().map(at_own).collect();
                let known = arguments.entry(column).or_insert_with(|| {
                    pending.push(column);
                    passed.clone()
                });
                if *known == passed {
                    matrix[row][column] += -&at_own(&term.weight);
                }
            }
        }
    }
    matrix
}

/// By Bareiss's elimination, in which each division is exact. `None` if it grows too large.
fn determinant(mut matrix: Vec<Vec<Polynomial>>) -> Option<Polynomial> {
    let mut previous = Polynomial::one();
    while let Some(mut pivot_row) = matrix.pop() {
        let pivot = pivot_row.pop().filter(|it| it.term_count() < MINOR_TERMS)?;
        for row in &mut matrix {
            let last = row.pop()?;
            for (entry, above) in row.iter_mut().zip(&pivot_row) {
                *entry = (&(&*entry * &pivot) - &(&last * above)).divided_by(&previous).0;
            }
        }
        previous = pivot;
    }
    Some(previous)
}
