//! `probability` and `reward` as the least solution of equations over numbers.
//!
//! The weakest precondition is specialised to a [`flow`] graph, whose invariants are inferred and
//! whose nodes become [`equation`]s. Horn clauses and the conditions of CEGIS both come from these.

pub(crate) mod claim;
mod clauses;
pub(crate) mod equation;
mod evaluate;
mod execute;
mod flow;
mod inference;
mod integrate;
mod invariant;
mod lower;
mod measure;
mod shape;
mod simplify;
mod sites;
#[cfg(test)]
mod soundness;
mod specialise;
mod value;
mod visits;

pub(crate) use clauses::clauses;

use crate::base::budget::{Budget, Exhausted};
use crate::base::formula::Formula;
use crate::cps::Cps;
use crate::product::Product;
use equation::Equations;

/// Why there are no equations.
#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    Exhausted(Exhausted),
    /// The text tells the user why.
    Unable(String),
}

impl From<Exhausted> for Obstacle {
    fn from(reason: Exhausted) -> Self {
        Self::Exhausted(reason)
    }
}

/// How finely the equations follow the program. Every setting is sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Detail {
    /// How many constants or shapes of data a variable may take, each with its own equations.
    pub shapes: usize,
    /// The highest power of a call's result whose expectation may be an unknown. With 0 there are
    /// no such unknowns, and no sums over unknowns either.
    pub moments: usize,
}

/// The equations of a product at the inputs that meet `assume`.
pub(crate) fn equations(
    product: &Product,
    assume: &Formula,
    detail: Detail,
    budget: &Budget,
) -> Result<Equations, Obstacle> {
    let (graph, inputs) =
        specialise::specialise(&Cps::new(product), assume, detail.shapes, budget)?;
    let invariants = inference::infer(&graph, budget)?.confirmed(&graph, budget)?;
    let (root, all) = lower::lower(&graph, &invariants, product.query, detail.moments, budget)?;
    let mut equations = Equations { names: graph.names, inputs, root, all };
    equations.drop_zeros();
    Ok(equations)
}
