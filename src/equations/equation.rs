//! Monotone equations whose unknowns are functions of numbers.
//!
//! Invariant: within an equation's domain no weight is negative where its guards hold, and each
//! call's arguments lie in the callee's domain.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::graph::DiGraph;

use super::choice::Choice;
use super::endless::{Priority, Runs, UNMARKED};
use super::policy::Decided;
use crate::algebra::inequality::Inequality;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::{Region, Undecided};
use crate::base::number::Rational;
use crate::base::objective::Scheduler;
use crate::calculus::term::FunctionId;
use crate::logic;

index_vec::define_index_type! { pub(crate) struct EquationId = u32; }

#[derive(Clone, Debug)]
pub(crate) struct Equations {
    pub names: Names,
    /// The variable of each free input that is a number or a bool: the root's parameters.
    pub inputs: Vec<Option<Polynomial>>,
    /// The query's value.
    pub root: EquationId,
    pub all: BTreeMap<EquationId, Equation>,
    /// Which way the choices go, if the program has any.
    pub scheduler: Option<Scheduler>,
    /// The choices that a policy has taken out of the equations.
    pub policy: Vec<Decided>,
    /// Until it is, each choice has equations of its own, in which it comes first.
    pub is_inlined: bool,
}

/// Says that the sum of its unknowns, each times its moment, is the sum of its terms.
///
/// With choices, it is the greatest or the least such sum. Each equation chooses for itself, where
/// a scheduler has one choice for all: so the least solution is only a bound, above the maximum or
/// below the minimum.
///
/// A variable that is no parameter, no choice and no term's index is a *local*. It stands for something that
/// the parameters do not determine, so a bound must hold for all of its values that meet the facts.
/// Where there are locals, two calls with the same arguments may have different true values.
#[derive(Clone, Debug)]
pub(crate) struct Equation {
    /// Unique, after the user's function.
    pub name: String,
    pub origin: Origin,
    pub quantity: Quantity,
    pub runs: Runs,
    pub parameters: Vec<Variable>,
    /// What the parameters meet.
    pub domain: Vec<Inequality>,
    /// Just `1`, except where the rest of a caller is bounded by a polynomial in a call's result.
    pub moments: Vec<Polynomial>,
    /// The range of each may speak of those before it.
    pub choices: Vec<Choice>,
    pub facts: Vec<Fact>,
    pub terms: Vec<Term>,
}

/// The calls that an equation is about.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub function: FunctionId,
    /// The function's name with its static arguments, such as `coin[y1]`.
    pub title: String,
    /// The numbers that are the same in all these calls, by name.
    pub constants: Vec<(String, Rational)>,
    /// Whether it starts at a choice within these calls.
    pub is_choice: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Probability,
    Reward,
    /// The expectation of a power of a call's result, perhaps times its reward.
    Moment,
    /// What follows a call or a draw, as a bound over its results.
    Remainder,
}

/// The true values of the locals meet the conclusion wherever they meet the premise.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fact {
    pub premise: Vec<Inequality>,
    pub conclusion: Vec<Inequality>,
}

/// The weight times the calls, summed over all integer values of the indices that meet the guards.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Term {
    /// Innermost first.
    pub indices: Vec<Variable>,
    pub guards: Vec<Inequality>,
    pub weight: Polynomial,
    pub calls: Vec<Call>,
    /// The least that is marked on the way to the call in which an endless run goes on.
    pub priority: Priority,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Unknown {
    pub equation: EquationId,
    /// A position among the equation's moments.
    pub moment: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Call {
    pub unknown: Unknown,
    pub arguments: Vec<Polynomial>,
}

impl From<EquationId> for Unknown {
    fn from(equation: EquationId) -> Self {
        Self { equation, moment: 0 }
    }
}

impl Call {
    pub fn mentions(&self, variable: Variable) -> bool {
        self.arguments.iter().any(|argument| argument.mentions(variable))
    }
}

impl Term {
    pub fn of(weight: Polynomial, calls: Vec<Call>) -> Self {
        Self { indices: Vec::new(), guards: Vec::new(), weight, calls, priority: UNMARKED }
    }

    pub fn calls_any(&self, callees: &[EquationId]) -> bool {
        self.calls.iter().any(|call| callees.contains(&call.unknown.equation))
    }

    /// Whether the inequality speaks of one of its indices.
    pub fn binds(&self, inequality: &Inequality) -> bool {
        self.indices.iter().any(|&index| inequality.side().mentions(index))
    }

    /// Those of its guards and its weight.
    pub(super) fn own_variables(&self) -> BTreeSet<Variable> {
        let sides = self.guards.iter().map(Inequality::side).chain([&self.weight]);
        sides.flat_map(Polynomial::variables).collect()
    }

    /// All but its indices.
    pub fn free_variables(&self) -> BTreeSet<Variable> {
        let arguments = self.calls.iter().flat_map(|call| &call.arguments);
        let all = arguments.flat_map(Polynomial::variables).chain(self.own_variables());
        all.filter(|variable| !self.indices.contains(variable)).collect()
    }
}

/// Adds a term to a sum, joining it with one that differs in its weight only.
pub(super) fn add_term(sum: &mut Vec<Term>, mut term: Term) {
    term.calls.sort();
    if term.calls.is_empty() {
        term.priority = UNMARKED;
    }
    let is_like = |it: &&mut Term| {
        it.calls == term.calls
            && it.priority == term.priority
            && it.guards == term.guards
            && it.indices == term.indices
    };
    match sum.iter_mut().find(is_like) {
        Some(like) => like.weight += term.weight,
        None if term.weight.is_zero() => {}
        None => sum.push(term),
    }
}

impl Equation {
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.terms.iter().flat_map(|term| &term.calls)
    }

    pub fn calls_to(&self, callee: EquationId) -> bool {
        self.calls().any(|call| call.unknown.equation == callee)
    }

    /// Its facts, and the bounds on its choices.
    pub fn given(&self) -> Vec<Fact> {
        self.choices.iter().map(Choice::fact).chain(self.facts.iter().cloned()).collect()
    }

    pub fn is_choice(&self, variable: Variable) -> bool {
        self.choices.iter().any(|choice| choice.variable == variable)
    }

    /// Splits the domain until the facts are settled and `compute` succeeds. `None` past `limit` parts.
    pub fn cases<T>(
        &self,
        limit: usize,
        compute: impl FnMut(&Region) -> Result<T, Undecided>,
    ) -> Option<Vec<(Region, T)>> {
        Region::of(&self.domain)
            .map_or(Some(Vec::new()), |domain| self.cases_within(&domain, limit, compute))
    }

    /// The same for a part of the domain.
    pub fn cases_within<T>(
        &self,
        domain: &Region,
        limit: usize,
        mut compute: impl FnMut(&Region) -> Result<T, Undecided>,
    ) -> Option<Vec<(Region, T)>> {
        let given = self.given();
        let parts = domain.split(limit, |region| {
            for fact in &given {
                if region.decide_all(&fact.premise)? && !region.decide_all(&fact.conclusion)? {
                    return Ok(None);
                }
            }
            compute(region).map(Some)
        })?;
        Some(parts.into_iter().filter_map(|(region, result)| Some((region, result?))).collect())
    }

    /// The terms whose guards hold in the region. Guards on indices are left to the summation.
    pub fn active_terms(&self, region: &Region) -> Result<Vec<&Term>, Undecided> {
        let mut active = Vec::new();
        for term in &self.terms {
            if region.decide_all(term.guards.iter().filter(|guard| !term.binds(guard)))? {
                active.push(term);
            }
        }
        Ok(active)
    }

    pub fn locals(&self) -> BTreeSet<Variable> {
        let mut locals = self.variables();
        locals.retain(|&it| !self.parameters.contains(&it) && !self.is_choice(it));
        locals
    }

    /// Those of its right-hand side, its moments and its ranges.
    pub(super) fn variables(&self) -> BTreeSet<Variable> {
        let ends = self.choices.iter().flat_map(|choice| choice.range.iter().flatten());
        let facts = self.facts.iter().flat_map(|fact| fact.premise.iter().chain(&fact.conclusion));
        let others = facts.map(Inequality::side).chain(&self.moments).chain(ends);
        let others = others.flat_map(Polynomial::variables);
        self.terms.iter().flat_map(Term::free_variables).chain(others).collect()
    }
}

impl std::ops::Index<EquationId> for Equations {
    type Output = Equation;

    fn index(&self, id: EquationId) -> &Equation {
        &self.all[&id]
    }
}

impl Equations {
    pub fn unknowns(&self, equation: EquationId) -> impl Iterator<Item = Unknown> + use<> {
        (0..self[equation].moments.len()).map(move |moment| Unknown { equation, moment })
    }

    /// The groups of equations that call each other, callees first.
    pub fn components(&self) -> Vec<Vec<EquationId>> {
        self.components_of(&Vec::from_iter(self.all.keys().copied()), |_| true)
    }

    /// The same among some equations, by some of their terms.
    pub fn components_of(
        &self,
        ids: &[EquationId],
        counts: impl Fn(&Term) -> bool,
    ) -> Vec<Vec<EquationId>> {
        let mut graph = DiGraph::<EquationId, ()>::new();
        let nodes: BTreeMap<_, _> = ids.iter().map(|&id| (id, graph.add_node(id))).collect();
        for id in ids {
            let calls = self[*id].terms.iter().filter(|it| counts(it)).flat_map(|it| &it.calls);
            for &callee in calls.filter_map(|call| nodes.get(&call.unknown.equation)) {
                graph.add_edge(nodes[id], callee, ());
            }
        }
        let components = petgraph::algo::kosaraju_scc(&graph);
        components.iter().map(|members| members.iter().map(|&node| graph[node]).collect()).collect()
    }

    /// These equations and all that they call, directly or not.
    pub fn reachable(&self, roots: impl IntoIterator<Item = EquationId>) -> BTreeSet<EquationId> {
        let (mut reached, mut pending) = (BTreeSet::new(), Vec::from_iter(roots));
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(self[id].calls().map(|call| call.unknown.equation));
            }
        }
        reached
    }

    /// That a term's weight is not negative and its calls are in their domains, as far as that does
    /// not plainly follow from its guards, its equation's domain and its choices' ranges.
    pub fn open_side_conditions(&self, id: EquationId, term: &Term) -> Vec<Inequality> {
        let mut region = Region::of(self[id].domain.iter().chain(&term.guards));
        for Fact { premise, conclusion } in self[id].choices.iter().map(Choice::fact) {
            if let Some(wide) =
                region.take_if(|it| premise.iter().all(|inequality| it.implies(inequality)))
            {
                region = wide.and(&conclusion);
            }
        }
        let Some(region) = region else { return Vec::new() };
        let mut inequalities = vec![Inequality::non_negative(&term.weight)];
        for call in &term.calls {
            let Equation { parameters, domain, .. } = &self[call.unknown.equation];
            inequalities
                .extend(domain.iter().map(|it| it.instantiate(parameters, &call.arguments)));
        }
        inequalities.retain(|inequality| !region.implies(inequality));
        inequalities
    }

    /// Arguments of an equation as terms of its parameters' sorts.
    pub fn argument_terms(
        &self,
        id: EquationId,
        arguments: &[Polynomial],
    ) -> Vec<logic::term::Term> {
        let sorted = |(parameter, argument): (&Variable, &Polynomial)| {
            let term = self.names.term(argument);
            if parameter.integer { term } else { term.promoted() }
        };
        self[id].parameters.iter().zip(arguments).map(sorted).collect()
    }

    /// A polynomial in the callee's parameters, at the arguments of a call.
    pub fn at_call(&self, polynomial: &Polynomial, call: &Call) -> Polynomial {
        polynomial.instantiate(&self[call.unknown.equation].parameters, &call.arguments)
    }

    /// The left-hand side of an unknown's equation.
    pub fn own_call(&self, unknown: Unknown) -> Call {
        let arguments = self[unknown.equation].parameters.iter().map(|&it| it.into()).collect();
        Call { unknown, arguments }
    }
}
