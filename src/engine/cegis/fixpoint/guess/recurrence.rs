//! Guesses why almost no run stays in a recurrence, which spares a bound the costlier ranking.

use itertools::Itertools;

use super::termination::{Finder, STEEPNESS};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::engine::GaveUp;
use crate::engine::cegis::fixpoint::context::Context;
use crate::engine::cegis::templates::Family;
use crate::equations::endless::Recurrence;
use crate::equations::equation::EquationId;
use crate::kernel::fixpoint;
use crate::kernel::fixpoint::condition::Supermartingale::{self, Count, Potential};
use crate::kernel::fixpoint::condition::{Condition, Role, Summands};
use crate::kernel::fixpoint::piecewise::Functions;
use crate::kernel::fixpoint::rule::{Plan, Rule};

/// How many guards of a recurrence are tried as floors of its potential.
const FLOORS: usize = 8;

/// What is tried, with its degree, pieces and whether it has exponentials: for a walk that drifts to
/// a lesser priority, for one that drifts away, and for a fair one.
const ATTEMPTS: [(Supermartingale, usize, usize, bool); 4] =
    [(Count, 1, 0, false), (Count, 1, 1, false), (Count, 0, 1, true), (Potential, 1, 1, false)];

/// How far the search for one recurrence's supermartingale has got.
#[derive(Default)]
pub(in super::super) struct Progress {
    attempts: usize,
    pub found: Option<Functions>,
}

/// Makes the next attempt for each recurrence that speaks against the rule. Returns whether one
/// has failed. Each has a turn of its own, since on one side all are often in vain.
pub(super) fn attempt(rule: Rule, context: &mut Context, budget: &Budget) -> Result<bool, GaveUp> {
    let (equations, plan) = (context.equations, &Plan::new(context.equations, rule));
    let mut has_failed = false;
    for component in equations.components() {
        for recurrence in plan.adverse(&component) {
            // The weight of a step through a call is not known before the bounds are.
            let mut terms = recurrence.members.iter().flat_map(|&id| &equations[id].terms);
            if terms.any(|term| recurrence.contains(term) && term.calls.len() > 1) {
                continue;
            }
            let known = context.supermartingales.entry(recurrence.clone()).or_default();
            let next = ATTEMPTS.get(known.attempts).filter(|_| known.found.is_none());
            let next = next.filter(|it| plan.supermartingales(&component).contains(&it.0));
            let Some(&(kind, degree, pieces, exponentials)) = next else { continue };
            let attempts = known.attempts + 1;
            let family = Family { pieces, exponentials, ..Family::polynomial(degree) };
            let mut finder = Finder { plan, component: &recurrence.members, context, budget };
            let found = match (kind, plan.falls(&recurrence, kind)) {
                (_, None) => None,
                (Potential, Some(falls)) => finder.fluctuating(&recurrence, &family, falls)?,
                (_, Some(falls)) => {
                    finder.fit(Role::Against(recurrence.priority, kind), &family, &falls)?
                }
            };
            has_failed |= found.is_none();
            context.supermartingales.insert(recurrence, Progress { attempts, found });
        }
    }
    Ok(has_failed)
}

impl Finder<'_, '_> {
    /// Lifts a potential above one guard after the other, until it falls often enough. A sum of
    /// potentials is one, so no floor that can be met stands in the way of another.
    fn fluctuating(
        &mut self,
        recurrence: &Recurrence,
        family: &Family,
        mut conditions: Vec<Condition>,
    ) -> Result<Option<Functions>, GaveUp> {
        let role = Role::Against(recurrence.priority, Potential);
        for (id, floor) in self.distances(recurrence) {
            let floor = Summands::number(floor.scaled(&STEEPNESS.into()));
            conditions.push(Condition::range(
                id.into(),
                role,
                self.plan.head(id, role).minus(floor),
            ));
            let Some(potential) = self.fit(role, family, &conditions)? else {
                conditions.pop();
                continue;
            };
            let Context { equations, checker, .. } = &mut *self.context;
            if let Some(progress) = self.plan.fluctuates(recurrence, &potential)
                && fixpoint::meets(&progress, equations, &potential, checker)?
            {
                return Ok(Some(potential));
            }
        }
        Ok(None)
    }

    /// How far a member is from leaving the recurrence, by each of its guards.
    fn distances(&self, recurrence: &Recurrence) -> Vec<(EquationId, Polynomial)> {
        let all = recurrence.members.iter().flat_map(|&id| {
            let equation = &self.context.equations[id];
            let steps = equation.terms.iter().filter(|term| recurrence.contains(term));
            let guards = steps.flat_map(|term| &term.guards).chain(&equation.domain);
            let guards = guards.filter(|guard| guard.mentions_only(&equation.parameters));
            let domain = Region::of(&equation.domain).unwrap_or_default();
            let sides = guards.map(move |guard| domain.reduce(guard.side()));
            sides.filter(|side| side.as_constant().is_none()).map(move |side| (id, side))
        });
        all.unique_by(|(_, side)| side.varying_part()).take(FLOORS).collect()
    }
}
