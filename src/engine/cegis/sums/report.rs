//! Tells the board what proved bounds say about the question.

use std::rc::Rc;
use std::time::Duration;

use super::context::Context;
use super::guess::aim::Aim;
use super::input_bound::{InputBound, probes};
use super::proof::checker::Validity;
use super::proof::obligation::Obligation;
use super::proof::rule::Rule;
use super::proof::{Comparison, Proof};
use super::unroll::Unrolling;
use crate::algebra::polynomial::{Point, Polynomial};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::value::Value;
use crate::calculus::term::Type;
use crate::engine::board::{Board, BySide, Side};
use crate::engine::{GaveUp, Question};

/// The most calls that are unrolled: while there is no upper bound, at an input where a claim may
/// fail, after each new bound, and once no search is left.
const FIRST_CALLS: usize = 200;
const SUSPECT_CALLS: usize = 3_000;
const MORE_CALLS: usize = 30_000;
const LAST_CALLS: usize = 300_000;

/// The time for an unrolling that is only a try.
const BRIEFLY: Duration = Duration::from_millis(200);

/// One reporter serves all the systems of equations, which give each input the same variable.
pub(super) struct Reporter<'a> {
    question: &'a Question,
    board: &'a Board,
    best: BySide<Option<InputBound>>,
    /// A claim that is plainly true is settled before any engine runs, but has no certificate.
    awaits_certificate: bool,
}

/// What a proof says about the claim.
#[derive(Default)]
struct Judgement {
    /// Whether it shows its own side.
    is_proved: bool,
    /// Inputs at which a side may fail.
    suspects: Vec<Point>,
}

impl<'a> Reporter<'a> {
    pub fn new(question: &'a Question, board: &'a Board) -> Self {
        let awaits_certificate = question.wants_certificate
            && question.at_most.is_some()
            && board.is_proved(Side::AtMost);
        Self { question, board, best: BySide::default(), awaits_certificate }
    }

    pub fn is_finished(&self) -> bool {
        self.board.is_settled() && !self.awaits_certificate
    }

    /// Whether a search with this aim can still tell anything new.
    pub fn needs(&self, aim: &Aim, context: &Context) -> bool {
        match (aim.rule, &aim.claim) {
            (Rule::Unbounded(_), _) => !context.has_upper_bound(),
            (Rule::Above, Some(_)) => {
                !self.board.is_proved(Side::AtMost) || self.awaits_certificate
            }
            (Rule::Below, Some(_)) => !self.board.is_proved(Side::AtLeast),
            (Rule::Above | Rule::Below, None) => true,
        }
    }

    pub fn report(&mut self, proof: Proof, context: &mut Context) -> Result<(), GaveUp> {
        if let Rule::Unbounded(_) = proof.rule() {
            self.report_infinity(&proof, context);
            return Ok(());
        }
        let (side, proof) = (proof.side(), Rc::new(proof));
        context.add_proof(&proof);
        let bound = InputBound::new(&proof, context)?;
        self.board.log(|| format!("  proved: the value {} {}", side.sign(), bound.text));
        let Judgement { is_proved, suspects } = self.judge(&proof, context)?;
        if self.best[side].as_ref().is_none_or(|known| bound.is_better_than(known)) {
            if context.claim(side).is_none() {
                let goal = proof.compare(context.equations, side, &bound.cases).unwrap_or_default();
                self.present(&proof, &bound.text, &goal, context);
            }
            self.publish(side, &bound, context)?;
            self.best[side] = Some(bound);
        }
        if is_proved {
            self.awaits_certificate &= side != Side::AtMost;
            self.board.prove(side);
        }
        if context.has_inputs() {
            for point in suspects {
                self.examine(point, context)?;
            }
        }
        Ok(())
    }

    fn judge(&self, proof: &Proof, context: &mut Context) -> Result<Judgement, GaveUp> {
        let mut judgement = Judgement::default();
        for side in Side::BOTH {
            let Some(limits) = context.claim(side).map(|it| context.limits(it)) else { continue };
            let Some(comparisons) = proof.compare(context.equations, side, &limits.cases) else {
                continue;
            };
            match violation(&comparisons, context)? {
                Validity::Valid if limits.is_whole && side == proof.side() => {
                    self.present(proof, "the claimed bound", &comparisons, context);
                    judgement.is_proved = true;
                }
                Validity::Broken(point) => judgement.suspects.push(point),
                Validity::Valid | Validity::Undecided => {}
            }
        }
        Ok(judgement)
    }

    /// Publishes the new best bound of a side. What it says of the supremum goes before its being
    /// tight, because that ends the run.
    fn publish(&self, side: Side, bound: &InputBound, context: &mut Context) -> Result<(), GaveUp> {
        if context.has_inputs() && (side == Side::AtMost || bound.peak().is_some()) {
            self.board.bound_by_formula(side, bound.text.clone(), false);
        }
        if side == Side::AtMost {
            if let Some(supremum) = bound.supremum(context)? {
                self.board.bound_above(Extended::Finite(supremum));
            }
        } else if bound.is_unbounded(context) {
            self.board.unbounded();
        } else if let Some((point, value)) = bound.peak() {
            self.bound_at(&point, one_sided(side, value), context);
        }
        if let Some(other) = &self.best[side.opposite()] {
            let (lower, upper) = if side == Side::AtMost { (other, bound) } else { (bound, other) };
            if context.has_inputs() && lower.equals(upper) {
                self.board.bound_by_formula(side, upper.text.clone(), true);
            }
        }
        Ok(())
    }

    /// Publishes the bounds at an input where a claim may fail, and unrolls the equations there.
    fn examine(&self, mut point: Point, context: &Context) -> Result<(), GaveUp> {
        let equations = context.equations;
        let parameters = equations[equations.root].parameters.iter();
        let inputs = parameters.map(|&it| point.entry(it).or_default().clone()).collect();
        let mut unrolling = Unrolling::new(equations, inputs);
        for proof in &context.proofs {
            unrolling.narrow(proof);
            if let Some(value) = proof.bound(equations).value_at(&point) {
                self.bound_at(&point, one_sided(proof.side(), value), context);
            }
        }
        let publish = |bounds| {
            self.bound_at(&point, bounds, context);
            self.board.is_settled()
        };
        unrolling.run(SUSPECT_CALLS, &publish, &context.budget().slice(BRIEFLY));
        Ok(context.budget().check()?)
    }

    /// Looks for an input at which the growth is positive.
    fn report_infinity(&self, proof: &Proof, context: &Context) {
        let Some(growth) = proof.growth(context.equations) else { return };
        let variables = context.input_variables();
        for region in context.admitted().unwrap_or_default() {
            for point in probes(&region, &Polynomial::ZERO, &variables) {
                if let Some(goal) = Comparison::positive_at(growth, &point) {
                    self.present(proof, "every number", &[goal], context);
                    return self.bound_at(&point, Bounds::exactly(Extended::Infinite), context);
                }
            }
        }
    }

    /// Hands over the explanation and the certificate, if they are wanted.
    fn present(&self, proof: &Proof, limit: &str, goal: &[Comparison], context: &Context) {
        let (equations, side) = (context.equations, proof.side());
        if self.question.wants_explanation {
            let title = if side == Side::AtMost { "Upper bounds" } else { "Lower bounds" };
            self.board.explain(title, proof.explanation(equations));
        }
        if self.question.wants_certificate {
            let query = self.question.product.query.name();
            let title = format!("Proves that the {query} is {} {limit}.", side.sign());
            if let Some(certificate) = proof.certificate(equations, title, goal, context.budget()) {
                self.board.certify(side, certificate.script());
            }
        }
    }

    /// Says nothing if some input is no number or bool, since a point has no value for it.
    fn bound_at(&self, point: &Point, bounds: Bounds, context: &Context) {
        let declared = self.question.product.program.free_inputs();
        let inputs = context.equations.inputs.iter().zip(declared).map(|(input, variable)| {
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

    /// Narrows the value of a program without free inputs, while the searches go on.
    pub fn unroll(&self, context: &mut Context) -> Result<(), GaveUp> {
        self.unroll_up_to(MORE_CALLS, context.budget().remaining() / 8, context)
    }

    /// The same, once no search is left.
    pub fn unroll_at_last(&self, context: &mut Context) -> Result<(), GaveUp> {
        self.unroll_up_to(LAST_CALLS, context.budget().remaining() / 2, context)
    }

    fn unroll_up_to(
        &self,
        calls: usize,
        time: Duration,
        context: &mut Context,
    ) -> Result<(), GaveUp> {
        let budget = context.budget();
        let (calls, time) =
            if context.has_upper_bound() { (calls, time) } else { (FIRST_CALLS, BRIEFLY) };
        let Some(unrolling) = &mut context.unrolling else { return Ok(()) };
        let publish = |bounds| {
            self.board.bound_at(&[], bounds);
            self.board.is_settled()
        };
        unrolling.run(calls, &publish, &budget.slice(time));
        Ok(budget.check()?)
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
fn violation(comparisons: &[Comparison], context: &mut Context) -> Result<Validity, GaveUp> {
    for Comparison { obligation: Obligation { region, surplus }, .. } in comparisons {
        let points = probes(region, surplus, &context.input_variables());
        if let Some(point) = surplus.negative_among(&points) {
            return Ok(Validity::Broken(point.clone()));
        }
    }
    let mut validity = Validity::Valid;
    for Comparison { obligation, .. } in comparisons {
        match context.checker.check(&obligation.region, &obligation.surplus)? {
            Validity::Valid => {}
            Validity::Undecided => validity = Validity::Undecided,
            broken => return Ok(broken),
        }
    }
    Ok(validity)
}
