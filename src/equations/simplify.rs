//! Makes equations fewer without changing their least solution.

use std::collections::{BTreeMap, BTreeSet};

use super::choice::Choice;
use super::equation::{Call, Equation, EquationId, Equations, Quantity, Term, add_term};
use crate::algebra::inequality::Inequality;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::base::budget::{Budget, Exhausted};
use crate::calculus::term::{Program, Role};

/// Substitution may make an equation grow up to this many terms.
const TERMS: usize = 40;

/// On the way there, before like terms are joined, it may have this many.
const UNJOINED_TERMS: usize = 8 * TERMS;

/// Substitution may make a weight grow up to this many monomials.
const WEIGHT_TERMS: usize = 300;

/// Substitution may make a product grow up to this many calls.
const CALLS: usize = 4;

/// Substitution may give an equation several choices if that leaves up to this many cases.
const CASES: usize = 64;

impl Equations {
    /// Drops the terms whose calls are 0 everywhere, and the equations that the root doesn't need.
    /// An option that is left with no term stays an option, and is worth 0.
    pub(super) fn drop_zeros(&mut self) {
        let mut positive = self.accepting_for_ever();
        let counts = |term: &Term, positive: &BTreeSet<EquationId>| {
            term.calls.iter().all(|call| positive.contains(&call.unknown.equation))
        };
        loop {
            let known = positive.len();
            for (&id, equation) in self.all.iter().rev() {
                if equation.terms.iter().any(|term| counts(term, &positive)) {
                    positive.insert(id);
                }
            }
            if positive.len() == known {
                break;
            }
        }
        self.all.values_mut().for_each(|it| it.terms.retain(|term| counts(term, &positive)));
        let needed = self.reachable([self.root]);
        self.all.retain(|id, _| needed.contains(id));
        self.all.values_mut().for_each(Equation::drop_idle_choices);
    }

    /// Substitutes each equation that doesn't call itself into its callers, where that stays small.
    /// What is left is about one equation for each loop. Those that are `kept` stay.
    pub fn inline(
        &mut self,
        program: &Program,
        kept: &dyn Fn(&Equation) -> bool,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut order: Vec<EquationId> = self.components().concat();
        order.retain(|&id| id != self.root && !kept(&self[id]));
        order.sort_by_key(|&id| {
            let origin = &self[id].origin;
            (!origin.is_choice, program.functions[origin.function].role == Role::User)
        });
        self.is_inlined = true;
        for id in order {
            budget.check()?;
            if let Some(callers) = self.without(id) {
                self.all.remove(&id);
                self.all.extend(callers);
            }
        }
        self.drop_zeros();
        Ok(())
    }

    /// The callers of an equation once it is substituted.
    fn without(&mut self, id: EquationId) -> Option<Vec<(EquationId, Equation)>> {
        let callee = self.all.get(&id)?;
        let is_closed =
            callee.locals().is_empty() && callee.terms.iter().all(|it| it.indices.is_empty());
        if callee.calls_to(id) || !is_closed || callee.quantity == Quantity::Remainder {
            return None;
        }
        // Its facts are not passed on to the callers, so its terms have to do without them.
        let is_plain = |term| self.open_side_conditions(id, term).is_empty();
        if !callee.facts.is_empty() && !callee.terms.iter().all(is_plain) {
            return None;
        }
        let callers = self.all.iter().filter(|(_, caller)| caller.calls_to(id));
        let names = &mut self.names;
        callers.map(|(&it, caller)| Some((it, substituted(caller, id, callee, names)?))).collect()
    }

    /// The parameters of each equation that its value can depend on.
    pub fn relevant_parameters(&self) -> BTreeMap<EquationId, Vec<Variable>> {
        let mut relevant: BTreeMap<_, BTreeSet<Variable>> =
            self.all.keys().map(|&id| (id, BTreeSet::new())).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, equation) in self.all.iter().rev() {
                let mut found = self.read_variables(equation, &relevant);
                found.extend(&relevant[id]);
                changed |= relevant.insert(*id, found.clone()) != Some(found);
            }
        }
        let parameters = |id, found: BTreeSet<_>| {
            self[id].parameters.iter().copied().filter(|it| found.contains(it)).collect()
        };
        relevant.into_iter().map(|(id, found)| (id, parameters(id, found))).collect()
    }

    /// The variables that an equation uses itself, or passes on for a relevant parameter.
    fn read_variables(
        &self,
        equation: &Equation,
        relevant: &BTreeMap<EquationId, BTreeSet<Variable>>,
    ) -> BTreeSet<Variable> {
        let mut read: BTreeSet<_> = equation.terms.iter().flat_map(Term::own_variables).collect();
        for call in equation.calls() {
            let callee = call.unknown.equation;
            for (parameter, argument) in self[callee].parameters.iter().zip(&call.arguments) {
                if relevant[&callee].contains(parameter) {
                    read.extend(argument.variables());
                }
            }
        }
        // A parameter may matter only because it limits the locals or the choices.
        let facts = equation.given().into_iter().flat_map(|fact| fact.conclusion);
        read.extend(facts.flat_map(|inequality| inequality.side().variables()));
        read
    }
}

impl Equation {
    /// Drops the choices on which nothing depends.
    fn drop_idle_choices(&mut self) {
        for position in (0..self.choices.len()).rev() {
            if !self.variables().contains(&self.choices[position].variable) {
                self.choices.remove(position);
            }
        }
    }
}

/// The caller with the callee's terms in place of each call of it; `None` if it gets too large.
///
/// Each distinct call gets its own copy of the callee's choices. Sums and products are monotone, so
/// the best over all the copies is that sum or product of the best of each. Calls after different
/// priorities are distinct, since a scheduler may answer each in its own way.
fn substituted(
    caller: &Equation,
    id: EquationId,
    callee: &Equation,
    names: &mut Names,
) -> Option<Equation> {
    let domain = Region::of(&caller.domain)?;
    let chosen = callee.choices.iter().map(|choice| choice.variable);
    let formals: Vec<Variable> = callee.parameters.iter().copied().chain(chosen).collect();
    let (mut choices, mut actuals_of) = (caller.choices.clone(), BTreeMap::new());
    let (mut done, mut pending) = (Vec::new(), Vec::from_iter(caller.terms.iter().rev().cloned()));
    while let Some(mut term) = pending.pop() {
        let Some(position) = term.calls.iter().position(|call| call.unknown.equation == id) else {
            add_term(&mut done, term);
            continue;
        };
        let call = term.calls.remove(position);
        if term.indices.iter().any(|&index| call.mentions(index)) {
            return None;
        }
        let Some(region) = domain.and(&term.guards) else { continue };
        let actuals = actuals_of.entry((call, term.priority)).or_insert_with_key(|(call, _)| {
            let mut actuals = call.arguments.clone();
            for choice in &callee.choices {
                let passed = choice.map(|it| it.instantiate(&formals[..actuals.len()], &actuals));
                let variable = copy_of(choice, &choices, names);
                choices.push(Choice { variable, ..passed });
                actuals.push(variable.into());
            }
            actuals
        });
        let pass = |it: &Polynomial| it.instantiate(&formals, actuals);
        for inner in callee.terms.iter().rev() {
            let Some(product) = product(&term, inner, &region, &pass) else { continue };
            let is_small = product.weight.term_count() <= WEIGHT_TERMS
                && product.calls.len() <= CALLS.max(term.calls.len() + 1);
            if !is_small {
                return None;
            }
            pending.push(product);
        }
        if done.len() + pending.len() > UNJOINED_TERMS {
            return None;
        }
    }
    let mut whole = Equation { choices, terms: done, ..caller.clone() };
    whole.drop_idle_choices();
    let has_few_cases = || whole.cases(CASES, |region| whole.active_terms(region)).is_some();
    let is_small = whole.terms.len() <= TERMS.max(caller.terms.len())
        && (whole.choices.len() <= caller.choices.len().max(1) || has_few_cases());
    is_small.then_some(whole)
}

/// A new variable for a choice. No variable of the program has its name, nor any of the `others`.
fn copy_of(choice: &Choice, others: &[Choice], names: &mut Names) -> Variable {
    let original = names.of(choice.variable).split('@').next().unwrap_or_default();
    let mut numbered = (1..).map(|number| format!("{original}@{number}"));
    let name = numbered.find(|name| others.iter().all(|it| **names.of(it.variable) != **name));
    let copy = names.add(name.unwrap_or_default(), true);
    if choice.is_bool {
        names.show_as_truth(copy);
    }
    copy
}

/// `outer` times a term of its callee. `None` if their guards exclude each other.
fn product(
    outer: &Term,
    inner: &Term,
    region: &Region,
    pass: &dyn Fn(&Polynomial) -> Polynomial,
) -> Option<Term> {
    let (mut term, mut region) = (outer.clone(), region.clone());
    for guard in &inner.guards {
        let guard: Inequality = region.simplify(&guard.map(pass));
        if !region.implies(&guard) {
            region = region.and([&guard])?;
            term.guards.push(guard);
        }
    }
    term.weight = &term.weight * &pass(&inner.weight);
    term.priority = term.priority.min(inner.priority);
    for call in &inner.calls {
        let arguments = call.arguments.iter().map(pass).collect();
        term.calls.push(Call { unknown: call.unknown, arguments });
    }
    Some(term)
}
