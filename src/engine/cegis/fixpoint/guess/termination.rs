//! Guesses why recursion ends, which spares a lower bound the costlier ranking.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::candidate;
use super::features::bases;
use super::fit::Fit;
use super::problem::{Problem, Requirement};
use super::template::{Coefficients, Materials};
use crate::algebra::polynomial::Polynomial;
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::engine::GaveUp;
use crate::engine::cegis::fixpoint::context::Context;
use crate::engine::cegis::templates::Family;
use crate::equations::equation::{EquationId, Quantity};
use crate::kernel::fixpoint;
use crate::kernel::fixpoint::condition::{Condition, Role, Summands};
use crate::kernel::fixpoint::piecewise::Functions;
use crate::kernel::fixpoint::rule::{Plan, Rule};

/// How many guards of a component are tried as the floor of its potential.
const GUARDS: usize = 4;

/// A potential is at least so many times a guard, so that a short step lowers it by 1.
pub(super) const STEEPNESS: i32 = 8;

/// A variant or a potential for each component for which one is found.
pub(super) fn evidence(context: &mut Context, budget: &Budget) -> Result<Functions, GaveUp> {
    let plan = Plan::new(context.equations, Rule::Below);
    let mut found = Functions::new();
    let has_to_end = |it: &&Vec<EquationId>| plan.is_cyclic(it) && !plan.is_endless_chain(it);
    for component in context.equations.components().iter().filter(has_to_end) {
        let mut finder = Finder { plan: &plan, component, context, budget };
        found.extend(match finder.variant()? {
            Some(variant) => variant,
            None => finder.potential()?.unwrap_or_default(),
        });
    }
    Ok(found)
}

pub(super) struct Finder<'a, 'w> {
    pub plan: &'a Plan<'a>,
    pub component: &'a [EquationId],
    pub context: &'a mut Context<'w>,
    pub budget: &'a Budget,
}

impl Finder<'_, '_> {
    /// Nested loops need one of degree 2.
    fn variant(&mut self) -> Result<Option<Functions>, GaveUp> {
        let conditions: Vec<_> =
            self.component.iter().flat_map(|&id| self.plan.variant(id, self.component)).collect();
        for degree in [1, 2] {
            if let Some(variant) =
                self.fit(Role::Variant, &Family::polynomial(degree), &conditions)?
            {
                return Ok(Some(variant));
            }
        }
        Ok(None)
    }

    fn potential(&mut self) -> Result<Option<Functions>, GaveUp> {
        let (plan, component, equations) = (self.plan, self.component, self.context.equations);
        // It serves only bounds up to 1.
        if component.iter().any(|&id| equations[id].quantity != Quantity::Probability) {
            return Ok(None);
        }
        let conditions = component.iter().map(|&id| plan.supermartingale(id, component));
        let Some(conditions) = conditions.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let mut conditions: Vec<Condition> = conditions.into_iter().flatten().collect();
        for floor in self.floors() {
            let above = plan.head(component[0], Role::Potential).minus(Summands::number(floor));
            conditions.push(Condition::range(component[0].into(), Role::Potential, above));
            let potential = self.fit(Role::Potential, &Family::polynomial(1), &conditions)?;
            conditions.pop();
            let Some(potential) = potential else { continue };
            let progress = component.iter().map(|&id| plan.progress(id, component, &potential));
            if let Some(progress) = progress.collect::<Option<Vec<_>>>()
                && fixpoint::meets(&progress, equations, &potential, &mut self.context.checker)?
            {
                return Ok(Some(potential));
            }
        }
        Ok(None)
    }

    /// What the first member's potential is made to lie above, in turn. The least potential above a
    /// guard falls as the guard does.
    fn floors(&self) -> Vec<Polynomial> {
        let first = self.component[0];
        let parameters = &self.context.equations[first].parameters;
        let guards = self.plan.recursive(first, self.component).flat_map(|term| &term.guards);
        let guards = guards.filter(|it| it.mentions_only(parameters)).unique().take(GUARDS);
        let steep = guards.map(|guard| guard.side().scaled(&STEEPNESS.into()));
        std::iter::once(Polynomial::ZERO).chain(steep).collect()
    }

    /// One function of this family for each member, such that they meet the conditions.
    pub fn fit(
        &mut self,
        role: Role,
        family: &Family,
        conditions: &[Condition],
    ) -> Result<Option<Functions>, GaveUp> {
        let (equations, budget) = (self.context.equations, self.budget);
        let mut materials = Materials::plain(self.context);
        if family.exponentials {
            materials.exponentials =
                bases::exponentials(equations, &Functions::new(), &BTreeSet::new());
        }
        let mut open = Coefficients::default();
        let templates = self
            .component
            .iter()
            .map(|&id| Some(((id.into(), role), materials.template(id, role, family, &mut open)?)));
        let Some(templates) = templates.collect::<Option<Functions>>() else { return Ok(None) };
        let requirements = Requirement::all(conditions, &templates, self.context, budget);
        let Some(requirements) = requirements else { return Ok(None) };
        let objective = match role {
            Role::Variant => Polynomial::ZERO,
            _ => total(role, &templates, &requirements),
        };
        let mut problem = Problem { requirements, coefficients: open.count, objective };
        let show = |values: &[Rational]| candidate::show(&templates, values, equations);
        Ok(match problem.solve(self.context, &show, budget)? {
            Fit::Found(values) => Some(candidate::filled(&templates, &values)),
            Fit::Blamed(_) | Fit::Failed => None,
        })
    }
}

/// The sum of the functions at all the examples.
fn total(role: Role, templates: &Functions, requirements: &[Requirement]) -> Polynomial {
    let values = requirements.iter().flat_map(|requirement| {
        let template = &templates[&(requirement.equation.into(), role)];
        requirement.examples.iter().filter_map(|point| Some(template.around(point)?.at(point)))
    });
    values.sum()
}
