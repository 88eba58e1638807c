//! The built-in engine: runs the product on concrete values, and solves the equations that result.
//!
//! `machine` runs bytecode, `graph` records the configurations that it passes, `solve` bounds their
//! values, and `search` drives the three in rounds. `docs/explore.md` says why the bounds hold.

mod components;
mod graph;
mod inputs;
mod landmarks;
mod machine;
mod probe;
mod report;
mod root;
mod rounds;
mod search;
mod solve;
mod survey;
mod table;
#[cfg(test)]
pub(crate) mod tests;
mod witness;

use super::board::Board;
use super::{Engine, GaveUp, Question};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::value::Value;
use crate::product::Product;
use graph::{Graph, Style};
use inputs::Inputs;
pub(crate) use report::picture::dot;
use rounds::{End, Rounds};
use survey::narrow_to;

/// The work of the first round at a single input.
const FIRST_WORK: u64 = 20_000;

pub(crate) struct Explore;

impl Engine for Explore {
    fn run(&self, question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp> {
        search::Search::new(question, board, budget).run()
    }
}

/// Proved bounds on the value at one input, as tight as `precision` asks and the budget allows.
pub(crate) fn bounds_at(
    product: &Product,
    inputs: &[Value],
    precision: &Rational,
    budget: &Budget,
) -> Bounds {
    narrow(product, inputs, precision, usize::MAX, budget)
}

/// The bounds after a small amount of work, which does not depend on the clock.
pub(crate) fn bounds_at_a_glance(product: &Product, inputs: &[Value], budget: &Budget) -> Bounds {
    narrow(product, inputs, &Rational::ZERO, 1, budget)
}

/// Values of the free inputs that meet `assume`, small ones first, until the budget ends.
pub(crate) fn sample_inputs<'a>(
    question: &'a Question,
    budget: &'a Budget,
) -> impl Iterator<Item = Vec<Value>> + 'a {
    let (mut inputs, mut seen) = (Inputs::new(question), rustc_hash::FxHashSet::default());
    let candidates =
        std::iter::from_fn(move || budget.check().ok().and_then(|()| inputs.next_candidate()));
    candidates.flatten().filter(move |candidate| seen.insert(candidate.clone()))
}

fn narrow(
    product: &Product,
    inputs: &[Value],
    precision: &Rational,

    most_rounds: usize,
    budget: &Budget,
) -> Bounds {
    let mut bounds = Bounds { lower: Extended::ZERO, upper: product.query.top() };
    let mut graph = Graph::new(product, Style::Fast);
    let Some(root) = graph.add_root(product.program.start, inputs, 0.0) else { return bounds };
    let mut rounds = Rounds::new(FIRST_WORK);
    let mut round = || -> Result<bool, Exhausted> {
        let end = rounds.advance(&mut graph, budget, |_, _| false, |_| false)?;
        let equations = graph.equations();
        let goals = survey::goals(&graph, &equations, [root].into_iter());
        survey::refine(&graph, &equations, &goals, end == End::Drained, budget, |survey| {
            narrow_to(&mut bounds, survey.value(root));
            Ok(!bounds.meet(precision) && survey.is_blurred(root, precision, &[]))
        })?;
        rounds.grow(&mut graph, false);
        Ok(end == End::Paused && !bounds.meet(precision))
    };
    (0..most_rounds).find(|_| round() != Ok(true));
    bounds
}
