//! What has been proved about a question so far, and the verdict that follows from it.
//!
//! Invariant: the true value lies within the bounds, so more findings can settle a verdict but
//! never reverse one. Findings that would are a fault of ours, and void all of them.

mod certificates;

use crate::base::number::{Bounds, Extended, Rational};
use crate::base::objective::Objective;
use crate::engine::Method;
use crate::kernel::run::{NamedInputs, Transcript};
use crate::kernel::{BySide, Decider, Fact, Side};

/// What became of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It is true at every input.
    Holds,
    /// It is false at some input.
    Fails,
    /// It is neither proved nor refuted.
    Unknown,
}

impl Verdict {
    /// The name in JSON: `holds`, `fails` or `unknown`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Unknown => "unknown",
        }
    }
}

/// One side of the claim.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    /// As the user wrote it.
    pub text: String,
    /// Its value, if it names no free input.
    pub constant: Option<Rational>,
}

/// An input that meets `assume`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub inputs: NamedInputs,
    /// What is claimed there, where that is defined.
    pub limits: BySide<Option<Rational>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Refutation {
    pub side: Side,
    /// `None` if the values are known to have no bound, but no one of them to pass the claim.
    pub point: Option<Point>,
    /// The bound at that input which contradicts the claim.
    pub bound: Extended,
    pub run: Option<Transcript>,
}

/// Who has proved something, and in which engine.
#[derive(Clone, Debug)]
pub(super) struct Credit {
    pub engine: Method,
    pub decider: Decider,
}

#[derive(Clone, Debug)]
pub(crate) struct Findings {
    pub objective: Objective,
    pub precision: Rational,
    pub free_inputs: Vec<String>,
    pub claims: BySide<Option<Claim>>,
    pub bounds: Bounds,
    pub proved: BySide<bool>,
    pub refutation: Option<Refutation>,
    /// The shortest of the best runs, and its value.
    pub best_run: Option<(Rational, Transcript)>,
    pub formulas: BySide<Option<String>>,
    pub formula_is_tight: bool,
    /// For each bound, or each side's proof.
    credit: BySide<Option<Credit>>,
    certificates: Vec<certificates::Kept>,
    /// The last engine that added to the findings.
    pub latest: Option<Method>,
    pub contradiction: Option<String>,
    /// Of the inputs seen, the one at which `at-least` asks the most.
    hardest_point: Option<Point>,
}

impl Findings {
    pub fn new(objective: Objective, precision: Rational) -> Self {
        Self {
            objective,
            precision,
            free_inputs: Vec::new(),
            claims: BySide::default(),
            bounds: Bounds { lower: Extended::ZERO, upper: objective.top() },
            proved: BySide::default(),
            refutation: None,
            best_run: None,
            formulas: BySide::default(),
            formula_is_tight: false,
            credit: BySide::default(),
            certificates: Vec::new(),
            latest: None,
            contradiction: None,
            hardest_point: None,
        }
    }

    pub fn verdict(&self) -> Option<Verdict> {
        let mut claimed =
            Side::BOTH.into_iter().filter(|&side| self.claims[side].is_some()).peekable();
        claimed.peek()?;
        Some(match (&self.contradiction, &self.refutation) {
            (None, Some(_)) => Verdict::Fails,
            (None, None) if claimed.all(|side| self.proved[side]) => Verdict::Holds,
            _ => Verdict::Unknown,
        })
    }

    /// Whether the claim is decided or, with no claim, the value is known well enough.
    pub fn is_answered(&self) -> bool {
        match self.verdict() {
            Some(verdict) => verdict != Verdict::Unknown,
            None if self.contradiction.is_some() => false,
            None => self.formula_is_tight || self.bounds.meet(&self.precision),
        }
    }

    /// Who has proved the bound or the claim on one side. `None` if the bound is the trivial one.
    pub fn decided_by(&self, side: Side) -> Option<&Decider> {
        self.credit[side].as_ref().map(|credit| &credit.decider)
    }

    pub fn knows_an_input(&self) -> bool {
        self.hardest_point.is_some()
    }

    pub fn is_settled(&self) -> bool {
        self.is_answered() || self.contradiction.is_some()
    }

    /// `point` is that of the fact's inputs, if it has any and they meet `assume`.
    pub(super) fn add(&mut self, by: &Credit, fact: Fact, point: Option<Point>) {
        match (fact, point) {
            (Fact::At { bounds, .. }, Some(point)) => self.bound_at(by, point, bounds, None),
            (Fact::Run { value, transcript, .. }, Some(point)) => {
                self.add_run(by, point, value, *transcript);
            }
            (Fact::At { .. } | Fact::Run { .. }, None) => {}
            (Fact::AtMost(upper), _) => self.bound_above(by, upper),
            (Fact::Claim(side), _) => self.prove(by, side),
            (Fact::Formula { side, text, is_tight }, _) => {
                self.bound_by_formula(by, side, text, is_tight);
            }
            (Fact::Unbounded, _) => self.unbounded(by),
            (Fact::NoInput, _) => self.no_input(by),
        }
    }

    /// Takes an input of which nothing is proved. Even so, a value is not negative there.
    pub(super) fn admit(&mut self, point: Point) {
        if point.limits.at_most.as_ref().is_some_and(|limit| *limit < Rational::ZERO) {
            let (side, point) = (Side::AtMost, Some(point.clone()));
            self.refute(None, Refutation { side, point, bound: Extended::ZERO, run: None });
        }
        if self.hardest_point.as_ref().is_none_or(|old| old.limits.at_least < point.limits.at_least)
        {
            self.hardest_point = Some(point);
        }
        self.conclude();
    }

    fn bound_above(&mut self, by: &Credit, upper: Extended) {
        let is_yes_or_no = self.objective.is_yes_or_no();
        let upper =
            if is_yes_or_no && upper < Extended::ONE { upper.min(Extended::ZERO) } else { upper };
        if upper < self.bounds.upper {
            self.bounds.upper = upper;
            self.give_credit(by, Side::AtMost);
        }
        self.conclude();
    }

    fn bound_at(&mut self, by: &Credit, point: Point, bounds: Bounds, run: Option<Transcript>) {
        if bounds.lower > bounds.upper {
            self.contradict(format!("{} gave crossed bounds at one input", by.engine.name()));
        }
        self.bound_below(by, bounds.lower.clone());
        let limit = |side| point.limits[side].clone().map(Extended::Finite);
        if limit(Side::AtMost).is_some_and(|limit| bounds.lower > limit) {
            let (side, point) = (Side::AtMost, Some(point.clone()));
            self.refute(Some(by), Refutation { side, point, bound: bounds.lower, run });
        }
        if limit(Side::AtLeast).is_some_and(|limit| bounds.upper < limit) {
            self.refute_at_least(Some(by), point.clone(), bounds.upper.clone());
        }
        if self.free_inputs.is_empty() {
            self.bound_above(by, bounds.upper);
        }
        self.admit(point);
    }

    fn add_run(&mut self, by: &Credit, point: Point, value: Rational, run: Transcript) {
        let is_better =
            |(best, known): &(Rational, Transcript)| (&value, length(known)) > (best, length(&run));
        if self.best_run.as_ref().is_none_or(is_better) {
            self.best_run = Some((value.clone(), run.clone()));
        }
        let bounds = Bounds { lower: Extended::Finite(value), upper: Extended::Infinite };
        self.bound_at(by, point, bounds, Some(run));
    }

    fn unbounded(&mut self, by: &Credit) {
        self.bound_below(by, Extended::Infinite);
        if self.constant(Side::AtMost).is_some() {
            let bound = Extended::Infinite;
            self.refute(Some(by), Refutation { side: Side::AtMost, point: None, bound, run: None });
        }
        self.conclude();
    }

    fn prove(&mut self, by: &Credit, side: Side) {
        if self.claims[side].is_some() && !self.proved[side] {
            self.give_credit(by, side);
            self.proved[side] = true;
        }
        match (side, self.constant(side)) {
            // With no input the supremum is 0, and even a negative claim holds.
            (Side::AtMost, Some(limit)) => self.bound_above(by, limit.max(Extended::ZERO)),
            _ => self.conclude(),
        }
    }

    /// No input meets `assume`, so the supremum is 0 and every claim holds.
    fn no_input(&mut self, by: &Credit) {
        if self.knows_an_input() {
            self.contradict(format!("{} found no input, yet one is known", by.engine.name()));
        }
        self.bound_above(by, Extended::ZERO);
        Side::BOTH.into_iter().for_each(|side| self.prove(by, side));
    }

    fn bound_by_formula(&mut self, by: &Credit, side: Side, formula: String, is_tight: bool) {
        if !self.formula_is_tight {
            if is_tight {
                self.formulas[side.opposite()] = Some(formula.clone());
                self.credit[side.opposite()].get_or_insert_with(|| by.clone());
            }
            self.formulas[side] = Some(formula);
            self.formula_is_tight = is_tight;
            self.give_credit(by, side);
        }
    }

    /// Draws what follows from the bounds, and checks that the findings agree.
    fn conclude(&mut self) {
        let Bounds { lower, upper } = self.bounds.clone();
        self.proved.at_most |= self.constant(Side::AtMost).is_some_and(|limit| upper <= limit);
        // With free inputs, the lower bound speaks only of the best of them.
        let least = if self.free_inputs.is_empty() { lower } else { Extended::ZERO };
        self.proved.at_least |= self.constant(Side::AtLeast).is_some_and(|limit| least >= limit);
        let hardest = self
            .hardest_point
            .as_ref()
            .and_then(|point| Some((point, point.limits.at_least.clone()?)));
        if let Some((point, limit)) = hardest.map(|(point, limit)| (point, Extended::Finite(limit)))
        {
            if upper < limit {
                self.refute_at_least(self.credit.at_most.clone().as_ref(), point.clone(), upper);
            } else if self.proved.at_least && self.objective.averages() && limit > self.bounds.lower
            {
                // For the other queries, a lower bound needs a run that shows it.
                self.bounds.lower = limit;
            }
        }
        if self.bounds.lower > self.bounds.upper {
            self.contradict("the lower bound is above the upper bound".to_owned());
        }
        if self.refutation.as_ref().is_some_and(|refutation| self.proved[refutation.side]) {
            self.contradict("the claim is both proved and refuted".to_owned());
        }
    }

    fn constant(&self, side: Side) -> Option<Extended> {
        self.claims[side].as_ref()?.constant.clone().map(Extended::Finite)
    }

    fn bound_below(&mut self, by: &Credit, lower: Extended) {
        if lower > self.bounds.lower {
            self.bounds.lower = lower;
            self.give_credit(by, Side::AtLeast);
        }
    }

    fn refute_at_least(&mut self, by: Option<&Credit>, point: Point, bound: Extended) {
        self.refute(by, Refutation { side: Side::AtLeast, point: Some(point), bound, run: None });
    }

    /// Keeps the refutation that is easiest to check: one with an input, and with a short run.
    fn refute(&mut self, by: Option<&Credit>, refutation: Refutation) {
        if self.proved[refutation.side] {
            self.contradict("the claim is both proved and refuted".to_owned());
        }
        let effort = |refutation: &Refutation| {
            (
                refutation.point.is_none(),
                refutation.run.is_none(),
                refutation.run.as_ref().map(length),
            )
        };
        if self.refutation.as_ref().is_none_or(|known| effort(&refutation) < effort(known)) {
            if let Some(by) = by {
                self.credit[refutation.side.opposite()] = Some(by.clone());
                self.latest = Some(by.engine);
            }
            self.refutation = Some(refutation);
        }
    }

    /// Whoever has settled a side keeps the credit for it.
    fn give_credit(&mut self, by: &Credit, side: Side) {
        if !self.proved[side] && self.refutation.is_none() {
            self.credit[side] = Some(by.clone());
            self.latest = Some(by.engine);
        }
        self.credit[side].get_or_insert_with(|| by.clone());
    }

    fn contradict(&mut self, fault: String) {
        self.contradiction.get_or_insert(fault);
    }
}

fn length(run: &Transcript) -> (usize, usize) {
    let (choices, trace) = run.sequel.round().unwrap_or_default();
    (run.choices.len() + choices.len(), run.trace.len() + trace.len())
}

#[cfg(test)]
mod tests;
