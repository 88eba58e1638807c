//! Guesses policies. Nothing here is trusted: a policy that is not the best only gives a loose bound.
//!
//! Each [`site`] of a choice has a few rules. An [`estimate`] of the equations at sample inputs says
//! what each rule loses against the best, and [`learn`] fits a tree of tests to those losses. For
//! the estimate, a [`hazard`] ends the runs that never would.

mod estimate;
mod hazard;
mod learn;
mod site;

use itertools::Itertools;

use crate::algebra::polynomial::Point;
use crate::base::budget::Budget;
use crate::equations::equation::Equations;
use crate::equations::policy::Policy;
use crate::kernel::fixpoint::piecewise::Functions;
use estimate::{Estimate, Samples};
use learn::{Learner, Ties};
use site::Sites;

/// The most tests on the way to a decision.
const DEPTH: usize = 3;

/// How many of each site's first rules are tried throughout.
const PLAIN_RULES: usize = 3;

pub(super) struct Guesser<'a> {
    /// Not inlined.
    equations: &'a Equations,
    sites: Sites,
    estimate: Estimate<'a>,
    /// What each start so far has led to.
    sampled: Vec<(Vec<f64>, Samples)>,
}

impl<'a> Guesser<'a> {
    /// `inlined` are the equations that proofs are about. `inputs` are points of the root's domain.
    pub fn new(
        equations: &'a Equations,
        inlined: &Equations,
        inputs: &[Point],
        budget: &Budget,
    ) -> Self {
        let sites = site::all(equations);
        let estimate = Estimate::new(equations, &sites, inputs, inlined, budget);
        Self { equations, sites, estimate, sampled: Vec::new() }
    }

    /// The policies that are greedy for the estimate, which starts from the `bounds`.
    /// The likeliest comes first.
    pub fn greedy(&mut self, bounds: &Functions, budget: &Budget) -> Vec<Policy> {
        let start = self.estimate.start(bounds);
        let known = self.sampled.iter().position(|(known, _)| *known == start);
        let position = known.unwrap_or_else(|| {
            self.sampled.push((start.clone(), self.estimate.samples(start, budget)));
            self.sampled.len() - 1
        });
        let (_, samples) = &self.sampled[position];
        let learners = self.sites.iter().map(|(&variable, site)| {
            let samples = samples.get(&variable).map_or(&[][..], Vec::as_slice);
            (variable, Learner::new(site, samples, site.advantages(self.equations, bounds)))
        });
        let learners: Vec<_> = learners.collect();
        let policy = |(depth, ties)| {
            learners.iter().map(|(variable, it)| (*variable, it.decision(depth, ties))).collect()
        };
        [DEPTH, 0].into_iter().cartesian_product([Ties::First, Ties::Last]).map(policy).collect()
    }

    /// The policies that take the same rule everywhere.
    pub fn plain(&self) -> Vec<Policy> {
        let policy = |position| {
            self.sites.iter().map(|(&variable, site)| (variable, site.plain(position))).collect()
        };
        (0..PLAIN_RULES).map(policy).collect()
    }
}
