//! What the open coefficients of some templates have to meet, and what they should make small.

use itertools::Itertools;

use super::form::without_coefficients;
use super::strata::Stratum;
use crate::algebra::polynomial::{Point, Polynomial};
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::engine::cegis::fixpoint::context::Context;
use crate::equations::equation::{EquationId, Equations};
use crate::kernel::fixpoint::condition::{Condition, Demand, Role};
use crate::kernel::fixpoint::obligation::{self, Obligation};
use crate::kernel::fixpoint::piecewise::Functions;
use crate::kernel::fixpoint::rule::{Plan, Rule};

/// The most examples that an obligation starts with.
const FIRST_EXAMPLES: usize = 30;

/// The effort that an obligation counts for, beside 1 for each of its terms.
const OBLIGATION_EFFORT: usize = 10;

/// In the objective, the query's value weighs so many times more than each other unknown.
const ROOT_WEIGHT: i32 = 1_000;

/// How many examples of each case count in the objective.
const OBJECTIVE_EXAMPLES: usize = 8;

/// An obligation on open coefficients.
#[derive(Clone)]
pub(super) struct Requirement {
    pub equation: EquationId,
    pub demand: Demand,
    pub obligation: Obligation,
    pub examples: Vec<Point>,
}

#[derive(Clone)]
pub(super) struct Problem {
    pub requirements: Vec<Requirement>,
    pub coefficients: usize,
    /// To be made small.
    pub objective: Polynomial,
}

impl Requirement {
    /// `None` if a condition cannot be split into obligations.
    pub fn all(
        conditions: &[Condition],
        functions: &Functions,
        context: &mut Context,
        budget: &Budget,
    ) -> Option<Vec<Self>> {
        let equations = context.equations;
        let mut requirements = Vec::new();
        for condition @ &Condition { equation, demand, .. } in conditions {
            for obligation in obligation::of(condition, equations, functions, budget)? {
                context.effort += OBLIGATION_EFFORT + obligation.slack.term_count();
                requirements.push(Self::new(equation, demand, obligation, equations));
            }
        }
        Some(requirements)
    }

    /// It starts with somewhat more examples than its slack has monomials.
    fn new(
        equation: EquationId,
        demand: Demand,
        obligation: Obligation,
        equations: &Equations,
    ) -> Self {
        let mut variables = obligation.slack.variables();
        variables.extend(&equations[equation].parameters);
        let monomials = obligation.slack.terms().map(|(it, _)| without_coefficients(it));
        let count = (monomials.unique().count() * 3 / 2 + 2).min(FIRST_EXAMPLES);
        let examples = obligation.region.samples(&variables, count);
        Self { equation, demand, obligation, examples }
    }
}

impl Problem {
    /// To meet a rule's conditions with the tightest bounds. `None` if they cannot be stated.
    pub fn of_stratum(
        stratum: &Stratum,
        rule: Rule,
        functions: &Functions,
        coefficients: usize,
        context: &mut Context,
        budget: &Budget,
    ) -> Option<Self> {
        let (equations, members) = (context.equations, stratum.concat());
        let (root, plan) = (equations.root, Plan::new(equations, rule));
        let mut requirements = Vec::new();
        for component in stratum {
            let conditions = plan.conditions(component, functions)?;
            requirements.extend(Requirement::all(&conditions, functions, context, budget)?);
        }
        let mean = |id, role| mean(id, role, functions, &requirements, equations);
        let weight = |id| Rational::from(if id == root { ROOT_WEIGHT } else { 1 });
        let bounded = members.iter().filter(|&&id| !plan.grows(id));
        let total: Polynomial = bounded.map(|&id| mean(id, Role::Bound).scaled(&weight(id))).sum();
        if members.contains(&root) && plan.grows(root) {
            // A growth of 0 would meet every condition, and show nothing.
            let slack = &mean(root, Role::Growth) - &Polynomial::one();
            let grows = Obligation::new(&Region::default(), &slack);
            requirements.push(Requirement::new(root, Demand::Step(Role::Growth), grows, equations));
        }
        let objective = if rule == Rule::Above { total } else { -&total };
        Some(Self { requirements, coefficients, objective })
    }
}

/// The mean of an equation's left-hand side over the examples of its steps.
fn mean(
    id: EquationId,
    role: Role,
    functions: &Functions,
    requirements: &[Requirement],
    equations: &Equations,
) -> Polynomial {
    let is_step = |it: &&Requirement| it.equation == id && it.demand == Demand::Step(Role::Bound);
    let steps = requirements.iter().filter(is_step);
    let points = steps.flat_map(|it| it.examples.iter().take(OBJECTIVE_EXAMPLES)).collect_vec();
    let mut total = Polynomial::ZERO;
    for (unknown, moment) in equations.unknowns(id).zip(&equations[id].moments) {
        for point in &points {
            if let Some(value) = functions[&(unknown, role)].around(point) {
                total += (value * moment).at(point);
            }
        }
    }
    total.scaled(&(Rational::ONE / Rational::from(points.len().max(1))))
}
