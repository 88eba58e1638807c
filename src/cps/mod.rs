//! Selective CPS: from the product to a pure term that denotes its weakest precondition.
//!
//! `term` is the language and `print` shows it. `purity` finds the functions that need no
//! continuation, and `convert` translates each body.

mod convert;
mod print;
mod purity;
pub(crate) mod term;

use index_vec::IndexVec;

use crate::calculus::term::{FunctionId, Variable, VariableId};
use crate::product::Product;
use term::Answer;

/// The weakest precondition of a product. The query's value is the answer of its `start`.
#[derive(Clone, Debug)]
pub(crate) struct Cps<'a> {
    pub product: &'a Product,
    pub definitions: IndexVec<FunctionId, Definition>,
}

/// What a function of the product becomes. Its name, parameters and result type stay there.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    /// It stays in direct style: it has no effect and, in a sum, provably returns.
    pub pure: bool,
    /// It is on a cycle of calls.
    pub recursive: bool,
    /// Its strongly connected component of the call graph. Callees have no larger number.
    pub component: usize,
    /// The product's variables, then those that name results which had no name.
    pub variables: IndexVec<VariableId, Variable>,
    /// A pure function has this form too, so that one walker serves both kinds. Only there does
    /// a tail call of a pure function appear as an [`Answer::Call`].
    pub body: Answer,
}

impl<'a> Cps<'a> {
    /// Leaves the pure functions in direct style.
    pub fn new(product: &'a Product) -> Self {
        Self::with_purity(product, purity::classify(product))
    }

    /// Gives every function a continuation.
    #[cfg(test)]
    pub fn unselective(product: &'a Product) -> Self {
        let mut classes = purity::classify(product);
        classes.iter_mut().for_each(|class| class.pure = false);
        Self::with_purity(product, classes)
    }

    fn with_purity(product: &'a Product, classes: IndexVec<FunctionId, purity::Class>) -> Self {
        let functions = product.program.functions.indices();
        let definitions = functions.map(|id| convert::define(&product.program, id, &classes));
        Self { product, definitions: definitions.collect() }
    }
}
