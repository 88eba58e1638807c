//! The probability and the reward of a flow.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::pair::Sums;
use super::{Ending, Expectations};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::equations::flow::{Flow, Jump, NodeId, OutcomeId};

/// A place within a node.
#[derive(Clone)]
pub(super) struct Context<'a> {
    pub node: NodeId,
    pub ending: &'a Ending,
    pub region: Region,
    /// The variables that have their values by now.
    pub scope: BTreeSet<Variable>,
}

impl Context<'_> {
    pub fn within(&self, inequalities: &[Inequality]) -> Option<Self> {
        let variables = inequalities.iter().flat_map(|inequality| inequality.side().variables());
        let scope = self.scope.iter().copied().chain(variables).collect();
        Some(Self { region: self.region.and(inequalities)?, scope, ..*self })
    }

    /// Those of the inequalities that are news here.
    pub fn news(&self, inequalities: &[Inequality]) -> Vec<Inequality> {
        let news = inequalities.iter().filter(|inequality| !self.region.implies(inequality));
        news.map(|inequality| self.region.simplify(inequality)).unique().collect()
    }

    /// Adds the facts that lead from here to `inner`, where `rest` was found. Those of the `fresh`
    /// variables that the facts determine vanish.
    pub fn with_facts(
        &self,
        rest: Sums,
        fresh: &[Variable],
        facts: &[Inequality],
        inner: &Self,
    ) -> Sums {
        let solution = |it| inner.region.solution(it).filter(|_| fresh.contains(&it)).cloned();
        let facts: Vec<Inequality> =
            facts.iter().map(|fact| fact.map(|side| side.substitute(&solution))).collect();
        let news = self.news(&facts);
        if news.is_empty() { rest } else { rest.given(news) }
    }
}

impl Expectations<'_> {
    pub(super) fn value(&mut self, flow: &Flow, context: &Context) -> Sums {
        match flow {
            Flow::Accept if *context.ending == Ending::Accept => Sums::constant(Polynomial::one()),
            Flow::Accept | Flow::Bottom => Sums::default(),
            Flow::Return(outcome, results) => self.returned(*outcome, results, context),
            Flow::Jump(call) => {
                self.entering(call, context, |this, context| this.ending_in(call, context))
            }
            Flow::Await { call, certain, resumptions } => {
                self.entering(call, context, |this, context| {
                    this.awaited(call, *certain, resumptions, context)
                })
            }
            Flow::Branch(guard, then, otherwise) => self.branch(guard, then, otherwise, context),
            Flow::Mix(choices) => {
                let mut sums = Sums::default();
                for (weight, choice) in choices {
                    sums.add(self.value(choice, context).scaled(&context.region.reduce(weight)));
                }
                sums
            }
            Flow::Earn(amount, rest) => {
                self.value(rest, context).earning(&context.region.reduce(amount))
            }
            Flow::Uniform { index, low, high, rest } => self.mean(*index, low, high, rest, context),
            Flow::Choose(choice, rest) => self.chosen(choice, rest, context),
            Flow::Mark(priority, rest) if *context.ending == Ending::Accept => {
                self.value(rest, context).marked(*priority)
            }
            // The outcome has the least priority.
            Flow::Mark(_, rest) => self.value(rest, context),
            Flow::Know { fresh, facts, rest } => match context.within(facts) {
                Some(inner) => context.with_facts(self.value(rest, &inner), fresh, facts, &inner),
                // The guards that lead here never hold together.
                None => Sums::default().given(vec![Inequality::new(&Polynomial::ZERO, true)]),
            },
        }
    }

    /// The weight of a return, if it is the wanted ending.
    fn returned(&self, outcome: OutcomeId, results: &[Polynomial], context: &Context) -> Sums {
        let moment = match context.ending {
            Ending::Return(wanted, moment) if *wanted == outcome => moment,
            _ => return Sums::default(),
        };
        let (mut weight, mut signs) = (Polynomial::one(), Vec::new());
        for &position in moment {
            let least = self.least_result(outcome, position).unwrap_or_default();
            let excess = &results[position] - &least;
            weight = &weight * &excess;
            // Runs meet these anyway, but perhaps only because an earlier call has returned.
            signs.push(Inequality::non_negative(&excess));
        }
        Sums::constant(context.region.reduce(&weight)).guarded(&context.news(&signs))
    }

    /// Guards a call by its callee's domain. No run gets outside, so this changes no value.
    fn entering(
        &mut self,
        call: &Jump,
        context: &Context,
        inside: impl FnOnce(&mut Self, &Context) -> Sums,
    ) -> Sums {
        let Some(domain) = self.invariants.of_arguments(call.node) else { return Sums::default() };
        let parameters = &self.graph.nodes[call.node].parameters.variables;
        let domain: Vec<Inequality> =
            domain.iter().map(|it| it.instantiate(parameters, &call.arguments)).collect();
        let guards = context.news(&domain);
        context.within(&guards).map(|it| inside(self, &it).guarded(&guards)).unwrap_or_default()
    }

    /// The runs in which the callee itself reaches the wanted ending.
    pub(super) fn ending_in(&mut self, call: &Jump, context: &Context) -> Sums {
        if let Ending::Return(outcome, _) = context.ending
            && !self.invariants.can_return(call.node, *outcome)
        {
            return Sums::default();
        }
        Sums::calling(self.calls(call, context.ending, &context.region))
    }

    fn branch(
        &mut self,
        guard: &Inequality,
        then: &Flow,
        otherwise: &Flow,
        context: &Context,
    ) -> Sums {
        let [holds, fails] = [guard, &guard.negated()].map(|it| [context.region.simplify(it)]);
        let then = context.within(&holds).map(|inner| self.value(then, &inner));
        let otherwise = context.within(&fails).map(|inner| self.value(otherwise, &inner));
        match (then, otherwise) {
            (Some(mut then), Some(mut otherwise)) => {
                let mut sums = Sums::take_shared(&mut then, &mut otherwise);
                sums.add(then.guarded(&holds));
                sums.add(otherwise.guarded(&fails));
                sums
            }
            (then, otherwise) => then.or(otherwise).unwrap_or_default(),
        }
    }
}
