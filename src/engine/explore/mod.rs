//! The built-in engine: runs the product on concrete values, and solves the equations that result.
//! `docs/explore.md` says why the bounds hold.
//!
//! Each part imports only from those above it:
//!
//! - `collections`: compact containers
//! - `inputs`: the values to try
//! - `machine`: runs bytecode from one choice or call to the next
//! - `graph`: records the configurations that it passes
//! - `solve`: bounds their values, and finds runs
//! - `schedule`: a scheduler that was found, for others to follow
//! - `tried_input`: what is known at one input
//! - `report`: certificates, explanations and pictures
//! - `search`: drives all of these in rounds

mod collections;
mod graph;
mod inputs;
mod machine;
mod report;
mod schedule;
mod search;
mod solve;
#[cfg(test)]
pub(crate) mod tests;
mod tried_input;

use super::board::Board;
use super::{Engine, GaveUp, Question};
use crate::base::budget::Budget;
pub(crate) use inputs::sample_inputs;
pub(crate) use report::drn::drn;
pub(crate) use report::picture::dot;
pub(crate) use search::glimpse::glimpses_a_run;
#[cfg(test)]
pub(crate) use search::one_input::bounds_at;
pub(crate) use search::one_input::{bounds_at_a_glance, prove_at, prove_at_a_glance, schedule_at};

pub(crate) struct Explore;

impl Engine for Explore {
    fn run(&self, question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp> {
        search::Search::new(question, board, budget).run()
    }
}
