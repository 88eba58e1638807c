//! Bounds the value at a single input for another engine, which has no use for a board or a witness.

use super::rounds::{End, Outlook, Rounds};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::value::Value;
use crate::engine::explore::graph::{Graph, Style};
use crate::engine::explore::solve::valuation::Snapshot;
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
    bounds_after(usize::MAX, product, inputs, precision, budget)
}

/// The bounds after a small amount of work, which does not depend on the clock.
pub(crate) fn bounds_at_a_glance(product: &Product, inputs: &[Value], budget: &Budget) -> Bounds {
    bounds_after(1, product, inputs, &Rational::ZERO, budget)
}

fn bounds_after(
    most_rounds: usize,
    product: &Product,
    inputs: &[Value],
    precision: &Rational,
    budget: &Budget,
) -> Bounds {
    let mut bounds = Bounds { lower: Extended::ZERO, upper: product.objective.top() };
    let mut graph = Graph::new(product, Style::Fast);
    let add_root = |graph: &mut Graph<'_>| graph.add_root(product.program.start, inputs, 0.0);
    let Some(root) = add_root(&mut graph) else { return bounds };
    let mut rounds = Rounds::new(FIRST_WORK);
    let mut run_rounds = || -> Result<(), Exhausted> {
        for _ in 0..most_rounds {
            let end = rounds.advance(&mut graph, budget, |_, _| false, |_| false)?;
            let snapshot = Snapshot::of_runs(&mut graph, [root], budget)?;
            let finer = snapshot.refine(end == End::Drained, budget, |valuation| {
                valuation.narrow(root, &mut bounds);
                Ok(!bounds.meet(precision) && valuation.is_blurred(root, precision, &[]))
            })?;
            match (end, finer) {
                _ if bounds.meet(precision) => break,
                (End::Paused | End::Drained, Some(unfolding)) => {
                    // The root is the first context again.
                    graph = Graph::unfolded(product, Style::Fast, unfolding);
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
