//! The conditions for runs that never end: a barrier, and Streett supermartingales.
//!
//! Along a run, the true chance that it counts tends to 1 if it does, and else to 0. A lower bound
//! `l <= 1` with `l <= F(l)` has a limit too, whose mean is at least `l` at the start. So `l` holds
//! if that limit is at most 0 on almost all runs that don't count. Such a run ends up in a
//! recurrence with an odd priority, and each of those needs a supermartingale. For an upper bound
//! `u` the same goes for `1 - u`, and for the even priorities.
//!
//! A step with a lesser priority leaves the recurrence, and the function may take any value after
//! it. A step through a call that returns is weighed by the bound on that return: from below, the
//! runs that this leaves out are taken not to count.

use itertools::Itertools;

use super::{Plan, Rule, one, small};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::equations::endless::{Recurrence, Runs};
use crate::equations::equation::{Call, EquationId, Term};
use crate::kernel::fixpoint::CASES;
use crate::kernel::fixpoint::condition::{Condition, Role, Summand, Summands, Supermartingale};
use crate::kernel::fixpoint::piecewise::Functions;

impl Plan<'_> {
    /// Whether the component is a Markov chain in which endless runs may count.
    pub fn is_endless_chain(&self, component: &[EquationId]) -> bool {
        component.iter().all(|&id| self.equations[id].runs == Runs::Endless)
    }

    /// The recurrences of a component that speak against the bound. Outside a chain, a lower bound
    /// is one on the least solution, which leaves out every run that stays for ever.
    pub fn adverse(&self, component: &[EquationId]) -> Vec<Recurrence> {
        let is_upper = self.rule == Rule::Above;
        let mut recurrences = self.equations.recurrences(component);
        recurrences.retain(|it| it.is_accepting() == is_upper);
        recurrences.retain(|_| is_upper || self.is_endless_chain(component));
        recurrences
    }

    /// What a lower bound in a chain has to meet, beside its step.
    pub(super) fn barrier(&self, id: EquationId, component: &[EquationId]) -> Vec<Condition> {
        let direct = self.recursive(id, component).filter(|term| term.calls.len() == 1);
        vec![
            Condition::range(id.into(), Role::Bound, one().minus(self.head(id, Role::Bound))),
            Condition::step(id, Role::Bound, one().minus(Summands::weights(direct))),
        ]
    }

    /// Those of a supermartingale for each adverse recurrence. `None` if one has none.
    pub(super) fn against_recurrences(
        &self,
        component: &[EquationId],
        functions: &Functions,
    ) -> Option<Vec<Condition>> {
        let mut conditions = Vec::new();
        for recurrence in self.adverse(component) {
            let is_given = |kind: &&Supermartingale| {
                let role = Role::Against(recurrence.priority, **kind);
                recurrence.members.iter().all(|&id| functions.contains_key(&(id.into(), role)))
            };
            let kind = *self.supermartingales(component).iter().find(is_given)?;
            conditions.extend(self.falls(&recurrence, kind)?);
            if kind == Supermartingale::Potential {
                conditions.extend(self.fluctuates(&recurrence, functions)?);
            }
        }
        Some(conditions)
    }

    /// The kinds that are sound in a component. The last takes the fewest guesses to find.
    pub fn supermartingales(&self, component: &[EquationId]) -> &'static [Supermartingale] {
        use Supermartingale::{Count, Potential, Ranking};
        if self.is_endless_chain(component) { &[Count, Potential, Ranking] } else { &[Count] }
    }

    /// The function is not negative, and on average falls as its kind demands. `None` if a member
    /// is no plain sum over next steps.
    pub fn falls(&self, recurrence: &Recurrence, kind: Supermartingale) -> Option<Vec<Condition>> {
        let role = Role::Against(recurrence.priority, kind);
        let mut conditions = Vec::new();
        for &id in &recurrence.members {
            let steps = self.steps(id, recurrence)?;
            let next = Summands(steps.iter().map(|step| step.ending_in(role)).collect());
            let fall = self.head(id, role).minus(next);
            let hits = Vec::from_iter(steps.iter().filter(|step| step.has(recurrence)));
            let chance = Summands(hits.iter().map(|step| step.chance()).collect());
            let step = |sum| Condition::step(id, role, sum);
            conditions.extend(self.non_negative(id, role));
            conditions.push(step(match kind {
                Supermartingale::Count => fall.clone().minus(chance.clone()),
                Supermartingale::Potential | Supermartingale::Ranking => fall.clone(),
            }));
            if kind == Supermartingale::Ranking && !hits.is_empty() {
                let rest = fall.minus(self.at_stake(id, chance));
                conditions.push(step(rest).where_any(hits.iter().map(|step| step.term)));
            }
        }
        Some(conditions)
    }

    /// A chance times `l`, or times `1 - u`.
    fn at_stake(&self, id: EquationId, chance: Summands) -> Summands {
        let bound = chance.clone().times_call(&self.equations.own_call(id.into()), Role::Bound);
        if self.rule == Rule::Above { chance.minus(bound) } else { bound }
    }

    /// Wherever a step may have the priority, there is some least chance that the potential falls
    /// by 1 or the run leaves. A potential converges, so a run that stays is there finitely often.
    pub fn fluctuates(
        &self,
        recurrence: &Recurrence,
        functions: &Functions,
    ) -> Option<Vec<Condition>> {
        let role = Role::Against(recurrence.priority, Supermartingale::Potential);
        let mut conditions = Vec::new();
        for &id in &recurrence.members {
            let steps = self.steps(id, recurrence)?;
            let hits = Vec::from_iter(steps.iter().filter(|step| step.has(recurrence)));
            if hits.is_empty() {
                continue;
            }
            let stalls = steps.iter().map(|step| self.stalls(id, step, role, functions));
            let stalls = Summands(stalls.collect::<Option<Vec<_>>>()?.concat());
            let progress = Condition::step(id, role, one().minus(stalls).minus(small()));
            conditions.push(progress.where_any(hits.iter().map(|step| step.term)));
        }
        Some(conditions)
    }

    /// The chance of a step, in each case in which a function falls by less than 1 in it.
    fn stalls(
        &self,
        id: EquationId,
        step: &Step,
        role: Role,
        functions: &Functions,
    ) -> Option<Vec<Summand>> {
        let Some(active) = Region::of(self.equations[id].domain.iter().chain(&step.term.guards))
        else {
            return Some(Vec::new());
        };
        let next = step.next();
        let (own, theirs) = (&functions[&(id.into(), role)], &functions[&(next.unknown, role)]);
        let parameters = &self.equations[next.unknown.equation].parameters;
        let cases = active.split(CASES, |region| {
            let (_, after) =
                &theirs.pieces()[theirs.locate(parameters, &next.arguments, region)?];
            let lowered = own.within(region)? - &Polynomial::one();
            region.holds(&(&self.equations.at_call(after, next) - &lowered), true)
        })?;
        let stalls = cases.into_iter().filter(|(_, stalls)| *stalls).map(|(region, _)| {
            let mut chance = step.chance();
            chance.term.guards = region.conjunction();
            chance
        });
        Some(stalls.collect())
    }

    /// A member's terms that stay in the recurrence. `None` unless each goes on in just one call.
    fn steps(&self, id: EquationId, recurrence: &Recurrence) -> Option<Vec<Step<'_>>> {
        let equation = Some(&self.equations[id]).filter(|it| it.moments.len() == 1)?;
        let goes_on = |call: &Call| self.equations[call.unknown.equation].runs != Runs::Finite;
        let steps = equation.terms.iter().filter(|term| recurrence.contains(term)).map(|term| {
            let position = term.calls.iter().positions(goes_on).exactly_one().ok()?;
            let step = Step { term, position };
            recurrence.members.contains(&step.next().unknown.equation).then_some(step)
        });
        steps.collect()
    }
}

/// A term with the position of the call in which the run goes on. Its other calls have returned.
struct Step<'a> {
    term: &'a Term,
    position: usize,
}

impl Step<'_> {
    fn next(&self) -> &Call {
        &self.term.calls[self.position]
    }

    fn has(&self, recurrence: &Recurrence) -> bool {
        self.term.priority == recurrence.priority
    }

    fn chance(&self) -> Summand {
        let mut term = self.term.clone();
        term.calls.remove(self.position);
        Summand { roles: vec![Role::Bound; term.calls.len()], term }
    }

    /// Its chance times a function at the next call.
    fn ending_in(&self, role: Role) -> Summand {
        let mut roles = vec![Role::Bound; self.term.calls.len()];
        roles[self.position] = role;
        Summand { term: self.term.clone(), roles }
    }
}
