//! Guesses invariants by abstract interpretation.
//!
//! The facts are affine equations, and bounds on variables, their differences and the guards.

use std::collections::{BTreeMap, BTreeSet};

use super::{Invariants, Predicate, Step, variables};
use crate::algebra::atom::Atom;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Rational;
use crate::horn::sums::flow::{Graph, NodeId};

/// With more variables than this, their differences are not bounded.
const RELATED_VARIABLES: usize = 8;

/// After so many changes a bound moves only from threshold to threshold.
const EXACT_CHANGES: usize = 3;

pub(super) fn infer(graph: &Graph, budget: &Budget) -> Result<Invariants, Exhausted> {
    let guards = graph.nodes.iter().flat_map(|node| node.body.guards());
    let constants = guards.map(|guard| guard.side().constant_term()).chain([Rational::ZERO]);
    let thresholds = constants.flat_map(|it| [-1, 0, 1].map(|step| &it + Rational::from(step)));
    let thresholds = thresholds.flat_map(|it| [-&it, it]).collect();
    let mut analysis = Analysis {
        graph,
        thresholds,
        known: Invariants::default(),
        hulls: BTreeMap::new(),
        changed: BTreeSet::new(),
    };
    let start = NodeId::new(0);
    analysis.known.0.insert((start, None), graph.nodes[start].parameters.facts.clone());
    let mut pending = BTreeSet::from([start]);
    while let Some(node) = pending.pop_last() {
        budget.check()?;
        analysis.visit(node);
        for predicate in analysis.publish() {
            match predicate {
                (node, None) => pending.extend([node]),
                (callee, Some(_)) => {
                    let calls =
                        |it: &NodeId| graph.nodes[*it].body.calls().any(|call| call.node == callee);
                    pending.extend(graph.nodes.indices().filter(calls));
                }
            }
        }
    }
    // One more step from what is now inductive takes back what widening gave away.
    analysis.thresholds.clear();
    let wide = std::mem::take(&mut analysis.hulls);
    for node in graph.nodes.indices() {
        budget.check()?;
        analysis.visit(node);
    }
    for (predicate, hull) in &mut analysis.hulls {
        if let Some(wide) = wide.get(predicate) {
            hull.keep_within(wide);
        }
    }
    analysis.publish();
    Ok(analysis.known)
}

struct Analysis<'a> {
    graph: &'a Graph,
    /// With none, bounds are not widened.
    thresholds: BTreeSet<Rational>,
    known: Invariants,
    hulls: BTreeMap<Predicate, Hull>,
    changed: BTreeSet<Predicate>,
}

impl Analysis<'_> {
    /// Makes the changed hulls what is known, and returns their predicates.
    fn publish(&mut self) -> BTreeSet<Predicate> {
        for &(node, outcome) in &self.changed {
            let mut atoms = self.hulls[&(node, outcome)].atoms();
            atoms.extend(self.graph.nodes[node].parameters.facts.iter().cloned());
            atoms.extend(
                outcome.iter().flat_map(|it| self.graph.outcomes[*it].facts.iter().cloned()),
            );
            let atoms = Region::of(&atoms).map_or(atoms, |region| region.tidied().atoms());
            self.known.0.insert((node, outcome), atoms);
        }
        std::mem::take(&mut self.changed)
    }

    fn visit(&mut self, node: NodeId) {
        for Step { predicate, region, values } in self.known.steps(self.graph, node) {
            let hull =
                self.hulls.entry(predicate).or_insert_with(|| Hull::empty(self.graph, predicate));
            let region = if values.is_empty() { Region::default() } else { region.tidied() };
            if hull.include(&region, &values, &self.thresholds) {
                self.changed.insert(predicate);
            }
        }
    }
}

/// The least set of our kind that holds all the tuples included so far.
struct Hull {
    variables: Vec<Variable>,
    /// A basis of the affine polynomials that are 0.
    zeros: Vec<Polynomial>,
    bounds: Vec<Bound>,
}

/// `direction` is at least a number, or strictly above it.
struct Bound {
    direction: Polynomial,
    /// `None` until a tuple has been included.
    least: Option<(Rational, bool)>,
    changes: usize,
}

impl Hull {
    fn empty(graph: &Graph, predicate: Predicate) -> Self {
        let variables = variables(graph, predicate);
        let singles: Vec<Polynomial> = variables.iter().map(|&it| it.into()).collect();
        let mut directions: BTreeSet<Polynomial> = singles.iter().cloned().collect();
        if singles.len() <= RELATED_VARIABLES {
            directions.extend(
                singles
                    .iter()
                    .flat_map(|a| singles.iter().filter(move |b| a < *b).map(move |b| a - b)),
            );
        }
        let guards = graph.nodes[predicate.0].body.guards();
        let guards =
            guards.filter(|guard| guard.side().is_affine() && guard.mentions_only(&variables));
        directions.extend(guards.map(|guard| guard.side().varying_part()));
        let directions: BTreeSet<_> = directions.into_iter().flat_map(|it| [-&it, it]).collect();
        let bounds =
            directions.into_iter().map(|direction| Bound { direction, least: None, changes: 0 });
        let zeros = std::iter::once(Polynomial::one()).chain(singles).collect();
        Self { variables, zeros, bounds: bounds.collect() }
    }

    fn atoms(&self) -> Vec<Atom> {
        let bounds =
            self.bounds.iter().filter_map(|it| Some(above(&it.direction, it.least.as_ref()?)));
        bounds.chain(self.zeros.iter().flat_map(Atom::zero)).collect()
    }

    /// Takes over each fact of a larger hull that is stronger than its own.
    fn keep_within(&mut self, wide: &Self) {
        self.zeros.extend(wide.zeros.iter().cloned());
        let bounds = wide.bounds.iter().map(|it| Bound {
            direction: it.direction.clone(),
            least: it.least.clone(),
            changes: 0,
        });
        self.bounds.extend(bounds);
    }

    /// Returns whether the hull has grown.
    fn include(
        &mut self,
        region: &Region,
        values: &[Polynomial],
        thresholds: &BTreeSet<Rational>,
    ) -> bool {
        let image = |it: &Polynomial| region.reduce(&it.instantiate(&self.variables, values));
        let before = (self.zeros.len(), self.bounds.len());
        let mut grown = false;
        let mut rows: Vec<_> = self.zeros.drain(..).map(|zero| (image(&zero), zero)).collect();
        while !rows.is_empty() {
            let (pivot_image, pivot) = rows.remove(0);
            let Some((monomial, factor)) = pivot_image.terms().next_back() else {
                self.zeros.push(pivot);
                continue;
            };
            for (row_image, row) in &mut rows {
                let scale = -row_image.factor_of(monomial) / factor;
                *row_image += pivot_image.scaled(&scale);
                *row += pivot.scaled(&scale);
            }
        }
        self.bounds.retain_mut(|bound| {
            let quantity = image(&bound.direction);
            if bound.least.as_ref().is_some_and(|least| region.implies(&above(&quantity, least))) {
                return true;
            }
            let tried = || {
                [0, -1]
                    .map(|it| (it.into(), false))
                    .into_iter()
                    .find(|it| region.implies(&above(&quantity, it)))
            };
            let Some(mut least) = region.lower_bound(&quantity).or_else(tried) else {
                return false;
            };
            if bound.least.as_ref().is_some_and(|known| *known <= least) {
                return true;
            }
            grown = true;
            bound.changes += 1;
            if bound.changes > EXACT_CHANGES && !thresholds.is_empty() {
                let Some(threshold) = thresholds.range(..=&least.0).next_back() else {
                    return false;
                };
                // Above a threshold is a threshold too, which keeps a positive real positive.
                least = (threshold.clone(), least.1 || *threshold < least.0);
            }
            bound.least = Some(least);
            true
        });
        grown || before != (self.zeros.len(), self.bounds.len())
    }
}

fn above(quantity: &Polynomial, (least, strict): &(Rational, bool)) -> Atom {
    Atom::new(&(quantity - &Polynomial::constant(least.clone())), *strict)
}
