//! Guesses the exponentials of a bound: `b^x` for each guard `x`, where one step leaves it as it is.

use std::collections::{BTreeMap, BTreeSet};

use super::super::proof::condition::Role;
use super::super::proof::piecewise::Functions;
use super::template::{Features, guards, inherit};
use crate::algebra::polynomial::{Polynomial, Symbol, Variable};
use crate::base::number::Rational;
use crate::engine::cegis::linear_program::{float, snap};
use crate::horn::sums::equation::{Equation, EquationId, Equations, Term};

/// The most exponentials of one template.
const EXPONENTIALS: usize = 4;

/// The largest component whose characteristic roots are sought.
const COMPONENT_SIZE: usize = 24;

/// Roots are sought at so many places on each side of 1.
const GRID: i32 = 120;

/// A call within a component: from and to which member, its weight, and how the exponent changes.
type Edge = (usize, usize, f64, f64);

/// `known` holds the bounds that are settled, and `hinted` the bases that the claim has.
pub(super) fn exponentials(
    equations: &Equations,
    known: &Functions,
    hinted: &BTreeSet<Rational>,
) -> Features {
    let mut features = Features::new();
    for component in equations.components().iter().filter(|it| it.len() <= COMPONENT_SIZE) {
        let directions: BTreeSet<_> = component
            .iter()
            .flat_map(|&id| {
                guards(equations, id, 1).into_iter().map(move |it| (id, it.side().varying_part()))
            })
            .filter(|(_, direction)| direction.is_affine() && direction.is_integer())
            .collect();
        for (id, direction) in directions {
            let scaled =
                equations[id].parameters.iter().copied().map(Some).filter(|_| component.len() == 1);
            let mut bases = BTreeSet::new();
            for multiplied in std::iter::once(None).chain(scaled) {
                let walk = Walk { equations, component, known, multiplied };
                let edge_sets = walk
                    .edges(id, &direction)
                    .filter(|edges| edges.iter().any(|edge| edge.3 != 0.0));
                for edges in edge_sets {
                    bases.extend(roots(&edges, component.len()));
                }
            }
            features
                .entry(id)
                .or_default()
                .extend(bases.iter().map(|base| Polynomial::exponential(base, &direction)));
        }
    }
    for (&id, equation) in &equations.all {
        features.entry(id).or_default().extend(claimed(equation, hinted));
    }
    inherit(equations, &mut features, EXPONENTIALS, |exponential| {
        let (monomial, _) = exponential.terms().next()?;
        (!monomial.exponentials.is_empty()).then(|| monomial.exponential_part().into())
    });
    features
}

/// The claim's bases, and then their reciprocals, to the power of each distance that the equation knows.
fn claimed(equation: &Equation, hinted: &BTreeSet<Rational>) -> Vec<Polynomial> {
    let going_on = equation.terms.iter().filter(|term| !term.calls.is_empty());
    let atoms = going_on.flat_map(|term| &term.guards).chain(&equation.domain);
    let distances = atoms
        .map(|atom| atom.side().varying_part())
        .chain(equation.parameters.iter().map(|&it| it.into()));
    let distances: Vec<Polynomial> =
        distances.filter(|it| it.is_affine() && it.is_integer()).collect();
    let bases = hinted.iter().cloned().chain(hinted.iter().map(|base| Rational::ONE / base));
    bases
        .flat_map(|base| distances.iter().map(move |it| Polynomial::exponential(&base, it)))
        .collect()
}

struct Walk<'a> {
    equations: &'a Equations,
    component: &'a [EquationId],
    known: &'a Functions,
    /// A parameter that the exponential is multiplied with.
    multiplied: Option<Variable>,
}

impl Walk<'_> {
    /// The calls of one step, for each set of guards under which the first member goes on.
    fn edges(&self, first: EquationId, direction: &Polynomial) -> impl Iterator<Item = Vec<Edge>> {
        let cases = self.cases(first);
        cases.into_iter().filter_map(move |case| self.edges_from(first, case, direction))
    }

    /// The recursive terms that can be active together, the largest sets first.
    fn cases(&self, id: EquationId) -> Vec<Vec<&Term>> {
        let equation = &self.equations[id];
        let cases =
            equation.cases(64, |region| equation.active_terms(region)).into_iter().flatten();
        let is_recursive = |term: &&Term| {
            term.calls.iter().any(|it| self.component.contains(&it.unknown.equation))
        };
        let mut cases: Vec<Vec<&Term>> =
            cases.map(|(_, terms)| terms.into_iter().filter(is_recursive).collect()).collect();
        cases.sort_by_key(|terms| std::cmp::Reverse(terms.len()));
        cases.dedup();
        cases.truncate(3);
        cases
    }

    /// The other members get their exponents from the calls that lead back to the first.
    fn exponents(
        &self,
        first: EquationId,
        direction: &Polynomial,
    ) -> BTreeMap<EquationId, Polynomial> {
        let mut exponents = BTreeMap::from([(first, direction.clone())]);
        for &id in std::iter::repeat_n(self.component, self.component.len()).flatten() {
            let inherited = self.equations[id].calls().find_map(|call| {
                let callee = call.unknown.equation;
                Some(
                    exponents
                        .get(&callee)?
                        .instantiate(&self.equations[callee].parameters, &call.arguments),
                )
            });
            if let Some(exponent) = inherited {
                exponents.entry(id).or_insert(exponent);
            }
        }
        exponents
    }

    fn edges_from(
        &self,
        first: EquationId,
        case: Vec<&Term>,
        direction: &Polynomial,
    ) -> Option<Vec<Edge>> {
        let exponents = self.exponents(first, direction);
        let mut edges = Vec::new();
        for (from, &id) in self.component.iter().enumerate() {
            for term in
                if id == first { case.clone() } else { self.cases(id).into_iter().next()? }
            {
                let (inner, outer): (Vec<_>, Vec<_>) =
                    term.calls.iter().partition(|it| self.component.contains(&it.unknown.equation));
                let [call] = inner[..] else { return None };
                let (callee, mut weight) =
                    (call.unknown.equation, float(&term.weight.as_constant()?));
                let parameters = &self.equations[callee].parameters;
                for factor in outer {
                    let pieces = self.known.get(&(factor.unknown, Role::Bound))?.pieces();
                    weight *= float(&pieces.iter().filter_map(|(_, it)| it.as_constant()).max()?);
                }
                if let Some(variable) = self.multiplied {
                    let argument =
                        Polynomial::from(variable).instantiate(parameters, &call.arguments);
                    weight *= float(
                        &argument
                            .by_powers_of(&Symbol::Variable(variable))
                            .get(1)
                            .map_or(Some(Rational::ZERO), Polynomial::as_constant)?,
                    );
                }
                let change = &exponents.get(&callee)?.instantiate(parameters, &call.arguments)
                    - exponents.get(&id)?;
                // A step that resets the exponent adds a constant, and has no say in the base.
                if let Some(change) = change.as_constant() {
                    edges.push((
                        from,
                        self.component.iter().position(|&it| it == callee)?,
                        weight,
                        float(&change),
                    ));
                }
            }
        }
        Some(edges)
    }
}

/// The positive roots but 1 of the characteristic equation. An irrational one is moved toward 1,
/// where a step makes the exponential smaller.
fn roots(edges: &[Edge], size: usize) -> Vec<Rational> {
    let value = |base: f64| characteristic(edges, size, base);
    let mut found = Vec::new();
    for side in [-1.0, 1.0] {
        let place = |step: i32| (side * 1e-6 * 1.15_f64.powi(step)).exp();
        for step in (0..GRID).filter(|&it| value(place(it)) * value(place(it + 1)) < 0.0) {
            let (mut near, mut far) = (place(step), place(step + 1));
            for _ in 0..60 {
                let middle = near.midpoint(far);
                *(if value(middle) * value(near) > 0.0 { &mut near } else { &mut far }) = middle;
            }
            let exact = snap(near, 1e-12);
            let shift = 1e-5 * (1.0 - near).clamp(-1.0, 1.0);
            found.push(if *exact.denominator() < 100_000u32.into() {
                exact
            } else {
                snap(near + shift, shift.abs() / 2.0 / near.max(1.0))
            });
        }
    }
    found.retain(|base| *base > Rational::ZERO && !base.is_one());
    found
}

/// The determinant of `1 - M(base)`.
fn characteristic(edges: &[Edge], size: usize, base: f64) -> f64 {
    let identity = |row| (0..size).map(|column| f64::from(row == column)).collect();
    let mut matrix: Vec<Vec<f64>> = (0..size).map(identity).collect();
    for &(from, to, weight, change) in edges {
        matrix[from][to] -= weight * base.powf(change);
    }
    let mut determinant = 1.0;
    while let Some(pivot_row) = matrix.pop() {
        let last = matrix.len();
        determinant *= pivot_row[last];
        for row in &mut matrix {
            let scale = row[last] / pivot_row[last];
            row.iter_mut().zip(&pivot_row).for_each(|(entry, above)| *entry -= scale * above);
        }
    }
    determinant
}
