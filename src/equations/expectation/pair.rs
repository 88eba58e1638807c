//! A probability and a reward as sums of terms, and the operations of the answer type on them.

use std::collections::BTreeSet;

use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::equations::endless::Priority;
use crate::equations::equation::{Call, Fact, Term, add_term};

/// A probability and a reward, in this order.
pub(super) type Pair<T> = [T; 2];

/// The right-hand sides of a pair of equations.
#[derive(Default)]
pub(super) struct Sums {
    pub terms: Pair<Vec<Term>>,
    pub facts: Vec<Fact>,
}

impl Sums {
    pub fn of(terms: Pair<Vec<Term>>) -> Self {
        Self { terms, facts: Vec::new() }
    }

    pub fn calling(calls: Pair<Option<Call>>) -> Self {
        let term = |call| Term::of(Polynomial::one(), vec![call]);
        Self::of(calls.map(|call| Vec::from_iter(call.map(term))))
    }

    /// This weight, and no reward.
    pub fn constant(weight: Polynomial) -> Self {
        Self::of([vec![Term::of(weight, Vec::new())], Vec::new()])
    }

    /// A call, then the rest. The call's reward counts only in the runs that the rest accepts.
    pub fn sequence(calls: &Pair<Option<Call>>, rest: &Pair<Vec<Term>>) -> Self {
        let ([probability, reward], [rest_probability, rest_reward]) = (calls, rest);
        let times = |call: &Option<Call>, terms: &[Term]| {
            let Some(call) = call else { return Vec::new() };
            let mut terms = terms.to_vec();
            terms.iter_mut().for_each(|term| term.calls.push(call.clone()));
            terms
        };
        let rewards = [times(reward, rest_probability), times(probability, rest_reward)];
        Self::of([times(probability, rest_probability), rewards.concat()])
    }

    /// The same after a reward of this amount.
    pub fn earning(mut self, amount: &Polynomial) -> Self {
        let [probability, _] = &self.terms;
        self.add(Self::of([Vec::new(), probability.clone()]).scaled(amount));
        self
    }

    /// The same, where the locals are known to meet these inequalities.
    pub fn given(mut self, conclusion: Vec<Inequality>) -> Self {
        self.facts.insert(0, Fact { premise: Vec::new(), conclusion });
        self
    }

    /// Takes the terms that both have out of them.
    pub fn take_shared(first: &mut Self, second: &mut Self) -> Self {
        Self::of([0, 1].map(|side| {
            let (first, second) = (&mut first.terms[side], &mut second.terms[side]);
            let shared: Vec<Term> = first.extract_if(.., |term| second.contains(term)).collect();
            second.retain(|term| !shared.contains(term));
            shared
        }))
    }

    pub fn add(&mut self, other: Self) {
        for (sum, terms) in self.terms.iter_mut().zip(other.terms) {
            terms.into_iter().for_each(|term| add_term(sum, term));
        }
        for fact in other.facts {
            if !self.facts.contains(&fact) {
                self.facts.push(fact);
            }
        }
    }

    pub fn guarded(mut self, guards: &[Inequality]) -> Self {
        let premises = self.facts.iter_mut().map(|fact| &mut fact.premise);
        for own in self.terms.iter_mut().flatten().map(|term| &mut term.guards).chain(premises) {
            own.splice(..0, guards.iter().cloned());
        }
        self
    }

    pub fn scaled(mut self, weight: &Polynomial) -> Self {
        self.terms.iter_mut().flatten().for_each(|term| term.weight = &term.weight * weight);
        self
    }

    /// The same after a mark.
    pub fn marked(self, priority: Priority) -> Self {
        let mut marked = Self::default();
        let lower = |term: Term| Term { priority: term.priority.min(priority), ..term };
        marked
            .add(Self { terms: self.terms.map(|it| it.into_iter().map(lower).collect()), ..self });
        marked
    }

    pub fn is_zero(&self) -> bool {
        self.terms.iter().all(Vec::is_empty)
    }

    pub fn free_variables(&self) -> BTreeSet<Variable> {
        self.terms.iter().flatten().flat_map(Term::free_variables).collect()
    }
}
