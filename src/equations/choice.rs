//! A scheduler's choice, as a variable that ranges over its options.

use super::equation::Fact;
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

    /// That it has an option. Every run that makes the choice meets this.
    pub fn is_possible(&self) -> Option<Inequality> {
        self.range.as_ref().map(|[low, high]| Inequality::at_least(high, low))
    }

    /// Its bounds, wherever some value meets them. So they never rule out other variables' values.
    pub fn fact(&self) -> Fact {
        Fact { premise: Vec::from_iter(self.is_possible()), conclusion: self.bounds() }
    }

    /// Whether these variables leave it finitely many options.
    pub fn is_finite_given(&self, variables: &[Variable]) -> bool {
        self.range.as_ref().is_some_and(|ends| ends.iter().all(|it| it.mentions_only(variables)))
    }

    /// The same choice, with both ends of its range changed.
    pub fn map(&self, change: impl Fn(&Polynomial) -> Polynomial) -> Self {
        Self { range: self.range.as_ref().map(|ends| ends.each_ref().map(change)), ..self.clone() }
    }
}
