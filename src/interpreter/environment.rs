//! The local variables of a running program, as a list that closures share.

use std::rc::Rc;

use super::value::{Value, Values, release};
use crate::types::tree::{BindingId, Expr};

/// The local variables, innermost first.
#[derive(Clone, Default)]
pub(super) struct Environment<'p>(Option<Rc<Link<'p>>>);

struct Link<'p> {
    entry: Entry<'p>,
    outer: Environment<'p>,
}

enum Entry<'p> {
    Variable(BindingId, Value<'p>),
    /// Their closures are made when they are looked up, so that no environment holds itself.
    Recursive(&'p [(BindingId, Expr)]),
}

impl<'p> Environment<'p> {
    fn push(&mut self, entry: Entry<'p>) {
        *self = Self(Some(Rc::new(Link { entry, outer: std::mem::take(self) })));
    }

    pub fn bind(&mut self, binding: BindingId, value: Value<'p>) {
        self.push(Entry::Variable(binding, value));
    }

    pub fn bind_recursive(&mut self, functions: &'p [(BindingId, Expr)]) {
        self.push(Entry::Recursive(functions));
    }

    /// The same for two environments just if they are one.
    pub fn address(&self) -> *const () {
        self.0.as_ref().map_or(std::ptr::null(), |link| Rc::as_ptr(link).cast())
    }

    fn links(&self) -> impl Iterator<Item = &Rc<Link<'p>>> {
        std::iter::successors(self.0.as_ref(), |link| link.outer.0.as_ref())
    }

    pub fn get(&self, wanted: BindingId) -> Option<Value<'p>> {
        self.links().find_map(|link| match &link.entry {
            Entry::Variable(binding, value) => (*binding == wanted).then(|| value.clone()),
            Entry::Recursive(functions) => {
                let (_, function) = functions.iter().find(|(binding, _)| *binding == wanted)?;
                Some(Value::Closure(function, Self(Some(link.clone()))))
            }
        })
    }

    /// The variables that patterns have bound, innermost first.
    pub fn variables(&self) -> impl Iterator<Item = (BindingId, &Value<'p>)> {
        self.links().filter_map(|link| match &link.entry {
            Entry::Variable(binding, value) => Some((*binding, value)),
            Entry::Recursive(_) => None,
        })
    }

    /// Empties this, and takes the values out of the links that nothing else holds.
    pub fn unlink(&mut self, pending: &mut Values<'p>) {
        while let Some(Link { entry, outer }) = self.0.take().and_then(Rc::into_inner) {
            if let Entry::Variable(_, value) = entry
                && !value.is_leaf()
            {
                pending.push(value);
            }
            *self = outer;
        }
    }
}

impl Drop for Environment<'_> {
    fn drop(&mut self) {
        if self.0.as_ref().is_some_and(|link| Rc::strong_count(link) == 1) {
            let mut pending = Values::new();
            self.unlink(&mut pending);
            release(pending);
        }
    }
}
