//! Guesses invariants by abstract interpretation.
//!
//! The facts are affine equations, and bounds on variables, their differences and the guards.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use itertools::Itertools;

use super::{Invariants, Predicate, Step, variables};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Rational;
use crate::equations::flow::{Graph, NodeId, START};

/// With more variables than this, their differences are not bounded.
const RELATED_VARIABLES: usize = 8;

/// After so many changes a bound moves only from threshold to threshold.
const EXACT_CHANGES: usize = 3;

pub(super) fn infer(graph: &Graph, budget: &Budget) -> Result<Invariants, Exhausted> {
    let mut analysis = Analysis {
        graph,
        thresholds: thresholds(graph),
        known: Invariants::default(),
        hulls: BTreeMap::new(),
        changed: BTreeSet::new(),
    };
    analysis.known.0.insert((START, None), graph.nodes[START].parameters.facts.clone());
    let mut pending = BTreeSet::from([START]);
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

/// The constants of the guards and their neighbours, with either sign.
fn thresholds(graph: &Graph) -> BTreeSet<Rational> {
    let guards = graph.nodes.iter().flat_map(|node| node.body.guards());
    let constants = guards.map(|guard| guard.side().constant_term()).chain([Rational::ZERO]);
    let near = constants.flat_map(|it| [-1, 0, 1].map(|step| &it + Rational::from(step)));
    near.flat_map(|it| [-&it, it]).collect()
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
            let mut inequalities = self.hulls[&(node, outcome)].conjunction();
            inequalities.extend(self.graph.nodes[node].parameters.facts.iter().cloned());
            inequalities.extend(
                outcome.iter().flat_map(|it| self.graph.outcomes[*it].facts.iter().cloned()),
            );
            let inequalities = Region::of(&inequalities)
                .map_or(inequalities, |region| region.tidied().conjunction());
            self.known.0.insert((node, outcome), inequalities);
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
#[derive(Clone)]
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
            directions.extend(singles.iter().array_combinations().map(|[a, b]| a - b));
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

    fn conjunction(&self) -> Vec<Inequality> {
        let bounds =
            self.bounds.iter().filter_map(|it| Some(above(&it.direction, it.least.as_ref()?)));
        bounds.chain(self.zeros.iter().flat_map(Inequality::zero)).collect()
    }

    /// Takes over each fact of a larger hull that is stronger than its own.
    fn keep_within(&mut self, wide: &Self) {
        self.zeros.extend(wide.zeros.iter().cloned());
        self.bounds.extend(wide.bounds.iter().cloned());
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
        self.zeros = vanishing(std::mem::take(&mut self.zeros), image);
        let mut moved = false;
        self.bounds.retain_mut(|bound| {
            let change = bound.include(region, &image(&bound.direction), thresholds);
            moved |= change == Change::Moved;
            change != Change::Lost
        });
        moved || before != (self.zeros.len(), self.bounds.len())
    }
}

/// A basis of those combinations of the given ones whose image is 0. The image has to be linear.
fn vanishing(basis: Vec<Polynomial>, image: impl Fn(&Polynomial) -> Polynomial) -> Vec<Polynomial> {
    let mut rows: VecDeque<_> = basis.into_iter().map(|it| (image(&it), it)).collect();
    let mut zeros = Vec::new();
    while let Some((pivot_image, pivot)) = rows.pop_front() {
        let Some((monomial, factor)) = pivot_image.terms().next_back() else {
            zeros.push(pivot);
            continue;
        };
        for (row_image, row) in &mut rows {
            let scale = -row_image.factor_of(monomial) / factor;
            *row_image += pivot_image.scaled(&scale);
            *row += pivot.scaled(&scale);
        }
    }
    zeros
}

/// What becomes of a bound that has to hold of more tuples.
#[derive(PartialEq)]
enum Change {
    Kept,
    Moved,
    Lost,
}

impl Bound {
    /// Lowers the bound until the quantity meets it throughout the region.
    fn include(
        &mut self,
        region: &Region,
        quantity: &Polynomial,
        thresholds: &BTreeSet<Rational>,
    ) -> Change {
        let holds = |least: &(Rational, bool)| region.implies(&above(quantity, least));
        if self.least.as_ref().is_some_and(holds) {
            return Change::Kept;
        }
        let guessed = || [0, -1].map(|it| (it.into(), false)).into_iter().find(holds);
        let Some(mut least) = region.lower_bound(quantity).or_else(guessed) else {
            return Change::Lost;
        };
        if self.least.as_ref().is_some_and(|known| *known <= least) {
            return Change::Kept;
        }
        self.changes += 1;
        if self.changes > EXACT_CHANGES && !thresholds.is_empty() {
            let (value, strict) = least;
            let Some(threshold) = thresholds.range(..=&value).next_back() else {
                return Change::Lost;
            };
            // Above a threshold is a threshold too, which keeps a positive real positive.
            least = (threshold.clone(), strict || *threshold < value);
        }
        self.least = Some(least);
        Change::Moved
    }
}

fn above(quantity: &Polynomial, (least, strict): &(Rational, bool)) -> Inequality {
    Inequality::new(&(quantity - &Polynomial::constant(least.clone())), *strict)
}
