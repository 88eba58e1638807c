//! Fits a decision tree to samples, by taking the test that saves the most loss, again and again.

use itertools::Itertools;

use super::Ties;
use super::estimate::Sample;
use super::site::Site;
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::number::bits;
use crate::equations::policy::Decision;

/// A test stays if it leaves less than this share of the loss.
const WORTHWHILE: f64 = 0.5;

/// A test, and the samples at which it holds and at which it fails.
type Split<'a> = (Inequality, [Vec<&'a Sample>; 2]);

pub(super) struct Learner<'a> {
    site: &'a Site,
    samples: &'a [Sample],
    /// The quantities that are compared with a threshold.
    directions: Vec<Polynomial>,
}

impl<'a> Learner<'a> {
    pub fn new(site: &'a Site, samples: &'a [Sample]) -> Self {
        let free = site.parameters.iter().filter(|&&it| site.domain.solution(it).is_none());
        let singles = free.map(|&it| Polynomial::from(it)).collect_vec();
        let differences = singles.iter().array_combinations().map(|[a, b]| a - b);
        let guarded = site.guards.iter().map(|guard| guard.side().varying_part());
        let directions =
            singles.iter().cloned().chain(guarded).chain(differences).unique().collect();
        Self { site, samples, directions }
    }

    pub fn decision(&self, depth: usize, ties: Ties) -> Decision {
        self.tree(&self.samples.iter().collect_vec(), &self.site.domain, depth, ties).0
    }

    /// A decision for the samples in a region, and its loss.
    fn tree(
        &self,
        samples: &[&'a Sample],
        region: &Region,
        depth: usize,
        ties: Ties,
    ) -> (Decision, f64) {
        let losses = self.losses(samples).into_iter().enumerate();
        let by_loss = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1);
        let best = match ties {
            Ties::First => losses.min_by(by_loss),
            Ties::Last => losses.rev().min_by(by_loss),
        };
        let (rule, loss) = best.unwrap_or_default();
        let branched = || {
            let (test, [holding, failing]) = self.best_split(samples)?;
            let (then, first) = self.tree(&holding, &region.and([&test])?, depth - 1, ties);
            let outside = region.and([&test.negated()])?;
            let (otherwise, second) = self.tree(&failing, &outside, depth - 1, ties);
            Some((Decision::If(test, Box::new(then), Box::new(otherwise)), first + second))
        };
        let branched = (depth > 0 && loss > 0.0).then(branched).flatten();
        let branched = branched.filter(|(_, left)| *left < WORTHWHILE * loss);
        branched.unwrap_or_else(|| (self.site.following(rule, region), loss))
    }

    /// The total loss of each rule.
    fn losses(&self, samples: &[&Sample]) -> Vec<f64> {
        let total = |rule| samples.iter().map(|sample| sample.losses[rule]).sum();
        (0..self.site.rules.len()).map(total).collect()
    }

    /// Of equally good tests, the first wins.
    fn best_split(&self, samples: &[&'a Sample]) -> Option<Split<'a>> {
        let thresholds = self.directions.iter().filter_map(|it| self.threshold(it, samples));
        let splits = thresholds.filter_map(|test| {
            let holds = |sample: &&Sample| test.truth_at(&sample.point) == Some(true);
            let parts: [Vec<&Sample>; 2] = samples.iter().copied().partition(holds).into();
            let loss: f64 = parts.iter().map(|part| least(&self.losses(part))).sum();
            parts.iter().all(|part| !part.is_empty()).then_some((loss, (test, parts)))
        });
        splits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, split)| split)
    }

    /// The best test that a quantity is at least some number, and the shortest such number.
    fn threshold(&self, quantity: &Polynomial, samples: &[&Sample]) -> Option<Inequality> {
        let valued = samples.iter().filter_map(|it| Some((quantity.value_at(&it.point)?, *it)));
        let sorted = valued.sorted_by(|a, b| a.0.cmp(&b.0)).collect_vec();
        let above = running_losses(sorted.iter().rev().map(|it| it.1));
        let below = running_losses(sorted.iter().map(|it| it.1));
        let cuts = (1..sorted.len()).filter(|&cut| sorted[cut - 1].0 != sorted[cut].0);
        let cuts = cuts.map(|cut| (below[cut - 1] + above[sorted.len() - 1 - cut], &sorted[cut].0));
        let (_, limit) = cuts.min_by(|a, b| a.0.total_cmp(&b.0).then(bits(a.1).cmp(&bits(b.1))))?;
        Some(Inequality::at_least(quantity, &Polynomial::constant(limit.clone())))
    }
}

/// The loss of the best rule on the samples up to each one.
fn running_losses<'a>(samples: impl Iterator<Item = &'a Sample>) -> Vec<f64> {
    let mut totals = Vec::new();
    let add = |sample: &Sample| {
        totals.resize(sample.losses.len(), 0.0);
        totals.iter_mut().zip(&sample.losses).for_each(|(total, loss)| *total += loss);
        least(&totals)
    };
    samples.map(add).collect()
}

fn least(losses: &[f64]) -> f64 {
    losses.iter().copied().fold(f64::INFINITY, f64::min)
}
