//! The conditions of a lower bound `l`, and the three ways to show that its excess `d` is 0.

use super::{Plan, one, small};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::equations::equation::{Call, Equation, EquationId, Term};
use crate::kernel::fixpoint::condition::{Condition, Role, Summands};
use crate::kernel::fixpoint::piecewise::Functions;

impl Plan<'_> {
    pub(super) fn lower_bound(
        &self,
        id: EquationId,
        component: &[EquationId],
        functions: &Functions,
    ) -> Option<Vec<Condition>> {
        let bound = || self.head(id, Role::Bound);
        let mut conditions = Vec::new();
        // A product is monotone only in factors that are not negative.
        if self.factors.contains(&id) {
            conditions.extend(self.non_negative(id, Role::Bound));
        }
        conditions.push(self.inductive(id));
        match self.companion(component, functions) {
            Some(Role::Variant) => conditions.extend(self.variant(id, component)),
            Some(Role::Potential) => {
                conditions.extend(self.supermartingale(id, component)?);
                conditions.push(self.progress(id, component, functions)?);
                conditions.push(Condition::range(id.into(), Role::Bound, one().minus(bound())));
            }
            Some(_) => conditions.extend(self.ranking(id, component)?),
            None if self.is_cyclic(component) => conditions.extend(self.barrier(id, component)),
            None => {}
        }
        Some(conditions)
    }

    /// A variant is not negative where the equation recurses, and falls by 1 in each such call. A
    /// call with the same arguments is exempt, if such calls weigh less than 1 together. Infinitely
    /// many options could bring that weight ever closer to 1, so they have to keep a distance.
    pub fn variant(&self, id: EquationId, component: &[EquationId]) -> Vec<Condition> {
        let own = || self.own(id.into(), Role::Variant);
        let step = |sum| Condition::step(id, Role::Variant, sum);
        let (retries, others): (Vec<&Term>, Vec<&Term>) =
            self.recursive(id, component).partition(|term| self.is_retry(id, term));
        let mut conditions = Vec::new();
        if !retries.is_empty() {
            let Equation { choices, parameters, .. } = &self.equations[id];
            let has_few_weights = choices.iter().all(|choice| {
                choice.is_finite_given(parameters)
                    || !retries.iter().any(|term| term.weight.mentions(choice.variable))
            });
            let leaving = one().minus(Summands::weights(retries));
            conditions.push(match has_few_weights {
                true => step(leaving).strictly(),
                false => step(leaving.minus(small())),
            });
        }
        for term in others {
            for call in term.calls.iter().filter(|it| component.contains(&it.unknown.equation)) {
                // The unknowns of one equation share the variant of the first.
                let first = Call { unknown: call.unknown.equation.into(), ..call.clone() };
                let fall = own().minus(Summands::call(&first, Role::Variant));
                conditions.push(step(fall.minus(one())).at_each(term));
            }
            conditions.push(step(own()).at_each(term));
        }
        conditions
    }

    /// Whether the term is one call with the same arguments, and a weight that no local affects.
    fn is_retry(&self, id: EquationId, term: &Term) -> bool {
        let equation = &self.equations[id];
        let [call] = &term.calls[..] else { return false };
        let Some(region) = Region::of(equation.domain.iter().chain(&term.guards)) else {
            return false;
        };
        let is_same = |(parameter, argument): (&_, _)| {
            region.reduce(&(&Polynomial::from(*parameter) - argument)).is_zero()
        };
        call.unknown.equation == id
            && equation.moments.len() == 1
            && term.indices.is_empty()
            && term.weight.variables().is_disjoint(&equation.locals())
            && equation.parameters.iter().zip(&call.arguments).all(is_same)
    }

    /// A potential is not negative, and doesn't grow on average in a Markov chain. So it converges,
    /// and with [`Self::progress`] the chain ends almost surely, which leaves no bounded excess.
    pub fn supermartingale(
        &self,
        id: EquationId,
        component: &[EquationId],
    ) -> Option<Vec<Condition>> {
        let steps = self.as_chain(id, self.recursive(id, component))?;
        let next = Summands::terms(steps.clone(), Role::Potential);
        let fall = self.head(id, Role::Potential).minus(next);
        let leaving = one().minus(Summands::weights(steps));
        let on_steps = [fall, leaving].map(|sum| Condition::step(id, Role::Potential, sum));
        Some(self.non_negative(id, Role::Potential).chain(on_steps).collect())
    }

    /// With some least probability, a step leaves the component or lowers the potential by 1.
    /// `None` unless each potential is one polynomial.
    pub fn progress(
        &self,
        id: EquationId,
        component: &[EquationId],
        functions: &Functions,
    ) -> Option<Condition> {
        let potential = |call: &Call| match functions[&(call.unknown, Role::Potential)].pieces() {
            [(_, value)] => Some(self.equations.at_call(value, call)),
            _ => None,
        };
        let lowered = &potential(&self.equations.own_call(id.into()))? - &Polynomial::one();
        let mut stalls = Vec::new();
        for term in self.as_chain(id, self.recursive(id, component))? {
            let mut stall = term.clone();
            stall.guards.push(Inequality::new(&(&potential(&term.calls[0])? - &lowered), true));
            stalls.push(stall);
        }
        let progress = one().minus(Summands::weights(&stalls));
        Some(Condition::step(id, Role::Potential, progress.minus(small())))
    }

    /// A ranking has `v >= 0` and `v >= F'(l)·v + max(l, 0)`, so `v >= n·d` for each `n`. Where the
    /// equation doesn't recurse, there is no excess anyway.
    fn ranking(&self, id: EquationId, component: &[EquationId]) -> Option<Vec<Condition>> {
        // A polynomial that bounds a remainder has no true coefficients to compare with.
        if self.equations[id].moments.len() > 1 {
            return None;
        }
        let step =
            |sum| Condition::step(id, Role::Ranking, sum).where_any(self.recursive(id, component));
        let mut slope = self.slope(id, Role::Ranking, |callee| component.contains(&callee));
        // A term with a growing factor is bounded by no more than 0, so it has no excess.
        slope.0.retain(|summand| !self.has_growing_call(&summand.term));
        let fall = self.head(id, Role::Ranking).minus(slope);
        let mut conditions: Vec<Condition> = self.non_negative(id, Role::Ranking).collect();
        conditions.push(step(fall.clone().minus(self.head(id, Role::Bound))));
        // The bound on a factor is not negative, so for it `max(l, 0)` is `l`.
        if !self.factors.contains(&id) {
            conditions.push(step(fall));
        }
        Some(conditions)
    }
}
