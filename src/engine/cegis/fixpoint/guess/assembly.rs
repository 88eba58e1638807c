//! Chooses the functions of one stratum: templates, or what is given in their place.

use std::collections::BTreeMap;

use super::aim::Aim;
use super::candidate::of_members;
use super::features::{bases, divisors};
use super::recurrence::Progress;
use super::strata::Stratum;
use super::suggestion;
use super::template::{Coefficients, Materials};
use crate::engine::cegis::fixpoint::context::Context;
use crate::engine::cegis::templates::Family;
use crate::equations::endless::Recurrence;
use crate::equations::equation::{EquationId, Unknown};
use crate::kernel::fixpoint::condition::Role;
use crate::kernel::fixpoint::obligation::Sum;
use crate::kernel::fixpoint::piecewise::{Functions, Piecewise};
use crate::kernel::fixpoint::rule::{Plan, Rule};

/// The most pieces of a bound on the query's value that is derived from the other bounds.
const ROOT_PIECES: usize = 200;

pub(super) struct Assembly<'a> {
    aim: &'a Aim,
    plan: Plan<'a>,
    context: &'a Context<'a>,
    families: BTreeMap<EquationId, &'a Family>,
    materials: Materials<'a>,
    functions: Functions,
    open: Coefficients,
}

impl<'a> Assembly<'a> {
    /// `families` has each member of the stratum, and `functions` those of the strata before it.
    pub fn new(
        aim: &'a Aim,
        families: BTreeMap<EquationId, &'a Family>,
        functions: Functions,
        context: &'a Context<'a>,
    ) -> Self {
        let equations = context.equations;
        let mut materials = Materials::plain(context);
        if families.values().any(|family| family.exponentials) {
            materials.exponentials =
                bases::exponentials(equations, &functions, &context.claimed_bases);
        }
        if families.values().any(|family| family.quotients) {
            materials.divisors = divisors::divisors(equations, &context.relevant);
        }
        let (plan, open) = (Plan::new(equations, aim.rule), Coefficients::default());
        Self { aim, plan, context, families, materials, functions, open }
    }

    /// All the functions, and how many coefficients they leave open. `None` if one is too large.
    pub fn with_templates(mut self, stratum: &Stratum) -> Option<(Functions, usize)> {
        for component in stratum {
            self.add(component)?;
        }
        Some((self.functions, self.open.count))
    }

    fn add(&mut self, component: &[EquationId]) -> Option<()> {
        let is_lower_bound = self.aim.rule != Rule::Above && !self.plan.grows(component[0]);
        if is_lower_bound && let Some(terminations) = &self.context.terminations {
            self.functions.extend(of_members(terminations, component));
        }
        // A variant or a potential is complete already.
        let companion = self.plan.companion(component, &self.functions);
        let companion = companion.filter(|role| matches!(role, Role::Ranking | Role::Growth));
        let equations = self.context.equations;
        for unknown in component.iter().flat_map(|&id| equations.unknowns(id)) {
            let bound = self.bound(unknown)?;
            self.functions.insert((unknown, Role::Bound), bound);
            if let Some(role) = companion {
                let (id, family) = (unknown.equation, self.families[&unknown.equation]);
                let template = self.materials.template(id, role, family, &mut self.open)?;
                self.functions.insert((unknown, role), template);
            }
        }
        self.plan.adverse(component).iter().try_for_each(|it| self.add_against(it, component))
    }

    /// The supermartingale that has been found for a recurrence, or else a template for one.
    fn add_against(&mut self, recurrence: &Recurrence, component: &[EquationId]) -> Option<()> {
        if let Some(Progress { found: Some(found), .. }) =
            self.context.supermartingales.get(recurrence)
        {
            self.functions.extend(found.clone());
            return Some(());
        }
        let role =
            Role::Against(recurrence.priority, *self.plan.supermartingales(component).last()?);
        for &id in &recurrence.members {
            let template =
                self.materials.template(id, Role::Ranking, self.families[&id], &mut self.open)?;
            self.functions.insert((id.into(), role), template);
        }
        Some(())
    }

    fn bound(&mut self, unknown: Unknown) -> Option<Piecewise> {
        let (id, family) = (unknown.equation, self.families[&unknown.equation]);
        let given = self.aim.seeds.get(&(unknown, Role::Bound)).cloned().or_else(|| {
            if id == self.context.equations.root {
                self.aim.claim.clone().or_else(|| self.derived_root())
            } else {
                self.suggested(id)
            }
        });
        match given {
            Some(given) => Some(given),
            None if self.plan.grows(id) => {
                self.materials.template(id, Role::Bound, family, &mut self.open)
            }
            None => self.materials.bound_with_exact_ends(id, family, &mut self.open),
        }
    }

    /// The right-hand side of the root's equation, if that is a function of the inputs.
    fn derived_root(&self) -> Option<Piecewise> {
        let equations = self.context.equations;
        let root = &equations[equations.root];
        if self.plan.grows(equations.root) || !root.locals().is_empty() || !root.choices.is_empty()
        {
            return None;
        }
        let body = self.plan.body(equations.root);
        let mut sum = Sum::new(&body, equations, &self.functions)?;
        let pieces = root.cases(ROOT_PIECES, |region| sum.within(region))?;
        Some(Piecewise::new(&root.domain, pieces))
    }

    fn suggested(&mut self, id: EquationId) -> Option<Piecewise> {
        if !self.aim.uses_suggestions {
            return None;
        }
        suggestion::template(&self.context.equations[id], &mut self.open, self.context)
    }
}
