//! Guesses policies. Nothing here is trusted: a policy that is not the best only gives a loose bound.
//!
//! Each [`site`] of a choice has a few rules. An [`estimate`] of the equations at sample inputs says
//! what each rule loses against the best, and [`learn`] fits a tree of tests to those losses. For
//! the estimate, a [`hazard`] ends the runs that never would. Where bounds are known, it is often
//! possible to [`compare`] the rules as formulas.

mod compare;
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
use estimate::{Estimate, Losses, Samples};
use learn::Learner;
use site::Sites;

/// The most tests on the way to a decision.
const DEPTH: usize = 3;

/// How many of each site's first rules are tried throughout.
const PLAIN_RULES: usize = 3;

/// Of rules that are worth the same, one may put off the end for ever, so both orders are tried.
#[derive(Clone, Copy)]
enum Ties {
    First,
    Last,
}

impl Ties {
    const BOTH: [Self; 2] = [Self::First, Self::Last];
}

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

    /// The policies that are greedy for the estimate alone. The likeliest comes first.
    pub fn first(&mut self, budget: &Budget) -> Vec<Policy> {
        let fits = [Losses::Clear, Losses::All].into_iter().cartesian_product([DEPTH, 0]);
        let learnt = fits.cartesian_product(Ties::BOTH).map(|((losses, depth), ties)| {
            self.learnt(&Functions::new(), losses, depth, ties, budget)
        });
        let learnt = learnt.collect_vec();
        [learnt, (0..PLAIN_RULES).map(|position| self.plain(position)).collect()].concat()
    }

    /// The policies that are greedy for these bounds: exactly so, or else by the estimate.
    pub fn greedy(&mut self, bounds: &Functions, budget: &Budget) -> [Policy; 2] {
        Ties::BOTH.map(|ties| {
            let exact = self.sites.iter().filter_map(|(&variable, site)| {
                Some((variable, compare::best(site, self.equations, bounds, ties)?))
            });
            let exact: Policy = exact.collect();
            if exact.len() == self.sites.len() {
                return exact;
            }
            self.learnt(bounds, Losses::Clear, DEPTH, ties, budget)
                .into_iter()
                .chain(exact)
                .collect()
        })
    }

    fn learnt(
        &mut self,
        bounds: &Functions,
        losses: Losses,
        depth: usize,
        ties: Ties,
        budget: &Budget,
    ) -> Policy {
        let start = self.estimate.start(bounds);
        let known = self.sampled.iter().position(|(known, _)| *known == start);
        let position = known.unwrap_or_else(|| {
            self.sampled.push((start.clone(), self.estimate.samples(start, budget)));
            self.sampled.len() - 1
        });
        let (_, samples) = &self.sampled[position];
        let decided = self.sites.iter().map(|(&variable, site)| {
            let samples = samples.get(&variable).into_iter().flatten();
            let samples = samples.map(|sample| sample.with(losses)).collect_vec();
            (variable, Learner::new(site, &samples).decision(depth, ties))
        });
        decided.collect()
    }

    /// The policy that takes the same rule everywhere.
    fn plain(&self, position: usize) -> Policy {
        self.sites.iter().map(|(&variable, site)| (variable, site.plain(position))).collect()
    }
}
