//! Looks for a proof by one rule, growing the templates that are to blame for each failure.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::super::Workshop;
use super::super::proof::Proof;
use super::super::proof::condition::{Condition, Demand, Role};
use super::super::proof::obligation::{self, Obligation, Sum};
use super::super::proof::piecewise::{Functions, Piecewise};
use super::super::proof::rule::{Cause, Plan, Rule};
use super::fit::{self, Fit, Problem, Requirement};
use super::strata::{Stratum, strata};
use super::template::{Coefficients, Features, Materials};
use super::{bases, divisors, newton, suggestion, termination};
use crate::algebra::polynomial::Polynomial;
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::engine::GaveUp;
use crate::engine::cegis::templates::Family;
use crate::horn::sums::equation::{EquationId, Equations, Unknown};

/// The most open coefficients in one problem.
const COEFFICIENTS: usize = 1_000;

/// The most pieces of a bound on the query's value that is derived from the other bounds.
const ROOT_PIECES: usize = 200;

/// In the objective, the query's value weighs so many times more than each other unknown.
const ROOT_WEIGHT: i32 = 1_000;

/// How many examples of each case count in the objective.
const OBJECTIVE_EXAMPLES: usize = 8;

#[derive(Clone, PartialEq)]
pub(in super::super) struct Aim {
    pub rule: Rule,
    /// What the bound on the query's value has to be. With none, it is made as tight as it can be.
    pub claim: Option<Piecewise>,
    pub uses_suggestions: bool,
    /// Bounds that are taken as they are.
    pub seeds: Functions,
}

impl Aim {
    pub fn new(rule: Rule, claim: Option<Piecewise>) -> Self {
        Self { rule, claim, uses_suggestions: false, seeds: Functions::new() }
    }

    /// To prove from below those upper bounds that solve their equations. `None` if none does.
    pub fn mirroring(upper: &Proof, equations: &Equations, budget: &Budget) -> Option<Self> {
        let plan = Plan::new(equations, Rule::Above);
        let mut seeds = Functions::new();
        for component in equations.components().iter().filter(|it| !it.contains(&equations.root)) {
            let is_exact = |&id: &EquationId| {
                let slack = Condition::step(
                    id,
                    Role::Bound,
                    plan.head(id, Role::Bound).minus(plan.body(id)),
                );
                let rests_on_exact = equations[id].calls().all(|it| {
                    component.contains(&it.unknown.equation)
                        || seeds.contains_key(&(it.unknown, Role::Bound))
                });
                rests_on_exact
                    && obligation::of(&slack, equations, upper.functions(), budget)
                        .is_some_and(|cases| cases.iter().all(|it| it.surplus.is_zero()))
            };
            if component.iter().all(is_exact) {
                seeds.extend(of_members(upper.functions(), component));
            }
        }
        (!seeds.is_empty()).then_some(Self { seeds, ..Self::new(Rule::Below, None) })
    }
}

impl std::fmt::Display for Aim {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match (self.rule, &self.claim) {
            (Rule::Above, None) => "an upper bound",
            (Rule::Above, Some(_)) => "the claim from above",
            (Rule::Below, None) if self.seeds.is_empty() => "a lower bound",
            (Rule::Below, None) => "the upper bound from below",
            (Rule::Below, Some(_)) => "the claim from below",
            (Rule::Unbounded(Cause::Stakes), _) => "infinite stakes",
            (Rule::Unbounded(Cause::Duration), _) => "an infinite duration",
        })?;
        out.write_str(if self.uses_suggestions { " with the suggestions" } else { "" })
    }
}

fn of_members(functions: &Functions, members: &[EquationId]) -> Functions {
    let own = functions.iter().filter(|((unknown, _), _)| members.contains(&unknown.equation));
    own.map(|(key, function)| (*key, function.clone())).collect()
}

pub(in super::super) struct Search {
    pub aim: Aim,
    strata: Vec<Stratum>,
    /// Each equation's step in the schedule.
    levels: BTreeMap<EquationId, usize>,
    /// The functions of the seeded components that have been ranked.
    settled: Functions,
    /// What came of the templates that have been tried.
    tried: FxHashMap<Functions, Fit<Functions>>,
    pub is_over: bool,
}

impl Search {
    pub fn new(equations: &Equations, aim: Aim) -> Self {
        let plan = Plan::new(equations, aim.rule);
        let is_early = |id: EquationId| match aim.rule {
            Rule::Unbounded(_) => !plan.grows(id),
            _ => aim.seeds.contains_key(&(id.into(), Role::Bound)),
        };
        let (strata, levels) =
            (strata(equations, &is_early), equations.all.keys().map(|&id| (id, 0)).collect());
        Self {
            aim,
            strata,
            levels,
            settled: Functions::new(),
            tried: FxHashMap::default(),
            is_over: false,
        }
    }

    /// Whether it is about to try an upper bound from below, which may well make it exact.
    pub fn is_fresh_mirror(&self) -> bool {
        !self.aim.seeds.is_empty() && self.tried.is_empty() && !self.is_over
    }

    /// Tries the next templates that are new.
    pub fn step(
        &mut self,
        workshop: &mut Workshop,
        budget: &Budget,
    ) -> Result<Option<Proof>, GaveUp> {
        if self.aim.rule != Rule::Above && workshop.terminations.is_none() {
            workshop.terminations = Some(termination::evidence(workshop, budget)?);
        }
        let known = self.tried.len();
        while !self.is_over && self.tried.len() == known {
            workshop.checker.budget().check()?;
            let fit = self.attempt(workshop, budget)?;
            let blamed = match &fit {
                Fit::Blamed(core) => workshop.equations.reachable(core.iter().copied()),
                Fit::Found(_) | Fit::Failed => self.levels.keys().copied().collect(),
            };
            self.grow(&blamed, workshop.templates.schedule.len());
            if let (Fit::Found(functions), true) = (fit, self.tried.len() > known) {
                return Proof::establish(
                    workshop.equations,
                    self.aim.rule,
                    functions,
                    &mut workshop.checker,
                );
            }
        }
        Ok(None)
    }

    /// The blamed equations that lag behind take a step, so that those in one core grow together.
    fn grow(&mut self, blamed: &BTreeSet<EquationId>, steps: usize) {
        let lowest = blamed.iter().map(|id| self.levels[id]).min().unwrap_or(steps);
        self.is_over = lowest + 1 >= steps;
        for (_, level) in
            self.levels.iter_mut().filter(|(id, level)| blamed.contains(id) && **level == lowest)
        {
            *level += 1;
        }
    }

    fn attempt(
        &mut self,
        workshop: &mut Workshop,
        budget: &Budget,
    ) -> Result<Fit<Functions>, GaveUp> {
        let mut functions = self.settled.clone();
        for stratum in self.strata.clone() {
            let members = stratum.concat();
            let is_in = |functions: &Functions| {
                members.iter().all(|&id| functions.contains_key(&(id.into(), Role::Bound)))
            };
            if is_in(&self.settled) {
                continue;
            }
            let mut open = Coefficients::default();
            if self.add_templates(&stratum, &mut functions, &mut open, workshop).is_none()
                || open.count > COEFFICIENTS
            {
                return Ok(Fit::Failed);
            }
            if !self.tried.contains_key(&functions) {
                let fit = self.fit(&stratum, &functions, open.count, workshop, budget)?;
                self.tried.insert(functions.clone(), fit);
            }
            match self.tried[&functions].clone() {
                Fit::Found(filled) => functions = filled,
                failure => return Ok(failure),
            }
            if is_in(&self.aim.seeds) {
                self.settled.extend(of_members(&functions, &members));
            }
        }
        Ok(Fit::Found(functions))
    }

    fn family<'a>(&self, id: EquationId, workshop: &Workshop<'a>) -> &'a Family {
        &workshop.templates.schedule[self.levels[&id]]
    }

    fn add_templates(
        &self,
        stratum: &Stratum,
        functions: &mut Functions,
        open: &mut Coefficients,
        workshop: &Workshop,
    ) -> Option<()> {
        let equations = workshop.equations;
        let families = || stratum.iter().flatten().map(|&id| self.family(id, workshop));
        let exponentials = families()
            .any(|it| it.exponentials)
            .then(|| bases::exponentials(equations, functions, &workshop.claimed_bases));
        let divisors = families()
            .any(|it| it.quotients)
            .then(|| divisors::divisors(equations, &workshop.relevant));
        let (exponentials, divisors): (&Features, &Features) =
            (&exponentials.unwrap_or_default(), &divisors.unwrap_or_default());
        let materials =
            Materials { equations, relevant: &workshop.relevant, divisors, exponentials };
        let plan = Plan::new(equations, self.aim.rule);
        for component in stratum {
            if let Some(known) = workshop
                .terminations
                .as_ref()
                .filter(|_| self.aim.rule != Rule::Above && !plan.grows(component[0]))
            {
                functions.extend(of_members(known, component));
            }
            let companion = plan
                .companion(component, functions)
                .filter(|it| matches!(it, Role::Ranking | Role::Growth));
            for unknown in component.iter().flat_map(|&id| equations.unknowns(id)) {
                let (id, family) = (unknown.equation, self.family(unknown.equation, workshop));
                let bound = match self.given_bound(unknown, &plan, functions, open, workshop) {
                    Some(given) => given,
                    None => materials.template(id, Role::Bound, family, !plan.grows(id), open)?,
                };
                functions.insert((unknown, Role::Bound), bound);
                if let Some(role) = companion {
                    functions.insert(
                        (unknown, role),
                        materials.template(id, role, family, false, open)?,
                    );
                }
            }
        }
        Some(())
    }

    /// The claim, a seed, a suggestion, or for the root the right-hand side of its own equation.
    fn given_bound(
        &self,
        unknown: Unknown,
        plan: &Plan,
        functions: &Functions,
        open: &mut Coefficients,
        workshop: &Workshop,
    ) -> Option<Piecewise> {
        let (equations, id) = (workshop.equations, unknown.equation);
        if id != equations.root {
            let seed = self.aim.seeds.get(&(unknown, Role::Bound)).cloned();
            return seed.or_else(|| {
                self.aim
                    .uses_suggestions
                    .then(|| suggestion::template(&equations[id], open, workshop))?
            });
        }
        if self.aim.claim.is_some() || plan.grows(id) || !equations[id].locals().is_empty() {
            return self.aim.claim.clone();
        }
        let body = plan.body(id);
        let mut sum = Sum::new(&body, equations, functions)?;
        Some(Piecewise::new(
            &equations[id].domain,
            equations[id].cases(ROOT_PIECES, |region| sum.within(region))?,
        ))
    }

    fn fit(
        &self,
        stratum: &Stratum,
        functions: &Functions,
        coefficients: usize,
        workshop: &mut Workshop,
        budget: &Budget,
    ) -> Result<Fit<Functions>, GaveUp> {
        let (equations, members) = (workshop.equations, stratum.concat());
        workshop.round += 1;
        workshop.board.log(|| {
            let templates =
                members.iter().filter(|&&id| id != equations.root || members.len() == 1);
            let templates: Vec<_> = templates
                .map(|&id| format!("{}: {}", equations[id].name, self.family(id, workshop)))
                .collect();
            format!("round {}, {}; template: {}", workshop.round, self.aim, templates.join("; "))
        });
        let Some(problem) = self.problem(stratum, functions, coefficients, workshop, budget) else {
            return Ok(Fit::Failed);
        };
        let own = of_members(functions, &members);
        Ok(
            match newton::solve(
                problem,
                workshop,
                &|values| fit::show(&own, values, equations),
                budget,
            )? {
                Fit::Found(values) => Fit::Found(fit::filled(functions, &values)),
                Fit::Blamed(core) => {
                    let names: Vec<&str> =
                        core.iter().map(|&id| equations[id].name.as_str()).collect();
                    workshop
                        .board
                        .log(|| format!("  nothing fits the examples of {}", names.join(", ")));
                    Fit::Blamed(core)
                }
                Fit::Failed => Fit::Failed,
            },
        )
    }

    fn problem(
        &self,
        stratum: &Stratum,
        functions: &Functions,
        coefficients: usize,
        workshop: &mut Workshop,
        budget: &Budget,
    ) -> Option<Problem> {
        let (equations, plan) = (workshop.equations, Plan::new(workshop.equations, self.aim.rule));
        let mut requirements = Vec::new();
        for component in stratum {
            requirements.extend(Requirement::all(
                &plan.conditions(component, functions)?,
                functions,
                workshop,
                budget,
            )?);
        }
        let mean = |id, role| mean(id, role, functions, &requirements, equations);
        let weight = |id| Rational::from(if id == equations.root { ROOT_WEIGHT } else { 1 });
        let members = stratum.iter().flatten().filter(|&&id| !plan.grows(id));
        let total: Polynomial = members.map(|&id| mean(id, Role::Bound).scaled(&weight(id))).sum();
        if stratum.concat().contains(&equations.root) && plan.grows(equations.root) {
            let growth = Obligation::new(
                &Default::default(),
                &(&mean(equations.root, Role::Growth) - &Polynomial::one()),
            );
            requirements.push(Requirement::new(
                equations.root,
                Demand::Step(Role::Growth),
                growth,
                workshop,
            ));
        }
        Some(Problem {
            requirements,
            coefficients,
            objective: if self.aim.rule == Rule::Above { total } else { -&total },
        })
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
    let steps = requirements
        .iter()
        .filter(|it| it.equation == id && it.demand == Demand::Step(Role::Bound));
    let points =
        &steps.flat_map(|it| it.examples.iter().take(OBJECTIVE_EXAMPLES)).collect::<Vec<_>>();
    let values =
        equations.unknowns(id).zip(&equations[id].moments).flat_map(|(unknown, moment)| {
            points.iter().filter_map(move |point| {
                Some((functions[&(unknown, role)].around(point)? * moment).at(point))
            })
        });
    values.sum::<Polynomial>().scaled(&(Rational::ONE / Rational::from(points.len().max(1))))
}
