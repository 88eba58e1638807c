//! Guesses invariants by abstract interpretation, with widening to thresholds and one narrowing.
//!
//! The facts are affine equations, and bounds on variables, their differences and the guards.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::{Invariants, Predicate, Step, variables};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Rational;
use crate::equations::flow::{Graph, NodeId, START};
use crate::invariants::image::Image;
use crate::invariants::{Directions, Form, Polyhedron};

/// With more variables than this, their differences are not bounded.
const RELATED_VARIABLES: usize = 8;

/// See [`Directions::exact_changes`].
const EXACT_CHANGES: usize = 3;

pub(super) fn infer(graph: &Graph, budget: &Budget) -> Result<Invariants, Exhausted> {
    let (known, polyhedra) = Default::default();
    let mut analysis = Analysis {
        graph,
        thresholds: thresholds(graph),
        exact_changes: EXACT_CHANGES,
        known,
        polyhedra,
    };
    analysis.known.0.insert((START, None), graph.nodes[START].parameters.facts.clone());
    let mut pending = BTreeSet::from([START]);
    while let Some(node) = pending.pop_last() {
        budget.check()?;
        for predicate in analysis.visit(node) {
            analysis.publish(predicate, Vec::new());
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
    analysis.exact_changes = usize::MAX;
    let wide = std::mem::take(&mut analysis.polyhedra);
    let mut reached = BTreeSet::new();
    for node in graph.nodes.indices() {
        budget.check()?;
        reached.extend(analysis.visit(node));
    }
    for predicate in reached {
        let wide = wide.get(&predicate).map(|it| conjunction(graph, predicate, it));
        analysis.publish(predicate, wide.unwrap_or_default());
    }
    Ok(analysis.known)
}

/// The constants of the guards and their neighbours, with either sign.
fn thresholds(graph: &Graph) -> Arc<[Rational]> {
    let guards = graph.nodes.iter().flat_map(|node| node.body.guards());
    let constants = guards.map(|guard| guard.side().constant_term()).chain([Rational::ZERO]);
    let near = constants.flat_map(|it| [-1, 0, 1].map(|step| &it + Rational::from(step)));
    near.flat_map(|it| [-&it, it]).sorted().dedup().collect()
}

fn conjunction(
    graph: &Graph,
    predicate: Predicate,
    (directions, polyhedron): &(Directions, Polyhedron),
) -> Vec<Inequality> {
    let values = variables(graph, predicate).into_iter().map(Polynomial::from).collect_vec();
    polyhedron.conjunction(directions, &values)
}

struct Analysis<'a> {
    graph: &'a Graph,
    thresholds: Arc<[Rational]>,
    exact_changes: usize,
    known: Invariants,
    polyhedra: BTreeMap<Predicate, (Directions, Polyhedron)>,
}

impl Analysis<'_> {
    /// Makes a predicate's polyhedron what is known of it, with some `more` facts.
    fn publish(&mut self, predicate @ (node, outcome): Predicate, more: Vec<Inequality>) {
        let mut facts = conjunction(self.graph, predicate, &self.polyhedra[&predicate]);
        facts.extend(more);
        facts.extend(self.graph.nodes[node].parameters.facts.iter().cloned());
        facts.extend(outcome.iter().flat_map(|it| self.graph.outcomes[*it].facts.iter().cloned()));
        let facts = Region::of(&facts).map_or(facts, |region| region.tidied().conjunction());
        self.known.0.insert(predicate, facts);
    }

    /// Returns the predicates whose polyhedra have grown.
    fn visit(&mut self, node: NodeId) -> BTreeSet<Predicate> {
        let mut grown = BTreeSet::new();
        for Step { predicate, region, values } in self.known.steps(self.graph, node) {
            let image = Image::new(&region, &values);
            if let Some((directions, polyhedron)) = self.polyhedra.get_mut(&predicate) {
                grown.extend(polyhedron.include(&image, directions).then_some(predicate));
            } else {
                let directions = self.directions(predicate);
                let polyhedron = Polyhedron::of(&image, &directions);
                self.polyhedra.insert(predicate, (directions, polyhedron));
                grown.insert(predicate);
            }
        }
        grown
    }

    fn directions(&self, predicate: Predicate) -> Directions {
        let variables = variables(self.graph, predicate);
        let mut sides: Vec<Polynomial> = variables.iter().map(|&it| it.into()).collect();
        if sides.len() <= RELATED_VARIABLES {
            sides.extend(sides.iter().array_combinations().map(|[a, b]| a - b).collect_vec());
        }
        let guards = self.graph.nodes[predicate.0].body.guards().map(Inequality::side);
        let own = guards.filter(|side| side.is_affine() && side.mentions_only(&variables));
        sides.extend(own.map(Polynomial::varying_part));
        let form = |side: Polynomial| {
            let position = |it| variables.iter().position(|&variable| Some(variable) == it);
            let terms = side
                .terms()
                .filter_map(|(it, factor)| Some((position(it.as_variable())?, factor.clone())));
            (Form::new(terms, Rational::ZERO), self.thresholds.clone())
        };
        let forms =
            sides.into_iter().flat_map(|it| [-&it, it]).sorted().dedup().map(form).collect();
        Directions {
            numeric: (0..variables.len()).collect(),
            forms,
            exact_changes: self.exact_changes,
        }
    }
}
