//! Guesses why recursion ends, which spares a lower bound the costlier ranking.

use super::super::Workshop;
use super::super::proof;
use super::super::proof::condition::{Condition, Role, Summands};
use super::super::proof::piecewise::Functions;
use super::super::proof::rule::{Plan, Rule};
use super::fit::{self, Fit, Problem, Requirement};
use super::template::{Coefficients, Features, Materials};
use crate::algebra::atom::Atom;
use crate::algebra::polynomial::Polynomial;
use crate::base::budget::Budget;
use crate::engine::GaveUp;
use crate::engine::cegis::templates::Family;
use crate::horn::sums::equation::{EquationId, Quantity};

/// How many guards of a component are tried as the floor of its potential.
const GUARDS: usize = 4;

/// A potential is at least so many times a guard, so that a short step lowers it by 1.
const STEEPNESS: i32 = 8;

/// A variant or a potential for each component for which one is found.
pub(super) fn evidence(workshop: &mut Workshop, budget: &Budget) -> Result<Functions, GaveUp> {
    let plan = Plan::new(workshop.equations, Rule::Below);
    let mut found = Functions::new();
    for component in workshop.equations.components().iter().filter(|it| plan.is_cyclic(it)) {
        let mut finder = Finder { plan: &plan, component, workshop, budget };
        found.extend(match finder.variant()? {
            Some(variant) => variant,
            None => finder.potential()?.unwrap_or_default(),
        });
    }
    Ok(found)
}

struct Finder<'a, 'w> {
    plan: &'a Plan<'a>,
    component: &'a [EquationId],
    workshop: &'a mut Workshop<'w>,
    budget: &'a Budget,
}

impl Finder<'_, '_> {
    /// Nested loops need one of degree 2.
    fn variant(&mut self) -> Result<Option<Functions>, GaveUp> {
        let conditions: Vec<_> =
            self.component.iter().flat_map(|&id| self.plan.variant(id, self.component)).collect();
        for degree in [1, 2] {
            if let Some(variant) = self.fit(Role::Variant, degree, &conditions)? {
                return Ok(Some(variant));
            }
        }
        Ok(None)
    }

    fn potential(&mut self) -> Result<Option<Functions>, GaveUp> {
        let (first, plan, component, equations) =
            (self.component[0], self.plan, self.component, self.workshop.equations);
        if component.iter().any(|&id| equations[id].quantity != Quantity::Probability) {
            return Ok(None);
        }
        let guards = plan.recursive(first, component).flat_map(|term| &term.guards);
        let guards: indexmap::IndexSet<&Atom> =
            guards.filter(|it| it.mentions_only(&equations[first].parameters)).collect();
        let floors =
            guards.into_iter().take(GUARDS).map(|guard| guard.side().scaled(&STEEPNESS.into()));
        for floor in std::iter::once(Polynomial::ZERO).chain(floors) {
            let conditions = component.iter().map(|&id| plan.supermartingale(id, component));
            let Some(conditions) = conditions.collect::<Option<Vec<_>>>() else { break };
            let above = plan.head(first, Role::Potential).minus(Summands::number(floor));
            let conditions: Vec<_> = conditions
                .into_iter()
                .flatten()
                .chain([Condition::range(first.into(), Role::Potential, above)])
                .collect();
            let Some(potential) = self.fit(Role::Potential, 1, &conditions)? else { continue };
            let progress: Option<Vec<_>> =
                component.iter().map(|&id| plan.progress(id, component, &potential)).collect();
            if let Some(progress) = progress
                && proof::meets(&progress, equations, &potential, &mut self.workshop.checker)?
            {
                return Ok(Some(potential));
            }
        }
        Ok(None)
    }

    fn fit(
        &mut self,
        role: Role,
        degree: usize,
        conditions: &[Condition],
    ) -> Result<Option<Functions>, GaveUp> {
        let (equations, none) = (self.workshop.equations, Features::new());
        let materials = Materials {
            equations,
            relevant: &self.workshop.relevant,
            divisors: &none,
            exponentials: &none,
        };
        let (family, mut open) = (Family { degree, ..Family::default() }, Coefficients::default());
        let templates = self.component.iter().map(|&id| {
            Some(((id.into(), role), materials.template(id, role, &family, false, &mut open)?))
        });
        let Some(templates) = templates.collect::<Option<Functions>>() else { return Ok(None) };
        let Some(requirements) =
            Requirement::all(conditions, &templates, self.workshop, self.budget)
        else {
            return Ok(None);
        };
        // The least potential is the one that falls.
        let examples = requirements
            .iter()
            .filter(|_| role == Role::Potential)
            .flat_map(|it| it.examples.iter().map(|point| (it.equation, point)));
        let objective = examples
            .filter_map(|(id, point)| Some(templates[&(id.into(), role)].around(point)?.at(point)))
            .sum();
        let mut problem = Problem { requirements, coefficients: open.count, objective };
        Ok(
            match problem.solve(
                self.workshop,
                &|values| fit::show(&templates, values, equations),
                self.budget,
            )? {
                Fit::Found(values) => Some(fit::filled(&templates, &values)),
                Fit::Blamed(_) | Fit::Failed => None,
            },
        )
    }
}
