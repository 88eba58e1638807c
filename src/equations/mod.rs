//! `probability` and `reward` as the least solution of equations over numbers.
//!
//! 1. [`specialise`] turns the weakest precondition into a [`flow`] graph over numbers.
//! 2. [`invariant`] finds what the arguments and results of its nodes meet.
//! 3. [`expectation`] turns the nodes into [`equation`]s, and [`simplify`] makes those fewer.
//!
//! An equation may have a scheduler's [`choice`]s, until a [`policy`] decides them. Runs that are
//! [`endless`] give its terms priorities.
//!
//! Horn clauses and the conditions of CEGIS both come from the equations and the [`claim`].

pub(crate) mod choice;
pub(crate) mod claim;
pub(crate) mod endless;
pub(crate) mod equation;
mod expectation;
mod flow;
mod invariant;
pub(crate) mod policy;
mod print;
mod simplify;
mod specialise;
#[cfg(test)]
mod tests;

use crate::base::budget::{Budget, GaveUp};
use crate::base::formula::Formula;
use crate::base::objective::Target;
use crate::calculus::term::Program;
use crate::cps::Cps;
use crate::product::Product;
use crate::symbolic::{fold, residue};
use equation::Equations;
use invariant::Invariants;

/// How finely the equations follow the program. Every setting is sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Detail {
    /// How many constants or shapes of data a variable may take, each with its own equations.
    pub shapes: usize,
    /// The highest power of a call's result whose expectation may be an unknown. With 0 there are
    /// no such unknowns, and no sums over unknowns either.
    pub moments: usize,
    /// Whether an integer has its own equations for each remainder, by what the program's `mod`s
    /// divide by.
    pub residues: bool,
    /// Whether the program's own folds are measures of its data.
    pub folds: bool,
}

impl Detail {
    /// The likeliest to serve.
    pub const USUAL: Self = Self { shapes: 16, moments: 1, residues: false, folds: false };

    /// Whether it can be of any use for this program.
    pub fn suits(self, program: &Program) -> bool {
        (!self.residues || residue::takes_remainders(program))
            && (!self.folds || fold::may_have_folds(program))
    }
}

/// The equations of a product at the inputs that meet `assume`.
pub(crate) fn equations(
    product: &Product,
    assume: &Formula,
    detail: Detail,
    budget: &Budget,
) -> Result<Equations, GaveUp> {
    let mut graph = specialise::specialise(&Cps::new(product), assume, detail, budget)?;
    if product.objective.target == Target::Parity {
        endless::refine(&mut graph, budget)?;
    }
    let invariants = Invariants::guess(&graph, budget)?.confirmed(&graph, budget)?;
    let (root, all) =
        expectation::equations(&graph, &invariants, product.objective, detail.moments, budget)?;
    let mut equations = Equations {
        names: graph.names,
        inputs: graph.inputs,
        root,
        all,
        scheduler: product.objective.scheduler,
        policy: Vec::new(),
        is_inlined: false,
    };
    equations.drop_zeros();
    Ok(equations)
}
