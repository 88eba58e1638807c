//! Guesses the exponentials of a bound: `b^x` for each guard `x`, where one step leaves it as it is.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::roots::{Edge, roots};
use super::{Features, guards, inherit};
use crate::algebra::polynomial::{Polynomial, Symbol, Variable};
use crate::base::number::Rational;
use crate::engine::cegis::linear_program::float;
use crate::equations::equation::{Call, Equation, EquationId, Equations, Term};
use crate::kernel::fixpoint::condition::Role;
use crate::kernel::fixpoint::piecewise::Functions;

/// The most exponentials of one template.
const EXPONENTIALS: usize = 4;

/// The largest component whose characteristic roots are sought.
const COMPONENT_SIZE: usize = 24;

/// The most cases that an equation is split into, and how many of them are taken for walks.
const CASES: usize = 64;
const WALKS: usize = 3;

/// `known` holds the bounds that are settled, and `hinted` the bases that the claim has.
pub(in super::super) fn exponentials(
    equations: &Equations,
    known: &Functions,
    hinted: &BTreeSet<Rational>,
) -> Features {
    let mut features = Features::new();
    for members in equations.components().iter().filter(|it| it.len() <= COMPONENT_SIZE) {
        let component = Component { equations, members, known };
        for &id in members {
            let guards = guards(equations, id, 1);
            let directions = guards.iter().map(|guard| guard.side().varying_part());
            for direction in directions.filter(can_be_exponent).collect::<BTreeSet<_>>() {
                let bases = component.bases(id, &direction);
                let powers = bases.iter().map(|base| Polynomial::exponential(base, &direction));
                features.entry(id).or_default().extend(powers);
            }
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

fn can_be_exponent(quantity: &Polynomial) -> bool {
    quantity.is_affine() && quantity.is_integer()
}

/// The claim's bases, and then their reciprocals, to the power of each distance that the equation
/// knows.
fn claimed(equation: &Equation, hinted: &BTreeSet<Rational>) -> Vec<Polynomial> {
    let going_on = equation.terms.iter().filter(|term| !term.calls.is_empty());
    let inequalities = going_on.flat_map(|term| &term.guards).chain(&equation.domain);
    let parameters = equation.parameters.iter().map(|&it| it.into());
    let distances =
        inequalities.map(|inequality| inequality.side().varying_part()).chain(parameters);
    let distances: Vec<Polynomial> = distances.filter(can_be_exponent).collect();
    let bases = hinted.iter().cloned().chain(hinted.iter().map(|base| Rational::ONE / base));
    bases
        .flat_map(|base| distances.iter().map(move |it| Polynomial::exponential(&base, it)))
        .collect()
}

/// Equations that call each other, read as a walk.
struct Component<'a> {
    equations: &'a Equations,
    members: &'a [EquationId],
    known: &'a Functions,
}

impl Component<'_> {
    /// The bases for one member's exponent. In a loop of one equation, also those of an exponential
    /// that is multiplied with a parameter.
    fn bases(&self, first: EquationId, exponent: &Polynomial) -> BTreeSet<Rational> {
        let mut factors = vec![None];
        if self.members.len() == 1 {
            factors.extend(self.equations[first].parameters.iter().copied().map(Some));
        }
        let exponents = self.exponents(first, exponent);
        let mut bases = BTreeSet::new();
        for case in self.cases(first) {
            for &factor in &factors {
                if let Some(edges) = self.edges(first, &case, &exponents, factor)
                    && edges.iter().any(|edge| edge.change != 0.0)
                {
                    bases.extend(roots(&edges, self.members.len()));
                }
            }
        }
        bases
    }

    /// The recursive terms that can be active together, the largest sets first.
    fn cases(&self, id: EquationId) -> Vec<Vec<&Term>> {
        let equation = &self.equations[id];
        let mut cases = Vec::new();
        let parts = equation.cases(CASES, |region| equation.active_terms(region));
        for (_, mut terms) in parts.unwrap_or_default() {
            terms.retain(|term| term.calls_any(self.members));
            cases.push(terms);
        }
        cases.sort_by_key(|terms| Reverse(terms.len()));
        cases.dedup();
        cases.truncate(WALKS);
        cases
    }

    /// The other members get their exponents from the calls that lead back to the first.
    fn exponents(
        &self,
        first: EquationId,
        exponent: &Polynomial,
    ) -> BTreeMap<EquationId, Polynomial> {
        let mut exponents = BTreeMap::from([(first, exponent.clone())]);
        for id in self.members.repeat(self.members.len()) {
            let inherited = self.equations[id].calls().find_map(|call| {
                Some(self.equations.at_call(exponents.get(&call.unknown.equation)?, call))
            });
            if let Some(exponent) = inherited {
                exponents.entry(id).or_insert(exponent);
            }
        }
        exponents
    }

    /// The calls of one step: of this case of the first member, and of each other's largest one.
    fn edges(
        &self,
        first: EquationId,
        case: &[&Term],
        exponents: &BTreeMap<EquationId, Polynomial>,
        factor: Option<Variable>,
    ) -> Option<Vec<Edge>> {
        let mut edges = Vec::new();
        for (from, &id) in self.members.iter().enumerate() {
            let terms =
                if id == first { case.to_vec() } else { self.cases(id).into_iter().next()? };
            for term in terms {
                let (call, mut weight) = self.step(term)?;
                if let Some(parameter) = factor {
                    weight *= self.scale(parameter, call)?;
                }
                let callee = call.unknown.equation;
                let next = self.equations.at_call(exponents.get(&callee)?, call);
                // A step that resets the exponent adds a constant, and has no say in the base.
                if let Some(change) = (&next - exponents.get(&id)?).as_constant() {
                    let to = self.members.iter().position(|&it| it == callee)?;
                    edges.push(Edge { from, to, weight, change: float(&change) });
                }
            }
        }
        Some(edges)
    }

    /// A term's one call of a member, and its weight, in which any other call counts with the
    /// largest constant of its known bound.
    fn step<'t>(&self, term: &'t Term) -> Option<(&'t Call, f64)> {
        let (inner, outer): (Vec<_>, Vec<_>) =
            term.calls.iter().partition(|it| self.members.contains(&it.unknown.equation));
        let [call] = inner[..] else { return None };
        let mut weight = float(&term.weight.as_constant()?);
        for other in outer {
            let pieces = self.known.get(&(other.unknown, Role::Bound))?.pieces();
            weight *= float(&pieces.iter().filter_map(|(_, it)| it.as_constant()).max()?);
        }
        Some((call, weight))
    }

    /// The constant that a call multiplies a parameter with.
    fn scale(&self, parameter: Variable, call: &Call) -> Option<f64> {
        let argument = self.equations.at_call(&parameter.into(), call);
        match argument.by_powers_of(&Symbol::Variable(parameter)).get(1) {
            Some(factor) => Some(float(&factor.as_constant()?)),
            None => Some(0.0),
        }
    }
}
