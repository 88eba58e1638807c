//! The values of one function's variables.

use std::collections::BTreeMap;

use crate::calculus::term::{Binder, VariableId};

/// A value that a binder can take apart.
pub(crate) trait Bindable: Clone {
    /// The components of a tuple.
    fn components(&self) -> &[Self];
}

#[derive(Clone, Debug)]
pub(crate) struct Environment<V>(BTreeMap<VariableId, V>);

impl<V: Bindable> Environment<V> {
    pub fn new(variables: &[VariableId], values: impl IntoIterator<Item = V>) -> Self {
        variables.iter().copied().zip(values).collect()
    }

    pub fn get(&self, variable: VariableId) -> &V {
        &self.0[&variable]
    }

    /// In the order of the variables.
    pub fn iter(&self) -> impl Iterator<Item = (VariableId, &V)> {
        self.0.iter().map(|(&variable, value)| (variable, value))
    }

    pub fn set(&mut self, variable: VariableId, value: V) {
        self.0.insert(variable, value);
    }

    pub fn set_each(&mut self, variables: &[VariableId], values: &[V]) {
        self.0.extend(variables.iter().copied().zip(values.iter().cloned()));
    }

    pub fn bind(&mut self, binder: &Binder, value: V) {
        match binder {
            Binder::Ignore => {}
            Binder::Variable(variable) => self.set(*variable, value),
            Binder::Tuple(binders) => {
                for (binder, component) in binders.iter().zip(value.components()) {
                    self.bind(binder, component.clone());
                }
            }
        }
    }
}

impl<V> FromIterator<(VariableId, V)> for Environment<V> {
    fn from_iter<I: IntoIterator<Item = (VariableId, V)>>(pairs: I) -> Self {
        Self(pairs.into_iter().collect())
    }
}
