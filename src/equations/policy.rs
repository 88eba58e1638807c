//! Policies: schedulers that decide each choice by the numbers in scope, with no other memory.

use std::collections::BTreeMap;

use super::choice::Choice;
use super::equation::{Call, Equation, Equations, Fact, Origin, Term, add_term};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::algebra::summation::Guarded;

/// A decision for the variable of each choice. All the equations of a choice share it.
pub(crate) type Policy = BTreeMap<Variable, Decision>;

/// A tree of tests, so that exactly one value applies at each point.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Decision {
    Take(Polynomial),
    If(Inequality, Box<Decision>, Box<Decision>),
}

/// A choice that a policy has decided, with the head of the equation that made it.
#[derive(Clone, Debug)]
pub(crate) struct Decided {
    pub choice: Choice,
    pub decision: Decision,
    pub origin: Origin,
    pub parameters: Vec<Variable>,
    pub domain: Vec<Inequality>,
}

impl Decision {
    /// Each value with the tests that lead to it.
    pub fn cases(&self) -> Vec<Guarded> {
        match self {
            Self::Take(value) => vec![(Vec::new(), value.clone())],
            Self::If(test, then, otherwise) => {
                let behind = |test: Inequality, decision: &Self| {
                    let cases = decision.cases().into_iter();
                    cases.map(move |(tests, value)| ([vec![test.clone()], tests].concat(), value))
                };
                behind(test.clone(), then).chain(behind(test.negated(), otherwise)).collect()
            }
        }
    }
}

impl Equations {
    pub fn has_choices(&self) -> bool {
        self.all.values().any(|equation| !equation.choices.is_empty())
    }

    /// The equations of the program under a policy, whose values the kernel has yet to check.
    ///
    /// `None` if a choice has no decision. So it is once choices are inlined, since their copies
    /// could then be decided apart.
    pub fn under(&self, policy: &Policy) -> Option<Self> {
        let mut fixed = self.clone();
        for equation in fixed.all.values_mut() {
            for choice in std::mem::take(&mut equation.choices) {
                let decision = policy.get(&choice.variable).filter(|_| !self.is_inlined)?.clone();
                equation.decide(choice.variable, &decision);
                let Equation { origin, parameters, domain, .. } = equation.clone();
                fixed.policy.push(Decided { choice, decision, origin, parameters, domain });
            }
        }
        fixed.drop_zeros();
        Some(fixed)
    }
}

impl Equation {
    /// Puts the values of a decision in the place of a variable.
    pub fn decide(&mut self, variable: Variable, decision: &Decision) {
        let (terms, facts) = (std::mem::take(&mut self.terms), std::mem::take(&mut self.facts));
        let Some(domain) = Region::of(&self.domain) else { return };
        for (tests, value) in decision.cases() {
            let put = |it: &Polynomial| it.instantiate(&[variable], std::slice::from_ref(&value));
            let behind_tests = |inequalities: &[Inequality]| {
                news(
                    &domain,
                    tests.iter().cloned().chain(inequalities.iter().map(|it| it.map(put))),
                )
            };
            for term in &terms {
                let Some(guards) = behind_tests(&term.guards) else { continue };
                let call = |call: &Call| Call {
                    unknown: call.unknown,
                    arguments: call.arguments.iter().map(put).collect(),
                };
                let (weight, calls) = (put(&term.weight), term.calls.iter().map(call).collect());
                add_term(&mut self.terms, Term { guards, weight, calls, ..term.clone() });
            }
            self.facts.extend(facts.iter().filter_map(|Fact { premise, conclusion }| {
                let conclusion = conclusion.iter().map(|it| it.map(put)).collect();
                Some(Fact { premise: behind_tests(premise)?, conclusion })
            }));
        }
    }
}

/// Those of the inequalities that the region does not imply. `None` if they hold nowhere in it.
fn news(
    region: &Region,
    inequalities: impl Iterator<Item = Inequality>,
) -> Option<Vec<Inequality>> {
    let news: Vec<Inequality> =
        inequalities.filter(|inequality| !region.implies(inequality)).collect();
    region.and(&news).map(|_| news)
}
