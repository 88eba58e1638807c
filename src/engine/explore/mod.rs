//! The built-in engine: runs the product on concrete values, and solves the equations that result.

use super::board::Board;
use super::{Engine, GaveUp, Question};
use crate::base::budget::Budget;
use crate::base::number::{Bounds, Rational};
use crate::base::value::Value;
use crate::calculus::term::FunctionId;
use crate::product::Product;

pub(crate) struct Explore;

impl Engine for Explore {
    fn run(&self, _question: &Question, _board: &Board, _budget: &Budget) -> Result<(), GaveUp> {
        todo!()
    }
}

/// Proved bounds on the value at one input, as tight as `precision` asks and the budget allows.
pub(crate) fn bounds_at(
    _product: &Product,
    _inputs: &[Value],
    _precision: &Rational,
    _budget: &Budget,
) -> Bounds {
    todo!()
}

/// Bounds that another engine has proved on calls that exploration has not run.
///
/// In these values a state of the automaton is an `Int`.
pub(crate) trait CallBounds: Sync {
    /// Upper bounds on the probability that this call ends in any way but `Reject`, that is, by
    /// returning or by `Accept`, and on the partial expected reward of those runs.
    fn bound(
        &self,
        function: FunctionId,
        arguments: &[Value],
    ) -> Option<(Rational, Option<Rational>)>;
}
