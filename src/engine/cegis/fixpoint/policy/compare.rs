//! Finds the best rule at every point of a site, by comparing the rules' worths as formulas.

use super::Ties;
use super::site::Site;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::{Region, Undecided};
use crate::base::objective::Scheduler;
use crate::equations::endless::Runs;
use crate::equations::equation::{Call, Equations, Quantity};
use crate::equations::policy::Decision;
use crate::kernel::fixpoint::condition::{Role, Summands};
use crate::kernel::fixpoint::obligation::Sum;
use crate::kernel::fixpoint::piecewise::Functions;

/// How many of the first rules are compared.
const COMPARED: usize = 6;

/// The most tests on the way to a decision, needless ones included.
const DEPTH: usize = 8;

struct Comparison<'a> {
    site: &'a Site,
    is_min: bool,
    /// Each rule with its worth. Of equal ones, the first is taken.
    worths: Vec<(&'a Polynomial, Sum<'a>)>,
}

/// `None` unless all that follows the choice has a bound, and a few tests tell the rules apart.
pub(super) fn best(
    site: &Site,
    equations: &Equations,
    bounds: &Functions,
    ties: Ties,
) -> Option<Decision> {
    let all = site.equations.iter().map(|&id| &equations[id]);
    let equation = all.min_by_key(|equation| equation.quantity != Quantity::Reward)?;
    let has_bound = |call: &Call| bounds.contains_key(&(call.unknown, Role::Bound));
    // Among endless runs, options with equal bounds still differ in the priorities that recur.
    if equation.runs != Runs::Finite || !equation.calls().all(has_bound) {
        return None;
    }
    let is_in_range =
        |rule: &&Polynomial| site.choice.admits(rule).iter().all(|it| site.domain.implies(it));
    let mut summands = Vec::new();
    for rule in site.rules.iter().filter(is_in_range).take(COMPARED) {
        let mut decided = equation.clone();
        decided.decide(site.choice.variable, &Decision::Take(rule.clone()));
        summands.push((rule, Summands::terms(&decided.terms, Role::Bound)));
    }
    if let Ties::Last = ties {
        summands.reverse();
    }
    let worths = summands.iter().map(|(rule, it)| Some((*rule, Sum::new(it, equations, bounds)?)));
    let is_min = equations.scheduler == Some(Scheduler::Min);
    Comparison { site, is_min, worths: worths.collect::<Option<_>>()? }.tree(&site.domain, DEPTH)
}

impl Comparison<'_> {
    fn tree(&mut self, region: &Region, depth: usize) -> Option<Decision> {
        let test = match self.winner(region) {
            Ok(rule) => return rule.map(Decision::Take),
            Err(Undecided(test)) => test,
        };
        if depth == 0
            || test.side().has_exponentials()
            || !test.mentions_only(&self.site.parameters)
        {
            return None;
        }
        let mut branches = Vec::new();
        for part in [&test, &test.negated()].into_iter().filter_map(|it| region.and([it])) {
            branches.push(self.tree(&part, depth - 1)?);
        }
        branches.dedup();
        Some(match <[_; 2]>::try_from(branches) {
            Ok([then, otherwise]) => Decision::If(test, Box::new(then), Box::new(otherwise)),
            Err(mut branches) => branches.pop()?,
        })
    }

    /// The rule that is best throughout a region, if there is any rule.
    fn winner(&mut self, region: &Region) -> Result<Option<Polynomial>, Undecided> {
        let mut best: Option<(&Polynomial, Polynomial)> = None;
        for (rule, sum) in &mut self.worths {
            let worth = sum.within(region)?;
            let worth = if self.is_min { -&worth } else { worth };
            match &best {
                Some((_, known)) if region.holds(&(known - &worth), false)? => {}
                _ => best = Some((rule, worth)),
            }
        }
        Ok(best.map(|(rule, _)| rule.clone()))
    }
}
