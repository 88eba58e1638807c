//! Selective CPS: from the product to a pure term that denotes its weakest precondition.

pub(crate) mod term;
