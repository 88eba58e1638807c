//! Turns each node of a flow graph into equations: a probability and a reward for each way to end.
//!
//! This file keeps the table of equations. [`value`] finds their right-hand sides, as a [`pair`] of
//! sums, and has to [`integrate`] over the results of calls and draws. Where a scheduler is to
//! [`choose`], new equations start.

mod choose;
mod integrate;
mod pair;
mod value;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::endless::Runs;
use super::equation::{Call, Equation, EquationId, Quantity, Unknown};
use super::flow::{Graph, Jump, NodeId, OutcomeId, START};
use super::invariant::Invariants;
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::base::budget::{Budget, GaveUp};
use crate::base::objective::{Objective, Target};
use pair::{Pair, Sums};
use value::Context;

/// The most equations for one program.
const EQUATIONS: usize = 20_000;

/// A product of results, by their positions.
type Moment = Vec<usize>;

/// The runs that are counted, and with what weight.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Ending {
    Accept,
    /// Weighed by the product of these results, each less its least value.
    Return(OutcomeId, Moment),
}

struct Expectations<'a> {
    graph: &'a Graph,
    invariants: &'a Invariants,
    /// See [`super::Detail::moments`].
    moments: usize,
    pays_reward: bool,
    /// Whether runs that never end may count.
    is_endless: bool,
    /// The first of each pair of equations.
    ids: FxHashMap<(NodeId, Ending), EquationId>,
    pending: Vec<(NodeId, Ending, EquationId)>,
    /// The node of each pair, unless it starts at a choice or bounds a remainder.
    pairs: Vec<Option<NodeId>>,
    equations: BTreeMap<EquationId, Equation>,
    /// How many pairs have each name.
    names: FxHashMap<String, usize>,
}

/// The root, and all the equations.
pub(super) fn equations(
    graph: &Graph,
    invariants: &Invariants,
    objective: Objective,
    moments: usize,
    budget: &Budget,
) -> Result<(EquationId, BTreeMap<EquationId, Equation>), GaveUp> {
    let pays_reward = objective.pays_reward();
    let mut table = Expectations {
        graph,
        invariants,
        moments,
        pays_reward,
        is_endless: objective.target == Target::Parity,
        ids: FxHashMap::default(),
        pending: Vec::new(),
        pairs: Vec::new(),
        equations: BTreeMap::new(),
        names: FxHashMap::default(),
    };
    let root = table.pair_of(START, &Ending::Accept) + usize::from(pays_reward);
    while let Some((node, ending, id)) = table.pending.pop() {
        budget.check()?;
        if table.equations.len() > EQUATIONS {
            return Err(GaveUp::Unable("the program needs too many equations".to_owned()));
        }
        table.define(node, &ending, id);
    }
    Ok((root, table.equations))
}

impl Expectations<'_> {
    fn pair_of(&mut self, node: NodeId, ending: &Ending) -> EquationId {
        if let Some(&known) = self.ids.get(&(node, ending.clone())) {
            return known;
        }
        let id = self.new_pair(Some(node));
        self.ids.insert((node, ending.clone()), id);
        self.pending.push((node, ending.clone(), id));
        id
    }

    fn new_pair(&mut self, node: Option<NodeId>) -> EquationId {
        self.pairs.push(node);
        EquationId::new(2 * (self.pairs.len() - 1))
    }

    /// The parameters and the domain of an equation, which may be still pending.
    fn domain(&self, id: EquationId) -> (&[Variable], &[Inequality]) {
        match self.pairs[id.index() / 2] {
            Some(node) => (
                &self.graph.nodes[node].parameters.variables,
                self.invariants.of_arguments(node).unwrap_or_default(),
            ),
            None => (&self.equations[&id].parameters, &self.equations[&id].domain),
        }
    }

    fn define(&mut self, id: NodeId, ending: &Ending, pair: EquationId) {
        let node = &self.graph.nodes[id];
        let (parameters, domain) = self.domain(pair);
        let (parameters, domain) = (parameters.to_vec(), domain.to_vec());
        let scope = parameters.iter().copied().collect();
        let context = Region::of(&domain).map(|region| Context { node: id, ending, region, scope });
        let sums = context.map(|it| self.value(&node.body, &it)).unwrap_or_default();
        self.insert(pair, self.heads(id, ending, &parameters, &domain), sums);
    }

    /// The equations of the runs that end in this way from some place in a node, with no terms yet.
    fn heads(
        &self,
        node: NodeId,
        ending: &Ending,
        parameters: &[Variable],
        domain: &[Inequality],
    ) -> Pair<Equation> {
        let (runs, node) = (self.runs(node, ending), &self.graph.nodes[node]);
        let (mut name, mut quantity) = (node.parameters.name.clone(), None);
        if let Ending::Return(outcome, moment) = ending {
            name += format!(" returning {}", self.graph.outcomes[*outcome].name).trim_end();
            name += &" times its result".repeat(moment.len());
            quantity = (!moment.is_empty()).then_some(Quantity::Moment);
        }
        let equation = |quantity| Equation {
            name: name.clone(),
            origin: node.origin(),
            quantity,
            runs,
            parameters: parameters.to_vec(),
            domain: domain.to_vec(),
            moments: vec![Polynomial::one()],
            choices: Vec::new(),
            facts: Vec::new(),
            terms: Vec::new(),
        };
        [Quantity::Probability, Quantity::Reward].map(|it| equation(quantity.unwrap_or(it)))
    }

    fn runs(&self, node: NodeId, ending: &Ending) -> Runs {
        if !self.is_endless || *ending != Ending::Accept {
            return Runs::Finite;
        }
        let mut outcomes = self.graph.outcomes.indices();
        if outcomes.any(|it| self.invariants.can_return(node, it)) {
            Runs::Nested
        } else {
            Runs::Endless
        }
    }

    /// Completes a pair of equations with their right-hand sides.
    fn insert(&mut self, pair: EquationId, heads: Pair<Equation>, sums: Sums) {
        let copies = self.names.entry(heads[0].name.clone()).and_modify(|it| *it += 1).or_insert(1);
        let suffix = if *copies > 1 { format!(" #{copies}") } else { String::new() };
        for (offset, (head, terms)) in heads.into_iter().zip(sums.terms).enumerate() {
            let name = format!("{} of {}{suffix}", ["probability", "reward"][offset], head.name);
            self.equations
                .insert(pair + offset, Equation { name, facts: sums.facts.clone(), terms, ..head });
        }
    }

    /// The probability and the reward of a call that ends in this way.
    fn calls(&mut self, call: &Jump, ending: &Ending, region: &Region) -> Pair<Option<Call>> {
        let pair = self.pair_of(call.node, ending);
        self.pair_calls(pair, 0, call.arguments.iter().map(|it| region.reduce(it)).collect())
    }

    /// Calls of both equations of a pair. A query that counts no reward has none of the second.
    fn pair_calls(
        &self,
        pair: EquationId,
        moment: usize,
        arguments: Vec<Polynomial>,
    ) -> Pair<Option<Call>> {
        [0, 1].map(|offset: usize| {
            let unknown = Unknown { equation: pair + offset, moment };
            (offset == 0 || self.pays_reward)
                .then(|| Call { unknown, arguments: arguments.clone() })
        })
    }

    /// A number that the result at this position of an outcome is never below.
    fn least_result(&self, outcome: OutcomeId, position: usize) -> Option<Polynomial> {
        let result = self.graph.outcomes[outcome].variables[position];
        self.invariants.least_result(outcome, result).map(Polynomial::constant)
    }
}
