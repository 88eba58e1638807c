//! Guesses what a bound may have to divide by.

use std::collections::BTreeMap;

use super::template::{Features, guards, inherit};
use crate::algebra::atom::Atom;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::horn::sums::equation::{Call, EquationId, Equations, Term};

/// The most divisors of one template.
const DIVISORS: usize = 3;

/// The largest component whose determinant is taken.
const DETERMINANT_SIZE: usize = 12;

pub(super) fn divisors(
    equations: &Equations,
    relevant: &BTreeMap<EquationId, Vec<Variable>>,
) -> Features {
    let mut features = Features::new();
    for component in equations.components() {
        features.entry(component[0]).or_default().extend(determinant(equations, &component));
        for &id in &component {
            let weights = equations[id].terms.iter().flat_map(|term| term.weight.divisors());
            let own = features.entry(id).or_default();
            own.extend(
                drifts(equations, id)
                    .chain(widths(equations, id))
                    .filter(|it| is_unchanged(it, equations, id)),
            );
            own.extend(weights.map(|it| (*it).clone()));
            let domain = Region::of(&equations[id].domain).unwrap_or_default();
            let scales = relevant[&id].iter().map(|&it| domain.reduce(&it.into()));
            own.extend(scales.filter(|it| {
                domain.implies(&Atom::new(it, true)) && is_unchanged(it, equations, id)
            }));
        }
    }
    inherit(equations, &mut features, DIVISORS, |divisor| {
        let is_plain = divisor.as_constant().is_none() && divisor.divisors().is_empty();
        divisor.reciprocal().divisors().pop_first().filter(|_| is_plain).map(|it| (*it).clone())
    });
    features
}

/// The terms that are one call of the equation itself.
fn steps(equations: &Equations, id: EquationId) -> impl Iterator<Item = (&Term, &Call)> {
    let terms = equations[id].terms.iter();
    terms.filter_map(move |term| {
        Some((term, term.calls.iter().find(|it| it.unknown.equation == id)?))
    })
}

fn is_unchanged(quantity: &Polynomial, equations: &Equations, id: EquationId) -> bool {
    let domain = Region::of(&equations[id].domain).unwrap_or_default();
    steps(equations, id).all(|(_, call)| {
        domain
            .reduce(&(&quantity.instantiate(&equations[id].parameters, &call.arguments) - quantity))
            .is_zero()
    })
}

/// How far each guard moves in a step, on average.
fn drifts(equations: &Equations, id: EquationId) -> impl Iterator<Item = Polynomial> {
    guards(equations, id, 1).into_iter().map(move |guard| {
        let change = |call: &Call| {
            &guard.side().instantiate(&equations[id].parameters, &call.arguments) - guard.side()
        };
        steps(equations, id).map(|(term, call)| &term.weight * &change(call)).sum()
    })
}

/// The distances between two places at which a walk stops.
fn widths(equations: &Equations, id: EquationId) -> impl Iterator<Item = Polynomial> {
    steps(equations, id).flat_map(|(term, _)| {
        let to_exit = |guard: &Atom| -guard.negated().side();
        let pairs = term
            .guards
            .iter()
            .enumerate()
            .flat_map(|(at, first)| term.guards[..at].iter().map(move |it| (first, it)));
        pairs.map(move |(first, second)| &to_exit(first) + &to_exit(second))
    })
}

/// The determinant of `1 - W`, where `W` holds the weights of the calls that pass on their arguments
/// unchanged. It is the denominator of a finite chain with unknown probabilities.
fn determinant(equations: &Equations, component: &[EquationId]) -> Option<Polynomial> {
    let first = Some(component[0]).filter(|_| component.len() <= DETERMINANT_SIZE)?;
    let mut arguments = BTreeMap::from([(
        first,
        equations[first].parameters.iter().map(|&it| it.into()).collect::<Vec<_>>(),
    )]);
    let identity = |row| {
        (0..component.len()).map(|column| Polynomial::constant(u8::from(row == column))).collect()
    };
    let mut matrix: Vec<Vec<Polynomial>> = (0..component.len()).map(identity).collect();
    let mut pending = vec![0];
    while let Some(row) = pending.pop() {
        let (equation, own) = (&equations[component[row]], arguments[&component[row]].clone());
        for term in &equation.terms {
            for call in &term.calls {
                let Some(column) = component.iter().position(|&it| it == call.unknown.equation)
                else {
                    continue;
                };
                let passed: Vec<_> = call
                    .arguments
                    .iter()
                    .map(|it| it.instantiate(&equation.parameters, &own))
                    .collect();
                let known = arguments.entry(component[column]).or_insert_with(|| {
                    pending.push(column);
                    passed.clone()
                });
                if *known == passed {
                    matrix[row][column] += -&term.weight.instantiate(&equation.parameters, &own);
                }
            }
        }
    }
    bareiss(matrix)
}

/// Fraction-free elimination.
fn bareiss(mut matrix: Vec<Vec<Polynomial>>) -> Option<Polynomial> {
    let mut previous = Polynomial::one();
    while let Some(mut pivot_row) = matrix.pop() {
        let pivot = pivot_row.pop().filter(|it| it.term_count() < 100)?;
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
