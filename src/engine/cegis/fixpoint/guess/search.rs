//! Looks for a proof by one rule, growing the templates that are to blame for each failure.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::aim::Aim;
use super::assembly::Assembly;
use super::candidate::{self, of_members};
use super::fit::Fit;
use super::problem::Problem;
use super::strata::{Stratum, strata};
use super::{newton, recurrence, termination};
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::engine::GaveUp;
use crate::engine::cegis::fixpoint::context::Context;
use crate::engine::cegis::templates::Family;
use crate::equations::equation::{EquationId, Equations};
use crate::kernel::fixpoint::Proof;
use crate::kernel::fixpoint::condition::Role;
use crate::kernel::fixpoint::piecewise::Functions;
use crate::kernel::fixpoint::rule::{Plan, Rule};

/// The most open coefficients in one problem.
const COEFFICIENTS: usize = 1_000;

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
            Rule::Above | Rule::Below => aim.has_seed(id),
        };
        Self {
            strata: strata(equations, &is_early),
            levels: equations.all.keys().map(|&id| (id, 0)).collect(),
            aim,
            settled: Functions::new(),
            tried: FxHashMap::default(),
            is_over: false,
        }
    }

    /// Whether it is about to try an upper bound from below, which may well make it exact.
    pub fn is_fresh_mirror(&self) -> bool {
        self.aim.is_mirror() && self.tried.is_empty() && !self.is_over
    }

    /// Tries the next templates that are new.
    pub fn step(
        &mut self,
        context: &mut Context,
        budget: &Budget,
    ) -> Result<Option<Proof>, GaveUp> {
        if self.aim.rule != Rule::Above && context.terminations.is_none() {
            context.terminations = Some(termination::evidence(context, budget)?);
        }
        if recurrence::attempt(self.aim.rule, context, budget)? {
            return Ok(None);
        }
        let (equations, known) = (context.equations, self.tried.len());
        while !self.is_over && self.tried.len() == known {
            context.budget().check()?;
            let fit = self.attempt(context, budget)?;
            let blamed = match &fit {
                Fit::Blamed(core) => equations.reachable(core.iter().copied()),
                Fit::Found(_) | Fit::Failed => self.levels.keys().copied().collect(),
            };
            self.grow(&blamed, context.templates.schedule.len());
            if let Fit::Found(functions) = fit
                && self.tried.len() > known
            {
                let checker = &mut context.checker;
                return Ok(Proof::establish(equations, self.aim.rule, functions, checker)?);
            }
        }
        Ok(None)
    }

    /// The blamed equations that lag behind take a step, so that those in one core grow together.
    fn grow(&mut self, blamed: &BTreeSet<EquationId>, steps: usize) {
        let lowest = blamed.iter().map(|id| self.levels[id]).min().unwrap_or(steps);
        self.is_over = lowest + 1 >= steps;
        for (id, level) in &mut self.levels {
            if blamed.contains(id) && *level == lowest {
                *level += 1;
            }
        }
    }

    /// Fits the strata in turn, each on the functions of those before it.
    fn attempt(
        &mut self,
        context: &mut Context,
        budget: &Budget,
    ) -> Result<Fit<Functions>, GaveUp> {
        let mut functions = self.settled.clone();
        for stratum in &self.strata {
            let members = stratum.concat();
            if members.iter().all(|&id| self.settled.contains_key(&(id.into(), Role::Bound))) {
                continue;
            }
            let families = members.iter().map(|&id| (id, self.family(id, context))).collect();
            let assembly = Assembly::new(&self.aim, families, functions, context);
            let Some((templates, coefficients)) = assembly.with_templates(stratum) else {
                return Ok(Fit::Failed);
            };
            if coefficients > COEFFICIENTS {
                return Ok(Fit::Failed);
            }
            if !self.tried.contains_key(&templates) {
                let fit = self.fit(stratum, &templates, coefficients, context, budget)?;
                self.tried.insert(templates.clone(), fit);
            }
            functions = match self.tried[&templates].clone() {
                Fit::Found(filled) => filled,
                failure => return Ok(failure),
            };
            if members.iter().all(|&id| self.aim.has_seed(id)) {
                self.settled.extend(of_members(&functions, &members));
            }
        }
        Ok(Fit::Found(functions))
    }

    fn family<'a>(&self, id: EquationId, context: &Context<'a>) -> &'a Family {
        &context.templates.schedule[self.levels[&id]]
    }

    fn fit(
        &self,
        stratum: &Stratum,
        templates: &Functions,
        coefficients: usize,
        context: &mut Context,
        budget: &Budget,
    ) -> Result<Fit<Functions>, GaveUp> {
        let (equations, members) = (context.equations, stratum.concat());
        context.round += 1;
        context.board.log(|| self.describe_round(&members, context));
        let problem =
            Problem::of_stratum(stratum, self.aim.rule, templates, coefficients, context, budget);
        let Some(problem) = problem else { return Ok(Fit::Failed) };
        let own = of_members(templates, &members);
        let show = |values: &[Rational]| candidate::show(&own, values, equations);
        Ok(match newton::solve(problem, context, &show, budget)? {
            Fit::Found(values) => Fit::Found(candidate::filled(templates, &values)),
            Fit::Blamed(core) => {
                let names = || core.iter().map(|&id| &equations[id].name).join(", ");
                context.board.log(|| format!("  nothing fits the examples of {}", names()));
                Fit::Blamed(core)
            }
            Fit::Failed => Fit::Failed,
        })
    }

    fn describe_round(&self, members: &[EquationId], context: &Context) -> String {
        let equations = context.equations;
        let shown = members.iter().filter(|&&id| id != equations.root || members.len() == 1);
        let mut templates =
            shown.map(|&id| format!("{}: {}", equations[id].name, self.family(id, context)));
        format!("round {}, {}; template: {}", context.round, self.aim, templates.join("; "))
    }
}
