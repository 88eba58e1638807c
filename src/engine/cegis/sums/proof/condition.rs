//! The proof rules: what functions have to meet to be bounds on the least solution `μ` of `μ = F(μ)`.

use std::collections::BTreeSet;

use crate::algebra::atom::Atom;
use crate::algebra::polynomial::Polynomial;
use crate::horn::sums::equation::{Call, EquationId, Equations, Quantity, Term, Unknown};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in super::super) enum Rule {
    /// `0 <= u` and `F(u) <= u`, so that no approximation of `μ` passes `u`.
    Above,
    /// `l <= F(l)`, and a ranking `v >= 0` with `v >= F'(l)·v + max(l, 0)`.
    ///
    /// The excess `d = max(l - μ, 0)` has `d <= F'(l)·d`, so `v >= n·d` for each `n`, and `d = 0`.
    Below,
    /// For rewards, `h <= 0`, `h + g <= F(h)` and `g <= F'·g`, so that `h + n·g <= μ` for each `n`.
    /// The probabilities in `F` are bounded from below as under [`Rule::Below`].
    Unbounded,
}

/// Which of the functions that a rule has for an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in super::super) enum Role {
    Bound,
    Ranking,
    Growth,
}

/// A term, and the function that stands for each of its calls.
#[derive(Clone)]
pub(in super::super) struct Summand {
    pub term: Term,
    pub roles: Vec<Role>,
}

/// The sum is not negative, anywhere in the equation's domain.
pub(in super::super) struct Condition {
    pub equation: EquationId,
    pub demand: Demand,
    pub sum: Vec<Summand>,
    /// If there are any, it need hold only where one of these conjunctions does.
    pub only_where: Vec<Vec<Atom>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) enum Demand {
    /// The sign of one function. It has nothing to do with the equation's facts.
    Sign(Unknown, Role),
    /// How a function compares with one step of the equation.
    Step(Role),
}

impl Condition {
    pub fn describe(&self, equations: &Equations) -> String {
        match self.demand {
            Demand::Sign(unknown, role) => {
                format!("the sign of the {}", role.name(equations, unknown))
            }
            Demand::Step(role) => {
                format!("a step of the {}", role.name(equations, self.equation.into()))
            }
        }
    }
}

impl Role {
    pub fn name(self, equations: &Equations, unknown: Unknown) -> String {
        let noun = match self {
            Self::Bound => "bound on",
            Self::Ranking => "ranking for",
            Self::Growth => "growth of",
        };
        format!("{noun} {}", equations.name(unknown))
    }
}

/// The rule that each component of the equations is under, and the unknowns that are multiplied.
pub(in super::super) struct Plan<'a> {
    equations: &'a Equations,
    rule: Rule,
    growing: BTreeSet<EquationId>,
    factors: BTreeSet<EquationId>,
}

/// `None` if the rule doesn't apply to these equations.
pub(in super::super) fn all(equations: &Equations, rule: Rule) -> Option<Vec<Condition>> {
    let plan = Plan::new(equations, rule);
    let conditions =
        equations.components().into_iter().map(|component| plan.conditions(&component));
    Some(conditions.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
}

impl<'a> Plan<'a> {
    pub fn new(equations: &'a Equations, rule: Rule) -> Self {
        let mut components = equations.components();
        components.retain(|it| {
            rule == Rule::Unbounded
                && it.iter().all(|&id| equations[id].quantity == Quantity::Reward)
        });
        let products =
            equations.all.values().flat_map(|it| &it.terms).filter(|term| term.calls.len() > 1);
        let factors =
            products.flat_map(|term| &term.calls).map(|call| call.unknown.equation).collect();
        Self { equations, rule, growing: components.into_iter().flatten().collect(), factors }
    }

    pub fn grows(&self, id: EquationId) -> bool {
        self.growing.contains(&id)
    }

    /// The function that each member of a component needs beside its bound.
    pub fn companion(&self, component: &[EquationId]) -> Option<Role> {
        let first = component[0];
        let is_cyclic = component.len() > 1 || self.equations[first].calls_to(first);
        match self.rule {
            Rule::Above => None,
            _ if self.grows(first) => Some(Role::Growth),
            _ => is_cyclic.then_some(Role::Ranking),
        }
    }

    pub fn conditions(&self, component: &[EquationId]) -> Option<Vec<Condition>> {
        let mut conditions = Vec::new();
        for &id in component {
            let step = |role, parts: &[Vec<Summand>]| Condition {
                equation: id,
                demand: Demand::Step(role),
                sum: parts.concat(),
                only_where: Vec::new(),
            };
            let (head, body) = (|role| self.head(id, role), self.body(id));
            match self.companion(component) {
                _ if self.rule == Rule::Above => {
                    conditions.extend(self.signs(id, Role::Bound, 1));
                    conditions.push(step(Role::Bound, &[head(Role::Bound), negated(body)]));
                }
                Some(Role::Growth) => {
                    conditions.extend(self.signs(id, Role::Bound, -1));
                    conditions.push(step(
                        Role::Bound,
                        &[body, negated(head(Role::Bound)), negated(head(Role::Growth))],
                    ));
                    let slope = self.slope(id, Role::Growth, &|callee| self.grows(callee));
                    conditions.push(step(Role::Growth, &[slope, negated(head(Role::Growth))]));
                }
                ranking => {
                    if self.factors.contains(&id) {
                        conditions.extend(self.signs(id, Role::Bound, 1));
                    }
                    conditions.push(step(Role::Bound, &[body, negated(head(Role::Bound))]));
                    if ranking.is_some() {
                        conditions.extend(self.ranking(id, component)?);
                    }
                }
            }
        }
        Some(conditions)
    }

    fn ranking(&self, id: EquationId, component: &[EquationId]) -> Option<Vec<Condition>> {
        // A polynomial that bounds a remainder has no true coefficients to compare with.
        if self.equations[id].moments.len() > 1 {
            return None;
        }
        let slope = self.slope(id, Role::Ranking, &|callee| component.contains(&callee));
        // Where the equation doesn't call its own component, the bound has no excess.
        let outer_guards = |Summand { term, .. }: &Summand| {
            term.guards.iter().filter(|it| !term.binds(it)).cloned().collect()
        };
        let only_where: Vec<Vec<Atom>> = slope.iter().map(outer_guards).collect();
        let fall = [self.head(id, Role::Ranking), negated(slope)].concat();
        let fall_by_bound = [fall.clone(), negated(self.head(id, Role::Bound))].concat();
        let steps =
            std::iter::once(fall_by_bound).chain((!self.factors.contains(&id)).then_some(fall));
        let steps = steps.map(|sum| Condition {
            equation: id,
            demand: Demand::Step(Role::Ranking),
            sum,
            only_where: only_where.clone(),
        });
        Some(self.signs(id, Role::Ranking, 1).chain(steps).collect())
    }

    fn own_call(&self, unknown: Unknown, role: Role, weight: Polynomial) -> Summand {
        let arguments =
            self.equations[unknown.equation].parameters.iter().map(|&it| it.into()).collect();
        Summand { term: Term::of(weight, vec![Call { unknown, arguments }]), roles: vec![role] }
    }

    fn signs(&self, id: EquationId, role: Role, sign: i32) -> impl Iterator<Item = Condition> {
        self.equations.unknowns(id).map(move |unknown| {
            let sum = vec![self.own_call(unknown, role, Polynomial::constant(sign))];
            Condition {
                equation: id,
                demand: Demand::Sign(unknown, role),
                sum,
                only_where: Vec::new(),
            }
        })
    }

    /// The left-hand side of an equation.
    fn head(&self, id: EquationId, role: Role) -> Vec<Summand> {
        let moments = self.equations.unknowns(id).zip(&self.equations[id].moments);
        moments.map(|(unknown, moment)| self.own_call(unknown, role, moment.clone())).collect()
    }

    /// `F` of the bounds.
    pub fn body(&self, id: EquationId) -> Vec<Summand> {
        let summand = |term: &Term| Summand {
            term: term.clone(),
            roles: vec![Role::Bound; term.calls.len()],
        };
        self.equations[id].terms.iter().map(summand).collect()
    }

    /// The derivative of `F` at the bounds by the chosen unknowns, applied to another function.
    fn slope(
        &self,
        id: EquationId,
        role: Role,
        is_chosen: &dyn Fn(EquationId) -> bool,
    ) -> Vec<Summand> {
        let mut slope = Vec::new();
        for summand in self.body(id) {
            for (position, _) in summand
                .term
                .calls
                .iter()
                .enumerate()
                .filter(|(_, it)| is_chosen(it.unknown.equation))
            {
                let mut derived = summand.clone();
                derived.roles[position] = role;
                slope.push(derived);
            }
        }
        slope
    }
}

fn negated(mut sum: Vec<Summand>) -> Vec<Summand> {
    sum.iter_mut().for_each(|summand| summand.term.weight = -&summand.term.weight);
    sum
}
