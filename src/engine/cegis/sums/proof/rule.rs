//! The proof rules: what functions have to meet to bound the least solution `μ` of `μ = F(μ)`.
//!
//! The conditions are given for each component of the equations, and rest on those of its callees.

use std::collections::BTreeSet;

use super::condition::{Condition, Role, Summands};
use super::piecewise::Functions;
use crate::algebra::atom::Atom;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::number::power_of_ten;
use crate::horn::sums::equation::{Call, EquationId, Equations, Quantity, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in super::super) enum Rule {
    /// `0 <= u` and `F(u) <= u`, so that no approximation of `μ` passes `u`.
    Above,
    /// `l <= F(l)`. The excess `d = max(l - μ, 0)` then has `d <= F'(l)·d`, and a variant, a
    /// potential or a ranking shows that it is 0.
    Below,
    /// For rewards, `h <= 0` and a growth `g` with `h + n·g <= μ` for each `n`. The probabilities
    /// that they are weighed with are bounded as under [`Rule::Below`].
    Unbounded(Cause),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in super::super) enum Cause {
    /// The rewards grow as fast as the runs die out.
    Stakes,
    /// The runs take infinitely long on average.
    Duration,
}

/// The rules that need a positive constant take this one, and its reciprocal as a ceiling.
fn small() -> Polynomial {
    Polynomial::constant(power_of_ten(-4))
}

/// A rule, applied to some equations.
pub(in super::super) struct Plan<'a> {
    equations: &'a Equations,
    rule: Rule,
    growing: BTreeSet<EquationId>,
    /// The equations whose unknowns are multiplied with others.
    factors: BTreeSet<EquationId>,
}

impl<'a> Plan<'a> {
    pub fn new(equations: &'a Equations, rule: Rule) -> Self {
        let terms = || equations.all.values().flat_map(|equation| &equation.terms);
        let products = terms().filter(|term| term.calls.len() > 1);
        let factors =
            products.flat_map(|term| &term.calls).map(|call| call.unknown.equation).collect();
        let among = |quantities: &[Quantity]| -> BTreeSet<EquationId> {
            let components = equations.components().into_iter();
            components
                .filter(|it| it.iter().all(|&id| quantities.contains(&equations[id].quantity)))
                .flatten()
                .collect()
        };
        let is_linear_in = |growing: &BTreeSet<EquationId>| {
            terms().all(|term| {
                term.calls.iter().filter(|it| growing.contains(&it.unknown.equation)).count() <= 1
            })
        };
        let choices = [&[Quantity::Reward, Quantity::Moment][..], &[Quantity::Reward]];
        let growing = choices
            .into_iter()
            .filter(|_| matches!(rule, Rule::Unbounded(_)))
            .map(among)
            .find(is_linear_in);
        Self { equations, rule, growing: growing.unwrap_or_default(), factors }
    }

    pub fn grows(&self, id: EquationId) -> bool {
        self.growing.contains(&id)
    }

    pub fn is_cyclic(&self, component: &[EquationId]) -> bool {
        component.len() > 1 || self.equations[component[0]].calls_to(component[0])
    }

    /// The function that each member of a component needs beside its bound.
    pub fn companion(&self, component: &[EquationId], functions: &Functions) -> Option<Role> {
        if self.grows(component[0]) {
            return Some(Role::Growth);
        }
        let is_given = |role: &Role| functions.contains_key(&(component[0].into(), *role));
        let role =
            [Role::Variant, Role::Potential].into_iter().find(is_given).unwrap_or(Role::Ranking);
        (self.rule != Rule::Above && self.is_cyclic(component)).then_some(role)
    }

    /// `None` if the rule doesn't apply to these equations.
    pub fn all_conditions(&self, functions: &Functions) -> Option<Vec<Condition>> {
        let conditions =
            self.equations.components().into_iter().map(|it| self.conditions(&it, functions));
        Some(conditions.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    }

    pub fn conditions(
        &self,
        component: &[EquationId],
        functions: &Functions,
    ) -> Option<Vec<Condition>> {
        let mut conditions = Vec::new();
        for &id in component {
            let (head, body) = (self.head(id, Role::Bound), self.body(id));
            if self.rule == Rule::Above {
                conditions.extend(self.signs(id, Role::Bound, 1));
                conditions.push(Condition::step(id, Role::Bound, head.minus(body)));
                continue;
            }
            if self.grows(id) {
                conditions.extend(self.growth(id, component)?);
                continue;
            }
            if self.factors.contains(&id) {
                conditions.extend(self.signs(id, Role::Bound, 1));
            }
            conditions.push(Condition::step(id, Role::Bound, body.minus(head.clone())));
            match self.companion(component, functions) {
                Some(Role::Variant) => conditions.extend(self.variant(id, component)),
                Some(Role::Potential) => {
                    conditions.extend(self.supermartingale(id, component)?);
                    conditions.push(self.progress(id, component, functions)?);
                    conditions.push(Condition::range(id.into(), Role::Bound, one().minus(head)));
                }
                Some(_) => conditions.extend(self.ranking(id, component)?),
                None => {}
            }
        }
        Some(conditions)
    }

    /// A variant is not negative where the equation recurses, and falls by 1 in each such call. A
    /// call with the same arguments is exempt, if such calls weigh less than 1 together.
    pub fn variant(&self, id: EquationId, component: &[EquationId]) -> Vec<Condition> {
        let own = || Summands::call(&self.equations.own_call(id.into()), Role::Variant);
        let (retries, others): (Vec<&Term>, Vec<&Term>) =
            self.recursive(id, component).partition(|term| self.is_retry(id, term));
        let mut conditions = Vec::new();
        if !retries.is_empty() {
            let rest = one().minus(Summands::weights(retries));
            conditions
                .push(Condition { is_strict: true, ..Condition::step(id, Role::Variant, rest) });
        }
        for term in others {
            let calls = term.calls.iter().filter(|call| component.contains(&call.unknown.equation));
            let falls = calls.map(|call| {
                own().minus(Summands::call(&first_moment(call), Role::Variant)).minus(one())
            });
            conditions.extend(
                falls
                    .chain([own()])
                    .map(|sum| Condition::step(id, Role::Variant, sum).at_each(term)),
            );
        }
        conditions
    }

    fn is_retry(&self, id: EquationId, term: &Term) -> bool {
        let equation = &self.equations[id];
        let ([call], Some(region)) =
            (&term.calls[..], Region::of(equation.domain.iter().chain(&term.guards)))
        else {
            return false;
        };
        let is_same = |(parameter, argument): (&_, _)| {
            region.reduce(&(&Polynomial::from(*parameter) - argument)).is_zero()
        };
        call.unknown.equation == id
            && equation.moments.len() == 1
            && term.indices.is_empty()
            && term.weight.variables().iter().all(|it| equation.parameters.contains(it))
            && equation.parameters.iter().zip(&call.arguments).all(is_same)
    }

    /// A potential is not negative, and doesn't grow on average in a Markov chain. So it converges,
    /// and with [`Self::progress`] the chain ends almost surely, which leaves no bounded excess.
    pub fn supermartingale(
        &self,
        id: EquationId,
        component: &[EquationId],
    ) -> Option<Vec<Condition>> {
        let steps = self.chain_steps(id, &|callee| component.contains(&callee))?;
        let fall =
            self.head(id, Role::Potential).minus(Summands::terms(steps.clone(), Role::Potential));
        let sums = [fall, one().minus(Summands::weights(steps))];
        Some(
            self.signs(id, Role::Potential, 1)
                .chain(sums.map(|sum| Condition::step(id, Role::Potential, sum)))
                .collect(),
        )
    }

    /// With some least probability, a step leaves the component or lowers the potential by 1.
    pub fn progress(
        &self,
        id: EquationId,
        component: &[EquationId],
        functions: &Functions,
    ) -> Option<Condition> {
        let potential =
            |call: &Call| match functions[&(call.unknown, Role::Potential)].pieces() {
                [(_, value)] => Some(value.instantiate(
                    &self.equations[call.unknown.equation].parameters,
                    &call.arguments,
                )),
                _ => None,
            };
        let lowered = &potential(&self.equations.own_call(id.into()))? - &Polynomial::one();
        let mut stalls = Vec::new();
        for term in self.chain_steps(id, &|callee| component.contains(&callee))? {
            let stays_high = Atom::new(&(&potential(&term.calls[0])? - &lowered), true);
            stalls
                .push(Term { guards: [&term.guards[..], &[stays_high]].concat(), ..term.clone() });
        }
        Some(Condition::step(
            id,
            Role::Potential,
            one().minus(Summands::weights(&stalls)).minus(Summands::number(small())),
        ))
    }

    /// A ranking has `v >= 0` and `v >= F'(l)·v + max(l, 0)`, so `v >= n·d` for each `n`. Where the
    /// equation doesn't recurse, there is no excess anyway.
    fn ranking(&self, id: EquationId, component: &[EquationId]) -> Option<Vec<Condition>> {
        // A polynomial that bounds a remainder has no true coefficients to compare with.
        if self.equations[id].moments.len() > 1 {
            return None;
        }
        let mut slope = self.slope(id, Role::Ranking, &|it| component.contains(&it));
        // A term with a growing factor is bounded by no more than 0, so it has no excess.
        slope.0.retain(|it| !it.term.calls.iter().any(|call| self.grows(call.unknown.equation)));
        let fall = self.head(id, Role::Ranking).minus(slope);
        let mut sums = vec![fall.clone().minus(self.head(id, Role::Bound))];
        sums.extend((!self.factors.contains(&id)).then_some(fall));
        let steps = sums.into_iter().map(|sum| {
            Condition::step(id, Role::Ranking, sum).where_any(self.recursive(id, component))
        });
        Some(self.signs(id, Role::Ranking, 1).chain(steps).collect())
    }

    fn growth(&self, id: EquationId, component: &[EquationId]) -> Option<Vec<Condition>> {
        let growth = self.head(id, Role::Growth);
        let rise = self.slope(id, Role::Growth, &|callee| self.grows(callee)).minus(growth.clone());
        let mut conditions: Vec<Condition> = self.signs(id, Role::Bound, -1).collect();
        conditions.push(Condition::step(id, Role::Growth, rise));
        if self.rule == Rule::Unbounded(Cause::Duration) && self.is_cyclic(component) {
            conditions.extend(self.duration(id, component)?);
        } else {
            // With this, each `h + n·g` is at most `F` of the one before.
            let gain = self.body(id).minus(self.head(id, Role::Bound)).minus(growth);
            conditions.push(Condition::step(id, Role::Bound, gain));
        }
        Some(conditions)
    }

    /// Each step of a Markov chain earns some least amount, and changes the growth by a bounded one.
    /// Were the reward finite, the optional stopping theorem would make the growth 0.
    fn duration(&self, id: EquationId, component: &[EquationId]) -> Option<Vec<Condition>> {
        let steps = self.chain_steps(id, &|callee| self.grows(callee))?;
        let (own, ceiling) =
            (self.equations.own_call(id.into()), || Summands::number(small().reciprocal()));
        let earnings = self.equations[id].terms.iter().filter(|term| !steps.contains(term));
        let earned = Summands::terms(earnings, Role::Bound).minus(Summands::number(small()));
        let stopping = one().minus(Summands::weights(steps.clone()));
        let sums =
            [earned, ceiling().minus(stopping.clone().times_call(&own, Role::Growth)), stopping];
        let step = |sum| Condition::step(id, Role::Growth, sum);
        let mut conditions: Vec<Condition> = self.signs(id, Role::Growth, 1).collect();
        conditions.extend(sums.map(|sum| step(sum).where_any(self.recursive(id, component))));
        for term in steps {
            let change = Summands::call(&term.calls[0], Role::Growth)
                .minus(Summands::call(&own, Role::Growth));
            conditions.extend(
                [ceiling().plus(change.clone()), ceiling().minus(change)]
                    .map(|sum| step(sum).at_each(term)),
            );
        }
        Some(conditions)
    }

    /// The terms that call the equation's own component.
    pub fn recursive(
        &self,
        id: EquationId,
        component: &[EquationId],
    ) -> impl Iterator<Item = &'a Term> {
        let terms = self.equations[id].terms.iter();
        terms
            .filter(|term| term.calls.iter().any(|call| component.contains(&call.unknown.equation)))
    }

    /// The terms with a chosen call, if none has another call beside it.
    fn chain_steps(
        &self,
        id: EquationId,
        is_chosen: &dyn Fn(EquationId) -> bool,
    ) -> Option<Vec<&'a Term>> {
        let equation = &self.equations[id];
        let steps: Vec<&Term> = equation
            .terms
            .iter()
            .filter(|it| it.calls.iter().any(|call| is_chosen(call.unknown.equation)))
            .collect();
        (equation.moments.len() == 1 && steps.iter().all(|term| term.calls.len() == 1))
            .then_some(steps)
    }

    fn signs(&self, id: EquationId, role: Role, sign: i32) -> impl Iterator<Item = Condition> {
        self.equations.unknowns(id).map(move |unknown| {
            let own = Summands::call(&self.equations.own_call(unknown), role);
            Condition::range(unknown, role, own.scaled(&Polynomial::constant(sign)))
        })
    }

    /// The left-hand side of an equation.
    pub fn head(&self, id: EquationId, role: Role) -> Summands {
        let moments = self.equations.unknowns(id).zip(&self.equations[id].moments);
        let parts = moments.map(|(unknown, moment)| {
            Summands::call(&self.equations.own_call(unknown), role).scaled(moment)
        });
        parts.fold(Summands::default(), Summands::plus)
    }

    /// `F` of the bounds.
    pub fn body(&self, id: EquationId) -> Summands {
        Summands::terms(&self.equations[id].terms, Role::Bound)
    }

    /// The derivative of `F` at the bounds by the chosen unknowns, applied to another function.
    fn slope(
        &self,
        id: EquationId,
        role: Role,
        is_chosen: &dyn Fn(EquationId) -> bool,
    ) -> Summands {
        let mut slope = Vec::new();
        for summand in self.body(id).0 {
            for (position, call) in summand.term.calls.iter().enumerate() {
                if is_chosen(call.unknown.equation) {
                    let mut derived = summand.clone();
                    derived.roles[position] = role;
                    slope.push(derived);
                }
            }
        }
        Summands(slope)
    }
}

fn one() -> Summands {
    Summands::number(Polynomial::one())
}

/// The unknowns of one equation share their variant.
fn first_moment(call: &Call) -> Call {
    Call { unknown: call.unknown.equation.into(), arguments: call.arguments.clone() }
}
