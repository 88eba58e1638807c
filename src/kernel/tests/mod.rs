//! Each check of the kernel has evidence that passes it, and evidence that only it rejects.
//!
//! The rules for equations and the variants of a strategy have their tests beside them, and the
//! check of a vector has its own beside `explore`'s methods.

mod equations;
mod models;
pub(crate) mod rare_input;
mod reports;

use super::{Fact, Proved, Question};
use crate::base::formula::Formula;
use crate::base::number::{Bounds, Extended};
use crate::base::query::Query;
use crate::base::value::Value;
use crate::pipeline::prepare::for_test;
use crate::task::Task;

/// Its one run earns `n`.
fn earning(query: Query, assume: &str) -> Task {
    Task::from_source("let main n = reward (float n)").query(query).assume(assume)
}

fn question(task: Task) -> Question {
    Question { wants_certificate: true, ..for_test(&task).question }
}

/// A formula over `n`.
fn formula(text: &str) -> Formula {
    question(earning(Query::Reward, "n >= 0").at_most(text)).at_most.unwrap()
}

fn facts(proved: impl Into<Option<Proved>>) -> Vec<Fact> {
    proved.into().map_or(Vec::new(), |proved| proved.facts().to_vec())
}

fn input(n: i32) -> Vec<Value> {
    vec![Value::Int(n.into())]
}

fn finite(number: i32) -> Extended {
    Extended::Finite(number.into())
}

fn at(n: i32, lower: Extended, upper: Extended) -> Fact {
    Fact::At { inputs: input(n), bounds: Bounds { lower, upper } }
}
