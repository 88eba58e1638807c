//! Looks for a proof by one rule, growing the templates that are to blame for each failure.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::super::Workshop;
use super::super::proof::Proof;
use super::super::proof::condition::{Demand, Plan, Role, Rule};
use super::super::proof::obligation::{self, Obligation, Sum};
use super::super::proof::piecewise::{Functions, Piecewise};
use super::fit::{Fit, Problem, Requirement};
pub(in super::super) use super::suggestion::is_for;
use super::template::{Coefficients, Features, Materials};
use super::{bases, divisors, newton, suggestion};
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::engine::GaveUp;
use crate::engine::cegis::templates::Family;
use crate::horn::sums::equation::{Call, EquationId, Equations, Quantity};

/// The most open coefficients in one problem.
const COEFFICIENTS: usize = 1_000;

/// The most pieces of a bound on the query's value that is derived from the other bounds.
const ROOT_PIECES: usize = 200;

/// In the objective, the query's value weighs so many times more than each other unknown.
const ROOT_WEIGHT: usize = 1_000;

/// Components, callees first, whose coefficients are fitted together.
type Stratum = Vec<Vec<EquationId>>;

pub(in super::super) struct Search {
    pub rule: Rule,
    /// What the bound on the query's value has to be. With none, it is made as tight as it can be.
    claim: Option<Piecewise>,
    uses_suggestions: bool,
    strata: Vec<Stratum>,
    relevant: BTreeMap<EquationId, Vec<Variable>>,
    divisors: Option<Features>,
    /// Each equation's step in the schedule.
    levels: BTreeMap<EquationId, usize>,
    /// What came of the templates that have been tried.
    tried: FxHashMap<Functions, Fit<Functions>>,
    pub is_over: bool,
}

impl Search {
    pub fn new(
        equations: &Equations,
        rule: Rule,
        claim: Option<Piecewise>,
        uses_suggestions: bool,
    ) -> Self {
        Self {
            rule,
            claim,
            uses_suggestions,
            strata: strata(equations, &Plan::new(equations, rule), rule),
            relevant: equations.relevant_parameters(),
            divisors: None,
            levels: equations.all.keys().map(|&id| (id, 0)).collect(),
            tried: FxHashMap::default(),
            is_over: false,
        }
    }

    pub fn has_claim(&self) -> bool {
        self.claim.is_some()
    }

    /// Tries the next templates that are new.
    pub fn step(
        &mut self,
        workshop: &mut Workshop,
        budget: &Budget,
    ) -> Result<Option<Proof>, GaveUp> {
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
                    self.rule,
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
        let mut functions = Functions::new();
        for stratum in self.strata.clone() {
            let mut open = Coefficients::default();
            if self.add_templates(&stratum, &mut functions, &mut open, workshop).is_none()
                || open.0 > COEFFICIENTS
            {
                return Ok(Fit::Failed);
            }
            if !self.tried.contains_key(&functions) {
                let fit = self.fit(&stratum, &functions, open.0, workshop, budget)?;
                self.tried.insert(functions.clone(), fit);
            }
            match self.tried[&functions].clone() {
                Fit::Found(filled) => functions = filled,
                failure => return Ok(failure),
            }
        }
        Ok(Fit::Found(functions))
    }

    fn family<'a>(&self, id: EquationId, workshop: &Workshop<'a>) -> &'a Family {
        &workshop.templates.schedule[self.levels[&id]]
    }

    fn add_templates(
        &mut self,
        stratum: &Stratum,
        functions: &mut Functions,
        open: &mut Coefficients,
        workshop: &Workshop,
    ) -> Option<()> {
        let equations = workshop.equations;
        let families = || stratum.iter().flatten().map(|&id| self.family(id, workshop));
        let exponentials = match families().any(|it| it.exponentials) {
            true => bases::exponentials(equations, functions, &workshop.claimed_bases),
            false => Features::new(),
        };
        if self.divisors.is_none() && families().any(|it| it.quotients) {
            self.divisors = Some(divisors::divisors(equations));
        }
        let no_divisors = Features::new();
        let divisors = self.divisors.as_ref().unwrap_or(&no_divisors);
        let materials = Materials {
            equations,
            relevant: &self.relevant,
            divisors,
            exponentials: &exponentials,
        };
        let plan = Plan::new(equations, self.rule);
        for component in stratum {
            for unknown in component.iter().flat_map(|&id| equations.unknowns(id)) {
                let (id, family) = (unknown.equation, self.family(unknown.equation, workshop));
                let bound = match self.given_bound(id, &plan, functions, open, workshop) {
                    Some(given) => given,
                    None => materials.template(id, Role::Bound, family, !plan.grows(id), open)?,
                };
                functions.insert((unknown, Role::Bound), bound);
                if let Some(role) = plan.companion(component) {
                    functions.insert(
                        (unknown, role),
                        materials.template(id, role, family, false, open)?,
                    );
                }
            }
        }
        Some(())
    }

    /// The claim, a suggestion, or for the root the right-hand side of its own equation.
    fn given_bound(
        &self,
        id: EquationId,
        plan: &Plan,
        functions: &Functions,
        open: &mut Coefficients,
        workshop: &Workshop,
    ) -> Option<Piecewise> {
        let (equations, equation) = (workshop.equations, &workshop.equations[id]);
        if id != equations.root {
            let mut suggestions =
                workshop.templates.suggestions.iter().filter(|_| self.uses_suggestions);
            let suggested =
                suggestions.rfind(|it| is_for(it, equation, &workshop.question.product.program))?;
            let template = suggestion::template(suggested, equation, equations, open);
            return template
                .map_err(|reason| {
                    workshop.board.log(|| format!("a suggestion is not used: {reason}"))
                })
                .ok();
        }
        if self.claim.is_some() || plan.grows(id) || !equation.locals().is_empty() {
            return self.claim.clone();
        }
        let body = plan.body(id);
        let mut sum = Sum::new(&body, equations, functions)?;
        Some(Piecewise::new(
            &equation.domain,
            equation.cases(ROOT_PIECES, |region| sum.within(region))?,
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
        let equations = workshop.equations;
        let members: Vec<EquationId> = stratum.concat();
        workshop.round += 1;
        workshop.board.log(|| {
            let templates = members.iter().filter(|&&id| id != equations.root);
            let templates: Vec<_> = templates
                .map(|&id| format!("{}: {}", equations[id].name, self.family(id, workshop)))
                .collect();
            format!("round {}, {}; template: {}", workshop.round, self.aim(), templates.join("; "))
        });
        let Some(problem) = self.problem(stratum, functions, coefficients, workshop, budget) else {
            return Ok(Fit::Failed);
        };
        let show = |values: &[Rational]| {
            let own =
                functions.iter().filter(|((unknown, _), _)| members.contains(&unknown.equation));
            let lines = own.map(|(&(unknown, role), it)| {
                format!(
                    "{} = {}",
                    role.name(equations, unknown),
                    it.filled(values).show(&equations.names)
                )
            });
            lines.collect::<Vec<_>>().join("; ")
        };
        Ok(match newton::solve(problem, workshop, &show, budget)? {
            Fit::Found(values) => {
                Fit::Found(functions.iter().map(|(key, it)| (*key, it.filled(&values))).collect())
            }
            Fit::Blamed(core) => {
                let names: Vec<&str> = core.iter().map(|&id| equations[id].name.as_str()).collect();
                workshop
                    .board
                    .log(|| format!("  nothing fits the examples of {}", names.join(", ")));
                Fit::Blamed(core)
            }
            Fit::Failed => Fit::Failed,
        })
    }

    fn aim(&self) -> String {
        let aim = match (self.rule, &self.claim) {
            (Rule::Above, None) => "an upper bound",
            (Rule::Above, Some(_)) => "the claim from above",
            (Rule::Below, None) => "a lower bound",
            (Rule::Below, Some(_)) => "the claim from below",
            (Rule::Unbounded, _) => "an infinite reward",
        };
        format!("{aim}{}", if self.uses_suggestions { " with the suggestions" } else { "" })
    }

    fn problem(
        &self,
        stratum: &Stratum,
        functions: &Functions,
        coefficients: usize,
        workshop: &mut Workshop,
        budget: &Budget,
    ) -> Option<Problem> {
        let (equations, plan) = (workshop.equations, Plan::new(workshop.equations, self.rule));
        let mut requirements = Vec::new();
        for component in stratum {
            for condition in plan.conditions(component)? {
                for obligation in obligation::of(&condition, equations, functions, budget)? {
                    workshop.effort += 10 + obligation.surplus.term_count();
                    requirements.push(Requirement::new(
                        condition.equation,
                        condition.demand,
                        obligation,
                        workshop,
                    ));
                }
            }
        }
        let mean = |id: EquationId, role| {
            let steps = requirements
                .iter()
                .filter(|it| it.equation == id && it.demand == Demand::Step(Role::Bound));
            let points: Vec<_> = steps.flat_map(|it| it.examples.iter().take(8)).collect();
            let moments = equations.unknowns(id).zip(&equations[id].moments);
            let values = moments.flat_map(|(unknown, moment)| {
                points.iter().filter_map(move |point| {
                    Some((functions[&(unknown, role)].around(point)? * moment).at(point))
                })
            });
            values
                .sum::<Polynomial>()
                .scaled(&(Rational::ONE / Rational::from(points.len().max(1))))
        };
        let members = stratum.iter().flatten().filter(|&&id| !plan.grows(id));
        let weighed = members.map(|&id| {
            mean(id, Role::Bound).scaled(&if id == equations.root { ROOT_WEIGHT } else { 1 }.into())
        });
        let objective = weighed
            .sum::<Polynomial>()
            .scaled(&if self.rule == Rule::Above { 1 } else { -1 }.into());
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
        Some(Problem { requirements, coefficients, objective })
    }
}

/// Orders the equations so that products of unknowns stay linear: all factors but one are fitted
/// first, each component alone. The last stratum holds all the rest.
fn strata(equations: &Equations, plan: &Plan, rule: Rule) -> Vec<Stratum> {
    let components = equations.components();
    let position = |id| components.iter().position(|it| it.contains(&id));
    let mut early = Vec::from_iter(
        equations.all.keys().copied().filter(|&id| rule == Rule::Unbounded && !plan.grows(id)),
    );
    for (&id, equation) in &equations.all {
        for term in equation.terms.iter().filter(|term| term.calls.len() > 1) {
            let lateness = |call: &&Call| {
                let callee = call.unknown.equation;
                let quantity = equations[callee].quantity;
                (
                    position(callee) == position(id),
                    quantity == Quantity::Remainder,
                    quantity == Quantity::Reward,
                    position(callee),
                )
            };
            let mut calls: Vec<&Call> = term.calls.iter().collect();
            calls.sort_by_key(lateness);
            early.extend(calls[..calls.len() - 1].iter().map(|call| call.unknown.equation));
        }
    }
    let early = equations.reachable(early);
    let (first, rest): (Vec<_>, Vec<_>) =
        components.into_iter().partition(|it| early.contains(&it[0]));
    first.into_iter().map(|component| vec![component]).chain([rest]).collect()
}
