//! Looks for a strategy that reaches a target at each of some inputs, by trying them out.
//!
//! Constant rules come first. Then the best strategy so far is changed in one place or two.

use rustc_hash::FxHashSet;

use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::engine::cegis::relations::samples::Sample;
use crate::engine::examples::bounds_at_a_glance;
use crate::engine::strategies::{Choices, Strategy};

/// All constant strategies are tried for up to so many choices.
const CONSTANT_CHOICES: usize = 8;

/// How many strategies are drawn in all.
const DRAWS: usize = 3_000;

#[derive(Clone)]
pub(in super::super) struct Search {
    pub choices: Choices,
    targets: Vec<Sample>,
    best: Option<Trial>,
    /// A strategy to try before any other.
    favourite: Option<Strategy>,
    seen: FxHashSet<Strategy>,
    draws: usize,
    most_draws: usize,
    random: fastrand::Rng,
}

#[derive(Clone)]
struct Trial {
    strategy: Strategy,
    /// The sum, over the inputs, of the part of the target that is missed.
    shortfall: Rational,
    reached: Vec<Sample>,
}

impl Search {
    pub fn new(choices: Choices, mut targets: Vec<Sample>) -> Self {
        targets.retain(|target| target.value > Rational::ZERO);
        let (seen, random) = (FxHashSet::default(), fastrand::Rng::with_seed(0));
        Self {
            choices,
            targets,
            best: None,
            favourite: None,
            seen,
            draws: 0,
            most_draws: DRAWS,
            random,
        }
    }

    pub fn of_constant_rules(self) -> Self {
        Self { most_draws: self.constant_strategies(), ..self }
    }

    fn constant_strategies(&self) -> usize {
        1 << self.choices.all.len().min(CONSTANT_CHOICES)
    }

    pub fn is_open(&self) -> bool {
        self.draws < self.most_draws
    }

    /// Another strategy that reaches every target, if one is found within the budget.
    pub fn next(&mut self, budget: &Budget) -> Option<Strategy> {
        if let Some(favourite) = self.favourite.take() {
            return Some(favourite);
        }
        while self.is_open() && budget.check().is_ok() {
            let strategy = self.draw();
            if self.seen.insert(strategy.clone())
                && let Some(trial) = self.trial(strategy, budget)
            {
                let best = self.best.insert(trial);
                if best.shortfall.is_zero() {
                    return Some(best.strategy.clone());
                }
            }
        }
        None
    }

    /// What the best strategy within the budget reaches. From now on that is the only one offered.
    pub fn settle_for_best(&mut self, budget: &Budget) -> Vec<Sample> {
        self.next(budget);
        self.most_draws = 0;
        self.favourite = self.best.as_ref().map(|best| best.strategy.clone());
        self.best.take().map(|best| best.reached).unwrap_or_default()
    }

    fn draw(&mut self) -> Strategy {
        let (choices, number) = (&self.choices.all, self.draws);
        self.draws += 1;
        if number < self.constant_strategies() || choices.is_empty() {
            // The bits of the number pick one of the two constant rules for each choice.
            return (0..choices.len()).map(|it| number >> (it % CONSTANT_CHOICES) & 1).collect();
        }
        let mut strategy = match &self.best {
            Some(best) if self.random.bool() => best.strategy.clone(),
            _ => choices.iter().map(|_| self.random.usize(..2)).collect(),
        };
        for _ in 0..self.random.usize(1..=2) {
            let choice = self.random.usize(..choices.len());
            strategy[choice] = self.random.usize(..choices[choice].rules.len());
        }
        strategy
    }

    /// `None` as soon as it is plain that the strategy neither passes nor beats the best so far.
    fn trial(&mut self, strategy: Strategy, budget: &Budget) -> Option<Trial> {
        let decided = self.choices.decided_by(&strategy);
        let mut trial = Trial { strategy, shortfall: Rational::ZERO, reached: Vec::new() };
        for Sample { inputs, value: target } in &self.targets {
            let bounds = bounds_at_a_glance(&decided, inputs, budget);
            if budget.check().is_err() {
                self.seen.remove(&trial.strategy);
                self.draws -= 1;
                return None;
            }
            // The inputs grow, so a run that is too long here leaves the later ones untried.
            if bounds.lower != bounds.upper {
                let (all, tried) = (self.targets.len(), trial.reached.len());
                trial.shortfall *= Rational::from(all) / Rational::from(tried.max(1));
                return (2 * tried >= all && self.is_in_the_running(&trial)).then_some(trial);
            }
            let value = bounds.lower.finite()?.clone();
            trial.shortfall += ((target - &value) / target).max(Rational::ZERO);
            trial.reached.push(Sample { inputs: inputs.clone(), value });
            if !self.is_in_the_running(&trial) {
                return None;
            }
        }
        Some(trial)
    }

    fn is_in_the_running(&self, trial: &Trial) -> bool {
        trial.shortfall.is_zero()
            || self.best.as_ref().is_none_or(|best| trial.shortfall < best.shortfall)
    }
}
