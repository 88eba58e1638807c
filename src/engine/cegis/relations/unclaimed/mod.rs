//! The greatest reward when nothing is claimed: bounds as formulas in the inputs, and `inf`.
//!
//! Formulas are [`fit`] to the values at small inputs, and then proved like claims. Their [`supremum`]
//! bounds that of the value.

mod fit;
mod supremum;

use super::Context;
use super::lower::{self, LowerProver, Search};
use super::samples::{self, Sample};
use super::upper::UpperProver;
use crate::base::budget::{Budget, Exhausted};
use crate::base::formula::Formula;
use crate::base::value::Value;
use crate::calculus::term::{Type, Variable};
use crate::engine::board::Side;
use crate::engine::examples::spread_inputs;
use crate::engine::invariants::report::{self, bound_to_prove};
use crate::engine::portfolio::Work;
use crate::engine::strategies::Choices;
use crate::engine::{GaveUp, Question, examples};
use crate::kernel::formulas::{numeric_inputs, pinned};
use crate::kernel::horn::Invariant;
use crate::kernel::strategy::{Strategy, with_limit};
use fit::Fitted;
use supremum::Peak;

/// How many small inputs are sampled for each input that is a number.
const SAMPLES_PER_NUMBER: usize = 20;

/// How many steps each formula gets before the next has its turn.
const STEPS_IN_A_TURN: usize = 4;

/// A strategy that reads a limit is tried at so many values of it, from each of these on.
const LIMITS: u16 = 8;
const LEAST_LIMITS: [u16; 2] = [16, 256];

/// A target that makes the search prefer whichever strategy earns more.
const OUT_OF_REACH: u64 = u64::MAX;

pub(super) fn search(context: Context<'_>, budget: &Budget) -> Result<(), GaveUp> {
    let Context { question, board, .. } = context;
    let numbers = numeric_inputs(&question.product.program).count();
    let inputs = spread_inputs(question, SAMPLES_PER_NUMBER * numbers.max(1), budget);
    let half = || budget.slice(budget.remaining() / 2);
    let mut is_finite = false;
    if numbers > 0 {
        let values = samples::survey(context, inputs.clone(), budget);
        let upper = in_time(prove_upper(context, &values, &half()), budget)?;
        is_finite = upper.is_some();
        if !board.is_settled() {
            in_time(prove_lower(context, &values, upper.as_ref(), &half()), budget)?;
        }
    }
    if !is_finite && !board.is_settled() {
        in_time(try_best_run_as_bound(context, &half()), budget)?;
    }
    for least_limit in LEAST_LIMITS {
        if let Some(inputs) = inputs.last().filter(|_| !is_finite && !board.is_settled()) {
            in_time(prove_infinite(context, inputs, least_limit, &half()), budget)?;
        }
    }
    Ok(())
}

/// What some work has found, or nothing if its slice of the budget ran out first.
fn in_time<T: Default>(found: Result<T, GaveUp>, budget: &Budget) -> Result<T, GaveUp> {
    match found {
        Err(GaveUp::Exhausted(Exhausted::Time)) => Ok(budget.check().map(|()| T::default())?),
        found => found,
    }
}

/// Publishes each formula that is proved. Returns the last, which is the best.
fn prove_upper(
    context: Context<'_>,
    values: &[Sample],
    budget: &Budget,
) -> Result<Option<(Fitted, Invariant)>, GaveUp> {
    let program = &context.question.product.program;
    let candidates =
        fit::candidates(program, context.templates, values, Side::AtMost, budget).into_iter();
    let mut open: Vec<_> =
        candidates.map(|it| (UpperProver::of_question(context, it.formula.clone()), it)).collect();
    let mut best: Option<(Fitted, Invariant)> = None;
    let mut is_last_pass = false;
    while !is_last_pass && !open.is_empty() {
        // Once a loose bound is proved, the tighter ones get one more turn.
        is_last_pass = best.is_some();
        for (prover, candidate) in &mut open {
            if context.board.is_settled()
                || best.as_ref().is_some_and(|(it, _)| it.gap <= candidate.gap)
            {
                continue;
            }
            context.board.log(|| format!("trying the bound {}", candidate.text));
            let mut steps = (0..STEPS_IN_A_TURN).map(|_| prover.advance(budget));
            match steps.find_map(Result::transpose).transpose() {
                Ok(Some(proof)) => {
                    publish_upper(context, candidate, &proof, budget)?;
                    best = Some((candidate.clone(), proof));
                }
                Ok(None) => {}
                Err(_) if best.is_some() => return Ok(best),
                Err(gave_up) => return Err(gave_up),
            }
        }
        open.retain(|(prover, _)| prover.is_open() && !context.board.is_settled());
    }
    Ok(best)
}

fn publish_upper(
    Context { question, board, .. }: Context<'_>,
    bound: &Fitted,
    invariant: &Invariant,
    budget: &Budget,
) -> Result<(), GaveUp> {
    report::publish(invariant, question, board, budget);
    if let Formula::Number(_) = bound.formula {
        return Ok(());
    }
    board.record_all(invariant.formula(question, bound.text.clone()));
    let Some(Peak { ceiling, inputs }) = supremum::peak(&bound.formula, question, budget)? else {
        return Ok(());
    };
    board.record_all(invariant.ceiling(question, ceiling, budget)?);
    // The formula may be loose there, so the best run at that input gives only a lower bound.
    let there = Question { assume: pinned(&question.assume, &inputs), ..question.clone() };
    examples::best_runs(&there, board, &budget.slice(Work::RunsAtPeak.turn()));
    if board.is_settled() { Ok(()) } else { Ok(budget.check()?) }
}

/// Proves the upper formula from below or, failing that, what the best strategy reaches.
fn prove_lower(
    context: Context<'_>,
    values: &[Sample],
    upper: Option<&(Fitted, Invariant)>,
    budget: &Budget,
) -> Result<(), GaveUp> {
    let Context { question, board, .. } = context;
    let mut found = None;
    if let Some((upper, _)) = upper.filter(|(it, _)| it.gap.is_zero()) {
        let slice = budget.slice(budget.remaining() / 2);
        let prover = LowerProver::of_claim(context, &upper.formula, &slice);
        found = in_time(prover.finish(&slice), budget)?.map(|proof| (upper.clone(), proof));
    }
    // What constant rules reach is the easiest to prove.
    let search = Search::new(Choices::new(question.product.clone()), values.to_vec());
    for search in [search.clone().of_constant_rules(), search] {
        if found.is_none() {
            let varies = |lower: &Fitted| !matches!(lower.formula, Formula::Number(_));
            found = reach(context, question, search, varies, budget)?;
        }
    }
    let Some((lower, strategy)) = found else { return Ok(()) };
    let unbounded = match supremum::rising_ray(&lower.formula, question, values, budget)? {
        Some(ray) => strategy.unbounded(question, &ray, budget)?,
        None => None,
    };
    let proofs = strategy.formula(question, lower.text.clone()).into_iter().chain(unbounded);
    lower::publish(&strategy, proofs, context, budget);
    // A tight formula ends the run, so the supremum has to be known first.
    if let Some((_, invariant)) = upper.filter(|_| board.is_settled()) {
        board.record_all(strategy.tight(question, invariant, lower.text));
    }
    Ok(())
}

/// One cheap step. A reward that grows with small limits and then stops would pass for infinite, and
/// the failing proof of that takes long.
fn try_best_run_as_bound(context: Context<'_>, budget: &Budget) -> Result<(), GaveUp> {
    let Context { question, board, .. } = context;
    if let Some(bound) = bound_to_prove(question, board)
        && let Some(proof) = UpperProver::of_question(context, bound).advance(budget)?
    {
        report::publish(&proof, question, board, budget);
    }
    Ok(())
}

/// Shows that the value at one input is infinite: the program gets one more input, which only a
/// strategy reads, and that strategy's reward grows without bound with it.
fn prove_infinite(
    context: Context<'_>,
    inputs: &[Value],
    least_limit: u16,
    budget: &Budget,
) -> Result<(), GaveUp> {
    let mut question = context.question.clone();
    let program = &mut question.product.program;
    let start = &mut program.functions[program.start];
    start.parameters.push(start.variables.push(Variable { name: "limit".into(), ty: Type::Int }));
    question.assume = with_limit(&question.assume, inputs, least_limit);
    let target = |limit: u16| Sample {
        inputs: [inputs, &[Value::Int(limit.into())]].concat(),
        value: OUT_OF_REACH.into(),
    };
    let targets: Vec<Sample> = (0..LIMITS).map(|it| target(least_limit + it * it)).collect();
    let ray = |lower: &Fitted| {
        supremum::rising_ray(&lower.formula, &question, &targets, budget).unwrap_or(None)
    };
    let search = Search::new(Choices::new(question.product.clone()), targets.clone());
    if let Some((lower, strategy)) =
        reach(context, &question, search, |it| ray(it).is_some(), budget)?
        && let Some(ray) = ray(&lower)
        && let Some(proved) =
            strategy.infinite_at(context.question, (inputs, least_limit), &ray, budget)?
    {
        let line = format!("for every limit from {least_limit} on, a run earns {}", lower.text);
        context.board.explain("The reward has no bound", vec![line]);
        lower::publish(&strategy, [proved], context, budget);
    }
    Ok(())
}

/// A formula that the strategy which comes closest to the targets is proved to reach.
fn reach(
    context: Context<'_>,
    question: &Question,
    mut search: Search,
    is_wanted: impl Fn(&Fitted) -> bool,
    budget: &Budget,
) -> Result<Option<(Fitted, Strategy)>, GaveUp> {
    let time = Work::ImprovingStrategy.turn().min(budget.remaining() / 3);
    let reached = search.settle_for_best(&budget.slice(time));
    let program = &question.product.program;
    let candidates = fit::candidates(program, context.templates, &reached, Side::AtLeast, budget);
    for lower in candidates.into_iter().filter(is_wanted) {
        context.board.log(|| format!("trying the lower bound {}", lower.text));
        let (assume, bound) = (question.assume.clone(), lower.formula.clone());
        let prover = LowerProver::new(context, assume, bound, search.clone());
        let slice = budget.slice(budget.remaining() * 2 / 3);
        if let Some(proof) = in_time(prover.finish(&slice), budget)? {
            return Ok(Some((lower, proof)));
        }
    }
    Ok(None)
}
