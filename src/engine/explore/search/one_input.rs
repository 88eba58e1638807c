//! Bounds the value at a single input for another engine, which has no use for a board or a witness.

use super::rounds::{End, Outlook, Rounds};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::objective::Scheduler;
use crate::base::value::Value;
use crate::engine::explore::graph::store::ContextId;
use crate::engine::explore::graph::{Graph, Style};
use crate::engine::explore::schedule::Schedule;
use crate::engine::explore::solve::valuation::{Snapshot, Valuation, Values};
use crate::kernel::{Proved, Question, exhaustive};
use crate::product::Product;

/// The work of the first round.
const FIRST_WORK: u64 = 20_000;

/// The same as [`bounds_at`] for the question's own product, in a form that the board takes.
pub(crate) fn prove_at(
    question: &Question,
    inputs: &[Value],
    precision: &Rational,
    budget: &Budget,
) -> (Bounds, Proved) {
    reported(question, inputs, bounds_at(&question.product, inputs, precision, budget))
}

/// The same as [`bounds_at_a_glance`], in that form.
pub(crate) fn prove_at_a_glance(
    question: &Question,
    inputs: &[Value],
    budget: &Budget,
) -> (Bounds, Proved) {
    reported(question, inputs, bounds_at_a_glance(&question.product, inputs, budget))
}

fn reported(question: &Question, inputs: &[Value], bounds: Bounds) -> (Bounds, Proved) {
    let proved = exhaustive::explored(question, inputs, &bounds);
    (bounds, proved)
}

/// Bounds on the value at one input, as tight as `precision` asks and the budget allows.
pub(crate) fn bounds_at(
    product: &Product,
    inputs: &[Value],
    precision: &Rational,
    budget: &Budget,
) -> Bounds {
    Probe { product, inputs, precision, style: Style::Fast }.search(usize::MAX, budget, |_, _| true)
}

/// The bounds after a small amount of work, which does not depend on the clock.
pub(crate) fn bounds_at_a_glance(product: &Product, inputs: &[Value], budget: &Budget) -> Bounds {
    Probe { product, inputs, precision: &Rational::ZERO, style: Style::Fast }.search(
        1,
        budget,
        |_, _| true,
    )
}

/// The best scheduler that is found at one input, until one is best within the precision or more
/// work makes it no better.
pub(crate) fn schedule_at(
    product: &Product,
    inputs: &[Value],
    precision: &Rational,
    budget: &Budget,
) -> Option<Schedule> {
    schedule_after(usize::MAX, product, inputs, precision, budget)
}

pub(super) fn schedule_after(
    most_rounds: usize,
    product: &Product,
    inputs: &[Value],
    precision: &Rational,
    budget: &Budget,
) -> Option<Schedule> {
    let (mut best, is_max) = (None::<Schedule>, product.objective.scheduler? == Scheduler::Max);
    let attained =
        |bounds: &Bounds| if is_max { bounds.lower.clone() } else { bounds.upper.clone() };
    let trivial = attained(&Bounds { lower: Extended::ZERO, upper: product.objective.top() });
    let probe = Probe { product, inputs, precision, style: Style::WithChoices };
    let bounds = probe.search(most_rounds, budget, |valuation, root| {
        let Values::Decided(decided) = &valuation.values else { return false };
        let (new, old) = (
            attained(&decided.outcomes[&root].bounds),
            best.as_ref().map(|it| attained(&it.bounds)),
        );
        if best.as_ref().is_none_or(|best| decided.attains(root, &best.bounds)) {
            best = Some(Schedule::new(valuation.graph, decided, root));
        }
        let is_steady = |old: Extended| {
            Bounds { lower: old.clone().min(new.clone()), upper: old.max(new.clone()) }
                .meet(precision)
        };
        decided.process.is_closed() || new == trivial || !old.is_some_and(is_steady)
    });
    let mut best = best?;
    best.bounds = bounds;
    Some(best)
}

pub(super) struct Probe<'a> {
    pub product: &'a Product,
    pub inputs: &'a [Value],
    pub precision: &'a Rational,
    pub style: Style,
}

impl Probe<'_> {
    /// It shows each solution to `wants_more`, with the root.
    pub fn search(
        &self,
        most_rounds: usize,
        budget: &Budget,
        mut wants_more: impl FnMut(&Valuation<'_>, ContextId) -> bool,
    ) -> Bounds {
        let Self { product, inputs, precision, style } = *self;
        let mut bounds = Bounds { lower: Extended::ZERO, upper: product.objective.top() };
        let mut graph = Graph::new(product, style);
        let add_root = |graph: &mut Graph<'_>| graph.add_root(product.program.start, inputs, 0.0);
        let Some(root) = add_root(&mut graph) else { return bounds };
        let mut rounds = Rounds::new(FIRST_WORK);
        let mut run_rounds = || -> Result<(), Exhausted> {
            for _ in 0..most_rounds {
                let end = rounds.advance(&mut graph, budget, |_, _| false, |_| false)?;
                let (snapshot, mut goes_on) =
                    (Snapshot::of_runs(&mut graph, [root], budget)?, true);
                let finer = snapshot.refine(end == End::Drained, budget, |valuation| {
                    valuation.narrow(root, &mut bounds);
                    goes_on = wants_more(valuation, root) && !bounds.meet(precision);
                    Ok(goes_on && valuation.is_blurred(root, precision, &[]))
                })?;
                match (end, finer) {
                    _ if !goes_on || bounds.meet(precision) => break,
                    (End::Paused | End::Drained, Some(unfolding)) => {
                        // The root is the first context again.
                        graph = Graph::unfolded(product, style, unfolding);
                        add_root(&mut graph);
                        rounds.restart();
                    }
                    (End::Paused, None) => rounds.grow(&mut graph, Outlook::Near),
                    _ => break,
                }
            }
            Ok(())
        };
        // The bounds so far hold also when the budget has ended.
        _ = run_rounds();
        bounds
    }
}
