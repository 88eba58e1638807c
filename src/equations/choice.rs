//! A scheduler's choice, as a variable that ranges over its options.

use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Choice {
    /// An integer. For `choose`, 1 is true and 0 is false.
    pub variable: Variable,
    /// The least and the greatest option. `any_int` has none.
    pub range: Option<[Polynomial; 2]>,
    pub is_bool: bool,
    /// The name of the function that makes it.
    pub function: String,
}

impl Choice {
    /// That the value is one of its options.
    pub fn admits(&self, value: &Polynomial) -> Vec<Inequality> {
        let ends = self.range.iter();
        ends.flat_map(|[low, high]| {
            [Inequality::at_least(value, low), Inequality::at_least(high, value)]
        })
        .collect()
    }

    /// What its variable meets.
    pub fn bounds(&self) -> Vec<Inequality> {
        self.admits(&self.variable.into())
    }
}
