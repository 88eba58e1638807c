//! The greatest reward when nothing is claimed: bounds as formulas in the inputs, and `inf`.
//!
//! Formulas are fitted to the values at small inputs, and then proved like claims.

mod fit;
mod range;

use std::time::Duration;

use super::hunt::Hunt;
use super::lower::{Floor, Game, Guarantee, Search};
use super::samples::{self, Sample, binary, number, pinned};
use super::{Workshop, in_time};
use crate::base::budget::Budget;
use crate::base::formula::{Formula, Operator};
use crate::base::number::{Bounds, Extended};
use crate::base::value::Value;
use crate::calculus::term::{Type, Variable};
use crate::engine::board::Side;
use crate::engine::invariants::proof::Proof;
use crate::engine::{GaveUp, Question};
use fit::Fitted;
use range::Peak;

/// How many small inputs are sampled for each input that is a number.
const SAMPLES_PER_NUMBER: usize = 20;

/// How many steps each formula gets before the next has its turn.
const STEPS_IN_A_TURN: usize = 4;

/// The most time for improving a strategy.
const STRATEGY_TIME: Duration = Duration::from_secs(5);

/// The time for finding the best run at the input where a bound is greatest.
const PEAK_TIME: Duration = Duration::from_secs(2);

/// A strategy that reads a limit is tried at so many values of it, from each of these on.
const LIMITS: u16 = 8;
const LEAST_LIMITS: [u16; 2] = [16, 256];

/// A target that makes the search prefer whichever strategy earns more.
const OUT_OF_REACH: u64 = u64::MAX;

pub(super) fn search(workshop: Workshop<'_>, budget: &Budget) -> Result<(), GaveUp> {
    let Workshop { question, board, .. } = workshop;
    let is_number = |input: &&Variable| matches!(input.ty, Type::Int | Type::Real);
    let numbers = question.product.program.free_inputs().filter(is_number).count();
    let inputs = samples::inputs(question, SAMPLES_PER_NUMBER * numbers.max(1), budget);
    let share = |parts: u32| budget.slice(budget.remaining() / parts);
    let mut is_finite = false;
    if numbers > 0 {
        let values = samples::survey(workshop, inputs.clone(), budget);
        let upper = in_time(prove_upper(workshop, &values, &share(2)), budget)?;
        is_finite = upper.is_some();
        if !board.is_settled() {
            in_time(prove_lower(workshop, &values, upper.as_ref(), &share(2)), budget)?;
        }
    }
    for least_limit in LEAST_LIMITS {
        if let Some(inputs) = inputs.last().filter(|_| !is_finite && !board.is_settled()) {
            in_time(prove_infinite(workshop, inputs, least_limit, &share(2)), budget)?;
        }
    }
    Ok(())
}

/// Publishes each formula that is proved. Returns the last, which is the best.
fn prove_upper(
    workshop: Workshop<'_>,
    values: &[Sample],
    budget: &Budget,
) -> Result<Option<Fitted>, GaveUp> {
    let program = &workshop.question.product.program;
    let candidates =
        fit::candidates(program, workshop.templates, values, Side::AtMost, budget).into_iter();
    let mut open: Vec<_> = candidates.map(|it| (workshop.prover(it.formula.clone()), it)).collect();
    let mut best: Option<Fitted> = None;
    let mut is_last_pass = false;
    while !is_last_pass && !open.is_empty() {
        // Once a loose bound is proved, the tighter ones get one more turn.
        is_last_pass = best.is_some();
        for (prover, candidate) in &mut open {
            if workshop.board.is_settled()
                || best.as_ref().is_some_and(|it| it.gap <= candidate.gap)
            {
                continue;
            }
            workshop.board.log(|| format!("trying the bound {}", candidate.text));
            let mut steps = (0..STEPS_IN_A_TURN).map(|_| prover.advance(budget));
            match steps.find_map(Result::transpose).transpose() {
                Ok(Some(proof)) => {
                    publish_upper(workshop, candidate, &proof, budget)?;
                    best = Some(candidate.clone());
                }
                Ok(None) => {}
                Err(_) if best.is_some() => return Ok(best),
                Err(gave_up) => return Err(gave_up),
            }
        }
        open.retain(|(prover, _)| prover.is_open() && !workshop.board.is_settled());
    }
    Ok(best)
}

fn publish_upper(
    Workshop { question, board, .. }: Workshop<'_>,
    bound: &Fitted,
    proof: &Proof,
    budget: &Budget,
) -> Result<(), GaveUp> {
    proof.publish(question, board, budget);
    if let Formula::Number(_) = bound.formula {
        return Ok(());
    }
    board.bound_by_formula(Side::AtMost, bound.text.clone(), false);
    let Some(Peak { ceiling, inputs }) = range::peak(&bound.formula, question, budget)? else {
        return Ok(());
    };
    board.bound_above(Extended::Finite(ceiling));
    let there = Question { assume: pinned(&question.assume, &inputs), ..question.clone() };
    Hunt::unless_shared(true, &there, &board.narrowed(), budget).run(PEAK_TIME)
}

/// Proves the upper formula from below or, failing that, what the best strategy reaches.
fn prove_lower(
    workshop: Workshop<'_>,
    values: &[Sample],
    upper: Option<&Fitted>,
    budget: &Budget,
) -> Result<Option<()>, GaveUp> {
    let Workshop { question, board, .. } = workshop;
    let mut found = None;
    if let Some(upper) = upper.filter(|it| it.gap.is_zero()) {
        let slice = budget.slice(budget.remaining() / 2);
        let floor = Floor::of_claim(workshop, &upper.formula, &slice);
        found = in_time(floor.finish(&slice), budget)?.map(|guarantee| (upper.clone(), guarantee));
    }
    // What constant rules reach is the easiest to prove.
    let search = Search::new(Game::new(question.product.clone()), values.to_vec());
    for search in [search.clone().of_constant_rules(), search] {
        if found.is_none() {
            let varies = |lower: &Fitted| !matches!(lower.formula, Formula::Number(_));
            found = reach(workshop, question, search, varies, budget)?;
        }
    }
    let Some((lower, guarantee)) = found else { return Ok(None) };
    let is_unbounded = range::is_unbounded(&lower.formula, question, values, budget)?;
    guarantee.publish(workshop);
    board.bound_by_formula(Side::AtLeast, lower.text.clone(), false);
    if is_unbounded {
        board.unbounded();
    }
    // A tight formula ends the run, so the supremum has to be known first.
    if upper.is_some_and(|upper| upper.formula == lower.formula) && board.is_settled() {
        board.bound_by_formula(Side::AtLeast, lower.text, true);
    }
    Ok(Some(()))
}

/// Shows that the value at one input is infinite: the program gets one more input, which only a
/// strategy reads, and that strategy's reward grows without bound with it.
fn prove_infinite(
    workshop: Workshop<'_>,
    inputs: &[Value],
    least_limit: u16,
    budget: &Budget,
) -> Result<Option<()>, GaveUp> {
    let mut question = workshop.question.clone();
    let program = &mut question.product.program;
    let start = &mut program.functions[program.start];
    start.parameters.push(start.variables.push(Variable { name: "limit".into(), ty: Type::Int }));
    let is_counted = binary(number(least_limit), Operator::LessEqual, Formula::Input(inputs.len()));
    question.assume = binary(pinned(&question.assume, inputs), Operator::And, is_counted);
    let target = |limit: u16| Sample {
        inputs: [inputs, &[Value::Int(limit.into())]].concat(),
        value: OUT_OF_REACH.into(),
    };
    let targets: Vec<Sample> = (0..LIMITS).map(|it| target(least_limit + it * it)).collect();
    let grows = |lower: &Fitted| {
        range::is_unbounded(&lower.formula, &question, &targets, budget).unwrap_or(false)
    };
    let search = Search::new(Game::new(question.product.clone()), targets.clone());
    let found = reach(workshop, &question, search, grows, budget)?;
    Ok(found.map(|(lower, guarantee)| {
        let line = format!("for every limit from {least_limit} on, a run earns {}", lower.text);
        workshop.board.explain("The reward has no bound", vec![line]);
        guarantee.publish(workshop);
        let bounds = Bounds { lower: Extended::Infinite, upper: Extended::Infinite };
        workshop.board.bound_at(inputs, bounds);
    }))
}

/// A formula that the strategy which comes closest to the targets is proved to reach.
fn reach(
    workshop: Workshop<'_>,
    question: &Question,
    mut search: Search,
    is_wanted: impl Fn(&Fitted) -> bool,
    budget: &Budget,
) -> Result<Option<(Fitted, Guarantee)>, GaveUp> {
    let reached = search.settle_for_best(&budget.slice(STRATEGY_TIME.min(budget.remaining() / 3)));
    let program = &question.product.program;
    let candidates = fit::candidates(program, workshop.templates, &reached, Side::AtLeast, budget);
    for lower in candidates.into_iter().filter(is_wanted) {
        workshop.board.log(|| format!("trying the lower bound {}", lower.text));
        let (assume, bound) = (question.assume.clone(), lower.formula.clone());
        let floor = Floor::new(workshop, assume, bound, search.clone());
        let slice = budget.slice(budget.remaining() * 2 / 3);
        if let Some(guarantee) = in_time(floor.finish(&slice), budget)? {
            return Ok(Some((lower, guarantee)));
        }
    }
    Ok(None)
}
