//! Tells apart things that want the same name.

use rustc_hash::FxHashMap;

use super::term::{Program, Role};

impl<E> Program<E> {
    /// Numbers the copies of a function or type. The user's own have the first claim to a name.
    pub(super) fn make_names_unique(&mut self) {
        let mut functions: Vec<_> = self.functions.iter_mut().collect();
        functions.sort_by_key(|function| function.role != Role::User);
        let mut names = UniqueNames::default();
        functions.into_iter().for_each(|each| each.name = names.claim(&each.name));
        let mut names = UniqueNames::default();
        self.data.iter_mut().for_each(|data| data.name = names.claim(&data.name));
    }
}

/// Hands out each name once, and after that the name with a number.
#[derive(Clone, Default)]
pub(crate) struct UniqueNames(FxHashMap<String, usize>);

impl UniqueNames {
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.0.contains_key(&name) {
            let count = self.0.entry(wanted.to_owned()).or_default();
            *count += 1;
            name = format!("{wanted}_{count}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}
