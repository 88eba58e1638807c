//! Tells the board what proved bounds say about the question.

use std::rc::Rc;
use std::time::Duration;

use super::Workshop;
use super::formula::{InputBound, probes};
use super::guess::search::Aim;
use super::proof::checker::Validity;
use super::proof::condition::Role;
use super::proof::obligation::Obligation;
use super::proof::rule::Rule;
use super::proof::{Comparison, Proof};
use super::unroll::Unrolling;
use crate::algebra::polynomial::Point;
use crate::base::budget::Budget;
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::value::Value;
use crate::calculus::term::Type;
use crate::engine::board::{Board, Side};
use crate::engine::{GaveUp, Question, explore};

/// The most calls that are unrolled: while there is no upper bound, at an input where a claim may
/// fail, after each new bound, and once no search is left.
const FIRST_CALLS: usize = 200;
const SUSPECT_CALLS: usize = 3_000;
const MORE_CALLS: usize = 30_000;
const LAST_CALLS: usize = 300_000;

/// The time for an unrolling that is only a try.
const BRIEFLY: Duration = Duration::from_millis(200);

/// The time that exploration gets for one of many inputs.
const INPUT_TIME: Duration = Duration::from_millis(100);

/// The work of the searches after which a lone engine first explores inputs.
const FIRST_EXPLORATION: usize = 10_000;

/// The time for exploration that each unit of that work earns.
const EXPLORATION_RATE: Duration = Duration::from_micros(3);

pub(super) struct Conclusions<'a> {
    question: &'a Question,
    board: &'a Board,
    is_alone: bool,
    lower: Option<InputBound>,
    upper: Option<InputBound>,
    /// How many inputs have been explored, and after what work more will be.
    explored: usize,
    next_exploration: usize,
    /// A claim that is plainly true is settled before any engine runs, but has no certificate.
    awaits_certificate: bool,
}

impl<'a> Conclusions<'a> {
    pub fn new(question: &'a Question, board: &'a Board, is_alone: bool) -> Self {
        let awaits_certificate = question.wants_certificate
            && question.at_most.is_some()
            && board.is_proved(Side::AtMost);
        let (lower, upper, explored) = Default::default();
        Self {
            question,
            board,
            is_alone,
            lower,
            upper,
            explored,
            next_exploration: FIRST_EXPLORATION,
            awaits_certificate,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.board.is_settled() && !self.awaits_certificate
    }

    pub fn needs(&self, aim: &Aim, workshop: &Workshop) -> bool {
        match (aim.rule, &aim.claim) {
            (Rule::Unbounded(_), _) => {
                workshop.proofs.iter().all(|proof| proof.rule() != Rule::Above)
            }
            (Rule::Above, Some(_)) => {
                !self.board.is_proved(Side::AtMost) || self.awaits_certificate
            }
            (Rule::Below, Some(_)) => !self.board.is_proved(Side::AtLeast),
            (Rule::Above | Rule::Below, None) => true,
        }
    }

    pub fn draw(&mut self, proof: Proof, workshop: &mut Workshop) -> Result<(), GaveUp> {
        let (equations, side, proof) = (workshop.equations, proof.side(), Rc::new(proof));
        if let Rule::Unbounded(_) = proof.rule() {
            self.infinite(&proof, workshop);
            return Ok(());
        }
        workshop.proofs.push(proof.clone());
        if let Some(unrolling) = &mut workshop.unrolling {
            unrolling.narrow(&proof, equations);
        }
        let bound = InputBound::new(&proof, workshop);
        self.board.log(|| format!("  proved: the value {} {}", side.sign(), bound.text));
        let (is_proved, suspects) = self.judge(&proof, workshop)?;
        if self.best(side).as_ref().is_none_or(|known| bound.is_better_than(known)) {
            if workshop.claim(side).is_none() {
                let goal = proof.compare(equations, side, &bound.cases).unwrap_or_default();
                self.present(&proof, &bound.text, &goal, workshop);
            }
            *self.best(side) = Some(bound);
            self.publish(side, workshop)?;
        }
        if is_proved {
            self.awaits_certificate &= side != Side::AtMost;
            self.board.prove(side);
        }
        let has_inputs = workshop.has_inputs();
        suspects
            .into_iter()
            .filter(|_| has_inputs)
            .try_for_each(|point| self.examine(point, workshop))
    }

    fn best(&mut self, side: Side) -> &mut Option<InputBound> {
        if side == Side::AtMost { &mut self.upper } else { &mut self.lower }
    }

    /// Whether the proof shows its own side of the claim, and the inputs at which a side may fail.
    fn judge(&self, proof: &Proof, workshop: &mut Workshop) -> Result<(bool, Vec<Point>), GaveUp> {
        let (mut is_proved, mut suspects) = (false, Vec::new());
        for side in Side::BOTH {
            let Some((limits, is_whole)) = workshop.claim(side).map(|claim| workshop.limits(claim))
            else {
                continue;
            };
            let Some(comparisons) = proof.compare(workshop.equations, side, &limits) else {
                continue;
            };
            match violation(&comparisons, workshop)? {
                Validity::Valid if is_whole && side == proof.side() => {
                    self.present(proof, "the claimed bound", &comparisons, workshop);
                    is_proved = true;
                }
                Validity::Broken(point) => suspects.push(point),
                Validity::Valid | Validity::Undecided => {}
            }
        }
        Ok((is_proved, suspects))
    }

    /// The supremum goes first, because a tight formula ends the run.
    fn publish(&self, side: Side, workshop: &mut Workshop) -> Result<(), GaveUp> {
        let Some(bound) = (if side == Side::AtMost { &self.upper } else { &self.lower }) else {
            return Ok(());
        };
        let tight = self
            .upper
            .as_ref()
            .filter(|upper| self.lower.as_ref().is_some_and(|lower| lower.equals(upper)));
        if workshop.has_inputs() && (side == Side::AtMost || bound.peak().is_some()) {
            self.board.bound_by_formula(side, bound.text.clone(), false);
        }
        if side == Side::AtMost {
            if let Some(supremum) = bound.supremum(workshop)? {
                self.board.bound_above(Extended::Finite(supremum));
            }
        } else if bound.is_unbounded(workshop) {
            self.board.unbounded();
        } else if let Some((point, value)) = bound.peak() {
            self.bound_at(&point, one_sided(side, value), workshop);
        }
        if let Some(upper) = tight.filter(|_| workshop.has_inputs()) {
            self.board.bound_by_formula(side, upper.text.clone(), true);
        }
        Ok(())
    }

    /// Publishes the bounds at an input where a claim may fail, unrolling the equations there if need be.
    fn examine(&self, mut point: Point, workshop: &Workshop) -> Result<(), GaveUp> {
        let Workshop { equations, proofs, .. } = workshop;
        let parameters = equations[equations.root].parameters.iter();
        let mut unrolling = Unrolling::new(
            equations,
            parameters.map(|&it| point.entry(it).or_default().clone()).collect(),
        );
        for proof in proofs {
            unrolling.narrow(proof, equations);
            if let Some(value) = proof.root(equations, Role::Bound).value_at(&point) {
                self.bound_at(&point, one_sided(proof.side(), value), workshop);
            }
        }
        let publish = |bounds| {
            self.bound_at(&point, bounds, workshop);
            self.board.is_settled()
        };
        let budget = workshop.checker.budget();
        unrolling.run(equations, proofs, SUSPECT_CALLS, &publish, &budget.slice(BRIEFLY));
        Ok(budget.check()?)
    }

    fn infinite(&self, proof: &Proof, workshop: &Workshop) {
        let growth = proof.root(workshop.equations, Role::Growth);
        let regions = workshop.admitted().unwrap_or_default();
        let mut points =
            regions.iter().flat_map(|region| probes(region, false, &workshop.input_variables()));
        if let Some((goal, point)) =
            points.find_map(|it| Some((Comparison::positive_at(growth, &it)?, it)))
        {
            self.present(proof, "every number", &[goal], workshop);
            self.bound_at(&point, Bounds::exactly(Extended::Infinite), workshop);
        }
    }

    /// Hands over the explanation and the certificate, if they are wanted.
    fn present(&self, proof: &Proof, limit: &str, goal: &[Comparison], workshop: &Workshop) {
        if self.question.wants_explanation {
            let title = if proof.side() == Side::AtMost { "Upper bounds" } else { "Lower bounds" };
            self.board.explain(title, proof.explanation(workshop.equations));
        }
        if self.question.wants_certificate {
            let title = format!(
                "Proves that the {} is {} {limit}.",
                self.question.product.query.name(),
                proof.side().sign()
            );
            if let Some(certificate) =
                proof.certificate(workshop.equations, title, goal, workshop.checker.budget())
            {
                self.board.certify(proof.side(), certificate.script());
            }
        }
    }

    fn bound_at(&self, point: &Point, bounds: Bounds, workshop: &Workshop) {
        let program = &self.question.product.program;
        let inputs =
            workshop.equations.inputs.iter().zip(program.free_inputs()).map(|(input, variable)| {
                let number = input.as_ref()?.value_at(point)?;
                Some(match variable.ty {
                    Type::Bool => Value::Bool(number > Rational::ZERO),
                    Type::Int => Value::Int(number.trunc()),
                    _ => Value::Real(number),
                })
            });
        if let Some(inputs) = inputs.collect::<Option<Vec<_>>>() {
            self.board.bound_at(&inputs, bounds);
        }
    }

    /// Narrows the value of a program without free inputs.
    pub fn unroll(&self, workshop: &mut Workshop, is_last: bool) -> Result<(), GaveUp> {
        let Workshop { unrolling: Some(unrolling), equations, proofs, checker, .. } = workshop
        else {
            return Ok(());
        };
        let budget = checker.budget();
        let (calls, time) = match proofs.iter().any(|proof| proof.rule() == Rule::Above) {
            false => (FIRST_CALLS, BRIEFLY),
            true if is_last => (LAST_CALLS, budget.remaining() / 2),
            true => (MORE_CALLS, budget.remaining() / 8),
        };
        let publish = |bounds| {
            self.board.bound_at(&[], bounds);
            self.board.is_settled()
        };
        unrolling.run(equations, proofs, calls, &publish, &budget.slice(time));
        Ok(budget.check()?)
    }

    pub fn explore_in_proportion(&mut self, workshop: &Workshop) {
        if !self.is_finished() && workshop.effort >= self.next_exploration {
            self.next_exploration = 4 * workshop.effort;
            self.explore(
                EXPLORATION_RATE.saturating_mul(workshop.effort as u32),
                workshop.checker.budget(),
            );
        }
    }

    /// A lone engine explores some inputs, for lower bounds and to refute a claim.
    pub fn explore(&mut self, time: Duration, budget: &Budget) {
        if !self.is_alone {
            return;
        }
        let (question, budget) = (self.question, budget.slice(time));
        for inputs in explore::sample_inputs(question, &budget).skip(self.explored) {
            let time = if inputs.is_empty() { time } else { INPUT_TIME };
            let mut bounds = explore::bounds_at(
                &question.product,
                &inputs,
                &question.precision,
                &budget.slice(time),
            );
            if question.at_least.is_none() {
                bounds.upper = Extended::Infinite;
            }
            self.board.bound_at(&inputs, bounds);
            if self.board.is_settled() || budget.check().is_err() {
                break;
            }
            self.explored += usize::from(!inputs.is_empty());
        }
    }
}

fn one_sided(side: Side, value: Rational) -> Bounds {
    let value = Extended::Finite(value.max(Rational::ZERO));
    match side {
        Side::AtMost => Bounds { lower: Extended::ZERO, upper: value },
        Side::AtLeast => Bounds { lower: value, upper: Extended::Infinite },
    }
}

/// A point at which a comparison fails, a near one if there is such, or whether there is none.
fn violation(comparisons: &[Comparison], workshop: &mut Workshop) -> Result<Validity, GaveUp> {
    for Comparison { obligation: Obligation { region, surplus }, .. } in comparisons {
        let points = probes(region, surplus.has_exponentials(), &workshop.input_variables());
        if let Some(point) = surplus.negative_among(&points) {
            return Ok(Validity::Broken(point.clone()));
        }
    }
    let mut validity = Validity::Valid;
    for Comparison { obligation, .. } in comparisons {
        match workshop.checker.check(&obligation.region, &obligation.surplus)? {
            Validity::Valid => {}
            Validity::Undecided => validity = Validity::Undecided,
            broken => return Ok(broken),
        }
    }
    Ok(validity)
}
