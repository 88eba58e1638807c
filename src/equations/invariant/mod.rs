//! What the arguments of each node meet and how its results relate to them, checked step by step.

mod inference;

use std::collections::BTreeMap;

use super::flow::{Flow, Graph, Jump, NodeId, OutcomeId};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Rational;

/// The arguments of a node or, with an outcome, those followed by the results.
pub(super) type Predicate = (NodeId, Option<OutcomeId>);

/// A predicate that has no entry holds of nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Invariants(pub BTreeMap<Predicate, Vec<Inequality>>);

impl Invariants {
    /// Invariants that are likely to be inductive. They count once they are [`Self::confirmed`].
    pub fn guess(graph: &Graph, budget: &Budget) -> Result<Self, Exhausted> {
        inference::infer(graph, budget)
    }

    pub fn of_arguments(&self, node: NodeId) -> Option<&[Inequality]> {
        self.0.get(&(node, None)).map(Vec::as_slice)
    }

    /// What holds of a call that has this outcome with these results.
    pub fn of_call(
        &self,
        graph: &Graph,
        call: &Jump,
        outcome: OutcomeId,
        results: &[Variable],
    ) -> Option<Vec<Inequality>> {
        let predicate = (call.node, Some(outcome));
        let formals = variables(graph, predicate);
        let actuals: Vec<_> =
            call.arguments.iter().cloned().chain(results.iter().map(|&it| it.into())).collect();
        let relation = self.0.get(&predicate)?;
        Some(relation.iter().map(|inequality| inequality.instantiate(&formals, &actuals)).collect())
    }

    pub fn can_return(&self, node: NodeId, outcome: OutcomeId) -> bool {
        self.0.contains_key(&(node, Some(outcome)))
    }

    /// A number that this result of this outcome is never below, whichever node returns it.
    pub fn least_result(&self, outcome: OutcomeId, result: Variable) -> Option<Rational> {
        let relations = self.0.iter().filter(|((_, it), _)| *it == Some(outcome));
        let bounds = relations.map(|(_, inequalities)| {
            Some(Region::of(inequalities)?.lower_bound(&result.into())?.0)
        });
        // `None` is the least, so one relation without a bound leaves the result without one.
        bounds.min().flatten()
    }

    /// Weakens them until every step preserves them. So it does not matter how they were guessed,
    /// if only they admit every input.
    pub fn confirmed(mut self, graph: &Graph, budget: &Budget) -> Result<Self, Exhausted> {
        loop {
            let before = self.clone();
            for node in graph.nodes.indices() {
                for Step { predicate, region, values } in self.steps(graph, node) {
                    budget.check()?;
                    let formals = variables(graph, predicate);
                    self.0.entry(predicate).or_default().retain(|inequality| {
                        let inequality = inequality.instantiate(&formals, &values);
                        region.implies(&inequality) || region.tidied().implies(&inequality)
                    });
                }
            }
            if self == before {
                return Ok(self);
            }
        }
    }

    /// The calls and returns that a node can make, if these invariants hold.
    fn steps(&self, graph: &Graph, node: NodeId) -> Vec<Step> {
        let mut walk = Walk { graph, known: self, node, steps: Vec::new() };
        if let Some(inequalities) = self.of_arguments(node) {
            walk.within(&graph.nodes[node].body, &Region::default(), inequalities);
        }
        walk.steps
    }
}

/// The parameters of a predicate.
pub(super) fn variables(graph: &Graph, (node, outcome): Predicate) -> Vec<Variable> {
    let results = outcome.iter().flat_map(|it| &graph.outcomes[*it].variables);
    graph.nodes[node].parameters.variables.iter().chain(results).copied().collect()
}

/// The predicate has to hold of these values, throughout the region.
struct Step {
    predicate: Predicate,
    region: Region,
    values: Vec<Polynomial>,
}

struct Walk<'a> {
    graph: &'a Graph,
    known: &'a Invariants,
    node: NodeId,
    steps: Vec<Step>,
}

impl Walk<'_> {
    fn flow(&mut self, flow: &Flow, region: &Region) {
        let Self { graph, known, .. } = *self;
        match flow {
            Flow::Bottom | Flow::Accept => {}
            Flow::Return(outcome, results) => self.leave(*outcome, results.clone(), region.clone()),
            Flow::Jump(call) => {
                self.enter(call, region);
                for (outcome, results) in graph.outcomes.iter_enumerated() {
                    let relation = known.of_call(graph, call, outcome, &results.variables);
                    if let Some(region) =
                        relation.and_then(|inequalities| region.and(&inequalities))
                    {
                        let results = results.variables.iter().map(|&it| it.into()).collect();
                        self.leave(outcome, results, region);
                    }
                }
            }
            Flow::Await { call, resumptions, .. } => {
                self.enter(call, region);
                for it in resumptions {
                    if let Some(relation) = known.of_call(graph, call, it.outcome, &it.results) {
                        self.within(&it.rest, region, &relation);
                    }
                }
            }
            Flow::Branch(guard, then, otherwise) => {
                self.within(then, region, std::slice::from_ref(guard));
                self.within(otherwise, region, &[guard.negated()]);
            }
            Flow::Mix(choices) => choices.iter().for_each(|(_, it)| self.flow(it, region)),
            Flow::Uniform { index, low, high, rest } => {
                self.within(rest, region, &Inequality::between(low, *index, high));
            }
            Flow::Choose(choice, rest) => self.within(rest, region, &choice.bounds()),
            Flow::Earn(_, rest) | Flow::Mark(_, rest) => self.flow(rest, region),
            Flow::Know { facts, rest, .. } => self.within(rest, region, facts),
        }
    }

    fn within(&mut self, flow: &Flow, region: &Region, inequalities: &[Inequality]) {
        if let Some(region) = region.and(inequalities) {
            self.flow(flow, &region);
        }
    }

    fn enter(&mut self, call: &Jump, region: &Region) {
        let (region, values) = (region.clone(), call.arguments.clone());
        self.steps.push(Step { predicate: (call.node, None), region, values });
    }

    fn leave(&mut self, outcome: OutcomeId, results: Vec<Polynomial>, region: Region) {
        let arguments = self.graph.nodes[self.node].parameters.variables.iter();
        let values = arguments.map(|&it| it.into()).chain(results).collect();
        self.steps.push(Step { predicate: (self.node, Some(outcome)), region, values });
    }
}
