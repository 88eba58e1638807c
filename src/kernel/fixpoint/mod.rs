//! Decides whether functions are bounds on the least solution of equations, by Park induction and
//! by its converses for lower bounds.
//!
//! Nothing here depends on how they were guessed, and only this module can make a [`Proof`].
//!
//! A [`rule`] says which [`condition`]s some [`piecewise`] functions have to meet. [`obligation`]
//! splits each into polynomial inequalities, and the [`checker`] has a solver confirm those.
//! Every rule needs each [`side_condition`] too. `certificate` writes a proof out.
//!
//! In its [`setting`] a proof bounds the question's value: as an [`input_bound`] at all inputs, and
//! more closely at one if its equations are made to [`unroll`]. With a [`scheduler`], it does so from
//! one side only.

mod certificate;
pub(crate) mod checker;
pub(crate) mod condition;
pub(crate) mod input_bound;
pub(crate) mod obligation;
pub(crate) mod piecewise;
pub(crate) mod rule;
pub(crate) mod scheduler;
pub(crate) mod setting;
mod side_condition;
#[cfg(test)]
mod tests;
pub(crate) mod unroll;

use crate::algebra::polynomial::{Point, Polynomial};
use crate::algebra::region::Region;
use crate::base::number::Rational;
use crate::equations::equation::Equations;
use crate::kernel::Side;
use crate::solver::SolverError;
use checker::Checker;
use condition::{Condition, Role};
use obligation::Obligation;
use piecewise::{Functions, Piecewise};
use rule::{Plan, Rule};

/// The most cases in which a bound is compared with a limit.
const CASES: usize = 1_000;

/// An obligation that the bound on the query's value lies on one side of a limit.
pub(crate) struct Comparison {
    pub obligation: Obligation,
    pub limit: Polynomial,
}

impl Comparison {
    /// That a function is at least some positive number at a point, if it is.
    fn positive_at(function: &Piecewise, point: &Point) -> Option<Self> {
        let value = function.value_at(point).filter(|it| *it > Rational::ZERO)?;
        let limit = Polynomial::constant(value);
        let slack = function.around(point)? - &limit;
        Some(Self { obligation: Obligation::new(&Region::at(point)?, &slack), limit })
    }
}

/// Functions that meet every condition of a rule.
pub(crate) struct Proof {
    rule: Rule,
    functions: Functions,
}

impl Proof {
    /// `None` if some condition fails, or the solver cannot tell.
    pub fn establish(
        equations: &Equations,
        rule: Rule,
        functions: Functions,
        checker: &mut Checker,
    ) -> Result<Option<Self>, SolverError> {
        let is_well_formed = functions.iter().all(|((unknown, _), function)| {
            function.is_function_of(&equations[unknown.equation].parameters)
        });
        if !is_well_formed {
            return Ok(None);
        }
        let Some(mut conditions) = Plan::new(equations, rule).all_conditions(&functions) else {
            return Ok(None);
        };
        conditions.extend(equations.all.keys().flat_map(|&id| side_condition::of(equations, id)));
        Ok(meets(&conditions, equations, &functions, checker)?.then_some(Self { rule, functions }))
    }

    pub fn rule(&self) -> Rule {
        self.rule
    }

    pub fn functions(&self) -> &Functions {
        &self.functions
    }

    /// The side from which it bounds the value.
    pub fn side(&self) -> Side {
        if self.rule == Rule::Above { Side::AtMost } else { Side::AtLeast }
    }

    /// Whether its bound on the root is one on the question's value.
    pub fn serves(&self, equations: &Equations) -> bool {
        scheduler::serves(equations, self.side())
    }

    /// What it takes for its bound on the query's value to be at most, or at least, these limits.
    pub fn compare(
        &self,
        equations: &Equations,
        side: Side,
        limits: &[(Region, Polynomial)],
    ) -> Option<Vec<Comparison>> {
        let mut comparisons = Vec::new();
        for (region, limit) in limits {
            let cases = region.split(CASES, |region| {
                let bound = self.bound(equations).within(region)?;
                let room = if side == Side::AtMost { limit - bound } else { bound - limit };
                region.without_reciprocals(&region.reduce(&room))
            })?;
            for (region, slack) in &cases {
                let obligation = Obligation::new(region, slack);
                comparisons.push(Comparison { obligation, limit: limit.clone() });
            }
        }
        Some(comparisons)
    }

    /// Its bound on the query's value.
    pub fn bound(&self, equations: &Equations) -> &Piecewise {
        &self.functions[&(equations.root.into(), Role::Bound)]
    }

    /// The query's value is infinite where this is positive. `None` if the rule shows no such thing.
    fn growth(&self, equations: &Equations) -> Option<&Piecewise> {
        let grows = Plan::new(equations, self.rule).grows(equations.root);
        grows.then(|| &self.functions[&(equations.root.into(), Role::Growth)])
    }
}

/// Whether the solver confirms that the functions meet the conditions.
pub(crate) fn meets(
    conditions: &[Condition],
    equations: &Equations,
    functions: &Functions,
    checker: &mut Checker,
) -> Result<bool, SolverError> {
    for condition in conditions {
        let Some(obligations) = obligation::of(condition, equations, functions, checker.budget())
        else {
            return Ok(false);
        };
        if !checker.confirms(&obligations)? {
            return Ok(false);
        }
    }
    Ok(true)
}
