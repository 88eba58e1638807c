//! Tells the board what proved bounds say about the question.

use std::time::Duration;

use super::Workshop;
use super::formula::InputBound;
use super::guess::search::Search;
use super::proof::checker::Validity;
use super::proof::condition::{Role, Rule};
use super::proof::obligation::Obligation;
use super::proof::{Comparison, Proof};
use super::unroll::Unrolling;
use crate::algebra::polynomial::{Point, Polynomial};
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::value::Value;
use crate::calculus::term::Type;
use crate::engine::board::{Board, Side};
use crate::engine::{GaveUp, Question, explore};

/// How many points of a region are tried before the solver is asked for one.
const SAMPLES: usize = 24;

/// The calls that are unrolled before the first bound, and after each further one.
const FIRST_CALLS: usize = 64;
const MORE_CALLS: usize = 30_000;

/// The most calls that are unrolled once no search is left.
const LAST_CALLS: usize = 1_000_000;

/// The time that exploration gets for one input.
const INPUT_TIME: Duration = Duration::from_millis(100);

/// The effort of the searches after which a lone engine first explores inputs.
const FIRST_EXPLORATION: usize = 3_000;

pub(super) struct Conclusions<'a> {
    question: &'a Question,
    board: &'a Board,
    is_alone: bool,
    /// The best bounds so far over free inputs, from below and from above.
    best: [Option<InputBound>; 2],
    /// Those over the present equations.
    proofs: Vec<Proof>,
    /// Of the query's value, if there is no free input.
    unrolling: Option<Unrolling>,
    has_news: bool,
    /// How many inputs have been explored, and at what effort more will be.
    explored: usize,
    next_exploration: usize,
    is_certified: bool,
}

impl<'a> Conclusions<'a> {
    pub fn new(question: &'a Question, board: &'a Board, is_alone: bool) -> Self {
        let (best, proofs, unrolling, has_news, explored, is_certified) = Default::default();
        Self {
            question,
            board,
            is_alone,
            best,
            proofs,
            unrolling,
            has_news,
            explored,
            next_exploration: 0,
            is_certified,
        }
    }

    /// Turns to new equations.
    pub fn begin(&mut self, workshop: &Workshop) {
        self.best = Default::default();
        self.proofs.clear();
        self.unrolling = workshop
            .equations
            .inputs
            .is_empty()
            .then(|| Unrolling::new(workshop.equations, Vec::new()));
        self.has_news = true;
        self.next_exploration = FIRST_EXPLORATION;
    }

    pub fn is_finished(&self) -> bool {
        self.board.is_settled() && (!self.awaits_certificate() || self.is_certified)
    }

    /// A claim that is plainly true is settled before any engine runs.
    fn awaits_certificate(&self) -> bool {
        self.question.wants_certificate
            && self.question.at_most.is_some()
            && self.board.is_proved(Side::AtMost)
            && self.proofs.is_empty()
    }

    pub fn needs(&self, search: &Search) -> bool {
        match search.rule {
            Rule::Unbounded => self.proofs.iter().all(|proof| proof.rule() != Rule::Above),
            Rule::Above if search.has_claim() => {
                !self.board.is_proved(Side::AtMost) || self.awaits_certificate()
            }
            Rule::Below if search.has_claim() => !self.board.is_proved(Side::AtLeast),
            Rule::Above | Rule::Below => true,
        }
    }

    pub fn draw(&mut self, proof: Proof, workshop: &mut Workshop) -> Result<(), GaveUp> {
        let equations = workshop.equations;
        let root = proof.root(equations, Role::Bound);
        self.board.log(|| {
            format!("  proved: the value {} {}", proof.side().sign(), root.show(&equations.names))
        });
        if proof.rule() == Rule::Unbounded {
            self.infinite(&proof, workshop);
            return Ok(());
        }
        self.has_news = true;
        if let Some(unrolling) = &mut self.unrolling {
            unrolling.narrow(&proof, equations);
        }
        let bound = InputBound::new(&proof, workshop);
        let slot = usize::from(proof.side() == Side::AtMost);
        if self.best[slot].as_ref().is_none_or(|known| bound.is_better_than(known)) {
            self.explain(&proof, workshop);
            if workshop.claim(proof.side()).is_none() {
                self.certify(
                    &proof,
                    &bound.text,
                    &proof.compare(equations, proof.side(), &bound.cases).unwrap_or_default(),
                    workshop,
                );
            }
            self.best[slot] = Some(bound);
        }
        self.proofs.push(proof);
        self.judge(workshop)
    }

    /// Compares the newest proof with the claims, and publishes the best bounds.
    fn judge(&mut self, workshop: &mut Workshop) -> Result<(), GaveUp> {
        let Some(proof) = self.proofs.last() else { return Ok(()) };
        let (mut proved, mut suspects) = (false, Vec::new());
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
                    self.explain(proof, workshop);
                    self.certify(proof, "the claim", &comparisons, workshop);
                    proved = true;
                }
                Validity::Broken(point) => suspects.push(point),
                Validity::Valid | Validity::Undecided => {}
            }
        }
        self.is_certified |= proved;
        self.publish(proof.side(), workshop)?;
        if proved {
            self.board.prove(proof.side());
        }
        for point in suspects.iter().filter(|_| self.unrolling.is_none()) {
            self.examine(point, workshop)?;
        }
        Ok(())
    }

    fn publish(&self, side: Side, workshop: &mut Workshop) -> Result<(), GaveUp> {
        let Some(bound) = &self.best[usize::from(side == Side::AtMost)] else { return Ok(()) };
        let is_tight = matches!(&self.best, [Some(lower), Some(upper)] if lower.equals(upper));
        let has_inputs = self.unrolling.is_none();
        if has_inputs && !is_tight {
            self.board.bound_by_formula(side, bound.text.clone(), false);
        }
        if side == Side::AtMost {
            if let Some(supremum) = bound.supremum(workshop)? {
                self.board.bound_above(Extended::Finite(supremum));
            }
        } else if bound.is_unbounded(workshop) {
            self.board.unbounded();
        } else if let Some((point, value)) = bound.peak() {
            self.bound_at(
                &point,
                Bounds { lower: Extended::Finite(value), upper: Extended::Infinite },
                workshop,
            );
        }
        if has_inputs && is_tight {
            self.board.bound_by_formula(side, bound.text.clone(), true);
        }
        Ok(())
    }

    /// Publishes the bounds at an input where a claim may fail, unrolling the equations there if need be.
    fn examine(&self, point: &Point, workshop: &Workshop) -> Result<(), GaveUp> {
        let equations = workshop.equations;
        let mut point = point.clone();
        let arguments = equations[equations.root]
            .parameters
            .iter()
            .map(|&it| point.entry(it).or_default().clone())
            .collect();
        for proof in &self.proofs {
            if let Some(value) = proof.root(equations, Role::Bound).value_at(&point) {
                let value = Extended::Finite(value.max(Rational::ZERO));
                let (lower, upper) = if proof.side() == Side::AtMost {
                    (Extended::ZERO, value)
                } else {
                    (value, Extended::Infinite)
                };
                self.bound_at(&point, Bounds { lower, upper }, workshop);
            }
        }
        let mut unrolling = Unrolling::new(equations, arguments);
        self.proofs.iter().for_each(|proof| unrolling.narrow(proof, equations));
        let publish = |bounds| {
            self.bound_at(&point, bounds, workshop);
            self.board.is_settled()
        };
        Ok(unrolling.run(
            equations,
            &self.proofs,
            MORE_CALLS / 8,
            &publish,
            workshop.checker.budget(),
        )?)
    }

    fn infinite(&self, proof: &Proof, workshop: &Workshop) {
        let equations = workshop.equations;
        let growth = proof.root(equations, Role::Growth);
        let variables = equations[equations.root].parameters.iter().copied().collect();
        let regions = workshop.limits(&crate::base::formula::Formula::Number(Rational::ZERO)).0;
        let mut points = regions.iter().flat_map(|(region, _)| region.samples(&variables, SAMPLES));
        if let Some(point) =
            points.find(|it| growth.value_at(it).is_some_and(|value| value > Rational::ZERO))
        {
            self.explain(proof, workshop);
            self.certify(proof, "infinity", &[], workshop);
            self.bound_at(&point, Bounds::exactly(Extended::Infinite), workshop);
        }
    }

    fn explain(&self, proof: &Proof, workshop: &Workshop) {
        if self.question.wants_explanation {
            let title = if proof.side() == Side::AtMost { "Upper bounds" } else { "Lower bounds" };
            self.board.explain(title, proof.explanation(workshop.equations));
        }
    }

    fn certify(&self, proof: &Proof, limit: &str, goal: &[Comparison], workshop: &Workshop) {
        if !self.question.wants_certificate {
            return;
        }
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

    fn bound_at(&self, point: &Point, bounds: Bounds, workshop: &Workshop) {
        let start = &self.question.product.program.functions[self.question.product.program.start];
        let inputs =
            workshop.equations.inputs.iter().zip(&start.parameters).map(|(input, &parameter)| {
                let number = input.as_ref()?.value_at(point).unwrap_or_default();
                Some(match start.variables[parameter].ty {
                    Type::Bool => Value::Bool(number > Rational::ZERO),
                    Type::Int => Value::Int(number.trunc()),
                    _ => Value::Real(number),
                })
            });
        if let Some(inputs) = inputs.collect::<Option<Vec<_>>>() {
            self.board.bound_at(&inputs, bounds);
        }
    }

    pub fn after_step(&mut self, workshop: &mut Workshop) -> Result<(), GaveUp> {
        // Exact bounds from both sides are often the first two steps, and better than close ones.
        if !self.is_finished()
            && workshop.effort > FIRST_EXPLORATION / 2
            && std::mem::take(&mut self.has_news)
        {
            self.unroll(workshop, false)?;
        }
        if !self.is_finished() && workshop.effort >= self.next_exploration {
            self.next_exploration = 4 * workshop.effort;
            self.try_inputs(
                Duration::from_micros(20 * workshop.effort as u64),
                workshop.checker.budget(),
            );
        }
        Ok(())
    }

    /// Narrows the value of a program without free inputs.
    pub fn unroll(&mut self, workshop: &Workshop, is_last: bool) -> Result<(), GaveUp> {
        let Some(unrolling) = &mut self.unrolling else { return Ok(()) };
        let has_upper = self.proofs.iter().any(|proof| proof.rule() == Rule::Above);
        let calls = if is_last {
            LAST_CALLS
        } else if has_upper {
            MORE_CALLS
        } else {
            FIRST_CALLS
        };
        let publish = |bounds| {
            self.board.bound_at(&[], bounds);
            self.board.is_settled()
        };
        Ok(unrolling.run(
            workshop.equations,
            &self.proofs,
            calls,
            &publish,
            workshop.checker.budget(),
        )?)
    }

    /// A lone engine explores some inputs, for lower bounds and to refute a claim.
    pub fn try_inputs(&mut self, time: Duration, budget: &Budget) {
        let (question, budget) = (self.question, budget.slice(time));
        let inputs = explore::sample_inputs(question, &budget).filter(|_| self.is_alone);
        for inputs in inputs.skip(self.explored) {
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

/// The smallest point that is found at which a comparison fails, or whether there is none.
fn violation(comparisons: &[Comparison], workshop: &mut Workshop) -> Result<Validity, GaveUp> {
    let variables =
        workshop.equations[workshop.equations.root].parameters.iter().copied().collect();
    for Comparison { obligation: Obligation { region, surplus }, .. } in comparisons {
        if let Some(point) = probes(region, surplus, &variables)
            .find(|it| surplus.value_at(it).is_some_and(|value| value < Rational::ZERO))
        {
            return Ok(Validity::Broken(point));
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

/// Points of a region, near ones first, as far out as the polynomial is cheap to evaluate.
pub(super) fn probes(
    region: &Region,
    polynomial: &Polynomial,
    variables: &std::collections::BTreeSet<crate::algebra::polynomial::Variable>,
) -> impl Iterator<Item = Point> + use<> {
    let near = region.samples(variables, SAMPLES);
    let far = region.beyond(&near, if polynomial.has_exponentials() { 2 } else { 4 });
    near.into_iter().chain(far)
}
